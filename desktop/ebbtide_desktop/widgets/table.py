"""The one table widget. Any selection copies into a spreadsheet as numbers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from ebbtide.core.arrays import Ints
from ebbtide.core.formats import exact_text
from ebbtide.files.options import DecimalMark
from ebbtide.files.pasting import Block, block_text
from ebbtide_desktop.waiting import wait_for

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()

# Bound once: looking a Qt enum up costs more than the rest of a cell.
DISPLAY, EDIT, TOOLTIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.ToolTipRole
FONT, ALIGNMENT = Qt.ItemDataRole.FontRole, Qt.ItemDataRole.TextAlignmentRole
FOREGROUND, BACKGROUND = Qt.ItemDataRole.ForegroundRole, Qt.ItemDataRole.BackgroundRole
HORIZONTAL = Qt.Orientation.Horizontal
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

_HELD = Qt.KeyboardModifier
_CELLS_AT_ONCE = 50_000


def spreadsheet_number(value: float, decimal_mark: str) -> str:
    return exact_text(value + 0.0).replace(".", decimal_mark) if np.isfinite(value) else ""


def local_decimal_mark() -> str:
    """The one that a spreadsheet on this machine expects."""
    return "," if QLocale().decimalPoint() == "," else "."


def usual_decimal() -> DecimalMark | None:
    """For what is typed. The window writes 1,234.5, so on a machine that writes 1.234,5 neither can be assumed."""
    return "point" if local_decimal_mark() == "." else None


def add_action(widget: QWidget, text: str, act: Callable[[], object], keys: Any = None) -> QAction:
    """To the widget's own menu, with a shortcut that holds while the widget has the focus."""
    action = QAction(text, widget)
    action.triggered.connect(lambda: act())
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    if keys:
        action.setShortcut(QKeySequence(keys))
    widget.addAction(action)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    return action


class CopiableModel(QAbstractTableModel):
    @property
    def last_filled_row(self) -> int:
        return self.rowCount() - 1

    def copied(self, rows: Ints, columns: Sequence[int], with_headings: bool, decimal_mark: str) -> Block:
        """May be called off the GUI thread, while the window waits."""
        raise NotImplementedError


class TableView(QTableView):
    def __init__(self, model: CopiableModel) -> None:
        super().__init__()
        self._copiable = model
        model.setParent(self)
        self.setModel(model)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # A header that shared the selection would ask about every selected cell on each paint.
            header.setSelectionModel(QItemSelectionModel(model, header))
        add_action(self, "Copy", self.copy, QKeySequence.StandardKey.Copy)
        add_action(self, "Copy with headings", lambda: self.copy(with_headings=True), "Ctrl+Shift+C")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A spreadsheet's keys: Ctrl and an arrow go to the edge, and Ctrl or Shift and Space select a line."""
        current, model, held = self.currentIndex(), self._copiable, event.modifiers()
        has_control, has_shift = (bool(held & each) for each in (_HELD.ControlModifier, _HELD.ShiftModifier))
        edges = {
            Qt.Key.Key_Up: (0, current.column()),
            Qt.Key.Key_Down: (model.last_filled_row, current.column()),
            Qt.Key.Key_Left: (current.row(), 0),
            Qt.Key.Key_Right: (current.row(), model.columnCount() - 1),
        }
        if current.isValid() and has_control and (edge := edges.get(Qt.Key(event.key()))):
            target, flag = model.index(*edge), QItemSelectionModel.SelectionFlag
            chosen = QItemSelection(target, target)
            for each in self._ranges()[-1:] if has_shift else ():
                rows, columns = (
                    sorted([each.top(), each.bottom(), edge[0]]),
                    sorted([each.left(), each.right(), edge[1]]),
                )
                chosen = QItemSelection(model.index(rows[0], columns[0]), model.index(rows[-1], columns[-1]))
            self.selectionModel().setCurrentIndex(target, flag.NoUpdate)
            self.selectionModel().select(chosen, flag.ClearAndSelect)
        elif current.isValid() and event.key() == Qt.Key.Key_Space and has_control != has_shift:
            self.selectColumn(current.column()) if has_control else self.selectRow(current.row())
        else:
            super().keyPressEvent(event)

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(place) for place in range(selection.count())]

    def selected(self) -> tuple[Ints, list[int]]:
        """The rows and the visible columns that the selection touches, read from its ranges and not cell by cell."""
        ranges = self._ranges()
        rows = np.unique(np.concatenate([np.zeros(0, np.int64), *(np.arange(r.top(), r.bottom() + 1) for r in ranges)]))
        columns = {place for each in ranges for place in range(each.left(), each.right() + 1)}
        return rows, sorted(place for place in columns if not self.isColumnHidden(place))

    @property
    def is_one_block(self) -> bool:
        """False for scattered cells, whose rows and columns cross at cells that are not selected."""
        ranges, (rows, columns) = self._ranges(), self.selected()
        chosen = np.zeros((len(rows), len(columns)), dtype=np.bool_)
        for each in ranges:
            across = slice(*np.searchsorted(columns, [each.left(), each.right() + 1]))
            chosen[slice(*np.searchsorted(rows, [each.top(), each.bottom() + 1])), across] = True
        return bool(chosen.all())

    def copy(self, with_headings: bool = False) -> None:
        (rows, columns), mark = self.selected(), local_decimal_mark()

        def text() -> str:
            return block_text(self._copiable.copied(rows, columns, with_headings, mark))

        if len(rows):
            is_quick = len(rows) * len(columns) <= _CELLS_AT_ONCE
            QGuiApplication.clipboard().setText(text() if is_quick else wait_for(self, "Copying", text))
