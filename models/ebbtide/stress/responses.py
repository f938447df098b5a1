"""Purchased against stored liquidity: the balance sheet before an event, after it, and after each response."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ebbtide.flows.balance_sheet import BalanceSheet
from ebbtide.funding.ledger import Ledger
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Situation
from ebbtide.plan.builtin import ASSETS, DEPOSITS, Group
from ebbtide.stress.outflows import Cause, Effect


class Item(StrEnum):
    CASH = "cash"
    OTHER_ASSETS = "other_assets"
    DEPOSITS = "deposits"
    BORROWED = "borrowed"
    OTHER_LIABILITIES = "other_liabilities"
    EQUITY = "equity"

    @property
    def is_asset(self) -> bool:
        return self in (Item.CASH, Item.OTHER_ASSETS)


_GROUPS = {
    Item.CASH: {Group.CASH},
    Item.OTHER_ASSETS: ASSETS - {Group.CASH},
    Item.DEPOSITS: DEPOSITS | {Group.POLICY},
    Item.BORROWED: {Group.BORROWING},
    Item.OTHER_LIABILITIES: {Group.OTHER_LIABILITY},
    Item.EQUITY: {Group.EQUITY},
}
Move = tuple[Item, str, float]


@dataclass(frozen=True, eq=False)
class Sheet:
    moves: tuple[Move, ...]
    """Today's balances, then each change to them."""
    run: Run | None = None

    def total(self, *items: Item) -> float:
        return float(sum(amount for item, _, amount in self.moves if item in items))

    @property
    def realised_loss(self) -> float:
        return float(self.run.realised_losses.sum()) if self.run else 0.0

    @property
    def interest_a_year(self) -> float:
        if not (run := self.run) or not run.situation.steps:
            return 0.0
        return float(run.costs[~run.is_sale, -1].sum() / run.situation.lengths[-1] * 365)


def _item(effect: Effect) -> Item:
    """What changes with the cash. A payment that buys nothing and repays nothing is a loss."""
    if effect.cause in (Cause.DRAWN, Cause.CALLED, Cause.POLICY_LOANS):
        return Item.OTHER_ASSETS
    product = effect.product
    return next((item for item, groups in _GROUPS.items() if product and product.group in groups), Item.EQUITY)


def before(sheet: BalanceSheet) -> Sheet:
    return Sheet(tuple((item, "Today", sheet.total(groups)) for item, groups in _GROUPS.items()))


def after_event(today: Sheet, effects: Sequence[Effect], day: int) -> Sheet:
    moves: Counter[tuple[Item, str]] = Counter()
    for effect in effects:
        paid, item = effect.daily[: day + 1].sum(), _item(effect)
        moves[Item.CASH, effect.cause.value] -= paid
        moves[item, effect.cause.value] += paid if item.is_asset else -paid
    return Sheet((*today.moves, *((*key, float(amount)) for key, amount in moves.items())))


def after_response(event: Sheet, situation: Situation, purchased: float) -> Sheet:
    """Borrows that share of the outflow. The rest comes from the cash above the minimum, and then from sales.

    The situation holds the event alone, so what an asset would have paid in the plan is no part of it.
    """
    situation = replace(
        situation, strips=tuple(replace(s, receipts=np.zeros(situation.steps)) for s in situation.strips)
    )
    ledger, outflow = Ledger(situation), situation.unaided[0] - situation.unaided[situation.days]
    for step in range(situation.steps):
        ledger.open_day()
        ledger.call_in()
        for at, route in enumerate(situation.routes):
            if not route.source.sells:
                ledger.draw(at, purchased * float(outflow[step]) - sum(ledger.owed))
        for at, route in enumerate(situation.routes):
            if route.source.sells and purchased < 1:
                ledger.draw(at, -ledger.spare)
    run, moves = ledger.close(), list(event.moves)
    for at, route in enumerate(situation.routes):
        cash, name = float((run.raised[at] - run.repaid[at]).sum()), route.source.name
        moves.append((Item.CASH, name, cash))
        if route.source.sells:
            sold, loss = float(run.book_value_sold[at]), float(run.realised_losses[at])
            moves += [(Item.OTHER_ASSETS, name, -sold), (Item.EQUITY, f"Loss on: {name}", -loss)]
        else:
            moves.append((Item.BORROWED, name, cash))
    return Sheet(tuple(moves), run)
