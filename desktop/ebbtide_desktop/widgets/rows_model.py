"""A plan's table as a Qt model. Cells are read from Arrow a screenful at a time, so size does not matter."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pyarrow.compute as pc
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from ebbtide import Problem
from ebbtide.core.arrays import Ints
from ebbtide.core.formats import date_text, exact_text, number_text
from ebbtide.files.pasting import Block
from ebbtide.files.texts import shielded_text
from ebbtide.plan.columns import Column, Kind
from ebbtide.plan.table import Table
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets import table as t
from ebbtide_desktop.widgets.basics import tip
from ebbtide_desktop.widgets.wording import MARKS, worded

_CHUNK, _CHUNKS_KEPT = 128, 32
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


def typed_text(value: Any, decimal_mark: str = ".") -> str:
    """What the user would type for it: the reader takes it back unchanged."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return t.spreadsheet_number(value, decimal_mark)
    return value.isoformat() if isinstance(value, date) else shielded_text(value or "")


def shown_text(value: Any, column: Column) -> str:
    if isinstance(value, float) and np.isfinite(value):
        places = len(exact_text(round(value, 6)).partition(".")[2])
        return number_text(
            value, 2 if column.kind is Kind.AMOUNT else places if column.kind is Kind.WHOLE else max(places, 2)
        )
    if isinstance(value, date):
        return date_text(value)
    return " ".join(value.splitlines()) if isinstance(value, str) else typed_text(value)


