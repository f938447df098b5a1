"""The list of pages."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QPushButton

from ebbtide_desktop.pages.catalog import PageEntry
from ebbtide_desktop.theme import icon
from ebbtide_desktop.widgets.basics import button, column, label, row, styled, tip


class Sidebar(QFrame):
    def __init__(self, pages: Iterable[PageEntry], go_to: Callable[[str], None]) -> None:
        """The last stands apart, at the foot."""
        super().__init__()
        self.buttons = {page.key: self._button(page, go_to) for page in pages}
        *main, last = self.buttons.values()
        logo = label()
        logo.setPixmap(icon("ebbtide").pixmap(26, 26))
        brand = row(logo, label("Ebbtide", "title"), None, margins=(8, 4, 0, 14))
        styled(self, "sidebar").setLayout(column(brand, *main, None, last, spacing=3, margins=(10, 12, 10, 12)))

    @staticmethod
    def _button(page: PageEntry, go_to: Callable[[str], None]) -> QPushButton:
        made = button(f"  {page.title}", lambda: go_to(page.key))
        made.setToolTip(tip(page.about))
        made.setIcon(icon(page.key))
        made.setIconSize(QSize(19, 19))
        made.setCheckable(True)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return made

    def mark(self, key: str) -> None:
        for each, made in self.buttons.items():
            made.setChecked(each == key)
