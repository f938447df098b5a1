"""The liquidity coverage ratio."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.core.problems import Problem
from ebbtide.flows.planned import PlannedFlows
from ebbtide.measures.cohorts import Cohort, Trace
from ebbtide.measures.stock import Stock, stock_of
from ebbtide.measures.weighing import (
    UNCOVERED,
    Rulebook,
    Weighed,
    basis_of,
    percent_of,
    piece_of,
    warnings_about,
    weighted_sum,
)
from ebbtide.plan.builtin import LIABILITIES, Group
from ebbtide.plan.rules import AmountKind, RateLine

WINDOW = 30
_PLANNED = "Planned and contingent flows"
_ON_CALL = ("interbank_loan", "reverse_repo")
_Found = tuple[Weighed, Floats | None]
"""A piece, and for the mismatch add-on its unweighted amounts by day."""


def mismatch_add_on(net_by_day: Floats) -> float:
    """The peak of the cumulative net outflow inside the 30 days, beyond what is left of it on the last."""
    cumulative = np.cumsum(net_by_day)
    return float(max(cumulative.max(), 0) - max(cumulative[-1], 0))


@dataclass(frozen=True, eq=False)
class Coverage:
    book: Rulebook
    stock: Stock
    outflows: tuple[Weighed, ...]
    inflows: tuple[Weighed, ...]
    mismatch: Floats
    """Weighted outflows less inflows on each day from day 0, of the lines that are in the add-on."""

    @property
    def outflow(self) -> float:
        return weighted_sum(self.outflows)

    @property
    def inflow(self) -> float:
        return weighted_sum(self.inflows)

    @property
    def counted_inflow(self) -> float:
        return min(self.inflow, self.outflow * self.book.rules.lcr.inflow_cap / 100)

    @property
    def add_on(self) -> float:
        return mismatch_add_on(self.mismatch) if self.book.rules.lcr.has_add_on else 0.0

    @property
    def net_outflow(self) -> float:
        return (self.outflow - self.counted_inflow + self.add_on) * self.book.adjustment / 100

    @property
    def ratio(self) -> float:
        return percent_of(self.stock.amount, self.net_outflow)

    def warnings(self) -> Iterator[Problem]:
        remedy = "If it is a secured deal, fill in its collateral. Otherwise check what its product is like."
        for side, pieces in (("an outflow", self.outflows), ("an inflow", self.inflows)):
            fault = f"No rule of the LCR covers {{amount}} of {{product}}, so it is {side} at {{factor}}."
            yield from warnings_about((each for each in pieces if each.line == UNCOVERED), "product", fault, remedy)


def _in_add_on(line: RateLine | None, cohort: Cohort) -> bool:
    """A deposit with collateral is secured funding, which has a day even if it is open."""
    has_a_day = cohort.term != "open" or cohort.collateral is not None
    return not line or line.mismatch == "all" or (line.mismatch == "dated" and has_a_day)


def _outflow(book: Rulebook, cohort: Cohort, kind: AmountKind, found: tuple[float, Trace | None]) -> Iterator[Weighed]:
    line = book.line_for(cohort, (line for line in book.rules.lcr.outflows if kind in line.amounts))
    if not found[0] or (kind == "later" and not line):
        return
    piece = piece_of(cohort, UNCOVERED, found, 100, "The cautious rate", "Other outflows")
    if line:
        piece = replace(piece, line=line.line, factor=line.rate, basis=basis_of(line), section=line.section)
    own = book.assumed(cohort.product).outflow_rate
    is_aimed = (kind == "undrawn") != (cohort.product.group in LIABILITIES)
    is_borrowing_interest = kind == "interest" and cohort.product.group is Group.BORROWING
    if own is not None and is_aimed and not is_borrowing_interest and (own != piece.factor or not line):
        basis = f"The products table, in place of {piece.factor:g}%"
        piece = replace(piece, line=cohort.product.label, factor=own, basis=basis, is_override=True)
    yield replace(piece, subject=piece.subject + ", interest" * (kind == "interest"))


def _outflows(book: Rulebook, cohort: Cohort) -> Iterator[_Found]:
    yield from (
        (each, None)
        for each in _outflow(book, cohort, "undrawn", (cohort.undrawn, cohort.traced(lambda book: book.undrawn)))
    )
    if cohort.product.is_asset:
        return
    days = cohort.earliest_days(book.rules.notice_counts)
    is_due, is_near = days <= WINDOW, np.arange(len(days)) <= WINDOW
    by_day = {"due": sum_by(days, cohort.principal, len(days)), "interest": cohort.interest}
    amounts: dict[AmountKind, tuple[float, Trace | None]] = {
        "due": cohort.paying(is_due),
        "later": cohort.paying(~is_due),
        "interest": cohort.paying(False, is_near),
    }
    for kind, found in amounts.items():
        line = book.line_for(cohort, (line for line in book.rules.lcr.outflows if kind in line.amounts))
        daily = by_day[kind][: WINDOW + 1] if kind in by_day and _in_add_on(line, cohort) else None
        yield from ((piece, daily) for piece in _outflow(book, cohort, kind, found))


def _received_on(book: Rulebook, cohort: Cohort, timeline: Timeline) -> Ints:
    """For principal due on each day, the day that it comes in. Money at call does, if a line gives it a day."""
    days = np.arange(len(cohort.principal))
    line = book.line_for(cohort, book.rules.lcr.inflows)
    if cohort.term == "open" and cohort.product.like in _ON_CALL and line and line.mismatch == "all":
        return np.minimum(days, 1)
    return np.minimum(timeline.paid_on(days), len(days) - 1)


def _inflows(book: Rulebook, cohort: Cohort, timeline: Timeline) -> Iterator[_Found]:
    if not cohort.product.is_asset or cohort.term == "overdue" or book.level(cohort.product):
        return
    days = _received_on(book, cohort, timeline)
    if (found := cohort.paying(days <= WINDOW, days <= WINDOW))[0]:
        line = book.line_for(cohort, book.rules.lcr.inflows)
        name, rate, basis = (line.line, line.rate, basis_of(line)) if line else (UNCOVERED, 0, "The cautious rate")
        daily = sum_by(days, cohort.principal + cohort.interest, len(days))[: WINDOW + 1]
        yield piece_of(cohort, name, found, rate, basis), daily if _in_add_on(line, cohort) else None


def _planned(flows: PlannedFlows, today: int) -> Iterator[tuple[bool, _Found]]:
    """Whether each is an outflow. One due within the 30 days counts even if a closed day moves it later."""
    table = flows.table
    rate = filled(table.numbers("lcr_rate"), 0)
    amount = table.amounts("amount") * np.where(table.table.is_choice("direction", "out")[table.rows], 1, -1)
    day = np.maximum(np.where(amount[flows.row] > 0, flows.due, flows.day) - today, 1)
    counts = (flows.day > today) & (day <= WINDOW) & (rate[flows.row] > 0)
    # A call that may come today, such as on a downgrade, may still come in a later month.
    is_standing = flows.contingent & (amount[flows.row] > 0) & (table.choices("repeat")[flows.row] < 0)
    counts |= is_standing & (flows.due <= WINDOW) & (rate[flows.row] > 0)
    for row in np.unique(flows.row[counts]).tolist():
        own = counts & (flows.row == row)
        daily = np.bincount(day[own], minlength=WINDOW + 1) * abs(amount[row])
        trace = partial(sum_by, np.array([row]), np.array([daily.sum()]), len(table))
        basis, is_out = "Its lcr_rate in the cash flows table", bool(amount[row] > 0)
        piece = Weighed(_PLANNED, table.value(row, "name"), float(daily.sum()), float(rate[row]), basis)
        piece = replace(piece, section="Other outflows" * is_out, table=table, trace=trace)
        yield is_out, (piece, daily if is_out and not flows.contingent[own].any() else None)


def coverage_of(
    book: Rulebook,
    cohorts: Sequence[Cohort],
    flows: PlannedFlows,
    timeline: Timeline,
    reserve_requirement: float,
    today: int = 0,
) -> Coverage:
    """For a projection, the cohorts and the timeline are those of day `today` of the flows."""
    outflows = [found for cohort in cohorts for found in _outflows(book, cohort)]
    inflows = [found for cohort in cohorts for found in _inflows(book, cohort, timeline)]
    for is_out, found in _planned(flows, today):
        (outflows if is_out else inflows).append(found)
    mismatch = np.zeros(WINDOW + 1)
    for sign, side in ((1, outflows), (-1, inflows)):
        mismatch += sign * sum(daily * piece.factor / 100 for piece, daily in side if daily is not None)

    def ending(cohort: Cohort) -> Flags:
        is_asset, notice_counts = cohort.product.is_asset, book.rules.notice_counts
        days = _received_on(book, cohort, timeline) if is_asset else cohort.earliest_days(notice_counts)
        return days <= WINDOW

    stock = stock_of(book, cohorts, [ending(each) for each in cohorts], reserve_requirement)
    return Coverage(book, stock, tuple(piece for piece, _ in outflows), tuple(piece for piece, _ in inflows), mismatch)
