"""The result keys of insurers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.results.result import Explanations, Result, bucket_at, is_insurer
from ebbtide.statements import insurer as told
from ebbtide.statements.cash_worksheet import least_holding, spans, worksheet_rows, worksheet_statement
from ebbtide.statements.figures import Figure, Statement
from ebbtide.statements.problems import PLAN_CHECKS, STRESS_CHECKS, table_problems
from ebbtide.stress.shocks import of_kinds
from ebbtide.trials import Trial, scenarios, trials
from ebbtide.workings import Workings


def grid_values(trial: Trial) -> dict[str, Any]:
    cells = [told.cell_figures(trial, day) for day in trial.workings.buckets.last_days]
    return {key: [each[key].value for each in cells] for key in cells[0]} | {"lowest": told.lowest_figure(trial).value}


def _figures(w: Workings, at: str) -> Explanations:
    def figure(trial: Trial, key: str) -> Figure:
        return told.cell_figures(trial, w.buckets.last_days[bucket_at(w, at)])[key]

    found: Explanations = {}
    for trial in trials(w):
        found |= {f"{trial.scenario.name}.{key}": partial(figure, trial, key) for key in told.GRID_KEYS}
        found[f"{trial.scenario.name}.lowest"] = partial(told.lowest_figure, trial)
    return found


def _adjustment_problems(w: Workings) -> Iterator[Problem]:
    if any(of_kinds(each.shocks, ShockKind.RATES) for each in scenarios(w)):
        for product, assumed in zip(w.book.products, w.assumptions, strict=True):
            if product.like == "savings_with_mva" and not assumed.mva_years:
                cause = f"{quoted(product.label)} is surrendered at book value when rates move."
                yield Problem(
                    severity="warning", cause=cause, remedy="Give the product its mva_years.", table="products"
                )


def _statements(w: Workings) -> list[Statement]:
    return [told.grid_statement(w), told.demand_statement(w), told.assets_statement(w)]


def _worksheet(w: Workings) -> dict[str, Any]:
    nets = {name: [cell.value for cell in rows[0].cells if cell] for name, rows in worksheet_rows(w).items()}
    holdings = {"least_holding": least_holding(w).value, "short_term_assets": told.short_term_assets(w).value}
    return {"dates": [w.timeline.date(days[-1]) for days in spans(w)], **nets, **holdings}


def _circumstances(w: Workings) -> dict[str, Any]:
    severity = told.severity_figure(w).value
    harsher = [] if math.isnan(severity) else [replace(each, severity=severity) for each in trials(w)]
    return {"severity": severity, "ratios": {each.scenario.name: grid_values(each)["ratio"] for each in harsher}}


INSURER = Result(
    lambda w: {trial.scenario.name: grid_values(trial) for trial in trials(w)},
    (*STRESS_CHECKS, _adjustment_problems),
    _statements,
    _figures,
    is_insurer,
    is_by_bucket=True,
)
CASH_FLOW = Result(_worksheet, PLAN_CHECKS, lambda w: [worksheet_statement(w)], applies=is_insurer)
CIRCUMSTANCES = Result(
    _circumstances,
    (table_problems, *STRESS_CHECKS),
    lambda w: [told.circumstances_statement(w)] if w.plan["circumstances"].has("answer") else [],
    lambda w, _: {"severity": partial(told.severity_figure, w)},
    is_insurer,
)
