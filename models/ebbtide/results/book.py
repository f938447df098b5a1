"""The result keys of the balance sheet, the ladders and funding capacity."""

from functools import partial
from typing import Any

import numpy as np

from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View
from ebbtide.results.result import Explanations, Result, bucket_at, numbered
from ebbtide.statements import ladder as ladders
from ebbtide.statements.balance_sheet import BALANCE_KEYS, COVER_KEYS, balance_figure, balance_statement, cover_figure
from ebbtide.statements.capacity import CAPACITY_KEYS, capacity_figures, capacity_statement
from ebbtide.statements.collateral import POOL_KEYS, pool_figures, pools_statement
from ebbtide.statements.daily import DAILY_KEYS, daily_statement, day_figures, lowest_cash_figure
from ebbtide.statements.figures import Figure
from ebbtide.statements.problems import BOOK_CHECKS, FUNDING_CHECKS, PLAN_CHECKS
from ebbtide.workings import Workings

_DAYS_PRINTED = 10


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
    return {"dates": w.timeline.dates(days), "lowest_cash": w.closing_cash[days].min()} | {
        k: v[days] for k, v in by_day
    }


def _capacity(w: Workings) -> dict[str, Any]:
    sources = {source.name: w.capacity.of_source(source) for source in w.capacity.funding.sources}
    totals = (w.capacity.available, w.calls.by_day[w.buckets.days], w.excess, w.headroom)
    return dict(zip(CAPACITY_KEYS, totals, strict=True)) | {"sources": sources}


def _collateral(w: Workings) -> dict[str, Any]:
    return {pool: dict(zip(POOL_KEYS, (f.value for f in each), strict=True)) for pool, each in pool_figures(w).items()}


def _balance_figures(w: Workings, _: str) -> Explanations:
    deposits = {f"deposits.{key}": partial(cover_figure, w, key) for key in COVER_KEYS}
    return {**{key: partial(balance_figure, w.book, key) for key in BALANCE_KEYS}, **deposits}


def _ladder_figures(w: Workings, at: str) -> Explanations:
    def of_ladder(view: View, key: str) -> Figure:
        ladder, bucket = w.ladder(view), bucket_at(w, at)
        if key == "cumulative":
            return ladders.cumulative_figure(ladder, w.buckets.last_days[bucket])
        days = w.buckets.spans[bucket]
        return ladders.gap_figure(ladder, days) if key == "gap" else ladders.side_figure(ladder, Side(key), days)

    def later(side: Side) -> Figure:
        return ladders.side_figure(w.ladder(View.CONTRACTUAL), side, ladders.later_days(w))

    keys = ("uses", "sources", "gap", "cumulative")
    return {
        **{f"{view.value}.{key}": partial(of_ladder, view, key) for view in View for key in keys},
        **{f"contractual.later.{side.value}": partial(later, side) for side in Side},
        **{f"contractual.outside.{side.value}": partial(ladders.outside_figure, w, side) for side in Side},
    }


def _daily_figures(w: Workings, at: str) -> Explanations:
    def of_day(place: int) -> Figure:
        return day_figures(w, numbered(at, w.settings.horizon_days, "day"))[place]

    return {"lowest_cash": partial(lowest_cash_figure, w)} | {
        key: partial(of_day, n) for n, key in enumerate(DAILY_KEYS)
    }


def _capacity_figures(w: Workings, at: str) -> Explanations:
    def of_capacity(key: str) -> Figure:
        return capacity_figures(w, bucket_at(w, at))[key]

    return {key: partial(of_capacity, key) for key in CAPACITY_KEYS}


PLAN = Result(_plan)
BALANCE_SHEET = Result(_balance_sheet, BOOK_CHECKS, lambda w: [balance_statement(w)], _balance_figures)
LADDER = Result(
    _ladders,
    PLAN_CHECKS,
    lambda w: [ladders.ladder_statement(w, view) for view in View],
    _ladder_figures,
    is_by_bucket=True,
)
DAILY = Result(_daily, PLAN_CHECKS, lambda w: [daily_statement(w, _DAYS_PRINTED)], _daily_figures)
CAPACITY = Result(_capacity, FUNDING_CHECKS, lambda w: [capacity_statement(w)], _capacity_figures, is_by_bucket=True)
COLLATERAL = Result(_collateral, FUNDING_CHECKS, lambda w: [pools_statement(w)] if pool_figures(w) else [])
