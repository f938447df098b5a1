"""Payment schedules, made a round at a time: every position's first payment, then every second, and so on.

No loop runs over positions and no payment is stored, so memory follows positions. Positions go in blocks small
enough for the processor's cache, longest first, so that those still paying are always the front of the block.
Neighbours that pay on the same days form a run, whose dates are worked out once and whose payments can be summed
before they are filed under their day.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebbtide.core.arrays import Dates, Floats, Ints, filled, picked, repeated
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import as_dates, date_in, month_and_anchor, month_of
from ebbtide.flows.day_counts import period_years, years_between
from ebbtide.flows.terms import ANNUITY, BULLET, EQUAL_PERIODS, Terms

_BLOCK = 32_768
_MOST_PAYMENTS = 4_095  # more than there are months between the earliest and latest dates
_ENTRY_BITS = 27  # room for two entries for each row of the largest table


class Payments(NamedTuple):
    """At most one payment for each position."""

    position: Ints
    day: Ints
    principal: Floats
    interest: Floats


class Round(NamedTuple):
    """One payment by each entry at the front of a block."""

    day: Ints
    """For each run at the front."""
    principal: Floats
    interest: Floats


class Block(NamedTuple):
    entries: Ints
    """Places in the terms."""
    run_starts: Ints
    rounds: Iterator[Round]

    def by_entry(self) -> Iterator[Round]:
        """The rounds, with a day for each entry."""
        lengths = np.diff(self.run_starts, append=len(self.entries))
        return (each._replace(day=np.repeat(each.day, lengths[: len(each.day)])) for each in self.rounds)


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
    for block in blocks(terms, timeline, reach, as_due=as_due):
        position = terms.position.take(block.entries)
        yield from (Payments(position[: len(each.day)], *each) for each in block.by_entry())


def blocks(
    terms: Terms, timeline: Timeline, reach: int, group: Ints | None = None, as_due: bool = False
) -> Iterator[Block]:
    """The payments, as `payments` defines them. No run has entries of more than one group."""
    group = repeated(0, len(terms)) if group is None else group
    pay_days, at_once = _PayDays(timeline, reach, as_due), terms.own(terms.of_book.months) == 0
    single, periodic = np.flatnonzero(at_once), np.flatnonzero(~at_once)
    for start in range(0, len(single), _BLOCK):
        entries = single[start : start + _BLOCK]
        yield Block(entries, np.arange(len(entries)), _single_payments(terms.take(entries), pay_days))
    if not len(periodic):
        return
    chunks = (periodic[start : start + _BLOCK] for start in range(0, len(periodic), _BLOCK))
    keys = np.concatenate([_sort_keys(terms.take(each), each, picked(group, each), timeline) for each in chunks])
    keys.sort()
    kind_starts = np.searchsorted(keys, np.arange(1, 16, dtype=np.uint64) << np.uint64(60))
    for alike in np.split(keys.view(np.int64) & ((1 << _ENTRY_BITS) - 1), kind_starts):
        for start in range(0, len(alike), _BLOCK):
            entries = alike[start : start + _BLOCK]
            schedules = _Schedules(terms.take(entries), picked(group, entries), pay_days)
            yield Block(entries, schedules.starts, schedules.rounds())


def _single_payments(terms: Terms, pay_days: _PayDays) -> Iterator[Round]:
    start, balance, of_book = as_dates(pay_days.timeline.as_of), terms.balance, terms.of_book
    years = years_between(start, np.maximum(terms.end, start), terms.own(of_book.day_count))
    yield Round(pay_days(terms.end), balance, terms.own(of_book.accrued) + balance * terms.rate * years)


def _count_due_after(maturity: Dates, months: Ints, day: Dates) -> Ints:
    """How many of the dates that step back from maturity fall after `day`, which is before it."""
    last_month, anchor = month_and_anchor(maturity)
    steps: Ints = (last_month - month_of(day)) // months
    earliest: Ints = last_month - steps * months
    return steps + (date_in(earliest, anchor) > day).astype(np.int64)


def _counts(maturity: Dates, months: Ints, end: Dates, timeline: Timeline) -> tuple[Ints, Ints]:
    """The payments to maturity; and the regular ones, before the last that is made, which clears what is left."""
    count = _count_due_after(maturity, months, as_dates(timeline.date(timeline.last_settled_day)))
    regular = count - 1
    if len(early := np.flatnonzero(end < maturity)):
        regular[early] = count[early] - _count_due_after(maturity[early], months[early], end[early] - 1)
    return count, regular


def _sort_keys(terms: Terms, entries: Ints, group: Ints, timeline: Timeline) -> NDArray[np.uint64]:
    """Each entry's place in the order, and the entry itself, in one number: numbers sort far faster than indices.

    The kind is what must be the same within a block. The group and the day only bring runs together.
    """
    of_book = terms.of_book
    maturity, key = terms.own(of_book.maturity), np.zeros(len(terms), np.int64)
    kind = terms.own(of_book.repayment) * 4 + (terms.own(of_book.day_count) == EQUAL_PERIODS) * 2 + (terms.balance < 0)
    shortness = _MOST_PAYMENTS - _counts(maturity, terms.months, terms.end, timeline)[1]
    for part, bits in ((kind, 4), (shortness, 12), (group, 12), (maturity.view(np.int64), 9), (entries, _ENTRY_BITS)):
        key <<= bits
        key |= part & ((1 << bits) - 1)
    return key.view(np.uint64)


def _worth(rate: Floats, count: Ints) -> tuple[Floats, Floats]:
    """Today, of 1 after so many periods, and of 1 in each of them."""
    growth = count * np.log1p(rate)
    return np.exp(-growth), np.divide(-np.expm1(-growth), rate, out=count.astype(np.float64), where=rate != 0)


class _Schedules:
    """Of one block. Runs that pay on the same dates with the same day count share a grid of dates."""

    def __init__(self, terms: Terms, group: Ints, pay_days: _PayDays) -> None:
        of_book, self._terms, self._pay_days = terms.of_book, terms, pay_days
        self._rate, self._months = terms.rate, terms.months
        maturity, day_count = terms.own(of_book.maturity), terms.own(of_book.day_count)
        differs = np.zeros(len(terms) - 1, np.bool_)
        for each in (maturity.view(np.int64), terms.end.view(np.int64), self._months, day_count, group):
            differs |= each[1:] != each[:-1]
        self.starts: Ints = np.append(0, np.flatnonzero(differs) + 1)
        self._lengths = np.diff(self.starts, append=len(terms))
        self._repayment, self._equal_periods = of_book.repayment[terms.position[0]], day_count[0] == EQUAL_PERIODS

        maturity, months, day_count = maturity[self.starts], self._months[self.starts], day_count[self.starts]
        self._end = terms.end[self.starts]
        self._count, self._regular = _counts(maturity, months, self._end, pay_days.timeline)
        last_month, anchor = month_and_anchor(maturity)
        start = last_month - self._count * months
        key = (((start - start.min()) * 32 + anchor) * 13 + months) * 4 + day_count
        _, first, self._grid = np.unique(key, return_index=True, return_inverse=True)
        steps = np.arange(self._count.max() + 1)[:, None]
        # By payment and grid. Row 0 is the start of the current period.
        self._due = date_in(np.minimum(start[first] + steps * months[first], last_month.max()), anchor[first])
        self._years = period_years(self._due[:-1], self._due[1:], day_count[first], months[first])

    @property
    def _balloon(self) -> Floats:
        balloon: Floats = np.minimum(self._terms.own(self._terms.of_book.balloon), np.abs(self._terms.balance))
        return balloon

    @property
    def _is_plain_annuity(self) -> bool:
        """A stated instalment may pay the loan off early."""
        is_stated = ~np.isnan(self._terms.own(self._terms.of_book.payment))
        return bool(self._repayment == ANNUITY and self._equal_periods and not is_stated.any())

    def _of_entries(self, of_runs: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(of_runs, self._lengths[: len(of_runs)])

    def _instalments(self, balance: Floats) -> Floats:
        """An annuity's whole instalment, or the principal in a linear one."""
        terms, count = self._terms, self._of_entries(self._count)
        stated, balloon = terms.own(terms.of_book.payment), self._balloon
        if self._repayment != ANNUITY:
            return filled(stated, (balance - balloon) / count)
        if self._equal_periods:
            discount, annuity = _worth(self._rate * self._months / 12, count)
        else:
            discount, annuity = np.ones(len(terms)), np.zeros(len(terms))
            for step in range(count.max()):
                paying = count > step
                discount /= 1 + self._rate * self._of_entries(self._years[step].take(self._grid)) * paying
                annuity += discount * paying
        return filled(stated, (balance - balloon * discount) / annuity)

    def rounds(self) -> Iterator[Round]:
        balance = self._terms.balance
        if balance[0] > 0:
            return self._rounds(balance.copy())
        return (Round(day, -principal, -interest) for day, principal, interest in self._rounds(-balance))

    def _rounds(self, balance: Floats) -> Iterator[Round]:
        pay_days, grid, regular = self._pay_days, self._grid, self._regular
        days, period_rate = pay_days(self._due[1:]), self._rate * self._months / 12
        instalment = np.zeros(len(balance)) if self._repayment == BULLET else self._instalments(balance)
        runs_paying = np.searchsorted(-regular, -np.arange(regular[0]))
        paying = np.append(self.starts, len(balance))[runs_paying].tolist()

        def pay(step: int) -> tuple[Floats, Floats]:
            front = slice(paying[step])
            owed = balance[front]
            if self._equal_periods:
                interest = owed * period_rate[front]
            else:
                years = self._of_entries(self._years[step].take(grid[: runs_paying[step]]))
                interest = owed * (self._rate[front] * years)
            due = instalment[front] - interest if self._repayment == ANNUITY else instalment[front]
            principal = np.minimum(due, owed)
            owed -= principal
            return principal, interest

        within_reach = min(int(regular[0]), int(np.count_nonzero(days.min(axis=1) < pay_days.later)))
        for step in range(within_reach):
            yield Round(days[step].take(grid[: runs_paying[step]]), *pay(step))

        if within_reach < regular[0] and not pay_days.as_due:
            before, later_interest = balance.copy(), np.zeros(len(balance))
            if self._is_plain_annuity:  # most of a bank's payments, and they have a closed form
                count = self._of_entries(np.maximum(regular - within_reach, 0))
                discount, annuity = _worth(period_rate, self._of_entries(self._count - regular))
                np.copyto(balance, instalment * annuity + self._balloon * discount, where=count > 0)
                later_interest = instalment * count - (before - balance)
            else:
                for step in range(within_reach, regular[0]):
                    later_interest[: paying[step]] += pay(step)[1]
            yield Round(np.full(len(grid), pay_days.later), before - balance, later_interest)

        start, finish = self._due[regular, grid], self._due[regular + 1, grid]
        years = self._years[regular, grid] * ((self._end - start) / (finish - start))
        yield Round(pay_days(self._end), balance, balance * self._rate * self._of_entries(years))
