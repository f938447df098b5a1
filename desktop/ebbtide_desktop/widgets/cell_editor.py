"""Typing in a cell, with a list to choose from where the column has one."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ebbtide import Plan
from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.products import catalog_of
from ebbtide.plan.table import names_in
from ebbtide.results.measures import measure_names
from ebbtide_desktop.theme import icon
from ebbtide_desktop.widgets import table as t


def suggestions(plan: Plan, spec: TableSpec, column: Column) -> list[str]:
    if column.kind is Kind.PRODUCT or column.name == "product":
        products = catalog_of(plan["products"]).products
        return [product.name for product in sorted(products, key=lambda product: product.name == product.like)]
    if column.kind is Kind.FLAG:
        return ["yes", "no"]
    if column.name in ("series", "driver"):
        others = names_in("driver", plan["drivers"]) if column.name == "driver" else names_in("series", plan["outlook"])
        return list(dict.fromkeys([*names_in("series", plan["history"]), *others]))
    if column.name == "source" and spec.name != "sources":
        return list(names_in("source", plan["sources"]))
    named_in = {"owner": ("role", "team"), "away": ("role", "team"), "market": ("market", "sources")}
    named_in |= {"indicator": ("indicator", "indicators")} if spec.name == "readings" else {}
    if column.name in named_in:
        return list(names_in(named_in[column.name][0], plan[named_in[column.name][1]]))
    if column.name in ("measure", "of"):
        return list(measure_names(plan))
    return list(names_in("entity", plan["sources"])) if column.name == "entity" else list(column.choices)


class CellEditor(QStyledItemDelegate):
    def __init__(self, parent: QWidget, offered: Callable[[int], list[str]]) -> None:
        super().__init__(parent)
        self._offered = offered
        self.retyping: str | None = None
        """Refused text, to put back for the user to mend."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: t.Index) -> QWidget:
        editor = QLineEdit(parent, maxLength=1 << 24)
        if choices := self._offered(index.column()):
            completer = QCompleter(choices, editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setMaxVisibleItems(14)
            editor.setCompleter(completer)
            for chosen in (completer.activated, editor.returnPressed):  # while the list is open, Qt wants Enter twice
                chosen.connect(lambda: QTimer.singleShot(0, editor, lambda: self._finish(editor)))
            opener = editor.addAction(icon("chevron"), QLineEdit.ActionPosition.TrailingPosition)
            opener.setShortcut("Alt+Down")
            opener.triggered.connect(lambda: self._list_all(completer))
        return editor

    @staticmethod
    def _list_all(completer: QCompleter) -> None:
        completer.setCompletionPrefix("")
        completer.complete()

    def _finish(self, editor: QLineEdit) -> None:
        if editor.isVisible() and not editor.property("finished"):
            editor.setProperty("finished", True)
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.SubmitModelCache)

    def setEditorData(self, editor: QWidget, index: t.Index) -> None:
        # Only once: a result that arrives meanwhile repaints the table, and must not undo the typing.
        if isinstance(editor, QLineEdit) and not editor.property("filled"):
            editor.setProperty("filled", True)
            editor.setText(index.data(t.EDIT) if self.retyping is None else self.retyping)
            self.retyping = None
