"""The body of a page: the answer in words, its charts and its table; or else what it needs, or what is wrong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSplitter, QStackedWidget, QWidget

from ebbtide import Problem
from ebbtide.charts.plots import Plot
from ebbtide.forecast.process import STOPPED
from ebbtide.statements.figures import Statement
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.jobs import STOPPED_BY_USER
from ebbtide_desktop.widgets.basics import button, column, empty, framed, label, row, set_tone
from ebbtide_desktop.widgets.problems import ProblemList
from ebbtide_desktop.widgets.statement_table import StatementTable

if TYPE_CHECKING:
    from ebbtide_desktop.widgets.chart import Chart


@dataclass(frozen=True)
class Answer:
    statement: Statement
    plots: Sequence[Plot]
    """Side by side. The first of two is the wider."""
    beside: Sequence[Statement] = field(default=(), kw_only=True)
    """Up to two smaller tables."""
    refined: "Callable[[Workings], Answer] | None" = field(default=None, kw_only=True)
    """Works out a fuller answer while this one is shown."""


@dataclass(frozen=True)
class Need:
    """Why there is no answer yet, and the buttons that get what is lacking."""

    title: str
    text: str
    remedies: Sequence[tuple[str, Callable[[Desk], object]]] = ()


_ROOM_FOR_TWO, _NARROWEST_TABLE = 900, 340
_EVEN = (1000, 1100)
_STOPPED = {
    STOPPED: Need(
        "Fitting was stopped",
        "This result follows forecasts that are not fitted yet.",
        [("Resume fitting", lambda desk: desk.calculator.resume())],
    ),
    STOPPED_BY_USER.cause: Need(
        "The calculation was stopped", "What was finished is kept.", [("Resume", lambda desk: desk.calculator.resume())]
    ),
}


class AnswerView(QStackedWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.shown: Answer | Need | Sequence[Problem] | None = None
        self.charts: list[Chart] = []
        self.headline, self._note = label(role="headline", wraps=True), label(role="muted", wraps=True)
        self.table, self._chart_row = StatementTable(), row()
        self.table.setMinimumWidth(_NARROWEST_TABLE)
        self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        self._chart_area = framed(self._chart_row)
        self._split.addWidget(self._chart_area)
        self._split.addWidget(self.table)
        self._split.setSizes(_EVEN)
        self.warnings = label(wraps=True)
        set_tone(self.warnings, "warning")
        self.beside = [StatementTable(has_title=True) for _ in range(2)]
        self._side = framed(column(*zip(self.beside, (3, 2), strict=True)))
        body = row((self._split, 1), (self._side, 1), spacing=12)
        self._answer = framed(column(self.headline, self.warnings, (body, 1), self._note))

        self._need_title, self._need_text = label(role="title"), label(role="muted", wraps=True)
        self._remedies = row()
        for each in (self._need_title, self._need_text):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words = row(None, (self._need_text, 3), None)
        self._need = framed(column(None, self._need_title, words, row(None, self._remedies, None), None, spacing=14))

        self.errors = ProblemList()
        self.errors.chosen.connect(lambda problem: desk.place_wanted.emit(Place.of(problem)))
        why = label("This cannot be worked out until these are mended. Click one to go to it.", "headline", wraps=True)
        self._refused = framed(column(why, (self.errors, 1)))
        for each_state in (self._need, self._answer, self._refused):
            self.addWidget(each_state)

    def present(self, shown: Answer | Need | Sequence[Problem]) -> None:
        if not isinstance(shown, Answer | Need):
            shown = next((_STOPPED[problem.cause] for problem in shown if problem.cause in _STOPPED), shown)
        self.shown = shown
        if isinstance(shown, Answer):
            self._present_answer(shown)
        elif isinstance(shown, Need):
            self._present_need(shown)
        else:
            self.errors.present(shown)
            self.setCurrentWidget(self._refused)

    def say_outdated(self) -> None:
        if isinstance(self.shown, Answer):
            self.headline.setText("Out of date: working it out again…")
            set_tone(self.headline, "muted")
        else:
            self.clear()

    def clear(self) -> None:
        self.shown = None
        self._present_need(Need("Working it out…", ""))

    def _present_need(self, need: Need) -> None:
        self._need_title.setText(need.title)
        self._need_text.setText(need.text)
        empty(self._remedies)
        for place, (text, act) in enumerate(need.remedies):
            self._remedies.addWidget(self._remedy(text, act, "" if place else "primary"))
        self.setCurrentWidget(self._need)

    def _remedy(self, text: str, act: Callable[[Desk], object], role: str) -> QWidget:
        return button(text, lambda: act(self._desk), role)

    def _present_answer(self, answer: Answer) -> None:
        from ebbtide_desktop.widgets.chart import Chart  # pyqtgraph is slow to import, and the start screen has none

        statement = answer.statement
        self.headline.setText("▲ " * statement.is_alarming + statement.headline)
        set_tone(self.headline, "error" if statement.is_alarming else "")
        self._note.setText(statement.note)
        self._note.setVisible(bool(statement.note))
        self._show_side()
        for at, table in enumerate(self.beside):
            table.setVisible(at < len(answer.beside))
        self.warnings.setText("\n".join(f"▲ {each}" for each in statement.warnings))
        self.warnings.setVisible(bool(statement.warnings))
        while len(self.charts) < len(answer.plots):
            self.charts.append(Chart())
            self._chart_row.addWidget(self.charts[-1])
            QWidget.setTabOrder(self.table.previousInFocusChain() or self, self.charts[-1])
        self._arrange(len(answer.plots), is_narrow=len(statement.columns) == 1)
        for chart, plot in zip(self.charts, answer.plots, strict=False):
            chart.present(plot)
        self.setCurrentWidget(self._answer)
        for table, each in zip((self.table, *self.beside), (statement, *answer.beside), strict=False):
            table.present(each)

    def _show_side(self) -> None:
        """The smaller tables give way to the main one."""
        self._side.setVisible(
            isinstance(self.shown, Answer) and bool(self.shown.beside) and self.width() >= _ROOM_FOR_TWO
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_side()

    def _arrange(self, plots: int, is_narrow: bool) -> None:
        """A table of one column stands beside its charts; any other, under them."""
        orientation = Qt.Orientation.Horizontal if is_narrow else Qt.Orientation.Vertical
        if orientation != self._split.orientation():
            self._split.setOrientation(orientation)
            self._split.setSizes([2000, 1000] if is_narrow else _EVEN)
        self._chart_row.setDirection(
            QBoxLayout.Direction.TopToBottom if is_narrow else QBoxLayout.Direction.LeftToRight
        )
        for place, chart in enumerate(self.charts):
            chart.setVisible(place < plots)
            self._chart_row.setStretch(place, 3 if place == 0 and plots == 2 and not is_narrow else 2)
        self._chart_area.setVisible(plots > 0)
