"""The result keys of scenarios and the simulation."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from ebbtide.results.insurer import grid_values
from ebbtide.results.ratios import scenario_ratio_statements, scenario_ratio_values
from ebbtide.results.result import Explanations, Result, bucket_at, is_bank
from ebbtide.statements.figures import Figure, Statement
from ebbtide.statements.funding_run import orders_statement, run_statement, what_binds
from ebbtide.statements.insurer import parts_statement
from ebbtide.statements.problems import PLAN_CHECKS, STRESS_CHECKS
from ebbtide.statements.responses import response_warnings, responses_statement
from ebbtide.statements.reverse import bearable_statement, readiness_statement, sensitivity_statement
from ebbtide.statements.simulation import simulated_days, simulation_statement
from ebbtide.statements.stress import (
    breaking_figure,
    cause_figure,
    comparison_statement,
    cost_figure,
    horizons,
    run_warnings,
    scenario_statement,
    shortfall_figure,
    survival_figure,
)
from ebbtide.stress.outflows import Cause
from ebbtide.stress.responses import Item
from ebbtide.trials import SPANS, Outcome, Trial, Way, simulation, solved, trials
from ebbtide.workings import Workings


def _summary(trial: Trial, way: Way) -> dict[str, Any]:
    run, days = trial.run(way), horizons(trial)
    by_then = {
        "days": days,
        "closing_cash": run.closing_cash[days],
        "shortfall": np.maximum.accumulate(run.shortfalls)[days],
        "raised": run.situation.by_day(run.in_use.sum(axis=0))[days],
    }
    found = {"survival_days": run.survival_days, "shortfall": run.shortfall, "cost": run.cost}
    return found | {
        "realised_loss": run.realised_losses.sum(),
        "horizons": by_then,
        "warnings": run_warnings(trial, way),
    }


def _scenario(trial: Trial) -> dict[str, Any]:
    withdrawals = np.cumsum(trial.outflows.daily(trial.severity, Cause.RUNOFF))[trial.workings.buckets.days]
    ways = {way.value: _summary(trial, way) for way in Way}
    return ways | {"breaking_point": trial.breaking_point, "withdrawals": withdrawals}


def scenario_values(w: Workings) -> dict[str, Any]:
    return {trial.scenario.name: _scenario(trial) for trial in solved(trials(w), with_breaking_points=True)}


def _in_detail(trial: Trial, way: Way) -> dict[str, Any]:
    run, date = trial.run(way), trial.workings.timeline.date
    orders = [
        {
            "ask_on": date(order.ask_on),
            "paid_on": date(order.paid_on),
            "source": order.route.source.name,
            "action": order.action,
            "amount": abs(order.cash),
            "collateral": run.situation.collateral_name(order.route) or None,
        }
        for order in run.orders()
    ]
    lodge = [{"source": source, "asset": asset, "market_value": more} for (source, asset), more in run.to_lodge.items()]
    return {"closing_cash": run.closing_cash[1:], "orders": orders, "lodge": lodge, "binds": what_binds(run)}


def _outcomes(outcomes: list[Outcome]) -> list[dict[str, Any]]:
    return [{key: value for key, value in asdict(each).items() if key != "place"} for each in outcomes]


def stress_values(trial: Trial, purchased: float) -> dict[str, Any]:
    """One scenario in full."""
    w, values, sheets = trial.workings, _scenario(trial), trial.balance_sheets(purchased)
    for way in Way:
        values[way.value] |= _in_detail(trial, way)
    balances = {
        name: {item.value: sheet.total(item) for item in Item}
        | {"interest_a_year": sheet.interest_a_year, "realised_loss": sheet.realised_loss}
        for name, sheet in sheets.items()
    }
    return {
        "scenario": trial.scenario.name,
        "severity": trial.severity,
        "dates": w.timeline.dates(np.arange(1, w.settings.horizon_days + 1)),
        **values,
        "margin": trial.outcome.margin,
        "bearable": {span: trial.bearable(days) for span, days in SPANS.items()},
        "harsher": _outcomes(trial.with_each_shock_harsher()),
        "readier": _outcomes(trial.with_each_source_readier()),
        "balance_sheets": {"date": w.timeline.date(trial.event_day), **balances, "warnings": response_warnings(sheets)},
        **(scenario_ratio_values(trial) if is_bank(w) else {"insurer": grid_values(trial)}),
    }


def stress_statements(trial: Trial, purchased: float, with_orders: bool) -> list[Statement]:
    return [
        scenario_statement(trial),
        run_statement(trial, Way.POLICY),
        run_statement(trial, Way.CHEAPEST),
        *([orders_statement(trial, Way.CHEAPEST)] if with_orders else []),
        bearable_statement(trial),
        sensitivity_statement(trial),
        readiness_statement(trial),
        responses_statement(trial, purchased),
        *(scenario_ratio_statements(trial) if is_bank(trial.workings) else [parts_statement(trial)]),
    ]


def simulation_values(w: Workings) -> dict[str, Any] | None:
    if not (found := simulation(w)):
        return None
    days = simulated_days(w)
    fan = {f"p{percent}": cash[days] for percent, cash in found.fan.items()}
    return {"days": days, "chance_short": found.chance_short[days], "at_risk": found.at_risk[days], "closing_cash": fan}


def _scenario_figures(w: Workings, at: str) -> Explanations:
    def cost(trial: Trial, way: Way) -> Figure:
        return cost_figure(trial.run(way))

    def withdrawals(trial: Trial) -> Figure:
        return cause_figure(trial, Cause.RUNOFF, w.buckets.last_days[bucket_at(w, at)])

    of_a_way = {"survival_days": survival_figure, "shortfall": shortfall_figure, "cost": cost}
    found: Explanations = {}
    for trial in trials(w):
        name = trial.scenario.name
        found |= {f"{name}.{way}.{key}": partial(make, trial, way) for way in Way for key, make in of_a_way.items()}
        found |= {
            f"{name}.breaking_point": partial(breaking_figure, trial),
            f"{name}.withdrawals": partial(withdrawals, trial),
        }
    return found


def _simulation(w: Workings) -> list[Statement]:
    return [simulation_statement(w, found)] if (found := simulation(w)) else []


SCENARIOS = Result(
    scenario_values, STRESS_CHECKS, lambda w: [comparison_statement(solved(trials(w), True))], _scenario_figures
)
SIMULATION = Result(simulation_values, PLAN_CHECKS, _simulation, applies=is_bank)
