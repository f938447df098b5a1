"""Funding: whether the sources cover the plan, and the collateral behind them."""

import numpy as np

from ebbtide.statements.capacity import capacity_statement, collateral_statement
from ebbtide.statements.ladder import bucket_headings, shown_buckets
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, ResultPage, tab_bar, table_remedies
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import button, column, label, row
from ebbtide_desktop.widgets.buckets import BucketPicker
from ebbtide_desktop.widgets.plots import Plot, Trace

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
    shown = shown_buckets(w)
    places = np.arange(len(shown), dtype=np.float64)
    traces = [
        Trace("Available", "bars", places, w.capacity.available[shown], "accent", width=0.3, offset=-0.16),
        Trace("Needed beyond spare cash", "bars", places, w.to_raise[shown], "second", width=0.3, offset=0.16),
        Trace("Headroom", "line", places, w.headroom[shown], "text"),
    ]
    return Answer(capacity_statement(w), [Plot(traces, w.money, bucket_headings(w))])


def _collateral(w: Workings) -> Answer | Need:
    statement = collateral_statement(w)
    if len(statement.rows) == 1:
        return _NO_COLLATERAL
    free = np.array([figure.value for figure in statement.rows[0].cells if figure])
    bars = Trace("Free collateral", "bars", np.arange(len(free), dtype=np.float64), free, width=0.5)
    return Answer(statement, [Plot([bars], w.money, statement.columns)])


class FundingPage(ResultPage):
    key, title = "funding", "Funding"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs = tab_bar(["Capacity", "Collateral"], self.refresh)
        edit = button(
            "Edit", lambda: desk.place_wanted.emit(Place(("sources", "collateral")[self.tabs.currentIndex()]))
        )
        controls = row(self.tabs, None, label("Buckets", "muted"), BucketPicker(desk), edit)
        self.setLayout(column(controls, (self.view, 1), margins=MARGINS))

    def calculation(self) -> Calculation:
        chosen = (_capacity, _collateral)[self.tabs.currentIndex()]
        return lambda w: (
            NO_POSITIONS if not len(w.plan["positions"]) else chosen(w) if len(w.plan["sources"]) else _NO_SOURCES
        )
