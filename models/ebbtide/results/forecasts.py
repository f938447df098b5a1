"""The result keys of forecasts, monthly needs and deposit drains."""

import math
from functools import partial
from typing import Any

from ebbtide.forecast.drains import Drains, Span
from ebbtide.forecast.needs import MONTHS
from ebbtide.forecast.paths import Path
from ebbtide.forecast.result import Components, Forecast
from ebbtide.results.result import Explanations, Result, is_bank, numbered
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
from ebbtide.statements.problems import DRAIN_CHECKS, PLAN_CHECKS
from ebbtide.workings import Workings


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


def _views(w: Workings) -> list[Statement]:
    """Only where the desk has its own view: the needs already sum up the rest."""
    own = dict.fromkeys(path.growth.series for path in w.paths if path and (path.adjustments or not path.fitted))
    return [view_statement(w, series) for series in own]


def _needs_figures(w: Workings, at: str) -> Explanations:
    def of_month(place: int) -> Figure:
        return needs_figures(w, numbered(at, MONTHS, "month") - 1)[place]

    return {key: partial(of_month, place) for place, key in enumerate(NEEDS_KEYS)}


def _drain_figures(w: Workings, _: str) -> Explanations:
    def of_drains(span: Span, key: str) -> Figure:
        if not (drains := w.drains[span]):
            return Figure("Net drain", math.nan, f"No deposit is tied to a history that shows the drain in a {span}.")
        return drain_figures(w, drains)[key]

    return {f"{span}.{key}": partial(of_drains, span, key) for span in Span for key in DRAIN_KEYS}


NEEDS = Result(_needs, PLAN_CHECKS, lambda w: [needs_statement(w)] if w.needs.moves else [], _needs_figures)
FORECASTS = Result(_forecasts, PLAN_CHECKS, _views)
DRAINS = Result(
    _drains, DRAIN_CHECKS, lambda w: filter(None, [drains_statement(w), core_statement(w)]), _drain_figures, is_bank
)
