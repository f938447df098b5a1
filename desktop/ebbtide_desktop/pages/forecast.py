"""Forecast: each series' forecast and the evidence for it, the desk's own view, monthly needs and drains."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from ebbtide import Problem
from ebbtide.core.names import name_key, quoted
from ebbtide.forecast.choices import rows_of, with_choice, with_ruling
from ebbtide.forecast.drains import Span
from ebbtide.forecast.paths import outlook_like
from ebbtide.forecast.result import Finding, Model
from ebbtide.plan.table import Table, names_in
from ebbtide.statements.needs import month_ends
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.dialogs.adjustment import AdjustmentDialog
from ebbtide_desktop.pages import forecast_views as views
from ebbtide_desktop.pages.page import MARGINS, Calculation, ResultPage, TabControls, labelled, tab_bar
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, button, column

_OF_A_SERIES = {
    "Forecast": views.forecast,
    "Parts": views.of_fit(views.parts),
    "Seasons": views.of_fit(views.seasons),
    "Back-test": views.of_fit(views.back_test),
    "Findings": views.of_fit(views.findings),
    "In the plan": views.in_the_plan,
}
TABS = (*_OF_A_SERIES, "Monthly needs", "Drains", "Stable core")


class ForecastPage(ResultPage):
    FOR_INSURERS = dict.fromkeys(TABS[-3:], "")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs = tab_bar(TABS, self.change_view)
        self.series, self.model, self.driver = Picker("Series", 18), Picker("Model", 12), Picker("Driver", 8)
        self.span = Picker("Span", 8)
        self.span.offer([(span, f"a {span}") for span in Span], Span.MONTH)
        self.series.activated.connect(self.refresh)
        self.span.activated.connect(self.refresh)
        self.model.activated.connect(lambda: self._choose(model=self.model.value))
        self.driver.activated.connect(lambda: self._choose(driver=self.driver.value or None))
        self.overrule, self.outlook = button("Overrule", self._overrule), button("", self._edit_outlook)
        self.view.table.selectionModel().currentChanged.connect(self._offer_ruling)
        self._controls = TabControls(
            (labelled("Series", self.series), _OF_A_SERIES),
            (labelled("Model", self.model), TABS[:4]),
            (labelled("Driver", self.driver), TABS[:4]),
            (self.overrule, ["Findings"]),
            (button("Add a ruling", self._add_ruling), ["Findings"]),
            (self.outlook, ["In the plan"]),
            (button("Add an adjustment…", self._adjust), ["In the plan"]),
            (labelled("Drain in", self.span), ["Drains"]),
            None,
            (button("Tie products…", desk.ties_wanted.emit), TABS),
        )
        self.setLayout(column(self.tabs, self._controls, (self.view, 1), margins=MARGINS))

    @property
    def tab(self) -> str:
        return TABS[self.tabs.currentIndex()]

    def _offer_choices(self) -> None:
        plan = self.desk.plan
        names = names_in("series", plan["outlook"], plan["history"])
        tied = {name_key(name) for name in names_in("series", plan["products"])}
        in_order = sorted(names, key=lambda name: name_key(name) not in tied)
        self.series.offer([(name, name) for name in in_order], self.series.value)
        series = self.series.value or ""
        chosen = (plan["models"].take(rows_of(plan["models"], series)).rows() or [{}])[0]
        self.model.offer([(model.value, model.label) for model in Model], chosen.get("model"))
        drivers = dict.fromkeys(filter(None, [*names_in("driver", plan["drivers"]), chosen.get("driver"), *names]))
        self.driver.offer([("", "None"), *((name, name) for name in drivers if name != series)], chosen.get("driver"))
        self.outlook.setText("Edit the outlook" if len(rows_of(plan["outlook"], series)) else "Start an outlook")
        self._controls.show_for(self.tab if names else "")

    def calculation(self) -> Calculation:
        self._offer_choices()
        tab, series, span = self.tab, self.series.value, self.span.value
        if not series:
            return lambda _: views.NO_HISTORY
        if tab in _OF_A_SERIES:
            return lambda w: _OF_A_SERIES[tab](w, series)
        return {"Monthly needs": views.needs, "Stable core": views.core}.get(tab, lambda w: views.drains(w, span))

    def present(self, shown: Answer | Need | Sequence[Problem]) -> None:
        super().present(shown)
        self._offer_ruling()

    def _choose(self, **cells: str | None) -> None:
        table = with_choice(self.desk.plan["models"], self.series.value, **cells)
        self.desk.document.edit_table(f"choice of {next(iter(cells))}", table)

    # Rulings

    def _finding(self) -> tuple[Finding, list[date]] | None:
        """The one that is selected, and its days."""
        shown, at = self.view.shown, self.view.table.currentIndex().row()
        if not (self.is_current and isinstance(shown, views.Findings) and at >= 0):
            return None
        finding, dates = shown.forecast.findings[at], shown.forecast.past.dates
        first = int(np.searchsorted(dates, finding.date))
        return finding, dates[first : first + finding.periods].tolist()

    def _offer_ruling(self) -> None:
        found = self._finding()
        self.overrule.setEnabled(found is not None)
        if found and found[0].by_user:
            self.overrule.setText("Take the ruling back")
        else:
            self.overrule.setText("It was a true zero" if found and found[0].kind == "gap" else "Keep as ordinary data")

    def _overrule(self) -> None:
        if found := self._finding():
            (finding, days), shown = found, self.view.shown
            assert isinstance(shown, views.Findings)
            treat = None if finding.by_user else "zero" if finding.kind == "gap" else "keep"
            table = with_ruling(self.desk.plan["rulings"], self.series.value, shown.forecast.periods, days, treat)
            self.desk.document.edit_table("ruling", table)

    def _add_ruling(self) -> None:
        self.desk.place_wanted.emit(Place("rulings", len(self.desk.plan["rulings"]), "series"))

    # The desk's own view

    def _adjust(self) -> None:
        AdjustmentDialog(self.desk, self.series.value, self).open()

    def _edit_outlook(self) -> None:
        series, outlook = self.series.value, self.desk.plan["outlook"]
        if len(rows := rows_of(outlook, series)):
            self.desk.place_wanted.emit(Place("outlook", int(rows[0]), "growth"))
            return

        def from_the_fit(w: Workings) -> list[dict[str, Any]]:
            w.fitted_path(series)  # refuses a series that has no percentage growth
            return outlook_like(w.forecasts([series])[0], w.tied_balance(series), w.timeline, month_ends(w))

        def start(rows: list[dict[str, Any]]) -> None:
            self.desk.document.edit_table("new outlook", outlook.appended(Table.from_rows(outlook.spec, rows)))
            self.desk.place_wanted.emit(Place("outlook", len(outlook), "growth"))
            self.desk.tell(f"The plan now follows this outlook for {quoted(series)}. It starts from the fitted values.")

        self.desk.calculator.ask("outlook", from_the_fit, start, self.desk.tell)
