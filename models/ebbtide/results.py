"""The result keys: for each, its plain values, the figures behind them and its tables."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ebbtide.core.names import listed, name_key, quoted, suggestion
from ebbtide.core.problems import refusal
from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View
from ebbtide.forecast.drains import Drains, Span
from ebbtide.forecast.needs import MONTHS
from ebbtide.forecast.paths import Path
from ebbtide.forecast.result import Components, Forecast
from ebbtide.plan.buckets import checked_edges, edge_day
from ebbtide.statements import ladder as ladders
from ebbtide.statements.balance_sheet import BALANCE_KEYS, COVER_KEYS, balance_figure, balance_statement, cover_figure
from ebbtide.statements.capacity import CAPACITY_KEYS, capacity_figures, capacity_statement
from ebbtide.statements.collateral import POOL_KEYS, pool_figures, pools_statement
from ebbtide.statements.daily import DAILY_KEYS, daily_statement, day_figures
from ebbtide.statements.drains import (
    CORE_KEYS,
    DRAIN_KEYS,
    core_figures,
    core_statement,
    direction,
    drain_figures,
    drain_percents,
    drains_statement,
)
from ebbtide.statements.figures import Figure, Statement
from ebbtide.statements.needs import NEEDS_KEYS, needs_figures, needs_statement, view_statement
from ebbtide.statements.problems import ALL_CHECKS, BOOK_CHECKS, DRAIN_CHECKS, FUNDING_CHECKS, PLAN_CHECKS, Check
from ebbtide.statements.simulation import simulation_statement
from ebbtide.statements.stress import comparison_statement
from ebbtide.stress_results import scenario_explanations, scenario_values, simulation_values
from ebbtide.trials import simulation, solved, trials
from ebbtide.workings import Workings

_DAYS_PRINTED = 10


def plain(value: Any) -> Any:
    """What JSON can hold: ISO dates, unrounded numbers, and None for no value."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value


def forecast_values(future: Components, fitted: Forecast | None) -> dict[str, Any]:
    band = {"lower": fitted.lower if fitted else None, "upper": fitted.upper if fitted else None}
    parts = {"trend": future.trend, "seasonal": future.seasonal, "cyclical": future.cyclical}
    return {"dates": future.dates, "forecast": future.total, **band, **parts, **(_evidence(fitted) if fitted else {})}


def _evidence(fitted: Forecast) -> dict[str, Any]:
    past, test = fitted.past, fitted.back_test
    tested = ("origins", "error", "no_change_error", "last_year_error", "held")
    found = ("kind", "date", "periods", "size", "handled", "by_user")
    return {
        "frequency": fitted.periods.frequency.value,
        "method": fitted.method,
        "weights": dict(fitted.weights),
        "findings": [{key: getattr(finding, key) for key in found} for finding in fitted.findings],
        "seasonal_index": {
            index.by.replace(" ", "_"): dict(zip(index.labels, index.percent, strict=True))
            for index in fitted.seasonal_indexes
        },
        "back_test": {key: getattr(test, key) for key in tested} if test else None,
        "history": {key: getattr(past, key) for key in ("dates", "trend", "seasonal", "cyclical")}
        | {"actual": fitted.observed, "irregular": fitted.irregular},
    }


def _plan(w: Workings) -> dict[str, Any]:
    settings, currency = w.settings, w.scope.currency or w.exchange.home or None
    return {
        "name": settings.name,
        "as_of": settings.as_of,
        "currency": currency,
        "unit": settings.unit,
        "entity": w.scope.entity or None,
    }


def _balance_sheet(w: Workings) -> dict[str, Any]:
    deposits = {key: getattr(w.cover, key).sum() for key in COVER_KEYS}
    return {key: getattr(w.balance_sheet, key) for key in BALANCE_KEYS} | {"deposits": deposits}


def _ladder(w: Workings, view: View) -> dict[str, Any]:
    ladder, sums = w.ladder(view), w.buckets.sums
    values: dict[str, Any] = {"uses": sums(ladder.uses), "sources": sums(ladder.sources), "gap": sums(ladder.gap)}
    values["cumulative"] = ladder.cumulative[w.buckets.days]
    if view is View.CONTRACTUAL:
        values["later"] = {side.value: ladder.side(side)[ladders.later_days(w).start :].sum() for side in Side}
        values["outside"] = {side.value: ladders.outside_figure(w, side).value for side in Side}
    values["lines"] = [
        {
            "side": line.side.value,
            "name": line.product.name if line.product else line.subject,
            "part": line.part.name.lower(),
            "amounts": amounts,
        }
        for line in ladder.lines
        if (amounts := sums(line.daily)).any()
    ]
    return values


