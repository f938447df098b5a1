"""Liquidity plan: the stage, the team, fund providers, withdrawal estimates, limits, tests and readiness."""

from ebbtide.charts.contingency import indicator_plots
from ebbtide.charts.plots import columns_of, rows_of_statement
from ebbtide.contingency.profiles import with_loss_of
from ebbtide.results.watching import watch_of
from ebbtide.statements import liquidity_plan as written
from ebbtide.statements.limits import indicators_statement, limits_statement, stage_statement
from ebbtide.statements.providers import providers_statement, withdrawals_statement
from ebbtide.statements.readiness import readiness_statement
from ebbtide.trials import Trial, base_trial
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.editing import Listing, ListingsPage
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, TabControls, table_remedies
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, button, column
from ebbtide_desktop.widgets.scenario_bar import ScenarioBar

_ESTIMATES = ("As expected", "From history", "In a scenario")
_NO_PROVIDERS = Need(
    "No provider is named",
    "Providers are drawn from the positions. Fill in counterparty for your deposits and borrowing.",
    [("Edit positions", lambda desk: desk.place_wanted.emit(Place("positions", 0, "counterparty")))],
)
_NO_SOURCES = Need(
    "No funding sources yet", "Tests prove that your sources work.", table_remedies("sources", "sources")
)
_VIEW_OF_TABLE = {
    "team": "Responsibilities",
    "messages": "Communications",
    "limits": "Limits",
    "actions": "Stage and actions",
    "readings": "Indicators",
    "source_tests": "Source tests",
    "reviews": "Reviews",
}


def _providers(w: Workings) -> Answer | Need:
    if not (statement := providers_statement(w)):
        return _NO_PROVIDERS
    return Answer(statement, [columns_of(statement, {0: "accent"}, slice(10))])


def _indicators(w: Workings) -> Answer:
    watch = watch_of(w)
    return Answer(indicators_statement(watch, w.settings.as_of), indicator_plots(watch))


class PlanPage(ListingsPage):
    FOR_INSURERS = {"Withdrawals": "Payouts", "Providers": "Large holders"}  # noqa: RUF012
    VIEWS = (
        ("Stage", ("Stage and actions", "Indicators")),
        ("Team", ("Responsibilities", "Communications")),
        ("Providers", ()),
        ("Withdrawals", _ESTIMATES),
        ("Limits", ("Limits", "Borrowing limits", "Highest premiums", "Disposal order")),
        ("Tests", ("Source tests", "Register")),
        ("Readiness", ("Readiness", "Reviews")),
    )
    LISTINGS = {  # noqa: RUF012
        "Stage and actions": Listing(
            "actions", "an action", lambda w: stage_statement(w, watch_of(w)), ("limits", "indicators")
        ),
        "Indicators": Listing("indicators", "an indicator", lambda w: _indicators(w).statement),
        "Responsibilities": Listing("team", "a role", written.team_statement),
        "Communications": Listing("messages", "a message", written.messages_statement),
        "Limits": Listing("limits", "a limit", lambda w: limits_statement(watch_of(w))),
        "Borrowing limits": Listing("borrowing_limits", "a limit", written.borrowing_statement),
        "Highest premiums": Listing("markets", "a market", written.premiums_statement),
        "Disposal order": Listing("disposal", "an asset", written.disposal_statement),
        "Register": Listing("source_tests", "a test", written.register_statement),
        "Reviews": Listing("reviews", "a review", written.reviews_statement),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.scenario, self.grouping = ScenarioBar(desk), Picker("Rows", 16)
        self.grouping.offer([(False, "By product"), (True, "By kind of provider")])
        self.grouping.activated.connect(self.refresh)
        self._controls = TabControls(
            (self.views, self.shared_tabs),
            (self.grouping, _ESTIMATES),
            (self.scenario, _ESTIMATES[-1:]),
            None,
            (button("Add a reading…", lambda: self._add_for("readings", "indicator")), ["Indicators"]),
            (button("Record a test…", lambda: self._add_for("source_tests", "source")), ["Source tests"]),
            (button("Notes…", self.change_row), ["Providers"]),
            (button("Stress its loss", self._stress_loss), ["Providers"]),
            (button("Put it right", self.change_row), ["Readiness"]),
            (self.row_buttons, self.LISTINGS),
        )
        self.setLayout(column(self.tabs, self._controls, (self.view, 1), margins=MARGINS))
        desk.scenario_changed.connect(self.catch_up)

    def _add_for(self, table: str, name: str) -> None:
        chosen = self.view.table.current_row
        self.edit_row(table, None, **{name: chosen and chosen.label})

    def change_row(self) -> None:
        if not (place := self.chosen_place()) or not (chosen := self.view.table.current_row):
            return
        table, at = place
        if self.views.value != "Readiness":
            is_new = at == len(self.desk.plan[table])
            self.edit_row(table, None, provider=chosen.label) if is_new else self.edit_row(table, at)
        elif table in _VIEW_OF_TABLE:
            self.show_view(_VIEW_OF_TABLE[table])
        else:
            self.desk.page_wanted.emit("drills") if table == "drills" else self.desk.place_wanted.emit(Place(table))

    def _stress_loss(self) -> None:
        if (place := self.chosen_place()) and (chosen := self.view.table.current_row):
            notes = self.desk.plan["providers"]
            days = notes.value(place[1], "days") if place[1] < len(notes) else None
            plan, name = with_loss_of(self.desk.plan, chosen.label, days)
            self.desk.document.edit("adding a scenario", plan)
            self.desk.choose_scenario(name, 1.0)
            self.desk.view_wanted.emit("stress", "Cash")

    def calculation(self) -> Calculation:
        view, (name, severity), is_by_type = self.current_view(), self.scenario.chosen(), self.grouping.value
        self._controls.show_for(view)
        if view in self.LISTINGS:
            listing = self.listing(view)
            return (
                (lambda w: _indicators(w) if len(w.plan["indicators"]) else listing(w))
                if view == "Indicators"
                else listing
            )

        def calculate(w: Workings) -> Answer | Need:
            if view == "Readiness":
                return Answer(readiness_statement(w), [])
            if view == "Source tests":
                return Answer(written.tests_statement(w), []) if len(w.plan["sources"]) else _NO_SOURCES
            if not len(w.plan["positions"]):
                return NO_POSITIONS
            if view == "Providers":
                return _providers(w)
            trial = Trial.named(w, name, severity) if view == _ESTIMATES[2] else base_trial(w)
            statement = withdrawals_statement(w, None if view == _ESTIMATES[1] else trial, is_by_type)
            return Answer(statement, [rows_of_statement(statement, {"Withdrawals": "second", "Means": "accent"})])

        return calculate
