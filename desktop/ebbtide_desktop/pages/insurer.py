"""An insurer's Ratios: the grid, what it is made of, the cash-flow worksheet and the questionnaire."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox

from ebbtide.charts.insurer import grid_plot
from ebbtide.charts.plots import columns_of, rows_of_statement
from ebbtide.statements import insurer as told
from ebbtide.statements.cash_worksheet import SECTIONS, worksheet_statement
from ebbtide.trials import Trial
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.editing import Listing, ListingsPage
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, TabControls
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import button, column, framed, row
from ebbtide_desktop.widgets.scenario_bar import ScenarioBar

_OF_A_SCENARIO = ("One scenario", "By entity")


def _grid(w: Workings, is_harsher: bool) -> Answer:
    severity = told.severity_figure(w).value if is_harsher else 1.0
    statement = told.grid_statement(w, 1.0 if math.isnan(severity) else severity)
    if math.isnan(severity):
        statement = replace(statement, warnings=["The questionnaire has no answers, so the scenarios are as written."])
    return Answer(statement, [grid_plot(w, statement)])


def _of_a_scenario(trial: Trial, view: str) -> Answer:
    if view == "By entity":
        return Answer(statement := told.entities_statement(trial), [grid_plot(trial.workings, statement)])
    statement = told.parts_statement(trial)
    return Answer(statement, [rows_of_statement(statement, {"Liquid assets": "accent", "Demand": "second"})])


def _of_the_plan(w: Workings, view: str) -> Answer:
    if view == "Cash flow":
        statement = worksheet_statement(w)
        return Answer(
            statement,
            [
                rows_of_statement(
                    statement, dict(zip((f"Net {s}" for s in SECTIONS), ("accent", "second", "third"), strict=True))
                )
            ],
        )
    statement, last = (told.demand_statement(w), 4) if view == "Demand" else (told.assets_statement(w), 3)
    return Answer(statement, [columns_of(statement, {0: "accent", last: "second"}, slice(1, None))])


class InsurerPage(ListingsPage):
    VIEWS = (
        ("Grid", ("Every scenario", *_OF_A_SCENARIO)),
        ("Demand", ()),
        ("Liquid assets", ()),
        ("Cash flow", ()),
        ("Circumstances", ()),
    )
    LISTINGS = {"Circumstances": Listing("circumstances", "a topic", told.circumstances_statement)}  # noqa: RUF012

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.scenario, self.harsher = ScenarioBar(desk), QCheckBox("As harsh as the circumstances suggest")
        self.waits = QCheckBox("Enforce waiting periods")
        self.harsher.clicked.connect(self.refresh)
        self.waits.clicked.connect(self._switch_waits)
        answers = framed(row(*(button(each, partial(self._answer, each)) for each in ("Good", "Fair", "Poor"))))
        self._controls = TabControls(
            (self.views, self.shared_tabs),
            (self.scenario, _OF_A_SCENARIO),
            (self.waits, ["Every scenario"]),
            (self.harsher, ["Every scenario"]),
            (answers, self.LISTINGS),
            None,
            (button("Edit shocks", lambda: desk.place_wanted.emit(Place("shocks"))), self.shared_tabs),
            (button("Edit products", lambda: desk.place_wanted.emit(Place("products"))), ["Demand", "Liquid assets"]),
            (button("Edit cash flows", lambda: desk.place_wanted.emit(Place("cash_flows"))), ["Cash flow"]),
            (self.row_buttons, self.LISTINGS),
        )
        self.setLayout(column(self.tabs, self._controls, (self.view, 1), margins=MARGINS))
        desk.scenario_changed.connect(self.catch_up)

    def _switch_waits(self) -> None:
        waits = "enforced" if self.waits.isChecked() else "waived"
        self.desk.document.edit("change of settings", self.desk.plan.with_settings(waiting_periods=waits))

    def _answer(self, answer: str) -> None:
        """And goes on to the next topic."""
        if place := self.chosen_place():
            table = self.desk.plan["circumstances"]
            self.view.table.selectRow(min(place[1] + 1, len(table) - 1))
            self.desk.document.edit_table("an answer", table.with_cells([place[1]], {"answer": [answer]}))

    def calculation(self) -> Calculation:
        view, (name, severity), is_harsher = self.current_view(), self.scenario.chosen(), self.harsher.isChecked()
        self._controls.show_for(view)
        self.waits.setChecked(self.desk.plan.settings.waiting_periods == "enforced")
        if view in self.LISTINGS:
            return self.listing(view)

        def calculate(w: Workings) -> Answer | Need:
            if not len(w.plan["positions"]):
                return NO_POSITIONS
            if view in _OF_A_SCENARIO:
                return _of_a_scenario(Trial.named(w, name, severity), view)
            return _grid(w, is_harsher) if view == "Every scenario" else _of_the_plan(w, view)

        return calculate