def _ladders(w: Workings) -> dict[str, Any]:
    return {"edges": w.timeline.dates(w.buckets.days)} | {view.value: _ladder(w, view) for view in View}


def _daily(w: Workings) -> dict[str, Any]:
    ladder, days = w.ladder(View.PLAN), np.arange(1, w.settings.horizon_days + 1)
    by_day = zip(DAILY_KEYS, (ladder.sources, ladder.uses, -ladder.gap, w.closing_cash), strict=True)
    return {"dates": w.timeline.dates(days)} | {key: values[days] for key, values in by_day}


def _capacity(w: Workings) -> dict[str, Any]:
    sources = {source.name: w.capacity.of_source(source) for source in w.capacity.funding.sources}
    totals = (w.capacity.available, w.calls.by_day[w.buckets.days], w.excess, w.headroom)
    return dict(zip(CAPACITY_KEYS, totals, strict=True)) | {"sources": sources}


def _needs(w: Workings) -> dict[str, Any]:
    return {key: getattr(w.needs, key) for key in ("dates", *NEEDS_KEYS, "lower", "upper")}


def _forecasts(w: Workings) -> dict[str, Any]:
    def in_plan(path: Path) -> dict[str, Any]:
        days, balance = w.timeline.days(w.needs.dates), w.tied_balance(path.growth.series)
        before, after = (balance * (1 + growth[days]) for growth in (path.unadjusted, path.growth.by_day))
        return {"dates": w.needs.dates, "unadjusted": before, "adjustments": after - before, "balance": after}

    return {p.growth.series: forecast_values(p.future, p.fitted) | {"in_plan": in_plan(p)} for p in w.paths if p}


def _drains(w: Workings) -> dict[str, Any]:
    def of(drains: Drains) -> dict[str, Any]:
        amounts = {key: figure.value for key, figure in drain_figures(w, drains).items()}
        about = {"periods": len(drains.percent), "worst_date": drains.worst_date, "percent": drain_percents(drains)}
        return amounts | about

    products = {
        name: dict(zip(CORE_KEYS, (f.value for f in each), strict=True)) for name, each in core_figures(w).items()
    }
    spans = {span.value: of(drains) if drains else None for span, drains in w.drains.items()}
    return {"confidence": w.settings.confidence, "direction": direction(w), **spans, "products": products}


def _collateral(w: Workings) -> dict[str, Any]:
    return {pool: dict(zip(POOL_KEYS, (f.value for f in each), strict=True)) for pool, each in pool_figures(w).items()}


def _simulation(w: Workings) -> list[Statement]:
    return [simulation_statement(w, found)] if (found := simulation(w)) else []


def _views(w: Workings) -> list[Statement]:
    """Only where the desk has its own view: the needs already sum up the rest."""
    own = dict.fromkeys(path.growth.series for path in w.paths if path and (path.adjustments or not path.fitted))
    return [view_statement(w, series) for series in own]


@dataclass(frozen=True)
class Result:
    values: Callable[[Workings], Any]
    checks: Sequence[Check] = ()
    statements: Callable[[Workings], Iterable[Statement]] = lambda _: ()


RESULTS = {
    "plan": Result(_plan),
    "balance_sheet": Result(_balance_sheet, BOOK_CHECKS, lambda w: [balance_statement(w)]),
    "ladder": Result(_ladders, PLAN_CHECKS, lambda w: [ladders.ladder_statement(w, view) for view in View]),
    "daily": Result(_daily, PLAN_CHECKS, lambda w: [daily_statement(w, _DAYS_PRINTED)]),
    "capacity": Result(_capacity, FUNDING_CHECKS, lambda w: [capacity_statement(w)]),
    "needs": Result(_needs, PLAN_CHECKS, lambda w: [needs_statement(w)] if w.needs.moves else []),
    "forecasts": Result(_forecasts, PLAN_CHECKS, _views),
    "drains": Result(_drains, DRAIN_CHECKS, lambda w: filter(None, [drains_statement(w), core_statement(w)])),
    "collateral": Result(_collateral, FUNDING_CHECKS, lambda w: [pools_statement(w)] if pool_figures(w) else []),
    "scenarios": Result(scenario_values, ALL_CHECKS, lambda w: [comparison_statement(solved(trials(w), True))]),
    "simulation": Result(simulation_values, PLAN_CHECKS, _simulation),
}


