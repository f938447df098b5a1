"""The book gathered into cohorts: positions, or parts of them, that every rule treats alike.

Ratios are arithmetic on a few dozen cohorts, so a projection can move them without scheduling the book again.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, ranked, share_of, sum_by
from ebbtide.core.months import add_months, as_dates
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.book import Book
from ebbtide.flows.day_sums import Tally, day_sums
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import BookTerms, Terms, can_pay
from ebbtide.funding.pools import collateral_values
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


_PLEDGED = list(Portion).index(Portion.PLEDGED)


class _Entries(NamedTuple):
    """One for each position, in order; then one more for each that is only partly insured or pledged."""

    position: Ints
    share: Floats
    cohort: Ints


@dataclass(frozen=True, eq=False)
class Members:
    """The positions behind a cohort."""

    terms: Terms
    entries: _Entries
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


def undrawn_of(book: Book) -> Floats:
    return filled(book.positions.amounts("undrawn"), 0)


def market_value_of(book: Book) -> Floats:
    return filled(book.positions.amounts("market_value"), book.balance)


def band_starts(as_of: date) -> Ints:
    """The days on which the second and third bands start: exactly 6 or 12 months is in the longer one."""
    return (add_months(as_dates(as_of), np.array([6, 12])) - np.datetime64(as_of)).astype(np.int64)


def total(cohorts: Iterable[Cohort], amount: Callable[[Cohort], float] = lambda cohort: cohort.balance) -> float:
    return float(sum(map(amount, cohorts)))


def _marked_shares(book: Book, cover: Cover) -> Floats:
    """The pledged share of an asset, or the insured share of a deposit."""
    marked = share_of(cover.insured, book.payable)
    if book.positions.table.has("pledged"):
        marked += book.pledged_share * book.in_groups(ASSETS)
    return np.maximum(marked, marked > 1 - _CLOSE_ENOUGH)


def _split(terms: BookTerms, marked: Floats, reach: int) -> tuple[_Entries, list[dict[str, int]]]:
    """Also, for each cohort, what its members have in common."""
    book, positions, table = terms.book, terms.book.positions, terms.book.positions.table
    traits: dict[str, tuple[Any, int]] = {
        "product": (book.product, len(book.products)),
        "term": ((terms.is_dated.view(np.int8) + terms.is_overdue) * can_pay(book), len(_TERMS)),
    }
    if table.has("notice"):
        notice = np.minimum(filled(positions.numbers("notice"), -1), reach + 1).astype(np.int64)
        traits["notice"] = (notice + 1) * book.in_groups(FUNDING), reach + 3
    if table.has("collateral"):
        behind = table.names("collateral")
        traits["collateral"] = positions.own(behind.codes) + 1, len(behind.names) + 1
    key = np.zeros(len(book), np.int64)
    for values, count in traits.values():
        key *= count
        key += values

    is_asset, is_whole, portions = book.in_groups(ASSETS), marked == 1, len(Portion)
    marked_as: Any = np.maximum(is_asset * np.int8(_PLEDGED), is_whole + np.int8(1))
    if table.has("pledged_until"):
        until, portions = positions.dates("pledged_until"), portions + _LONGEST_PLEDGE + 1
        marked_as = marked_as + (np.clip(terms.timeline.days(until), 0, _LONGEST_PLEDGE) + 1) * (
            is_asset & ~np.isnat(until)
        )
    key *= portions
    partly = np.flatnonzero((marked > 0) & ~is_whole)
    distinct, _, cohort = ranked(np.append(key + marked_as * is_whole, key[partly] + marked_as[partly]))
    share = np.append(1 - marked + is_whole, marked[partly])
    shape = [*(count for _, count in traits.values()), portions]
    common = [
        dict(zip([*traits, "portion"], map(int, np.unravel_index(each, shape)), strict=True)) for each in distinct
    ]
    return _Entries(np.append(np.arange(len(book)), partly), share, cohort), common


def cohorts_of(book_terms: BookTerms, cover: Cover, catalog: Catalog, reach: int) -> tuple[Cohort, ...]:
    book, terms, table = book_terms.book, book_terms.in_view(None), book_terms.book.positions.table
    entries, common = _split(book_terms, _marked_shares(book, cover), reach)
    balance = carried(book)
    values = {} if np.array_equal(worth := market_value_of(book), balance) else {"value": worth}
    if table.has("collateral"):
        values["backing"] = collateral_values(book) * ~book.positions.own(table.empty_cells("collateral"))

    term_of = np.full(len(book), -1)
    term_of[terms.position] = np.arange(len(terms))
    is_paying = (term_of := term_of.take(entries.position)) >= 0
    paying = np.flatnonzero(is_paying)
    own, share = terms.take(term_of.take(paying)), entries.share.take(paying)
    tallies = [Tally("principal", share), Tally("interest", share)]
    tallies += [Tally("principal", share * own.own(each) / own.balance) for each in values.values()]
    principal, interest, *others = day_sums(own, reach, entries.cohort.take(paying), len(common), tallies, as_due=True)

    def summed(amounts: Floats, shares: Floats) -> Floats:
        return sum_by(entries.cohort, amounts.take(entries.position) * shares, len(common))

    interest[:, -1], unscheduled = 0, entries.share * ~is_paying
    for sums, amounts in zip((principal, *others), (balance, *values.values()), strict=True):
        sums[:, -1] += summed(amounts, unscheduled)
    valued = dict(zip(values, others, strict=True))
    value, backing = valued.get("value", principal), valued.get("backing", np.zeros_like(principal))
    undrawn = summed(undrawn_of(book), entries.share) if table.has("undrawn") else np.zeros(len(common))

    def made(at: int, product: int, term: int, portion: int, notice: int = 0, collateral: int = 0) -> Cohort:
        return Cohort(
            book.products[product],
            *(principal[at], interest[at], value[at], backing[at]),
            _TERMS[term],
            list(Portion)[min(portion, _PLEDGED)],
            notice - 1 if notice else None,
            catalog.find(table.names("collateral").names[collateral - 1]) if collateral else None,
            portion - _PLEDGED - 1 if portion > _PLEDGED else None,
            float(undrawn[at]),
            Members(terms, entries, at),
        )

    return tuple(made(at, **each) for at, each in enumerate(common))
