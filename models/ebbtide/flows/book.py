"""The positions in a scope, each matched to its product."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, read_only, repeated, share_of, sum_by
from ebbtide.core.problems import refuse_errors
from ebbtide.plan.builtin import LIABILITIES, Group
from ebbtide.plan.products import Catalog, Product, unknown_product_errors
from ebbtide.plan.scope import Exchange, Scope, Selection, select
from ebbtide.plan.table import Table


@dataclass(frozen=True, eq=False)
class Book:
    positions: Selection
    products: tuple[Product, ...]
    """Those that the positions hold, in balance-sheet order."""
    product: Ints
    """For each position, its place in `products`."""

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def balance(self) -> Floats:
        return self.positions.amounts("balance")

    @cached_property
    def payable(self) -> Floats:
        """The balance that cash flows come from. A negative liability never lowers an outflow."""
        if not (is_negative := self.balance < 0).any():
            return self.balance
        return np.where(is_negative & self.in_groups(LIABILITIES | {Group.EQUITY}), 0, self.balance)

    @cached_property
    def is_dated(self) -> Flags:
        return read_only(~np.isnat(self.positions.dates("maturity")))

    @property
    def market_value(self) -> Floats:
        return filled(self.positions.amounts("market_value"), self.balance)

    @property
    def undrawn(self) -> Floats:
        return filled(self.positions.amounts("undrawn"), 0)

    @property
    def pledged_share(self) -> Floats:
        if not self.positions.table.has("pledged"):
            return repeated(0.0, len(self))
        return np.clip(share_of(filled(self.positions.amounts("pledged"), 0), self.balance), 0, 1)

    @cached_property
    def _flags(self) -> dict[tuple[bool, ...], Flags]:
        return {}

    def where(self, test: Callable[[Product], bool]) -> Flags:
        """Read-only."""
        if (passing := tuple(bool(test(product)) for product in self.products)) not in self._flags:
            self._flags[passing] = read_only(np.array(passing, dtype=np.bool_).take(self.product))
        return self._flags[passing]

    def in_groups(self, groups: Collection[Group]) -> Flags:
        return self.where(lambda product: product.group in groups)

    @cached_property
    def _balance_by_product(self) -> Floats:
        return sum_by(self.product, self.balance, len(self.products))

    @cached_property
    def undated_by_product(self) -> Floats:
        return read_only(self.by_product(self.payable * ~self.is_dated))

    def by_product(self, amounts: Floats) -> Floats:
        if amounts is self.balance:
            return self._balance_by_product.copy()
        return sum_by(self.product, amounts, len(self.products))


def open_book(positions: Table, catalog: Catalog, scope: Scope, exchange: Exchange) -> Book:
    names = positions.names("product")
    found = [catalog.find(name) for name in names.names]
    if None in found:
        refuse_errors(unknown_product_errors(positions, catalog))
    selection = select(positions, scope, exchange)
    codes = selection.own(names.codes)
    held = {found[code] for code in np.flatnonzero(np.bincount(codes))}
    places = {product: place for place, product in enumerate(p for p in catalog.products if p in held)}
    place_of_name = np.array([places.get(product, -1) if product else -1 for product in found], dtype=np.int64)
    return Book(selection, tuple(places), place_of_name[codes])
