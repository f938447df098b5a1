"""Gap ladder: the plan and contractual ladders."""

from ebbtide.charts.book import ladder_plot
from ebbtide.flows.terms import View
from ebbtide.statements.ladder import ladder_statement
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, ResultPage, tab_bar
from ebbtide_desktop.widgets.answer import Answer
from ebbtide_desktop.widgets.basics import column, label, row
from ebbtide_desktop.widgets.buckets import BucketPicker

_VIEWS = (View.PLAN, View.CONTRACTUAL)


def _ladder(w: Workings, view: View) -> Answer:
    return Answer(ladder_statement(w, view), [ladder_plot(w, view)])


class LadderPage(ResultPage):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs, self.buckets = tab_bar(["Plan", "Contractual"], self.change_view), BucketPicker(desk)
        controls = row(self.tabs, None, label("Buckets", "muted"), self.buckets)
        self.setLayout(column(controls, (self.view, 1), margins=MARGINS))

    def calculation(self) -> Calculation:
        view = _VIEWS[self.tabs.currentIndex()]
        return lambda w: _ladder(w, view) if len(w.plan["positions"]) else NO_POSITIONS
