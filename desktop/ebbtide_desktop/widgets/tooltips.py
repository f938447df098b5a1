"""Gives a page's tabs and controls their tooltips from the glossary."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QTabBar, QWidget

from ebbtide_desktop.glossary import meaning_of
from ebbtide_desktop.widgets.basics import tip


def add_tooltips(within: QWidget, page: str = "") -> None:
    """A control that has a tooltip keeps it."""
    for widget in within.findChildren(QWidget):
        if isinstance(widget, QTabBar):
            for at in range(widget.count()):
                widget.setTabToolTip(at, tip(meaning_of(widget.tabText(at), page)))
        elif isinstance(widget, QAbstractButton | QComboBox | QLineEdit) and not widget.toolTip():
            words = widget.text() if isinstance(widget, QAbstractButton) else widget.accessibleName()
            widget.setToolTip(tip(meaning_of(words, page)))
        if isinstance(widget, QComboBox) and widget.accessibleName() in ("View", "Funded"):  # the others list names
            for at in range(widget.count()):
                widget.setItemData(at, tip(meaning_of(widget.itemText(at), page)), Qt.ItemDataRole.ToolTipRole)
