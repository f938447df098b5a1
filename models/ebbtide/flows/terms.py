"""Which positions pay, and on what terms: the contract's, or those that the desk expects."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ebbtide.core.arrays import Codes, Dates, Flags, Floats, Ints, filled, picked
from ebbtide.core.calendars import Timeline
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import ASSETS, FUNDING, Group
from ebbtide.plan.tables.book import POSITIONS

BULLET, ANNUITY, LINEAR = (list(POSITIONS["repayment"].choices).index(c) for c in ("bullet", "annuity", "linear"))
EQUAL_PERIODS, THIRTY_E_360, ACTUAL_360, ACTUAL_365 = (
    list(POSITIONS["day_count"].choices).index(c) for c in ("30/360", "30E/360", "act/360", "act/365")
)
MONTHS_BETWEEN = {"monthly": 1, "quarterly": 3, "semiannual": 6, "annual": 12}


class View(Enum):
    CONTRACTUAL = "contractual"
    PLAN = "plan"


def is_overdue(book: Book, timeline: Timeline) -> Flags:
    return book.positions.dates("maturity") <= np.datetime64(timeline.date(timeline.last_settled_day))


def can_pay(book: Book) -> Flags:
    return ~book.in_groups({Group.CASH, Group.GUARANTEE})


@dataclass(frozen=True, eq=False)
class BookTerms:
    """What holds in every view, for each position of a book."""

    book: Book
    timeline: Timeline
    maturity: Dates
    is_dated: Flags
    is_overdue: Flags
    rate: Floats
    """A fraction, not a percentage."""
    repayment: Codes
    months: Codes
    """Between payments; 0 when everything is paid at once."""
    day_count: Codes
    payment: Floats
    balloon: Floats
    accrued: Floats

    def in_view(self, view: View | None, among: Flags | bool = True) -> "Terms":
        """With no view, nobody gives notice: only what has a maturity pays."""
        book, timeline, notice = self.book, self.timeline, self.book.positions.numbers("notice")
        # In the plan depositors stay until maturity; lenders are still taken to ask as early as they may.
        may_ask = book.in_groups(FUNDING if view is View.CONTRACTUAL else {Group.BORROWING} if view else ())
        asks = may_ask & (~self.is_dated | ~np.isnan(notice))
        pays = can_pay(book) & (self.is_dated | asks) & ~(self.is_overdue & book.in_groups(ASSETS))
        position = np.flatnonzero(pays & (book.payable != 0) & among)
        end, asking = self.maturity.take(position), np.flatnonzero(asks.take(position))
        wait = np.fmax(picked(notice, position[asking]), 1).astype(np.int64)
        end[asking] = np.fmin(end[asking], timeline.dates(wait))
        end[self.is_overdue.take(position)] = timeline.origin + 1
        return Terms(self, position, end)


@dataclass(frozen=True, eq=False)
class Terms:
    """One entry for each position that pays. Each of its terms is fetched from the book's when it is asked for."""

    of_book: BookTerms
    position: Ints
    """Its place in the book."""
    end: Dates
    """When the last payment is due: the maturity, or earlier after notice."""

    def __len__(self) -> int:
        return len(self.position)

    def take(self, chosen: Flags | Ints) -> "Terms":
        entries = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        return Terms(self.of_book, self.position.take(entries), self.end.take(entries))

    def own(self, of_positions: NDArray[Any]) -> NDArray[Any]:
        """For each entry, its position's value."""
        return picked(of_positions, self.position)

    @property
    def balance(self) -> Floats:
        return self.own(self.of_book.book.payable)

    @property
    def rate(self) -> Floats:
        return self.own(self.of_book.rate)

    @property
    def months(self) -> Ints:
        return self.own(self.of_book.months).astype(np.int64)


def book_terms(book: Book, timeline: Timeline) -> BookTerms:
    positions = book.positions
    maturity, overdue = positions.dates("maturity"), is_overdue(book, timeline)
    dated, repayment, day_count = book.is_dated, positions.choices("repayment"), positions.choices("day_count")
    repayment = repayment + (repayment < 0) * np.int8(BULLET + 1)
    stated = np.array([*(MONTHS_BETWEEN[each] for each in POSITIONS["frequency"].choices), 0], np.int8)
    months = np.maximum(stated.take(positions.choices("frequency")), repayment != BULLET) * (dated & ~overdue)
    # Money on demand or overdue is payable as day 1 opens, so it earns no more interest.
    earns = ~overdue & (dated | (positions.numbers("notice") > 0))
    return BookTerms(
        book,
        timeline,
        maturity,
        dated,
        overdue,
        rate=filled(positions.numbers("rate"), 0) * earns / 100,
        repayment=repayment,
        months=months,
        day_count=day_count + (day_count < 0) * np.int8(EQUAL_PERIODS + 1),
        payment=positions.amounts("payment"),
        balloon=filled(positions.amounts("balloon"), 0),
        accrued=filled(positions.amounts("accrued"), 0),
    )
