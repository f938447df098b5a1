"""Puts a file's rows into a plan: all of them, or none."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ebbtide.core.problems import Problem, refusal, refuse_errors, worst_first
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.reading import Reading, exact_repeats
from ebbtide.files.stated import judged
from ebbtide.plan.checks import first_with_same_key
from ebbtide.plan.columns import TableSpec
from ebbtide.plan.plan import Plan
from ebbtide.plan.products import catalog_of, unknown_product_errors, with_products
from ebbtide.plan.table import Table


def read_for(plan: Plan, file: DataFile, spec: TableSpec, options: ReadOptions) -> Reading:
    """Also sets the currency, unit and date that the file states against the plan's."""
    reading = file.read(
        spec, replace(options, today=options.today or plan.settings.as_of), catalog_of(plan["products"])
    )
    return replace(reading, problems=tuple(worst_first(judged(reading.problems, reading.stated, plan.settings))))


def require_rows(reading: Reading, file: DataFile) -> Table:
    refuse_errors(reading.problems)
    if not len(reading.table):
        raise refusal("The file has no rows of data.", file=file.name)
    return reading.table


def _joined(old: Table, new: Table) -> Table:
    """Rows that the table already holds are not added again; one that contradicts it is refused."""
    both = old.appended(new)
    first, repeats = first_with_same_key(both), exact_repeats(both)
    clashes = np.setdiff1d(np.flatnonzero(first != np.arange(len(both))), repeats)
    rows = clashes[clashes >= len(old)] - len(old)

    def cause(row: int) -> str:
        key = " for ".join(str(new.value(row, name)) for name in new.spec.key)
        return f"The table already has {key}, in row {first[len(old) + row] + 1}, with other values."

    refuse_errors(new.errors(rows, "", cause, "Replace the table instead, or remove one of the two."))
    return both.without(repeats[repeats >= len(old)])


def with_import(plan: Plan, table: Table, append: bool = False, products: Mapping[str, str] | None = None) -> Plan:
    """`products` maps the file's new product names to built-in products, and is remembered in the plan."""
    if products:
        changes = {name: {"like": like} for name, like in products.items()}
        plan = plan.with_table(with_products(plan["products"], changes))
    unknown: list[Problem] = [
        replace(problem, remedy=f'{problem.remedy[:-1]}; or import with --product "NAME=BUILT_IN".')
        for problem in unknown_product_errors(table, catalog_of(plan["products"]))
    ]
    refuse_errors(unknown)
    return plan.with_table(_joined(plan[table.spec.name], table) if append else table)
