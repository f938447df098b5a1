"""Data: every table, and the plan's problems."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem

from ebbtide import Problem
from ebbtide.core.names import counted
from ebbtide.plan.tables import SECTIONS, TABLES
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.base import Page
from ebbtide_desktop.pages.page import MARGINS
from ebbtide_desktop.widgets.basics import ShortLabel, button, column, framed, label, row
from ebbtide_desktop.widgets.editor import TableEditor
from ebbtide_desktop.widgets.problems import ProblemList, problem_count
from ebbtide_desktop.widgets.table import RIGHT
from ebbtide_desktop.widgets.wording import MARKS

_TYPING_PAUSE_MS = 200
_PROBLEM_LINES = 5


class DataPage(Page):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.editor, self.tables, self.problems = TableEditor(desk), self._make_list(), ProblemList()
        self._found: Sequence[Problem] = ()
        self._title, self._count = label(role="headline"), ShortLabel(role="muted")
        self._help, self._problem_count = label(role="muted", wraps=True), label(role="strong")
        self.search = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter rows")
        self.search.setMaximumWidth(220)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(lambda: self.editor.filter(self.search.text()))
        self.search.textChanged.connect(lambda: self._pause.start())
        self._hides_empty = QCheckBox("Hide empty columns")
        self._hides_empty.toggled.connect(self._hide_columns)
        self._lay_out()
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.editor.arranged.connect(self._describe)
        self.editor.selectionModel().currentRowChanged.connect(self._say_where)
        self.editor.rows.modelReset.connect(self._hide_columns)
        self.problems.chosen.connect(lambda problem: desk.place_wanted.emit(Place.of(problem)))
        desk.calculator.problems_found.connect(self._show_problems)
        desk.document.opened.connect(lambda: self.show_table("positions"))
        self.show_table("positions")
        self._show_problems(desk.calculator.problems)

    def _make_list(self) -> QTreeWidget:
        tables = QTreeWidget(columnCount=2)
        tables.setRootIsDecorated(False)
        tables.setHeaderHidden(True)
        tables.setAccessibleName("Tables")
        tables.header().setStretchLastSection(False)
        tables.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        tables.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        tables.setFixedWidth(tables.fontMetrics().horizontalAdvance("Funding sources  ▲ 1,000,000  "))
        self._items: dict[str, QTreeWidgetItem] = {}
        for section, specs in SECTIONS.items():
            heading = QTreeWidgetItem(tables, [section.upper()])
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFirstColumnSpanned(True)
            self._items |= {spec.name: QTreeWidgetItem(tables, [spec.title]) for spec in specs}
        for item in self._items.values():
            item.setTextAlignment(1, RIGHT)
        tables.currentItemChanged.connect(self._choose)
        return tables

    def _choose(self, chosen: QTreeWidgetItem) -> None:
        for name in (name for name, item in self._items.items() if item is chosen):
            self.show_table(name)

    def _lay_out(self) -> None:
        load = button("Import…", lambda: self.desk.import_wanted.emit(self.editor.table.spec.name), "primary")
        add = button("Add a row", lambda: self.editor.go_to(len(self.editor.table)))
        heading = row(self._title, (self._count, 1), self._hides_empty)
        tools = row(load, add, button("Remove rows", self.editor.remove_rows), None, (self.search, 1))
        self._problem_pane = framed(column(self._problem_count, (self.problems, 1), spacing=4))
        tables = row(self.tables, (column(heading, self._help, tools, (self.editor, 1)), 1), spacing=14)
        self._problem_pane.hide()
        self.setLayout(column((tables, 1), self._problem_pane, margins=(MARGINS[0], 14, *MARGINS[2:])))

    def show_table(self, name: str) -> None:
        with QSignalBlocker(self.tables):
            self.tables.setCurrentItem(self._items[name])
        self.editor.show_table(name)
        self.editor.setAccessibleName(TABLES[name].title)

    def go_to(self, place: Place) -> None:
        if place.table in TABLES and place.table != self.editor.table.spec.name:
            self.show_table(place.table)
        if place.row is not None:
            self.editor.go_to(place.row, place.column)
        else:
            (self.editor if place.table or not self._found else self.problems).setFocus()

    def refresh(self) -> None:
        worst = {problem.table: problem.severity for problem in reversed(self._found) if problem.severity != "note"}
        for name, item in self._items.items():
            rows = len(self.desk.plan[name])
            item.setHidden(not rows and self.desk.plan.settings.institution not in TABLES[name].institutions)
            item.setText(1, f"{MARKS.get(worst.get(name, ''), '')} {f'{rows:,}' if rows else ''} ")

    def _describe(self) -> None:
        table = self.editor.table
        self._title.setText(table.spec.title)
        self._help.setText(table.spec.help)
        self._say_where()
        if not self._pause.isActive() and self.search.text() != self.editor.arrangement.words:
            with QSignalBlocker(self.search):
                self.search.setText(self.editor.arrangement.words)
        self.editor.rows.mark(self._found)

    def _say_where(self) -> None:
        """Names the current row, whose first columns may have scrolled out of view."""
        table, rows, at = self.editor.table, self.editor.rows, self.editor.currentIndex().row()
        names = [rows.index(at, place).data() for place in range(2)] if 0 <= at < rows.shown else []
        count = f"{rows.shown:,} of " * (rows.shown != len(table)) + counted(len(table), "row")
        self._count.setText("  ·  ".join(filter(None, [count, ", ".join(filter(None, names))])))

    def _hide_columns(self) -> None:
        table = self.editor.table
        for at, name in enumerate(table.spec.names):
            is_unused = bool(len(table)) and name not in table.columns_in_use
            self.editor.setColumnHidden(at, is_unused and self._hides_empty.isChecked())

    def _show_problems(self, problems: Sequence[Problem] | None) -> None:
        """While they are being looked for again, the old list stays but marks no cell: its rows may have moved."""
        self._found = problems or ()
        self.editor.rows.mark(self._found)
        self.problems.setEnabled(problems is not None)
        if problems is not None:
            self.problems.present(problems)
            self._problem_count.setText(problem_count(problems))
            self.problems.setFixedHeight(min(len(problems) + 1, _PROBLEM_LINES) * (self.fontMetrics().height() + 12))
            self._problem_pane.setVisible(bool(problems))
            self.refresh()
