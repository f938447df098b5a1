"""A statement as a table. Its labels stay in view, and a click on any figure asks for its explanation."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QResizeEvent

from ebbtide import Figure
from ebbtide.core.arrays import Ints
from ebbtide.core.formats import Money
from ebbtide.files.pasting import Block
from ebbtide.files.texts import shielded_text
from ebbtide.statements.figures import Row, Statement, Style
from ebbtide_desktop.desk import Explanation
from ebbtide_desktop.glossary import meaning_of, meaning_of_row
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets import table as t
from ebbtide_desktop.widgets.basics import ShortLabel, tip

_NOTHING = Statement("", (), (), Money())
_NARROWEST_LABELS, _WIDEST_COLUMN, _ROWS_MEASURED = 230, 300, 60
_READABLE = 260
_NARROWEST_WORDS, _WIDEST_WORDS, _ROWS_WRAPPED = 110, 900, 300


def _meaning_of_row(row: Row) -> str:
    """A plain line is often the user's own name for something, in which a term may mean anything."""
    methods = {cell.method for cell in row.cells if cell}
    is_ours = row.style is not Style.LINE and not row.place
    return meaning_of_row(row.label, is_ours) or (methods.pop() if len(methods) == 1 else "")


class StatementModel(t.CopiableModel):
    def __init__(self) -> None:
        super().__init__()
        self.statement, self._indent = _NOTHING, ""
        self.page = ""
        """Where it stands, for the meaning of its headings."""
        self._bold = QFont()
        self._bold.setWeight(QFont.Weight.DemiBold)

    def present(self, statement: Statement) -> None:
        self.beginResetModel()
        self.statement = statement
        self._indent = "    " * any(row.style in (Style.TOTAL, Style.HEADING) for row in statement.rows)
        self.endResetModel()

    def rowCount(self, parent: t.Index = t.ROOT) -> int:
        return 0 if parent.isValid() else len(self.statement.rows)

    def columnCount(self, parent: t.Index = t.ROOT) -> int:
        return 0 if parent.isValid() else len(self.statement.columns)

    def figure(self, row: int, column: int) -> Figure | None:
        return self.statement.rows[row].cell(column)

    def text(self, row: int, column: int) -> str:
        return self.statement.cell_text(self.statement.rows[row], column)

    def _side(self, column: int) -> Any:
        return t.LEFT if column in self.statement.text_columns else t.RIGHT

    def data(self, index: t.Index, role: int = t.DISPLAY) -> Any:
        if not index.isValid():
            return None
        row, column = self.statement.rows[index.row()], index.column()
        if role == t.DISPLAY:
            return self.text(index.row(), column)
        if role == t.ALIGNMENT:
            return self._side(column)
        if role == t.FONT and row.style is not Style.LINE:
            return self._bold
        if role == t.FOREGROUND and column in row.alerts:
            return QColor(colours().error)
        if role == t.BACKGROUND and row.style is Style.RESULT:
            return QColor(colours().faint)
        if role == t.TOOLTIP and (figure := self.figure(index.row(), column)):
            exact = f"{self.statement.money.exact.cell(figure.value)} {self.statement.money.exact.heading}"
            return tip("\n".join(filter(None, [row.alerts.get(column), figure.text or exact, figure.method])))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = t.DISPLAY) -> Any:
        is_column = orientation == t.HORIZONTAL
        if not 0 <= section < len(self.statement.columns if is_column else self.statement.rows):
            return None
        if is_column and role == t.TOOLTIP:
            return tip(meaning_of(self.statement.columns[section], self.page))
        if is_column:
            shown: dict[int, Any] = {t.DISPLAY: self.statement.columns[section], t.ALIGNMENT: self._side(section)}
            return shown.get(role)
        row = self.statement.rows[section]
        if role == t.DISPLAY:
            return self._indent * (row.style is Style.LINE) + " ".join(row.label.splitlines())
        if role == t.FONT and row.style is not Style.LINE:
            return self._bold
        if role == t.TOOLTIP:
            return tip(f"{row.label}\n{_meaning_of_row(row)}".strip())
        return t.LEFT if role == t.ALIGNMENT else None

    def copied(self, rows: Ints, columns: Sequence[int], with_headings: bool, decimal_mark: str) -> Block:
        """Every digit, in the plan's own unit, whatever scale the table is shown in."""
        statement = self.statement
        headings = [statement.money.exact.heading, *(statement.columns[at].replace("\n", ", ") for at in columns)]
        block = [[shielded_text(heading) for heading in headings]] * with_headings
        for row in rows.tolist():
            figures = [self.figure(row, column) for column in columns]
            cells = [
                t.spreadsheet_number(each.value, decimal_mark) or shielded_text(each.text) if each else ""
                for each in figures
            ]
            block.append([shielded_text(statement.rows[row].label)] * with_headings + cells)
        return block


