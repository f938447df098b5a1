"""Stress: scenarios side by side, each one's cash, reverse stress, balance sheets and the simulation."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox

from ebbtide.core.names import counted
from ebbtide.forecast.choices import rows_of
from ebbtide.stress.library import with_library
from ebbtide.trials import Trial
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages import stress_views as views
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, ResultPage, TabControls, labelled, tab_bar
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, button, column
from ebbtide_desktop.widgets.scenario_bar import ScenarioBar

_OF_A_SCENARIO = ("Cash", "Breaking point", "What matters", "What would help", "Balance sheet")
TABS = ("Compare", *_OF_A_SCENARIO, "Simulation")
_SWITCHES = {
    "credit_lines": ("No credit lines for 30 days", "counted", "after_30_days"),
    "last_resort": ("Last resort only if needed", "by_cost", "only_if_needed"),
}


class StressPage(ResultPage):
    FOR_INSURERS = {"Simulation": ""}  # noqa: RUF012

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs, self.scenario, self.mix = tab_bar(TABS, self.change_view), ScenarioBar(desk), Picker("Mix", 4)
        self.mix.offer([(share, f"{share}%") for share in range(10, 100, 10)], 50)
        self.mix.activated.connect(self.refresh)
        self._switches = {name: QCheckBox(words) for name, (words, *_) in _SWITCHES.items()}
        for box in self._switches.values():
            box.clicked.connect(self._switch)
        self._controls = TabControls(
            *((box, ["Compare"]) for box in self._switches.values()),
            (self.scenario, _OF_A_SCENARIO),
            (labelled("Mix borrows", self.mix), ["Balance sheet"]),
            None,
            (button("Add the library", self._add_library), ["Compare"]),
            (button("Edit shocks", self._edit), TABS[:-1]),
        )
        self.setLayout(column(self.tabs, self._controls, (self.view, 1), margins=MARGINS))
        desk.scenario_changed.connect(self.catch_up)

    def _switch(self) -> None:
        chosen = {name: _SWITCHES[name][1 + box.isChecked()] for name, box in self._switches.items()}
        self.desk.document.edit("change of settings", self.desk.plan.with_settings(**chosen))

    def _add_library(self) -> None:
        before, plan = self.desk.plan, with_library(self.desk.plan)
        if added := len(plan["shocks"].names("scenario").names) - len(before["shocks"].names("scenario").names):
            self.desk.document.edit("adding the library", plan)
        self.desk.tell(f"Added {counted(added, 'scenario')}." if added else "The plan has all of the library already.")

    def _edit(self) -> None:
        shocks = self.desk.plan["shocks"]
        rows = rows_of(shocks, self.scenario.picker.value, "scenario") if self.scenario.isVisible() else [0]
        self.desk.place_wanted.emit(Place("shocks", int(rows[0]) if len(rows) else len(shocks)))

    def calculation(self) -> Calculation:
        tab, (name, severity) = TABS[self.tabs.currentIndex()], self.scenario.chosen()
        is_sliding, mix = self.desk.is_sliding, self.mix.value
        self._controls.show_for(tab)
        for setting, box in self._switches.items():
            box.setChecked(getattr(self.desk.plan.settings, setting) == _SWITCHES[setting][2])
        of_a_trial: dict[str, Callable[[Trial], Answer]] = {
            "Cash": lambda trial: views.cash_paths(trial, is_sliding),
            "Breaking point": views.bearable,
            "What matters": views.sensitivity,
            "What would help": views.readiness,
            "Balance sheet": lambda trial: views.balance_sheets(trial, mix),
        }

        def calculate(w: Workings) -> Answer | Need:
            if not len(w.plan["positions"]):
                return NO_POSITIONS
            if tab in of_a_trial:
                return of_a_trial[tab](Trial.named(w, name, severity))
            return views.comparison(w) if tab == "Compare" else views.simulated(w)

        return calculate
