"""A plan's products: the built-in ones, and the user's own names mapped onto them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ebbtide.core.names import counted, name_key, quoted
from ebbtide.core.problems import Problem
from ebbtide.plan.builtin import ASSETS, BUILT_IN, Assumptions, Group, likely_built_in
from ebbtide.plan.columns import Kind
from ebbtide.plan.table import MOST_ERRORS, Table


@dataclass(frozen=True)
class Product:
    name: str
    like: str

    @property
    def group(self) -> Group:
        return BUILT_IN[self.like].group

    @property
    def is_asset(self) -> bool:
        return self.group in ASSETS

    @property
    def is_transaction_account(self) -> bool:
        return BUILT_IN[self.like].transaction

    @property
    def is_cashable(self) -> bool:
        return self.like not in ("payout_annuity", "claims_reserve")

    @property
    def label(self) -> str:
        return BUILT_IN[self.like].label if self.name == self.like else self.name

    def answers_to(self, name: str) -> bool:
        """A built-in product's name covers the products like it."""
        return name_key(name) in (name_key(self.name), name_key(self.like))


@dataclass(frozen=True)
class Catalog:
    """Which products exist. It holds no assumptions, so that changing one does not redo the schedules."""

    products: tuple[Product, ...]
    """In balance-sheet order."""

    @cached_property
    def _by_key(self) -> dict[str, Product]:
        return {name_key(product.name): product for product in self.products}

    def find(self, name: str) -> Product | None:
        return self._by_key.get(name_key(name))


def catalog_of(products: Table) -> Catalog:
    known = {name_key(name): Product(name, name) for name in BUILT_IN}
    for row in products.rows():
        if row["product"] and row["like"] in BUILT_IN:
            known[name_key(row["product"])] = Product(row["product"], row["like"])
    groups, order = list(Group), list(BUILT_IN)
    ranked = sorted(known.values(), key=lambda p: (groups.index(p.group), order.index(p.like), name_key(p.name)))
    return Catalog(tuple(ranked))


def assumptions_of(products: Table, wanted: tuple[Product, ...]) -> tuple[Assumptions, ...]:
    """Each product's row in the table, with the built-in defaults in its empty cells."""
    rows = {name_key(row["product"]): row for row in products.rows() if row["product"]}

    def of(product: Product) -> Assumptions:
        row = rows.get(name_key(product.name), {})
        given = {field.name: row[field.name] for field in fields(Assumptions) if row.get(field.name) is not None}
        return replace(BUILT_IN[product.like].defaults, **given)

    return tuple(of(product) for product in wanted)


def unknown_products(table: Table, catalog: Catalog) -> dict[str, tuple[str, int, int]]:
    """Each product name that nothing defines, with its column, first row and number of rows."""
    unknown: dict[str, tuple[str, int, int]] = {}
    for column in table.spec.columns:
        if column.kind is Kind.PRODUCT and table.has(column.name):
            names = table.names(column.name)
            if missing := {code for code, name in enumerate(names.names) if not catalog.find(name)}:
                for code, first, count in zip(
                    *np.unique(names.codes, return_index=True, return_counts=True), strict=True
                ):
                    if code in missing:
                        unknown.setdefault(names.names[code], (column.name, int(first), int(count)))
    return dict(sorted(unknown.items(), key=lambda item: item[1][1]))


def unknown_product_errors(table: Table, catalog: Catalog) -> tuple[Problem, ...]:
    problems = []
    for name, (column, first, count) in list(unknown_products(table, catalog).items())[: 5 * MOST_ERRORS]:
        where = f" ({counted(count, 'row')})" if count > 1 else ""
        guess = f", perhaps {likely}" if (likely := likely_built_in(name)) else ""
        remedy = f"Add it to the products table with the built-in product that it is like{guess}."
        problems.append(table.problem("error", first, column, f"{quoted(name)} is not a known product{where}.", remedy))
    return tuple(problems)


def with_products(products: Table, changes: Mapping[str, Mapping[str, Any]]) -> Table:
    """Sets cells of the named products, adding a row for each that has none."""
    rows = products.rows()
    by_key = {name_key(row["product"]): row for row in rows if row["product"]}
    built_in = {name_key(name): name for name in BUILT_IN}
    for name, cells in changes.items():
        key = name_key(name)
        if key not in by_key:
            by_key[key] = {"product": name, "like": built_in.get(key)}
            rows.append(by_key[key])
        by_key[key].update(cells)
    return Table.from_rows(products.spec, rows)
