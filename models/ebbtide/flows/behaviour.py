"""How the desk expects balances to behave beyond their contracts: renewals and early repayment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.calendars import Timeline


@dataclass(frozen=True, eq=False)
class Renewals:
    """A share of the principal falling due is renewed, bears interest at its old rate, and falls due again.

    Arrays run by day, the last entry holding everything after `reach`. Nothing renews after that.
    """

    timeline: Timeline
    reach: int
    share: float | Floats
    """A scenario gives one for each day through the reach."""
    term: int

    @cached_property
    def _shares(self) -> Floats:
        return np.broadcast_to(np.asarray(self.share, dtype=np.float64), self.reach + 1)

    @cached_property
    def _due_again(self) -> Ints:
        return self.timeline.paid_on(np.arange(self.reach + 1) + self.term)

    @cached_property
    def _steps(self) -> list[tuple[int, int, float, float]]:
        """Each day that renews, the day on which that falls due, the years between (actual/365), and its share."""
        days = np.flatnonzero(self._shares)
        steps = zip(days.tolist(), self._due_again[days].tolist(), self._shares[days].tolist(), strict=True)
        return [(day, min(again, self.reach + 1), (again - day) / 365, share) for day, again, share in steps]

    @cached_property
    def _paid_share(self) -> Floats:
        return np.append(1 - self._shares, 1.0)

    def falling_due(self, principal: Floats) -> Floats:
        due = principal.copy()
        for day, again, _, share in self._steps:
            due[again] += share * due[day]
        return due

    def paid(self, principal: Floats) -> Floats:
        return self.falling_due(principal) * self._paid_share

    def interest(self, rated_principal: Floats) -> Floats:
        due, interest = self.falling_due(rated_principal), np.zeros_like(rated_principal)
        for day, again, years, share in self._steps:
            interest[again] += share * due[day] * years
        return interest

    def paid_weights(self, counted: Floats) -> Floats:
        """For one unit first due on each day, how much of it is paid on the days counted."""
        weights = counted * self._paid_share
        for day, again, _, share in reversed(self._steps):
            weights[day] += share * weights[again]
        return weights

    def interest_weights(self, counted: Floats) -> Floats:
        """For one unit of principal times rate first due on each day, its renewals' interest on the days counted."""
        weights = np.zeros_like(counted)
        for day, again, years, share in reversed(self._steps):
            weights[day] = share * (years * counted[again] + weights[again])
        return weights


@dataclass(frozen=True)
class Prepayment:
    """A constant share a year of what is outstanding is repaid early, on business days.

    The borrowers who stay keep their schedules, so every later payment shrinks by the share that has left.
    """

    timeline: Timeline
    reach: int
    share: float

    @cached_property
    def remaining(self) -> Floats:
        """The share not yet prepaid at each day's close."""
        days = np.arange(self.reach + 1)
        last_open = np.maximum.accumulate(np.where(self.timeline.is_open(days), days, 0))
        remaining: Floats = (1 - self.share) ** (last_open / 365)
        return np.append(remaining, remaining[-1])

    @cached_property
    def remaining_at_opening(self) -> Floats:
        return np.append(1.0, self.remaining[:-1])

    def prepaid(self, principal: Floats) -> Floats:
        outstanding: Floats = np.append(np.cumsum(principal[::-1])[::-1][1:], 0.0)
        return outstanding * (self.remaining_at_opening - self.remaining)

    def prepaid_weights(self, counted: Floats) -> Floats:
        """For one unit due on each day, how much of it is prepaid on the days counted."""
        return np.append(0.0, np.cumsum(counted * (self.remaining_at_opening - self.remaining))[:-1])


@dataclass(frozen=True, eq=False)
class Contracted:
    """What some positions pay by contract, by day."""

    principal: Floats
    interest: Floats
    rated_principal: Floats

    def paid(self, renewals: Renewals, prepayment: Prepayment) -> tuple[Floats, Floats]:
        """The principal and the interest that change hands if they behave so."""
        left = prepayment.remaining_at_opening
        principal = renewals.paid(self.principal * left) + prepayment.prepaid(self.principal)
        return principal, self.interest * left + renewals.interest(self.rated_principal * left)
