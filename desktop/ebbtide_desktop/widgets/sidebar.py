"""The list of pages."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QPushButton

from ebbtide_desktop.theme import icon
from ebbtide_desktop.widgets.basics import button, column, label, row, styled


class Sidebar(QFrame):
    def __init__(self, pages: Sequence[tuple[str, str]], go_to: Callable[[str], None]) -> None:
        """Each page's key, which names its icon too, and its title. The last stands apart, at the foot."""
        super().__init__()
        self.buttons = {key: self._button(key, title, go_to) for key, title in pages}
        *main, last = self.buttons.values()
        logo = label()
        logo.setPixmap(icon("ebbtide").pixmap(26, 26))
        brand = row(logo, label("Ebbtide", "title"), None, margins=(8, 4, 0, 14))
        styled(self, "sidebar").setLayout(column(brand, *main, None, last, spacing=3, margins=(10, 12, 10, 12)))

    @staticmethod
    def _button(key: str, title: str, go_to: Callable[[str], None]) -> QPushButton:
        made = button(f"  {title}", lambda: go_to(key))
        made.setIcon(icon(key))
        made.setIconSize(QSize(19, 19))
        made.setCheckable(True)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return made

    def mark(self, key: str) -> None:
        for each, made in self.buttons.items():
            made.setChecked(each == key)
