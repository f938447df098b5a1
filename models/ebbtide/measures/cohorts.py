"""The book gathered into cohorts: positions, or parts of them, that every rule treats alike.

Ratios are arithmetic on a few dozen cohorts, so a projection can move them without scheduling the book again.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, share_of, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import add_months, as_dates
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.book import Book
from ebbtide.flows.scheduled import DaySums
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import Terms, can_pay, is_overdue, resolve_terms
from ebbtide.funding.pools import collateral_values, market_values
from ebbtide.plan.builtin import ASSETS, FUNDING, Group
from ebbtide.plan.products import Catalog, Product
from ebbtide.plan.rules import Term

BANDS = ("Under 6 months", "6 to 12 months", "A year or more")
_TERMS: tuple[Term, ...] = ("open", "dated", "overdue")
_CLOSE_ENOUGH = 1e-9
_LONGEST_PLEDGE = 733  # a year or more, on every day that is projected
Trace = Callable[[], Floats]
"""Gives each position's part of an amount."""


class Portion(StrEnum):
    PLAIN = "plain"
    INSURED = "insured part"
    WHOLLY_INSURED = "wholly insured"
    PLEDGED = "pledged"


@dataclass(frozen=True, eq=False)
class Members:
    """The positions behind a cohort."""

    book: Book
    timeline: Timeline
    terms: Terms
    positions: Ints
    shares: Floats

    def of(self, amounts: Floats) -> Floats:
        own = np.zeros(len(self.book))
        own[self.positions] = amounts[self.positions] * self.shares
        return own

    def paying(self, principal: Floats, interest: Floats) -> Floats:
        """Each position's payments times the weights given for each day. With no maturity, all is in the last."""
        is_member, sums = np.zeros(len(self.book), np.bool_), carried(self.book) * principal[-1]
        is_member[self.positions] = True
        terms = self.terms.take(is_member[self.terms.position])
        sums[terms.position] = 0
        for paid in payments(terms, self.timeline, len(principal) - 2, as_due=True):
            sums[paid.position] += paid.principal * principal[paid.day] + paid.interest * interest[paid.day]
        return self.of(sums)


@dataclass(frozen=True, eq=False)
class Cohort:
    product: Product
    principal: Floats
    interest: Floats
    value: Floats
    backing: Floats
    """By the day they are due, with the market value and the collateral that go with that principal.

    The last entry holds what is later, or has no maturity.
    """
    term: Term = "open"
    portion: Portion = Portion.PLAIN
    notice: int | None = None
    collateral: Product | None = None
    pledged_days: int | None = None
    """The days that its pledge has left, if the positions say."""
    undrawn: float = 0.0
    members: Members | None = field(default=None, repr=False)
    """None once it has been moved to another day."""

    @classmethod
    def open_ended(cls, like: str, balance: float, days: int, term: Term = "open") -> "Cohort":
        principal = np.append(np.zeros(days - 1), balance)
        return cls(Product(like, like), principal, np.zeros(days), principal, np.zeros(days), term)

    @cached_property
    def balance(self) -> float:
        return float(self.principal.sum())

    @cached_property
    def market_value(self) -> float:
        return float(self.value.sum())

    @cached_property
    def collateral_value(self) -> float:
        return float(self.backing.sum())

    @property
    def amounts(self) -> Floats:
        return np.array([self.principal, self.interest, self.value, self.backing])

    def holding(self, amounts: Floats) -> "Cohort":
        """What may still be drawn does not change with the balance."""
        principal, interest, value, backing = amounts
        return replace(self, principal=principal, interest=interest, value=value, backing=backing, members=None)

    def scaled(self, by: float) -> "Cohort":
        return self.holding(self.amounts * by)

    def earliest_days(self, notice_counts: bool = True) -> Ints:
        """For principal due on each day, the first day on which its provider can have it."""
        days = np.arange(len(self.principal))
        if self.product.group not in FUNDING or (self.notice is None and self.term != "open"):
            return days
        return np.minimum(days, max((self.notice or 0) * notice_counts, 1))

    def paying(self, principal: Flags | bool, interest: Flags | bool = False) -> tuple[float, Trace | None]:
        """Its payments that are due on the days marked, and the way to the positions behind them."""
        first, second = (
            np.broadcast_to(each, len(self.principal)).astype(np.float64) for each in (principal, interest)
        )
        members, second[-1] = self.members, 0
        total = float(self.principal @ first + self.interest @ second)
        return total, (lambda: members.paying(first, second)) if members else None

    def traced(self, amounts: Callable[[Book], Floats]) -> Trace | None:
        members = self.members
        return (lambda: members.of(amounts(members.book))) if members else None