def chosen_results(keys: Iterable[str] | None) -> dict[str, Result]:
    """A key within a result, such as ladder.plan, chooses the whole result. Problems are always given."""
    if keys is None:
        return RESULTS
    known, wanted = {name_key(key): key for key in [*RESULTS, "problems"]}, set()
    for key in keys:
        if (first := name_key(key).partition(".")[0]) not in known:
            remedy = suggestion(key, RESULTS).strip() or f"The results are {listed(RESULTS, len(RESULTS))}."
            raise refusal(f"There is no result {quoted(key)}.", remedy)
        wanted.add(known[first])
    return {key: result for key, result in RESULTS.items() if key in wanted}


def _bucket(w: Workings, edge: str) -> int:
    try:
        day = max(edge_day(checked_edges([edge])[0], w.timeline), w.timeline.first_business_day)
        return w.buckets.last_days.index(day)
    except ValueError:
        raise refusal(f"No bucket ends at {quoted(edge)}.", f"The edges are {listed(w.buckets.edges, 40)}.") from None


def _numbered(text: str, most: int, noun: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= most):
        raise refusal(f"There is no {noun} {quoted(text)}.", f"After the @, give a {noun} from 1 to {most}.")
    return int(text)


def _explanations(w: Workings, at: str) -> dict[str, Callable[[], Figure]]:
    """Every key that can be explained. `at` picks from a list: a bucket's edge, a day or a month."""

    def of_ladder(view: View, key: str) -> Figure:
        ladder, bucket = w.ladder(view), _bucket(w, at)
        if key == "cumulative":
            return ladders.cumulative_figure(ladder, w.buckets.last_days[bucket])
        days = w.buckets.spans[bucket]
        return ladders.gap_figure(ladder, days) if key == "gap" else ladders.side_figure(ladder, Side(key), days)

    def later(side: Side) -> Figure:
        return ladders.side_figure(w.ladder(View.CONTRACTUAL), side, ladders.later_days(w))

    def of_capacity(key: str) -> Figure:
        return capacity_figures(w, _bucket(w, at))[key]

    def of_day(place: int) -> Figure:
        return day_figures(w, _numbered(at, w.settings.horizon_days, "day"))[place]

    def of_month(place: int) -> Figure:
        return needs_figures(w, _numbered(at, MONTHS, "month") - 1)[place]

    def of_drains(span: Span, key: str) -> Figure:
        if not (drains := w.drains[span]):
            raise refusal(f"No deposit is tied to a history that shows the drain in a {span}.")
        return drain_figures(w, drains)[key]

    return {
        **{f"drains.{span}.{key}": partial(of_drains, span, key) for span in Span for key in DRAIN_KEYS},
        **{f"balance_sheet.{key}": partial(balance_figure, w, key) for key in BALANCE_KEYS},
        **{f"balance_sheet.deposits.{key}": partial(cover_figure, w, key) for key in COVER_KEYS},
        **{
            f"ladder.{v.value}.{key}": partial(of_ladder, v, key)
            for v in View
            for key in ("uses", "sources", "gap", "cumulative")
        },
        **{f"ladder.contractual.later.{side.value}": partial(later, side) for side in Side},
        **{f"ladder.contractual.outside.{side.value}": partial(ladders.outside_figure, w, side) for side in Side},
        **{f"capacity.{key}": partial(of_capacity, key) for key in CAPACITY_KEYS},
        **{f"daily.{key}": partial(of_day, place) for place, key in enumerate(DAILY_KEYS)},
        **{f"needs.{key}": partial(of_month, place) for place, key in enumerate(NEEDS_KEYS)},
    }


def explain(workings: Workings, key: str) -> Figure:
    name, at = key.rsplit("@", 1) if "@" in key.rpartition(".")[2] else (key, "")
    known = _explanations(workings, at.strip())
    if name_key(name).startswith("scenarios."):
        known = scenario_explanations(workings, lambda: workings.buckets.last_days[_bucket(workings, at.strip())])
    for each, figure in known.items():
        if name_key(each) == name_key(name):
            return figure()
    remedy = suggestion(name, known).strip() or "Give a result key, such as ladder.plan.gap@30."
    raise refusal(f"There is no figure {quoted(name)}.", remedy)
