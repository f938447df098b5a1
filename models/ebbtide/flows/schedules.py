"""Payment schedules, made a round at a time: every position's first payment, then every second, and so on.

No loop runs over positions and no payment is stored, so memory follows positions. Positions go in blocks small
enough for the processor's cache, longest first, so that those still paying are always the front of the block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints, filled
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import as_dates, date_in, month_and_anchor, month_of
from ebbtide.flows.day_counts import period_years, years_between
from ebbtide.flows.terms import ANNUITY, BULLET, EQUAL_PERIODS, Terms

_BLOCK = 16_384
_MOST_PAYMENTS = 4_095  # more than there are months between the earliest and latest dates


class Payments(NamedTuple):
    """At most one payment for each position."""

    position: Ints
    day: Ints
    principal: Floats
    interest: Floats


class _PayDays:
    """Turns due dates into the days they are paid on. Every day past `reach` is the one day, reach + 1."""

    def __init__(self, timeline: Timeline, reach: int, as_due: bool) -> None:
        self.timeline, self.later, self.as_due = timeline, reach + 1, as_due
        self._first = timeline.last_settled_day
        days = np.arange(self._first, self.later + 1)
        self._paid = np.minimum(np.maximum(days, 1) if as_due else timeline.paid_on(days), self.later)

    def __call__(self, due: Dates) -> Ints:
        return self._paid.take(self.timeline.days(due) - self._first, mode="clip")


def payments(terms: Terms, timeline: Timeline, reach: int, as_due: bool = False) -> Iterator[Payments]:
    """Every payment after day 0. Those after day `reach` are summed for each position, on day reach + 1.

    `as_due` is for the ratios: a closed day moves nothing, and the interest after the reach is not worked out.
    """
    pay_days = _PayDays(timeline, reach, as_due)
    at_once = terms.months == 0
    if at_once.any():
        yield _single_payments(terms.take(np.flatnonzero(at_once)), pay_days)
    periodic = np.flatnonzero(~at_once)
    settled = as_dates(timeline.date(timeline.last_settled_day))
    count = _count_due_after(terms.maturity[periodic], terms.months[periodic], settled)
    regular = count - 1
    if len(early := np.flatnonzero(terms.end[periodic] < terms.maturity[periodic])):
        called = terms.take(periodic[early])
        regular[early] = count[early] - _count_due_after(called.maturity, called.months, called.end - 1)

    # Within a block these are the same for all, which keeps the inner loop short.
    kind = terms.repayment[periodic] * 2 + (terms.day_count[periodic] == EQUAL_PERIODS)
    kind = kind * 2 + (terms.balance[periodic] < 0)
    order = np.argsort((kind * (_MOST_PAYMENTS + 1) + _MOST_PAYMENTS - regular).astype(np.uint16), kind="stable")
    for alike in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
        for start in range(0, len(alike), _BLOCK):
            block = alike[start : start + _BLOCK]
            yield from _block_payments(terms.take(periodic[block]), count[block], regular[block], pay_days)


def _single_payments(terms: Terms, pay_days: _PayDays) -> Payments:
    start = as_dates(pay_days.timeline.as_of)
    years = years_between(start, np.maximum(terms.end, start), terms.day_count)
    interest = terms.accrued + terms.balance * terms.rate * years
    return Payments(terms.position, pay_days(terms.end), terms.balance, interest)


def _count_due_after(maturity: Dates, months: Ints, day: Dates) -> Ints:
    """How many of the dates that step back from maturity fall after `day`, which is before it."""
    last_month, anchor = month_and_anchor(maturity)
    steps: Ints = (last_month - month_of(day)) // months
    earliest: Ints = last_month - steps * months
    return steps + (date_in(earliest, anchor) > day).astype(np.int64)


@dataclass(frozen=True)
class _Grids:
    """Positions that pay on the same dates with the same day count share a grid, so dates are made only once."""

    of_position: Ints
    due: Dates
    """By payment and grid. Row 0 is the start of the current period."""
    years: Floats

    @classmethod
    def of(cls, terms: Terms, count: Ints) -> "_Grids":
        last_month, anchor = month_and_anchor(terms.maturity)
        start = last_month - count * terms.months
        key = (((start - start.min()) * 32 + anchor) * 13 + terms.months) * 4 + terms.day_count
        _, first, of_position = np.unique(key, return_index=True, return_inverse=True)
        months = np.minimum(start[first] + np.arange(count.max() + 1)[:, None] * terms.months[first], last_month.max())
        due = date_in(months, anchor[first])
        return cls(of_position, due, period_years(due[:-1], due[1:], terms.day_count[first], terms.months[first]))


def _instalments(terms: Terms, count: Ints, grids: _Grids, balance: Floats) -> Floats:
    """An annuity's whole instalment, or the principal in a linear one."""
    balloon = np.minimum(terms.balloon, balance)
    if terms.repayment[0] != ANNUITY:
        return filled(terms.payment, (balance - balloon) / count)
    if terms.day_count[0] == EQUAL_PERIODS:
        rate = terms.rate * terms.months / 12
        growth = count * np.log1p(rate)
        discount = np.exp(-growth)
        annuity = np.divide(-np.expm1(-growth), rate, out=count.astype(np.float64), where=rate != 0)
    else:
        discount, annuity = np.ones(len(terms)), np.zeros(len(terms))
        for step in range(count.max()):
            paying = count > step
            discount /= 1 + terms.rate * grids.years[step].take(grids.of_position) * paying
            annuity += discount * paying
    return filled(terms.payment, (balance - balloon * discount) / annuity)


def _block_payments(terms: Terms, count: Ints, regular: Ints, pay_days: _PayDays) -> Iterator[Payments]:
    """`regular` is the number of payments before the last, which clears what is left."""
    grids = _Grids.of(terms, count)
    grid, days = grids.of_position, pay_days(grids.due[1:])
    sign, balance = np.sign(terms.balance[0]), np.abs(terms.balance)
    repayment, equal_periods = terms.repayment[0], terms.day_count[0] == EQUAL_PERIODS
    instalment = np.zeros(len(terms)) if repayment == BULLET else _instalments(terms, count, grids, balance)
    period_rate = terms.rate * terms.months / 12
    still_paying = np.searchsorted(-regular, -np.arange(regular[0]))

    def pay(step: int) -> tuple[Floats, Floats]:
        front = slice(still_paying[step])
        owed = balance[front]
        rate = period_rate[front] if equal_periods else terms.rate[front] * grids.years[step].take(grid[front])
        interest = owed * rate
        principal = np.minimum(instalment[front] - interest if repayment == ANNUITY else instalment[front], owed)
        owed -= principal
        return principal, interest

    within_reach = min(int(regular[0]), int(np.count_nonzero(days.min(axis=1) < pay_days.later)))
    for step in range(within_reach):
        principal, interest = pay(step)
        front = slice(len(principal))
        yield Payments(terms.position[front], days[step].take(grid[front]), sign * principal, sign * interest)

    if within_reach < regular[0] and not pay_days.as_due:
        before, later_interest = balance.copy(), np.zeros(len(terms))
        for step in range(within_reach, regular[0]):
            later_interest[: still_paying[step]] += pay(step)[1]
        later = np.full(len(terms), pay_days.later)
        yield Payments(terms.position, later, sign * (before - balance), sign * later_interest)

    start, finish = grids.due[regular, grid], grids.due[regular + 1, grid]
    years = grids.years[regular, grid] * ((terms.end - start) / (finish - start))
    yield Payments(terms.position, pay_days(terms.end), sign * balance, sign * balance * terms.rate * years)
