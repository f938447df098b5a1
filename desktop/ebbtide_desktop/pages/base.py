"""What the window asks of any page."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ebbtide_desktop.desk import Desk, Place


class Page(QWidget):
    """Only the page in view is kept up to date; the others catch up when they are shown."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self._is_behind = desk, True
        desk.calculator.outdated.connect(self.catch_up)

    def refresh(self) -> None:
        raise NotImplementedError

    def catch_up(self) -> None:
        self._is_behind = not self.isVisible()
        if not self._is_behind:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_behind:
            self.catch_up()

    def show_view(self, name: str) -> None:
        """One of its tabs, if it has any."""

    def go_to(self, place: Place) -> None:
        """A row of one of the plan's tables, if it lists them."""
