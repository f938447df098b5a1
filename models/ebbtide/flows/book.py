"""The positions in a scope, each matched to its product."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, sum_by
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
        return np.where(self.in_groups(LIABILITIES | {Group.EQUITY}), np.maximum(self.balance, 0), self.balance)

    def where(self, test: Callable[[Product], bool]) -> Flags:
        return np.array([test(product) for product in self.products], dtype=np.bool_)[self.product]

    def in_groups(self, groups: Collection[Group]) -> Flags:
        return self.where(lambda product: product.group in groups)

    def by_product(self, amounts: Floats) -> Floats:
        return sum_by(self.product, amounts, len(self.products))


def open_book(positions: Table, catalog: Catalog, scope: Scope, exchange: Exchange) -> Book:
    names = positions.names("product")
    found = [catalog.find(name) for name in names.names]
    if None in found:
        refuse_errors(unknown_product_errors(positions, catalog))
    selection = select(positions, scope, exchange)
    codes = names.codes[selection.rows]
    held = {found[code] for code in np.flatnonzero(np.bincount(codes))}
    places = {product: place for place, product in enumerate(p for p in catalog.products if p in held)}
    place_of_name = np.array([places.get(product, -1) if product else -1 for product in found], dtype=np.int64)
    return Book(selection, tuple(places), place_of_name[codes])
