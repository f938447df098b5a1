"""A proposed deal, entered in a copy of the plan as if it were done."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from ebbtide.core.arrays import Floats, filled, share_of
from ebbtide.core.formats import number_text
from ebbtide.core.names import name_key, quoted
from ebbtide.core.problems import InputError
from ebbtide.flows.book import Book
from ebbtide.funding.pools import market_values
from ebbtide.plan.builtin import FUNDING, Group
from ebbtide.plan.plan import Plan
from ebbtide.plan.products import Catalog
from ebbtide.plan.table import Table


def _refused(plan: Plan, at: int, column: str, cause: str) -> InputError:
    return InputError(plan["deals"].problem("error", at, column, cause))


def _free_shares(plan: Plan, book: Book, at: int, column: str, wanted: float) -> Floats:
    """The share of each position that is taken, pro rata from the free market value of the product in `column`."""
    name, entity = plan["deals"].value(at, column), plan["deals"].value(at, "entity")
    value, pledged = market_values(book)
    entities = plan["positions"].names("entity")
    is_own = entities.spread([not entity or name_key(each) == name_key(entity) for each in entities.names], True)
    free = np.maximum(value - pledged, 0) * book.where(lambda product: product.answers_to(name)) * is_own
    if wanted > free.sum() * (1 + 1e-12):
        cause = f"The deal needs {number_text(wanted)} of {quoted(name)}, but only {number_text(free.sum())} is free."
        raise _refused(plan, at, "amount", cause)
    return share_of(free, value) * (wanted / float(free.sum()))


def _after_sale(positions: Table, shares: Floats) -> Table:
    rows = np.flatnonzero(shares)
    scaled = ("balance", "market_value", "payment", "balloon", "accrued")
    return positions.with_cells(rows, {name: (positions.numbers(name) * (1 - shares))[rows] for name in scaled})


def _after_pledge(positions: Table, shares: Floats, until: date | None) -> Table:
    """A position has one end for its pledges: the later of the two."""
    rows = np.flatnonzero(shares)
    pledged = filled(positions.numbers("pledged"), 0) + positions.numbers("balance") * shares
    ends = np.maximum(positions.dates("pledged_until"), np.datetime64(until or date.min, "D"))
    return positions.with_cells(rows, {"pledged": pledged[rows], "pledged_until": ends[rows]})


def with_deal(plan: Plan, book: Book, catalog: Catalog, at: int) -> Plan:
    """`book` is the whole plan's, and `at` a row of its deals table. The cash moves at the central bank."""
    deal, positions = plan["deals"].rows()[at], plan["positions"]
    product, action, amount = catalog.find(deal["product"]), deal["action"], deal["amount"]
    assert product
    if product.group not in FUNDING if action == "raise" else not product.is_asset or product.group is Group.CASH:
        wanted = "a deposit or a borrowing" if action == "raise" else "an asset other than cash"
        raise _refused(plan, at, "product", f"To {action} it, {quoted(deal['product'])} must be {wanted}.")
    worth = amount / (1 - (deal["haircut"] or 0) / 100)
    rows: list[dict[str, Any]] = [
        {"product": "central_bank_reserves", "balance": -amount if action == "place" else amount}
    ]
    if action == "sell":
        shares = _free_shares(plan, book, at, "product", worth)
        positions = _after_sale(positions, shares)
        loss, equity = float(book.balance @ shares) - amount, np.flatnonzero(book.in_groups({Group.EQUITY}))
        if len(equity):  # a negative row of equity would count as none, so the loss comes off the largest
            largest = equity[book.balance[equity].argmax()]
            left = (book.balance[largest] - loss) / book.positions.exchange_rate[largest]
            positions = positions.with_cells([largest], {"balance": [left]})
    else:
        maturity = plan.settings.as_of + timedelta(deal["term_days"]) if deal["term_days"] else None
        row = {"product": product.name, "balance": amount, "maturity": maturity, "rate": deal["rate"]}
        row |= {"insured": amount * (deal["insured_share"] or 0) / 100} if action == "raise" else {}
        rows.append(row | ({"collateral": deal["collateral"], "collateral_value": worth} if deal["collateral"] else {}))
        if deal["collateral"] and action == "raise":
            positions = _after_pledge(positions, _free_shares(plan, book, at, "collateral", worth), maturity)
    new = Table.from_rows(positions.spec, [row | {"entity": deal["entity"]} for row in rows])
    return plan.with_table(positions.appended(new))