class RowsModel(t.CopiableModel):
    """An editable one ends in a blank row, where typing adds a row. It changes nothing itself: it emits `typed`."""

    typed = Signal(int, int, str)

    def __init__(self, table: Table, is_editable: bool) -> None:
        super().__init__()
        self.table, self._is_editable = table, is_editable
        self.order: Ints | None = None
        """The table's rows as they are shown; None for all of them, unsorted."""
        self._chunks: dict[int, list[list[Any]]] = {}
        self._problems: dict[tuple[int, str], Problem] = {}

    @property
    def shown(self) -> int:
        return len(self.table if self.order is None else self.order)

    @property
    def last_filled_row(self) -> int:
        return max(self.shown - 1, 0)

    def table_rows(self, rows: Ints) -> Ints:
        """Leaves out the blank row."""
        rows = rows[rows < self.shown]
        return rows if self.order is None else self.order[rows]

    def _table_row(self, row: int) -> int:
        return row if self.order is None else int(self.order[row])

    def present(self, table: Table, order: Ints | None = None) -> None:
        self.beginResetModel()
        self.table, self.order, self._chunks, self._problems = table, order, {}, {}
        self.endResetModel()

    def follow_edit(self, table: Table) -> None:
        """For changed cells and rows added at the end. Nothing moves under the user's hands, even if it is sorted."""
        added = np.arange(len(self.table), len(table))
        if len(added):
            self.beginInsertRows(t.ROOT, self.shown + 1, self.shown + len(added))
        self.order = None if self.order is None else np.append(self.order, added)
        self.table, self._chunks = table, {}
        if len(added):
            self.endInsertRows()
            self.headerDataChanged.emit(Qt.Orientation.Vertical, self.shown - len(added), self.shown)
        self._repaint()

    def mark(self, problems: Sequence[Problem]) -> None:
        own = [each for each in problems if each.table == self.table.spec.name and each.severity != "note"]
        self._problems = {(each.index, each.column): each for each in reversed(own) if each.index is not None}
        self._repaint()

    def _repaint(self) -> None:
        if self.rowCount():
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def rowCount(self, parent: t.Index = t.ROOT) -> int:
        return 0 if parent.isValid() else self.shown + self._is_editable

    def columnCount(self, parent: t.Index = t.ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.spec.columns)

    def flags(self, index: t.Index) -> Qt.ItemFlag:
        return (
            (_EDITABLE if self._is_editable and not self.table.spec.is_record else _READ_ONLY)
            if index.isValid()
            else Qt.ItemFlag.NoItemFlags
        )

    def value(self, row: int, column: int) -> Any:
        if row >= self.shown:
            return None
        number, within = divmod(row, _CHUNK)
        if number not in self._chunks:
            if len(self._chunks) >= _CHUNKS_KEPT:
                del self._chunks[next(iter(self._chunks))]
            start, data = number * _CHUNK, self.table.data
            part = data.slice(start, _CHUNK) if self.order is None else data.take(self.order[start : start + _CHUNK])
            self._chunks[number] = [values.to_pylist() for values in part.columns]
        return self._chunks[number][column][within]

    def data(self, index: t.Index, role: int = t.DISPLAY) -> Any:
        if not index.isValid():
            return None
        row, column = index.row(), self.table.spec.columns[index.column()]
        if role == t.ALIGNMENT:
            return t.RIGHT if column.kind.is_numeric else t.LEFT
        if role == t.EDIT:
            return typed_text(self.value(row, index.column()))
        problem = (
            self._problems.get((self._table_row(row), column.name)) if self._problems and row < self.shown else None
        )
        if role == t.DISPLAY:
            text = shown_text(self.value(row, index.column()), column)
            return f"{MARKS[problem.severity]} {text}" if problem else text
        if role == t.BACKGROUND and problem:
            return QColor(getattr(colours(), f"{problem.severity}_ground"))
        if role == t.TOOLTIP and problem:
            return tip(f"{problem.cause} {worded(problem).remedy}")
        return None

    def setData(self, index: t.Index, value: Any, role: int = t.EDIT) -> bool:
        is_edit = index.isValid() and role == t.EDIT and self._is_editable and isinstance(value, str)
        if is_edit and value != self.data(index, t.EDIT):
            self.typed.emit(index.row(), index.column(), value)
        return is_edit

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = t.DISPLAY) -> Any:
        if orientation != t.HORIZONTAL:
            if role == t.DISPLAY and section >= 0:
                return self._row_name(section)
            return t.RIGHT if role == t.ALIGNMENT else QColor(colours().muted) if role == t.FOREGROUND else None
        if not 0 <= section < self.columnCount():
            return None
        column = self.table.spec.columns[section]
        if role == t.DISPLAY:
            return column.label + " *" * (column.required and self._is_editable)
        if role == t.TOOLTIP:
            return tip(column.help + " Required." * column.required)
        return (t.RIGHT if column.kind.is_numeric else t.LEFT) if role == t.ALIGNMENT else None

    def _row_name(self, row: int) -> str:
        """A preview numbers its rows as the file does."""
        if row >= self.shown:
            return "+"
        return f"{self._table_row(row) + 1 if self._is_editable else self.table.row_number(self._table_row(row)):,}"

    def copied(self, rows: Ints, columns: Sequence[int], with_headings: bool, decimal_mark: str) -> Block:
        names = [self.table.spec.names[at] for at in columns]
        values = [each.to_pylist() for each in self.table.data.select(names).take(self.table_rows(rows)).columns]
        cells = [[typed_text(value, decimal_mark) for value in line] for line in zip(*values, strict=True)]
        return [names] * with_headings + cells


def fit_columns(view: t.TableView, model: RowsModel) -> None:
    """To the first rows, and to the largest numbers, since half a number misleads."""
    metrics, rows, table = view.fontMetrics(), range(min(model.shown, _CHUNK)), model.table
    for at, column in enumerate(table.spec.columns):
        values = [model.value(row, at) for row in rows]
        if column.kind.is_numeric and table.has(column.name):
            values += pc.min_max(table.data[column.name]).as_py().values()
        least = "28 May 2028" if column.kind is Kind.DATE else "0" * 8
        texts = sorted([f"{column.label} * ", least, *(shown_text(value, column) for value in values)], key=len)
        view.setColumnWidth(at, min(max(map(metrics.horizontalAdvance, texts[-8:])) + 32, 320))


def widen_columns(view: t.TableView, before: Table, after: Table) -> None:
    """For numbers that an edit has made too long to show whole."""
    for at, column in enumerate(after.spec.columns):
        values = after.data[column.name]
        is_changed = len(before) != len(after) or not values.equals(before.data[column.name])
        if column.kind.is_numeric and after.has(column.name) and not view.isColumnHidden(at) and is_changed:
            texts = [shown_text(value, column) for value in pc.min_max(values).as_py().values()]
            view.setColumnWidth(
                at, max(view.columnWidth(at), *(view.fontMetrics().horizontalAdvance(each) + 32 for each in texts))
            )
