"""Funding: whether the sources cover the plan, the day-by-day funding run, and the collateral."""

from typing import cast

import numpy as np

from ebbtide.charts.book import capacity_plot
from ebbtide.charts.plots import Plot, Tone, Trace, places
from ebbtide.statements.capacity import capacity_statement
from ebbtide.statements.collateral import collateral_statement, pools_statement
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.page import (
    MARGINS,
    NO_POSITIONS,
    Calculation,
    ResultPage,
    TabControls,
    labelled,
    tab_bar,
    table_remedies,
)
from ebbtide_desktop.pages.stress_views import funding_run
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, button, column
from ebbtide_desktop.widgets.buckets import BucketPicker
from ebbtide_desktop.widgets.scenario_bar import ScenarioBar

_NO_SOURCES = Need(
    "No funding sources yet",
    "List the lines that you can borrow on and the assets that you can sell, with their limits and lead times.",
    table_remedies("sources", "sources"),
)
_NO_COLLATERAL = Need(
    "No source takes collateral",
    "Give a source an asset, or list several products for it, each at its own haircut, in the collateral table.",
    table_remedies("collateral", "collateral"),
)


def _capacity(w: Workings) -> Answer:
    return Answer(capacity_statement(w), [capacity_plot(w)])


def _pools(w: Workings) -> Answer | Need:
    if len((statement := pools_statement(w)).rows) == 1:
        return _NO_COLLATERAL
    rows, parts = (
        statement.rows[1:],
        (("Pledged", 1, "muted"), ("Free", 2, "accent"), ("Could raise in a week", 5, "second")),
    )
    spots = places(len(rows))
    bars = [
        Trace(
            name,
            "bars",
            spots,
            np.array([cell.value for row in rows if (cell := row.cells[at])]),
            cast(Tone, tone),
            width=0.22,
            offset=0.24 * (nth - 1),
        )
        for nth, (name, at, tone) in enumerate(parts)
    ]
    return Answer(statement, [Plot(bars, w.money, [row.label for row in rows], names_every_bar=True)])


def _collateral(w: Workings) -> Answer | Need:
    if len((statement := collateral_statement(w)).rows) == 1:
        return _NO_COLLATERAL
    free = np.array([figure.value for figure in statement.rows[0].cells if figure])
    bars = Trace("Free collateral", "bars", places(len(free)), free, width=0.5)
    return Answer(statement, [Plot([bars], w.money, statement.columns)])


_OF_THE_PLAN: dict[str, Calculation] = {
    "Capacity": _capacity,
    "Collateral": _pools,
    "Collateral over time": _collateral,
}
_OF_A_RUN = ("Funding run", "Orders")
TABS = ("Capacity", *_OF_A_RUN, "Collateral", "Collateral over time")


class FundingPage(ResultPage):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs, self.scenario, self.way = tab_bar(TABS, self.change_view), ScenarioBar(desk), Picker("Funded", 8)
        self.way.offer([(way, way.capitalize()) for way in (Way.CHEAPEST, Way.POLICY)])
        self.way.activated.connect(self.refresh)
        self._controls = TabControls(
            (labelled("Buckets", BucketPicker(desk)), [TABS[0], TABS[-1]]),
            (self.scenario, _OF_A_RUN),
            (self.way, _OF_A_RUN),
            None,
            (button("Edit sources", lambda: desk.place_wanted.emit(Place("sources"))), TABS[:3]),
            (button("Edit collateral", lambda: desk.place_wanted.emit(Place("collateral"))), TABS[3:]),
        )
        self.setLayout(column(self.tabs, self._controls, (self.view, 1), margins=MARGINS))
        desk.scenario_changed.connect(self.catch_up)

    def calculation(self) -> Calculation:
        tab, (name, severity) = TABS[self.tabs.currentIndex()], self.scenario.chosen()
        way, is_sliding = self.way.value, self.desk.is_sliding
        self._controls.show_for(tab)

        def calculate(w: Workings) -> Answer | Need:
            if not len(w.plan["positions"]):
                return NO_POSITIONS
            if not len(w.plan["sources"]):
                return _NO_SOURCES
            if tab in _OF_A_RUN:
                return funding_run(Trial.named(w, name, severity), way, is_sliding, as_orders=tab == "Orders")
            return _OF_THE_PLAN[tab](w)

        return calculate
