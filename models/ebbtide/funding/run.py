"""The outcome of a funding run: its moves, the cash that they leave, and what they cost."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, share_of
from ebbtide.funding.situation import Route, Situation
from ebbtide.funding.sources import Accepted


@dataclass(frozen=True)
class Order:
    route: Route
    ask_on: int
    paid_on: int
    """Both are days."""
    cash: float
    """Negative for a repayment."""

    @property
    def action(self) -> str:
        return "repay" if self.cash < 0 else "sell" if self.route.source.sells else "borrow"


@dataclass(frozen=True, eq=False)
class Run:
    situation: Situation
    raised: Floats
    repaid: Floats
    """Both by route and step."""
    lost: Floats
    """By step, what the assets sold would have paid."""

    @cached_property
    def in_use(self) -> Floats:
        """By route and step: what is owed, or has been raised by sales so far."""
        return np.cumsum(self.raised - self.repaid, axis=1)

    @cached_property
    def closing_cash(self) -> Floats:
        """By day, from day 0."""
        return self.situation.unaided + self.situation.by_day(self.in_use.sum(axis=0) - np.cumsum(self.lost))

    @cached_property
    def shortfalls(self) -> Floats:
        """By day. Day 0 has closed already, and does not count."""
        short = np.append(0.0, self.situation.minimum - self.closing_cash[1:])
        return np.where(short > self.situation.dust, short, 0.0)

    @property
    def survives(self) -> bool:
        return not self.shortfalls.any()

    @property
    def survival_days(self) -> int:
        return self.situation.horizon if self.survives else int((self.shortfalls > 0).argmax()) - 1

    @property
    def shortfall(self) -> float:
        return float(self.shortfalls.max())

    @cached_property
    def costs(self) -> Floats:
        """By route and step: interest on what is owed, or the haircut lost on a sale."""
        costs = np.zeros_like(self.raised)
        for at, route in enumerate(self.situation.routes):
            is_sale = route.source.sells
            costs[at] = (
                self.raised[at] * (1 / route.advance - 1) if is_sale else self.in_use[at] * route.facility.interest
            )
        return costs

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @cached_property
    def book_value_sold(self) -> Floats:
        """By route."""
        sold = np.zeros(len(self.raised))
        for at, route in enumerate(self.situation.routes):
            if route.strip is not None:
                strip = self.situation.strips[route.strip]
                sold[at] = self.raised[at] @ share_of(strip.book_value, strip.value) / route.advance
            elif route.source.sells:
                sold[at] = self.raised[at].sum()
        return sold

    @property
    def is_sale(self) -> Flags:
        return np.array([route.source.sells for route in self.situation.routes], dtype=np.bool_)

    @property
    def realised_losses(self) -> Floats:
        """By route: the book value of what is sold, less its proceeds."""
        losses: Floats = self.book_value_sold - self.raised.sum(axis=1) * self.is_sale
        return losses

    @property
    def sold_before_maturity(self) -> list[str]:
        """The pools sold from that hold securities carried at cost."""
        situation, sold = self.situation, self.raised.sum(axis=1) > self.situation.dust
        strips = [
            situation.strips[r.strip]
            for r, is_sold in zip(situation.routes, sold, strict=True)
            if is_sold and r.strip is not None
        ]
        return list(dict.fromkeys(strip.label for strip in strips if strip.is_held_to_maturity))

    @property
    def to_lodge(self) -> dict[tuple[str, str], float]:
        """By source and asset, the market value used beyond what is lodged. Lodging must start on the first step."""
        used: defaultdict[tuple[str, Accepted], Floats] = defaultdict(lambda: np.zeros(self.situation.steps))
        for route, in_use in zip(self.situation.routes, self.in_use, strict=True):
            if route.accepted:
                used[route.source.name, route.accepted] += in_use / route.advance
        more = {(name, each.asset): float(value.max(initial=0)) - each.lodged for (name, each), value in used.items()}
        return {key: amount for key, amount in more.items() if amount > self.situation.dust}

    def orders(self) -> list[Order]:
        """In the order in which they must be placed."""
        days, orders = self.situation.days.tolist(), []
        for sign, moves in ((-1, self.repaid), (1, self.raised)):
            for at, step in np.argwhere(moves > self.situation.dust).tolist():
                route = self.situation.routes[at]
                asked = route.facility.asked_on[step] if sign > 0 else step
                orders.append(Order(route, days[asked], days[step], sign * float(moves[at, step])))
        return sorted(orders, key=lambda order: (order.ask_on, order.paid_on))
