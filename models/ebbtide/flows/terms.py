"""Which positions pay, and on what terms: the contract's, or those that the desk expects."""

from dataclasses import dataclass, fields
from enum import Enum

import numpy as np

from ebbtide.core.arrays import Dates, Flags, Floats, Ints, filled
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


@dataclass(frozen=True, eq=False)
class Terms:
    """One entry for each position that pays."""

    position: Ints
    """Its place in the book."""
    balance: Floats
    rate: Floats
    """A fraction, not a percentage."""
    repayment: Ints
    months: Ints
    """Between payments; 0 when everything is paid at once."""
    day_count: Ints
    maturity: Dates
    end: Dates
    """When the last payment is due: the maturity, or earlier after notice."""
    payment: Floats
    balloon: Floats
    accrued: Floats

    def __len__(self) -> int:
        return len(self.position)

    def take(self, chosen: Flags | Ints) -> "Terms":
        return Terms(*(getattr(self, field.name)[chosen] for field in fields(self)))


def is_overdue(book: Book, timeline: Timeline) -> Flags:
    return book.positions.dates("maturity") <= np.datetime64(timeline.date(timeline.last_settled_day))


def can_pay(book: Book) -> Flags:
    return ~book.in_groups({Group.CASH, Group.GUARANTEE})


def resolve_terms(book: Book, timeline: Timeline, view: View | None) -> Terms:
    """With no view, nobody gives notice: only what has a maturity pays."""
    positions = book.positions
    maturity, notice = positions.dates("maturity"), positions.numbers("notice")
    dated, overdue = ~np.isnat(maturity), is_overdue(book, timeline)
    # In the plan depositors stay until maturity; lenders are still taken to ask as early as they may.
    may_ask = book.in_groups(FUNDING if view is View.CONTRACTUAL else {Group.BORROWING} if view else ())
    asks = may_ask & (~dated | ~np.isnan(notice))
    asked_on = timeline.dates(np.maximum(filled(notice, 1), 1).astype(np.int64))
    end = np.where(asks, np.fmin(maturity, asked_on), maturity)
    end[overdue] = timeline.origin + 1
    pays = can_pay(book) & (dated | asks) & ~(overdue & book.in_groups(ASSETS)) & (book.payable != 0)

    repayment = np.where(positions.choices("repayment") < 0, BULLET, positions.choices("repayment"))
    stated = np.array([*(MONTHS_BETWEEN[each] for each in POSITIONS["frequency"].choices), 0])
    months = stated[positions.choices("frequency")]
    months[(months == 0) & (repayment != BULLET)] = 1
    at_once = overdue | ~dated
    months[at_once] = 0
    # Money on demand or overdue is payable as day 1 opens, so it earns no more interest.
    rate = np.where(overdue | (~dated & ~(notice > 0)), 0, filled(positions.numbers("rate"), 0) / 100)
    terms = Terms(
        position=np.arange(len(book)),
        balance=book.payable,
        rate=rate,
        repayment=repayment,
        months=months,
        day_count=np.where(positions.choices("day_count") < 0, EQUAL_PERIODS, positions.choices("day_count")),
        maturity=np.where(at_once, end, maturity),
        end=end,
        payment=positions.amounts("payment"),
        balloon=filled(positions.amounts("balloon"), 0),
        accrued=filled(positions.amounts("accrued"), 0),
    )
    return terms.take(np.flatnonzero(pays))
