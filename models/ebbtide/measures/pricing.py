"""Conditional deposit pricing: what an account's terms give its holder, and the term that gives a target return."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

from ebbtide.core.problems import refusal


class Lever(StrEnum):
    FEE = "fee"
    RATE = "rate"
    MINIMUM = "minimum"


@dataclass(frozen=True, order=True)
class Tier:
    minimum: float
    """The balance from which it pays."""
    months: float
    """The shortest term for which it pays."""
    rate: float


@dataclass(frozen=True)
class Account:
    tiers: tuple[Tier, ...]
    balances: tuple[tuple[float, float], ...]
    """Each balance that the holder keeps, and for how many months."""
    on_excess: bool = False
    """Each tier pays only on the part above its minimum, not on the whole balance."""
    term_months: float = 0
    items: float = 0
    """Cheques and other items a month."""
    item_fee: float = 0
    item_cost: float = 0
    monthly_fee: float = 0
    monthly_cost: float = 0
    fee_waived_from: float = math.inf

    def __post_init__(self) -> None:
        if any(min(pair) < 0 for pair in self.balances) or not sum(
            balance * months for balance, months in self.balances
        ):
            raise refusal("Give at least one balance above 0, with its months. Neither can be negative.")
        if min(self.items, self.term_months, *(min(tier.minimum, tier.months) for tier in self.tiers)) < 0:
            raise refusal("Items, terms and minimum balances cannot be negative.")

    @property
    def months(self) -> float:
        return sum(months for _, months in self.balances)

    @property
    def average_balance(self) -> float:
        return sum(balance * months for balance, months in self.balances) / self.months

    def interest_a_year(self, balance: float) -> float:
        """At each minimum, the tier for the longest term that the holder keeps."""
        rates = {tier.minimum: tier.rate for tier in sorted(self.tiers) if tier.months <= self.term_months}
        reached = [minimum for minimum in rates if minimum <= balance]
        if not self.on_excess:
            return balance * rates[reached[-1]] / 100 if reached else 0.0
        return sum((top - low) * rates[low] / 100 for low, top in zip(reached, [*reached[1:], balance], strict=False))

    @property
    def interest(self) -> float:
        return sum(self.interest_a_year(balance) * months / 12 for balance, months in self.balances)

    @property
    def costs(self) -> float:
        return (self.items * self.item_cost + self.monthly_cost) * self.months

    @property
    def fees(self) -> float:
        charged = sum(months for balance, months in self.balances if balance < self.fee_waived_from)
        return self.items * self.item_fee * self.months + self.monthly_fee * charged

    def percent(self, amount: float) -> float:
        """A year, of the average balance."""
        return 100 * amount / self.average_balance * 12 / self.months

    @property
    def total_return(self) -> float:
        return self.percent(self.interest + self.costs - self.fees)


def _linear(with_term: Callable[[float], Account], target: float) -> float:
    at_zero, at_one = with_term(0).total_return, with_term(1).total_return
    return (target - at_zero) / (at_one - at_zero) if abs(at_one - at_zero) > 1e-12 else math.nan


def _highest_minimum(account: Account, target: float) -> float:
    first, *others = sorted(account.tiers)

    def reaches(minimum: float) -> bool:
        moved = [replace(tier, minimum=minimum) if tier.minimum == first.minimum else tier for tier in account.tiers]
        return replace(account, tiers=tuple(moved)).total_return >= target - 1e-12

    above = [math.nextafter(tier.minimum, 0) for tier in others if tier.minimum > first.minimum]
    low, high = 0.0, min([max(balance for balance, _ in account.balances), *above])
    if not reaches(low) or reaches(high):
        return high if reaches(low) else math.nan
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if reaches(middle) else (low, middle)
    return low


def solved_for(account: Account, lever: Lever, target: float) -> float:
    """The item fee, the first tier's rate, or its highest minimum, that gives the target; NaN if none does.

    The other tiers' rates move with the first's.
    """
    if lever is Lever.FEE:
        return _linear(lambda fee: replace(account, item_fee=fee), target)
    if not account.tiers:
        return math.nan
    if lever is Lever.MINIMUM:
        return _highest_minimum(account, target)
    first = min(account.tiers).rate
    return _linear(
        lambda rate: replace(account, tiers=tuple(replace(t, rate=t.rate - first + rate) for t in account.tiers)),
        target,
    )
