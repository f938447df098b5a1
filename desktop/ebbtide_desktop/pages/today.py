"""Today: the few figures that matter most, cash day by day, and the balance sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ebbtide import Problem
from ebbtide.charts.plots import Plot, Trace, level, seconds
from ebbtide.flows.terms import View
from ebbtide.statements.balance_sheet import balance_figure, balance_statement
from ebbtide.statements.daily import daily_statement
from ebbtide.statements.summary import KeyFigure, key_figures
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, ResultPage, tab_bar
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import column, framed, row, set_tone
from ebbtide_desktop.widgets.tiles import Tile

_TILES = 4
_DAYS_CLOSE_UP = 10
_LARGEST_DRAWN = 8


@dataclass(frozen=True)
class _Summed(Answer):
    key_figures: Sequence[KeyFigure]


def _day_by_day(w: Workings) -> Answer:
    days, ladder = np.arange(w.settings.horizon_days + 1), w.ladder(View.PLAN)
    cash = Trace("Closing cash", "steps", seconds(w.timeline.dates(days)), w.closing_cash[days])
    floor = level("Minimum" if w.minimum_cash else "Zero", w.minimum_cash, "error")
    statement, near = daily_statement(w), days[1:][w.timeline.is_open(days[1:])][:_DAYS_CLOSE_UP]
    places = np.arange(len(near), dtype=np.float64)
    flows = [
        Trace("Supplies", "bars", places, ladder.sources[near], "accent", width=0.36, offset=-0.19),
        Trace("Demands", "bars", places, ladder.uses[near], "second", width=0.36, offset=0.19),
    ]
    labels = [f"{line.label[4:-5]}\n{line.label[:3]}" for line in statement.rows[: len(near)]]
    return Answer(statement, [Plot([cash, floor], w.money), Plot(flows, w.money, labels)])


def _balance_sheet(w: Workings) -> Answer:
    def plot(key: str) -> Plot:
        total = balance_figure(w, key)
        parts = sorted(total.parts(), key=lambda part: -part.value)[:_LARGEST_DRAWN]
        values, tone = np.array([part.value for part in parts]), key == "assets"
        bars = Trace(
            f"Largest {key}", "bars", np.arange(len(parts), dtype=np.float64), values, "accent" if tone else "second"
        )
        return Plot([bars], w.money, [part.label for part in parts], is_sideways=True)

    return Answer(balance_statement(w), [plot("assets"), plot("liabilities")])


class TodayPage(ResultPage):
    key, title = "today", "Today"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tiles = [Tile(self.explain) for _ in range(_TILES)]
        self.tabs = tab_bar(["Day by day", "Balance sheet"], self.change_view)
        self._top = framed(row(*((tile, 1) for tile in self.tiles), spacing=10, margins=(0, 4, 0, 0)))
        self._top.hide()
        self.setLayout(column(self._top, row(self.tabs, None), (self.view, 1), margins=MARGINS))

    def calculation(self) -> Calculation:
        chosen = (_day_by_day, _balance_sheet)[self.tabs.currentIndex()]

        def calculate(w: Workings) -> Answer | Need:
            if not len(w.plan["positions"]):
                return NO_POSITIONS
            answer = chosen(w)
            return _Summed(answer.statement, answer.plots, key_figures(w))

        return calculate

    def present(self, shown: Answer | Need | Sequence[Problem]) -> None:
        self._top.setVisible(isinstance(shown, _Summed))
        for tile, figure in zip(self.tiles, shown.key_figures if isinstance(shown, _Summed) else (), strict=False):
            tile.present(figure)
        super().present(shown)

    def say_outdated(self) -> None:
        super().say_outdated()
        for tile in self.tiles:
            set_tone(tile.value, "muted")

    def clear(self) -> None:
        super().clear()
        self._top.hide()
