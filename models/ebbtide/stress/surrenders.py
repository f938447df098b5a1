"""What policies pay on surrender: net of charges that run off, policy loans and market value adjustments."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats, Ints, filled, share_of, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import Group
from ebbtide.plan.products import Product
from ebbtide.stress.shocks import Shock


def _hinges(starts: Floats, slopes: Floats, days: int) -> Floats:
    """By day, the sum of slope × the days since each start."""
    first = np.minimum(np.ceil(starts), days).astype(np.int64)
    rising, offset = (np.cumsum(sum_by(first, each, days + 1))[:days] for each in (slopes, slopes * starts))
    total: Floats = np.arange(days) * rising - offset
    return total


@dataclass(frozen=True, eq=False)
class Surrenders:
    """For each position. A deposit has neither charge nor loan."""

    balance: Floats
    charge: Floats
    loan: Floats
    charge_days: Floats
    """Until the charge has fallen to nothing, in a straight line; 0 if it stays."""

    @classmethod
    def of(cls, book: Book, timeline: Timeline) -> "Surrenders":
        positions, is_policy = book.positions, book.in_groups({Group.POLICY})
        until = positions.dates("charge_until")
        charge = (
            book.payable
            * filled(positions.numbers("surrender_charge"), 0)
            / 100
            * is_policy
            * ~(until <= timeline.origin)
        )
        days = np.where(until > timeline.origin, timeline.days(until), 0).astype(np.float64)
        return cls(book.payable, charge, filled(positions.amounts("policy_loan"), 0) * is_policy, days)

    @property
    def today(self) -> Floats:
        return np.maximum(self.balance - self.charge - self.loan, 0)

    def by_day(self, rows: Ints, shares: Floats, kept: Floats) -> Floats:
        """Of some positions together. `kept` is the share of its value that the adjustment leaves on each day."""
        net, ends = (self.balance - self.charge - self.loan)[rows], self.charge_days[rows]
        slope = share_of(self.charge[rows], ends)
        starts = np.minimum(share_of(np.maximum(-net, 0), slope), ends)  # a loan can exceed the value for a while
        rises = _hinges(starts, slope * shares, len(kept)) - _hinges(ends, slope * shares, len(kept))
        value, loans = np.maximum(net, 0) @ shares + rises, self.loan[rows] @ (shares * (net > 0))
        return np.maximum(value - (value + loans) * (1 - kept), 0)


def kept_by_adjustment(product: Product, years: float, rates: tuple[Shock, ...], days: int) -> Floats:
    """A product with no years to adjust for pays its book value."""
    own = (shock for shock in rates if not shock.target or product.answers_to(shock.target))
    points = sum((shock.holds(days) * shock.value for shock in own), np.zeros(days))
    kept: Floats = (1 + points / 100) ** -years
    return kept