class StatementTable(t.TableView):
    explanation_wanted = Signal(object)

    def __init__(self, has_title: bool = False) -> None:
        """The title stands in the corner, in place of the unit."""
        self.figures, self._has_title = StatementModel(), has_title
        super().__init__(self.figures)
        self.setShowGrid(True)
        self.setTabKeyNavigation(False)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self._unit = ShortLabel(role="muted")
        self._unit.setParent(self)
        self._unit.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._widths: list[int] = []
        self._label_width = 0
        self.clicked.connect(self._clicked)
        t.add_action(self, "Explain this figure", lambda: self._explain(self.currentIndex()))

    def present(self, statement: Statement) -> None:
        """The same table, worked out again, keeps its place."""
        is_same = statement.title == self.figures.statement.title
        current, bars = self.currentIndex(), (self.horizontalScrollBar(), self.verticalScrollBar())
        place, scrolled = (current.row(), current.column()), [bar.value() * is_same for bar in bars]
        self._widths = []  # the reset can resize the table before its new columns are measured
        self.figures.present(statement)
        self.setAccessibleName(statement.title)
        self._unit.setText(statement.title if self._has_title else statement.money.heading)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        for row in range(min(len(statement.rows), _ROWS_WRAPPED)):
            self.setRowHeight(row, self.verticalHeader().defaultSectionSize())
        self._measure()
        if is_same and (index := self.figures.index(*place)).isValid():
            self.setCurrentIndex(index)
        self.updateGeometries()
        for bar, value in zip(bars, scrolled, strict=True):
            bar.setValue(value)

    def _measure(self) -> None:
        statement = self.figures.statement

        def width(texts: Sequence[str]) -> int:
            return int(1.15 * self.fontMetrics().horizontalAdvance(max(texts, key=len))) + 22  # room for bold

        rows = range(0, len(statement.rows), len(statement.rows) // _ROWS_MEASURED + 1)
        self._widths = [
            min(width([*heading.split("\n"), *(self.figures.text(row, at) for row in rows)]), _WIDEST_WORDS)
            for at, heading in enumerate(statement.columns)
        ]
        labels = [self._unit.text(), *(f"  {row.label}" for row in statement.rows)]
        self._label_width = width(labels)
        self._spread()

    def _spread(self) -> None:
        """Labels give way to figures, down to a width at which they can still be told apart."""
        if not self._widths:
            return
        beside = self.width() - sum(self._widths) - self.verticalScrollBar().sizeHint().width() - 4
        texts, widths = list(self.figures.statement.text_columns), list(self._widths)
        least = min(_NARROWEST_LABELS + 40 * bool(texts), self.width() * 2 // 5)
        self.verticalHeader().setFixedWidth(min(self._label_width, max(beside, least)))
        room = self.width() - self.verticalHeader().maximumWidth() - self.verticalScrollBar().sizeHint().width() - 4
        while texts and sum(widths) > room and widths[widest := max(texts, key=widths.__getitem__)] > _NARROWEST_WORDS:
            widths[widest] -= 4  # words wrap, so the widest give way first
        if sum(widths) > room:  # it scrolls in any case, so the words may as well be readable
            widths = [
                max(width, min(self._widths[at], _READABLE)) if at in texts else width
                for at, width in enumerate(widths)
            ]
        spare = max(room - sum(widths), 0) // max(len(texts or widths), 1)
        for at, width in enumerate(widths):
            self.setColumnWidth(
                at, width + spare * (at in texts) if texts else max(width, min(width + spare, _WIDEST_COLUMN))
            )
        self.setWordWrap(bool(texts))
        for row in range(min(self.figures.rowCount(), _ROWS_WRAPPED) if texts else 0):
            self.setRowHeight(row, max(self._height_of(row, texts), self.verticalHeader().defaultSectionSize()))
        self._unit.setGeometry(10, 1, self.verticalHeader().maximumWidth(), self.horizontalHeader().sizeHint().height())

    def _height_of(self, row: int, columns: Sequence[int]) -> int:
        boxes = (
            self.fontMetrics().boundingRect(
                0, 0, self.columnWidth(at) - 18, 0, Qt.TextFlag.TextWordWrap, self.figures.text(row, at)
            )
            for at in columns
        )
        return max(box.height() for box in boxes) + 10

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread()

    @property
    def current_row(self) -> Row | None:
        rows, at = self.figures.statement.rows, self.currentIndex().row()
        return rows[at] if 0 <= at < len(rows) else None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._explain(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _clicked(self, index: QModelIndex) -> None:
        if not QGuiApplication.keyboardModifiers():  # or the user is making a selection
            self._explain(index)

    def _explain(self, index: QModelIndex) -> None:
        if (
            index.isValid()
            and (figure := self.figures.figure(index.row(), index.column()))
            and not figure.is_only_words
        ):
            statement = self.figures.statement
            words = (statement.title, statement.rows[index.row()].label, statement.columns[index.column()])
            context = " · ".join(word.replace("\n", ", ") for word in words if word != figure.label)
            self.explanation_wanted.emit(Explanation(figure, context, statement.exact or statement.money))
