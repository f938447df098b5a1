"""The editor for any of a plan's tables: typing, pasting, clearing, removing rows, sorting and filtering."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QApplication, QWidget

from ebbtide import InputError, Problem, ReadOptions
from ebbtide.core.arrays import Ints
from ebbtide.core.names import counted
from ebbtide.core.problems import refusal
from ebbtide.files.pasting import Block, UnclearError, block_in, has_headings, with_block
from ebbtide.plan.table import Table
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.waiting import wait_for
from ebbtide_desktop.widgets import table as t
from ebbtide_desktop.widgets.arranging import Arrangement
from ebbtide_desktop.widgets.basics import ask
from ebbtide_desktop.widgets.cell_editor import CellEditor, suggestions
from ebbtide_desktop.widgets.rows_model import RowsModel, fit_columns, widen_columns

_ROWS_AT_ONCE = 20_000
_Hint = QAbstractItemDelegate.EndEditHint


class TableEditor(t.TableView):
    arranged = Signal()
    """The table, or which of its rows are shown, has changed."""

    def __init__(self, desk: Desk) -> None:
        self.rows = RowsModel(desk.plan["positions"], is_editable=True)
        super().__init__(self.rows)
        self._desk, self.arrangement, self.runner = desk, Arrangement(), Runner(self)
        self._own_edit: Table | None = None
        self._refused: tuple[int, int, str] | None = None
        self._tabbed_from: tuple[int, int] | None = None
        self._cells = CellEditor(self, lambda at: suggestions(desk.plan, self.table.spec, self.table.spec.columns[at]))
        self.setItemDelegate(self._cells)
        header = self.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        header.sectionResized.connect(self._remember_width)
        header.sectionPressed.disconnect()  # a click sorts; selecting a million cells first would only slow it
        self.rows.typed.connect(self._typed)
        desk.document.changed.connect(self._follow)
        t.add_action(self, "Cut", self._cut, QKeySequence.StandardKey.Cut)
        t.add_action(self, "Paste", self.paste, QKeySequence.StandardKey.Paste)
        t.add_action(self, "Clear cells", self.clear_cells, QKeySequence.StandardKey.Delete)
        t.add_action(self, "Remove rows", self.remove_rows, "Ctrl+-")

    @property
    def table(self) -> Table:
        return self.rows.table

    # What is shown

    def show_table(self, name: str) -> None:
        self._refused = None
        self._present(self._desk.plan[name], Arrangement())
        self._fit_columns()

    def _fit_columns(self) -> None:
        fit_columns(self, self.rows)
        for at, name in enumerate(self.table.spec.names):
            if (width := self._desk.preferences.text(f"columns/{self.table.spec.name}/{name}")).isdecimal():
                self.setColumnWidth(at, int(width))

    def _remember_width(self, at: int, _before: int, width: int) -> None:
        """Only a width that the user drags, so that the other columns go on fitting their contents."""
        if width and self.horizontalHeader().underMouse() and QGuiApplication.mouseButtons():
            self._desk.preferences.remember(f"columns/{self.table.spec.name}/{self.table.spec.names[at]}", str(width))

    def _follow(self) -> None:
        table = self._desk.plan[self.table.spec.name]
        if table is self._own_edit:
            self.runner.drop_all()
            before = self.table
            self.rows.follow_edit(table)
            widen_columns(self, before, table)
            self.arranged.emit()
        elif table is not self.table:
            was_empty, place = not len(self.table), self.currentIndex()
            row, column, scrolled = place.row(), place.column(), self.verticalScrollBar().value()
            self._present(table, self.arrangement)
            self.setCurrentIndex(self.rows.index(min(row, self.rows.shown), column))
            self.verticalScrollBar().setValue(scrolled)
            if was_empty:
                self._fit_columns()
        self._own_edit = None

    def _present(self, table: Table, arrangement: Arrangement) -> None:
        self.arrangement = arrangement
        self.runner.drop_all()
        with QSignalBlocker(header := self.horizontalHeader()):
            if not arrangement.column:
                header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        is_quick = len(table) <= _ROWS_AT_ONCE
        if is_quick or not arrangement or table is not self.table:
            self._show_rows(table, arrangement.rows(table) if arrangement and is_quick else None)
        if arrangement and not is_quick:
            self.runner.submit(0, lambda: arrangement.rows(table), lambda r: self._show_rows(table, r), self._desk.tell)

    def _show_rows(self, table: Table, order: Ints | None) -> None:
        self.rows.present(table, order)
        self.arranged.emit()

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        name, is_descending = (
            self.table.spec.names[column] if column >= 0 else "",
            order == Qt.SortOrder.DescendingOrder,
        )
        self._present(self.table, replace(self.arrangement, column=name, is_descending=is_descending))

    def filter(self, words: str) -> None:
        if words != self.arrangement.words:
            self._present(self.table, replace(self.arrangement, words=words))

    def go_to(self, row: int, column: str = "") -> None:
        if self.arrangement:
            self._present(self.table, Arrangement())
        names = self.table.spec.names
        index = self.rows.index(min(row, self.rows.shown), names.index(column) if column in names else 0)
        self.setColumnHidden(index.column(), False)
        self.setCurrentIndex(index)
        if column not in names and row < self.rows.shown:
            self.selectRow(row)
        self.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)
        self.setFocus()

    # Edits

    def _read(self, rows: Ints, columns: Sequence[int], block: Block, may_ask: bool) -> tuple[Table, list[Problem]]:
        table, names = self.table, [self.table.spec.names[at] for at in columns]
        options, usual = ReadOptions(today=self._desk.plan.settings.as_of), t.usual_decimal()

        def read() -> tuple[Table, list[Problem]]:
            return with_block(table, rows, names, block, options, usual)

        copied = len(block) if len(block) <= len(rows) else len(block) + len(table)  # a new row copies every column
        while True:
            try:
                return read() if copied <= _ROWS_AT_ONCE else wait_for(self, "Reading the cells", read)
            except UnclearError as unclear:
                question, meanings = unclear.question, [meaning for _, meaning in unclear.question.answers]
                if not may_ask or (chosen := ask(self, question.text, "", meanings)) is None:
                    raise
                answer: dict[str, Any] = {question.option: question.answers[chosen][0]}
                options = replace(options, **answer)

    def _made(self, edit: Callable[[], Table], doing: str) -> Table:
        return edit() if len(self.table) <= _ROWS_AT_ONCE else wait_for(self, doing, edit)

    def _is_locked(self) -> bool:
        if self.table.spec.is_record:
            self._desk.tell(f"{self.table.spec.title} are a record, and cannot be edited.")
        return self.table.spec.is_record

    def _put(self, name: str, rows: Ints, columns: Sequence[int], block: Block, may_ask: bool = True) -> bool:
        if self._is_locked():
            return False
        try:
            table, problems = self._read(rows, columns, block, may_ask)
        except InputError as error:
            self._desk.tell(error.problems)
            return False
        self._own_edit = table
        self._desk.document.edit_table(f"{name} in {table.spec.title.lower()}", table)
        self._desk.tell([problem for problem in problems if problem.severity != "note"])
        return True

    def _put_typed(self, row: int, column: int, text: str, may_ask: bool) -> bool:
        return self._put("typing", self.rows.table_rows(np.array([row])), [column], [[text]], may_ask)

    def _typed(self, row: int, column: int, text: str) -> None:
        """A question waits until the cell's editor has closed: a dialog would make Qt commit it a second time."""
        starting = [each for each in self.table.spec.columns[column].choices if each.startswith(text.strip().lower())]
        text = starting[0] if len(starting) == 1 and len(text.strip()) > 2 else text
        if not self._put_typed(row, column, text, may_ask=False):
            self._refused = row, column, text
            QTimer.singleShot(0, self, self._ask_or_retype)

    def _ask_or_retype(self) -> None:
        refused, self._refused = self._refused, None
        is_in_use = self.isVisible() and not QApplication.activeModalWidget()
        if refused and is_in_use and (index := self.rows.index(*refused[:2])).isValid():
            self.setCurrentIndex(index)
            if self._put_typed(*refused, may_ask=True):
                self.setCurrentIndex(index.siblingAtRow(index.row() + 1))
            else:
                self._cells.retyping = refused[2]
                self.edit(index)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """As in a spreadsheet, Enter moves down, to the column where the tabbing began. A refused cell is not left."""
        if hint == _Hint.EditNextItem and (
            self._tabbed_from is None or self._tabbed_from[0] != self.currentIndex().row()
        ):
            self._tabbed_from = self.currentIndex().row(), self.currentIndex().column()
        super().closeEditor(editor, _Hint.NoHint if self._refused else hint)
        current = self.currentIndex()
        if hint == _Hint.SubmitModelCache and not self._refused and current.row() < self.rows.shown:
            tabbed, self._tabbed_from = self._tabbed_from, None
            column = tabbed[1] if tabbed and tabbed[0] == current.row() else current.column()
            self.setCurrentIndex(self.rows.index(current.row() + 1, column))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and self.state() != QAbstractItemView.State.EditingState and self.currentIndex().isValid():
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _block_selected(self) -> tuple[Ints, list[int]] | None:
        if not self.is_one_block:
            self._desk.tell(refusal("The selected cells are scattered.", "Select one block of them.").problems)
            return None
        rows, columns = self.selected()
        return rows, columns

    def paste(self) -> None:
        if not (text := QGuiApplication.clipboard().text()).strip():
            return
        if has_headings(block := block_in(text), self.table.spec):
            self._desk.paste_wanted.emit(self.table.spec.name, text, self.currentIndex().row() == self.rows.shown)
        elif selection := self._block_selected():
            rows, columns = selection
            if [len(block), len(block[0])] == [1, 1] and len(rows) * len(columns) > 1:  # one value fills the selection
                rows = self.rows.table_rows(rows) if rows[0] < self.rows.shown else rows[:0]
                self._put("paste", rows, columns, [block[0] * len(columns)] * max(len(rows), 1))
                return
            top, left = (int(rows[0]), columns[0]) if len(rows) else (self.rows.shown, 0)
            across = [at for at in range(left, self.rows.columnCount()) if not self.isColumnHidden(at)]
            self._put("paste", self.rows.table_rows(np.arange(top, top + len(block))), across, block)

    def _cut(self) -> None:
        self.copy()
        self.clear_cells()

    def clear_cells(self) -> None:
        """Whole rows are removed, since a row with nothing in it is only an error."""
        if self._is_locked():
            return
        if not (selection := self._block_selected()) or not len(rows := self.rows.table_rows(selection[0])):
            return
        if len(selection[1]) == self.rows.columnCount() - self.horizontalHeader().hiddenSectionCount():
            self.remove_rows()
            return
        blank, names = Table.blank(self.table.spec, len(rows)), [self.table.spec.names[at] for at in selection[1]]
        cleared = partial(self.table.with_cells, rows, {name: blank.data[name] for name in names})
        self._own_edit = table = self._made(cleared, "Clearing cells")
        self._desk.document.edit_table(f"clearing cells in {table.spec.title.lower()}", table)

    def remove_rows(self) -> None:
        if not self._is_locked() and len(rows := self.rows.table_rows(self.selected()[0])):
            table, removed = self._made(partial(self.table.without, rows), "Removing rows"), counted(len(rows), "row")
            self._desk.document.edit_table(f"removing {removed} from {table.spec.title.lower()}", table)
            self._desk.tell(f"Removed {removed}. Undo brings them back.")
