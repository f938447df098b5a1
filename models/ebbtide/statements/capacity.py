"""Funding capacity as figures."""

import math
from collections.abc import Iterator

from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import counted, listed
from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View
from ebbtide.funding.capacity import Draw, most_by_limits
from ebbtide.funding.sources import Source
from ebbtide.plan.buckets import edge_label
from ebbtide.statements.balance_sheet import balance_figure, product_figures
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.statements.ladder import bucket_headings, cumulative_figure, shown_buckets, subject_figure, subjects
from ebbtide.trials import base_trial
from ebbtide.workings import Workings

CAPACITY_KEYS = ("available", "contingent", "excess", "headroom")


def _what_binds(workings: Workings, source: Source, bucket: int, cash: float) -> str:
    open_days = workings.capacity.open_days[bucket]
    if open_days <= source.lead_days:
        return f"It cannot pay yet: it takes {counted(source.lead_days, 'business day')}."
    if source.is_too_dear():
        return "Its rate is over the highest premium for its market."
    if math.isinf(cash):
        return "It has no limit."
    if not is_below(cash, source.room):
        return f"All of its limit that is not drawn: {number_text(source.room)}."
    if not is_below(cash, most_by_limits(source, open_days)):
        paying = counted(open_days - source.lead_days, "paying day")
        return f"Its daily limit of {number_text(source.daily_limit)}, on {paying}."
    for cap in (cap for cap in workings.funding.caps if source.index in cap.sources):
        if not is_below(
            sum(d.cash for d in workings.capacity.draws[bucket] if d.source.index in cap.sources), cap.room
        ):
            return f"Held back by a borrowing limit, which leaves {number_text(cap.room)} for its sources together."
    pools = {pool for accepted in source.accepts for pool in accepted.pools}
    rivals = dict.fromkeys(
        d.source.name for d in workings.capacity.draws[bucket] if d.pool in pools and d.source is not source
    )
    waiting = any(math.isfinite(a.lodged) and source.lead_days + a.lodging_days >= open_days for a in source.accepts)
    reason = (
        "Held back by the collateral lodged so far" if waiting else "Held back by the free collateral outstanding then"
    )
    return f"{reason}, shared with {listed(rivals)}." if rivals else f"{reason}."


def _pool_figures(workings: Workings, draws: list[Draw]) -> Iterator[Figure]:
    for draw in draws:
        if draw.accepted and draw.pool is not None:
            used, haircut = number_text(draw.cash / draw.accepted.advance), draw.accepted.haircut
            method = f"Market value of {used}, less a {haircut:g}% haircut."
            yield Figure(workings.funding.pools[draw.pool].label, draw.cash, method)


def source_figure(workings: Workings, source: Source, bucket: int) -> Figure:
    draws = [draw for draw in workings.capacity.draws[bucket] if draw.source is source]
    cash = math.fsum(draw.cash for draw in draws)
    expand = (lambda: _pool_figures(workings, draws)) if source.accepts and draws else None
    return Figure(source.name, cash, _what_binds(workings, source, bucket, cash), expand, ("sources", source.index))


def capacity_figures(workings: Workings, bucket: int) -> dict[str, Figure]:
    """Those of CAPACITY_KEYS, and the parts of the headroom."""
    day, calls = workings.buckets.last_days[bucket], workings.calls
    sources = [source_figure(workings, source, bucket) for source in workings.capacity.funding.sources]
    method = "The most that all sources together can pay by then. Each asset serves once, where it raises most."
    available = total_of("Available", sources, method)

    method = "Undrawn commitments × each product's draw rate."
    drawn = Figure(
        "Commitments drawn", float(calls.drawn.sum()), method, lambda: product_figures(workings.book, calls.drawn)
    )
    flows = [subject_figure(lines, range(1, day + 1)) for lines in subjects(calls.flows, Side.USES)]
    flows += [subject_figure(lines, range(1, day + 1)).negated() for lines in subjects(calls.flows, Side.SOURCES)]
    contingent = total_of(
        "Contingent calls", [drawn, *flows], "Commitments drawn, and contingent flows due by then × their share."
    )

    excess = total_of(
        "Excess capacity", [available, contingent.negated("Less contingent calls")], "Available less contingent calls."
    )
    parts = {
        "cash": balance_figure(workings.book, "cash").named("Cash today"),
        "minimum": Figure("Less the minimum cash", 0.0 - workings.minimum_cash, "From the plan's settings."),
        "excess": excess,
        "gap": cumulative_figure(workings.ladder(View.PLAN), day).negated("Less the cumulative plan gap"),
    }
    headroom = total_of("Headroom", list(parts.values()), "Cash − minimum + excess capacity − cumulative plan gap.")
    return {"available": available, "contingent": contingent, "headroom": headroom} | parts


def tightest_bucket(workings: Workings) -> int:
    return int(workings.headroom.argmin())


def _headline(workings: Workings) -> tuple[str, bool]:
    short, headroom, buckets = workings.money.short, workings.headroom, workings.buckets

    def by(bucket: int) -> str:
        edge = date_text(workings.timeline.date(buckets.last_days[bucket]))
        return f"{edge} ({edge_label(buckets.edges[bucket]).lower()})"

    tightest = tightest_bucket(workings)
    if lacking := [bucket for bucket, room in enumerate(headroom) if is_below(room, 0)]:
        calls = " and its contingent calls" * bool(workings.calls.by_day[buckets.days].any())
        text = f"The sources do not cover the plan{calls}: {short(-headroom[lacking[0]])} short by {by(lacking[0])}"
        worst = "" if tightest == lacking[0] else f", and {short(-headroom[tightest])} by {by(tightest)}"
        return f"{text}{worst}.", True
    if (days := base_trial(workings).longest_survival) < workings.settings.horizon_days:
        when = date_text(workings.timeline.date(days + 1))
        return f"Headroom holds at every edge, but day by day the sources fall short on {when}.", True
    if math.isinf(headroom[tightest]):
        return "A source has no limit, so headroom cannot be measured.", True
    return (
        f"The sources cover the plan at every edge. Headroom is least, {short(headroom[tightest])}, by {by(tightest)}.",
        False,
    )


def capacity_statement(workings: Workings) -> Statement:
    shown = shown_buckets(workings)
    figures = [capacity_figures(workings, bucket) for bucket in shown]

    def row(key: str, style: Style = Style.LINE) -> Row:
        return Row(figures[0][key].label, [each[key] for each in figures], style)

    alerts = {at: "Not covered" for at, each in enumerate(figures) if is_below(each["headroom"].value, 0)}
    rows = [
        Row("Headroom", [each["headroom"] for each in figures], Style.RESULT, alerts),
        *(row(key) for key in ("cash", "minimum", "excess", "gap")),
        row("contingent", Style.TOTAL),
        row("available", Style.TOTAL),
        *(
            Row(s.name, [source_figure(workings, s, bucket) for bucket in shown])
            for s in workings.capacity.funding.sources
        ),
    ]
    headline, is_alarming = _headline(workings)
    note = "Cumulative, at each edge, if every source is asked on day 1. The funding run tests the days between."
    return Statement("Funding capacity", bucket_headings(workings), rows, workings.money, headline, note, is_alarming)