def carried(book: Book) -> Floats:
    """Negative equity, such as treasury stock or a loss, lowers capital. A negative deposit lowers no outflow."""
    return np.where(book.in_groups({Group.EQUITY}), book.balance, book.payable) * ~book.in_groups({Group.GUARANTEE})


def undrawn_of(book: Book) -> Floats:
    return filled(book.positions.amounts("undrawn"), 0)


def market_value_of(book: Book) -> Floats:
    return market_values(book)[0]


def band_starts(as_of: date) -> Ints:
    """The days on which the second and third bands start: exactly 6 or 12 months is in the longer one."""
    return (add_months(as_dates(as_of), np.array([6, 12])) - np.datetime64(as_of)).astype(np.int64)


def total(cohorts: Iterable[Cohort], amount: Callable[[Cohort], float] = lambda cohort: cohort.balance) -> float:
    return float(sum(map(amount, cohorts)))


def cohorts_of(book: Book, cover: Cover, catalog: Catalog, timeline: Timeline, reach: int) -> tuple[Cohort, ...]:
    positions, count = book.positions, len(book)
    terms, is_asset = resolve_terms(book, timeline, None), book.in_groups(ASSETS)
    pledged = np.clip(share_of(filled(positions.amounts("pledged"), 0), book.balance), 0, 1)
    marked = np.where(is_asset, pledged, share_of(cover.insured, book.payable))
    marked[marked > 1 - _CLOSE_ENOUGH] = 1
    term = np.where(is_overdue(book, timeline), 2, ~np.isnat(positions.dates("maturity"))) * can_pay(book)
    notice = np.minimum(filled(positions.numbers("notice"), -1), reach + 1).astype(np.int64)
    notice[~book.in_groups(FUNDING)] = -1
    behind, until = positions.table.names("collateral"), positions.dates("pledged_until")
    collateral = behind.codes[positions.rows]
    ends = np.where(np.isnat(until), -1, np.clip(timeline.days(until), 0, _LONGEST_PLEDGE))

    key = ((book.product * 3 + term) * (reach + 3) + notice + 1) * (len(behind.names) + 1) + collateral + 1
    marked_as, kinds = np.where(is_asset, 3 + ends + 1, np.where(marked == 1, 2, 1)), _LONGEST_PLEDGE + 5
    # Each position has two entries: its plain part, and its insured or pledged part.
    shares, keys = np.concatenate([1 - marked, marked]), np.concatenate([key * kinds, key * kinds + marked_as])
    entries = np.flatnonzero(shares > 0)
    distinct, place = np.unique(keys[entries], return_inverse=True)
    cohort = np.zeros(2 * count, np.int64)
    cohort[entries] = place

    sums = [DaySums(len(distinct), reach) for _ in range(4)]
    values = [market_value_of(book), collateral_values(book) * (collateral >= 0)]
    per_unit = [share_of(each, book.payable) for each in values]
    for paid in payments(terms, timeline, reach, as_due=True):
        amounts = [paid.principal, paid.interest, *(paid.principal * each[paid.position] for each in per_unit)]
        for at in (paid.position, paid.position + count)[: 1 + bool(marked[paid.position].any())]:
            for own, amount in zip(sums, amounts, strict=True):
                own.add(cohort[at], paid.day, amount * shares[at]) if amount.any() else None

    def summed(amounts: Floats) -> Floats:
        return sum_by(place, amounts[entries % count] * shares[entries], len(distinct))

    is_unscheduled = np.ones(count)
    is_unscheduled[terms.position] = 0
    sums[1].sums[:, -1] = 0
    for own, amount in zip((sums[0], *sums[2:]), (carried(book), *values), strict=True):
        own.sums[:, -1] += summed(amount * is_unscheduled)
    undrawn, order = summed(undrawn_of(book)).tolist(), np.argsort(place, kind="stable")
    members = np.split(entries[order], np.flatnonzero(np.diff(place[order])) + 1) if count else []

    def made(at: int, own: Ints) -> Cohort:
        first, kind = own[0] % count, int(distinct[at] % kinds)
        principal, interest, value, backing = (each.sums[at] for each in sums)
        return Cohort(
            book.products[book.product[first]],
            *(principal, interest, value, backing),
            _TERMS[term[first]],
            list(Portion)[min(kind, 3)],
            None if notice[first] < 0 else int(notice[first]),
            None if collateral[first] < 0 else catalog.find(behind.names[collateral[first]]),
            kind - 4 if kind > 3 else None,
            undrawn[at],
            Members(book, timeline, terms, own % count, shares[own]),
        )

    return tuple(made(*each) for each in enumerate(members))
