"""What the window asks of any page."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTableView, QWidget

from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.widgets.tooltips import add_tooltips

_TAB = Qt.FocusPolicy.TabFocus


class Page(QWidget):
    """Only the page in view is kept up to date; the others catch up when they are shown."""

    key = ""
    """Its key in the catalog."""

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
            add_tooltips(self, self.key)

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_behind:
            self.catch_up()

    def take_focus(self) -> None:
        """Its largest table, or else its first control."""
        parts = [each for each in self.findChildren(QWidget) if each.isVisible() and each.focusPolicy() & _TAB]
        tables = sorted((each for each in parts if isinstance(each, QTableView)), key=lambda each: -each.width())
        for first in [*tables, *parts][:1]:
            first.setFocus(Qt.FocusReason.TabFocusReason)

    def show_view(self, name: str) -> None:
        """One of its tabs, if it has any."""

    def go_to(self, place: Place) -> None:
        """A row of one of the plan's tables, if it lists them."""
