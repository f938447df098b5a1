"""Cohorts: positions, or parts of them, that every rule treats alike.

Ratios are arithmetic on a few dozen cohorts, so a projection can move them without scheduling the book again.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints
from ebbtide.core.months import add_months, as_dates
from ebbtide.flows.book import Book
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import Terms
from ebbtide.plan.builtin import FUNDING, Group
from ebbtide.plan.products import Product
from ebbtide.plan.rules import Term

BANDS = ("Under 6 months", "6 to 12 months", "A year or more")
Trace = Callable[[], Floats]
"""Gives each position's part of an amount."""


class Portion(StrEnum):
    PLAIN = "plain"
    INSURED = "insured part"
    WHOLLY_INSURED = "wholly insured"
    PLEDGED = "pledged"


class Entries(NamedTuple):
    """One for each position, in order; then one more for each that is only partly insured or pledged."""

    position: Ints
    share: Floats
    cohort: Ints


@dataclass(frozen=True, eq=False)
class Members:
    """The positions behind a cohort."""

    terms: Terms
    entries: Entries
    cohort: int

    @property
    def book(self) -> Book:
        return self.terms.of_book.book

    @cached_property
    def _own(self) -> Ints:
        return np.flatnonzero(self.entries.cohort == self.cohort)

    @property
    def positions(self) -> Ints:
        return self.entries.position[self._own]

    def of(self, amounts: Floats) -> Floats:
        own = np.zeros(len(self.book))
        own[self.positions] = amounts[self.positions] * self.entries.share[self._own]
        return own

    def paying(self, principal: Floats, interest: Floats) -> Floats:
        """Each position's payments times the weights given for each day. With no maturity, all is in the last."""
        is_member, sums = np.zeros(len(self.book), np.bool_), carried(self.book) * principal[-1]
        is_member[self.positions] = True
        terms = self.terms.take(is_member[self.terms.position])
        sums[terms.position] = 0
        for paid in payments(terms, terms.of_book.timeline, len(principal) - 2, as_due=True):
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


def band_starts(as_of: date) -> Ints:
    """The days on which the second and third bands start: exactly 6 or 12 months is in the longer one."""
    return (add_months(as_dates(as_of), np.array([6, 12])) - np.datetime64(as_of)).astype(np.int64)


def total(cohorts: Iterable[Cohort], amount: Callable[[Cohort], float] = lambda cohort: cohort.balance) -> float:
    return float(sum(map(amount, cohorts)))
