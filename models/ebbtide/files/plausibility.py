"""Checks that what was read is what the file meant: its own totals, and the signs of its liabilities."""

import numpy as np

from ebbtide.core.arrays import Floats, filled
from ebbtide.core.formats import number_text
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem
from ebbtide.files.grid import Cells, Grid
from ebbtide.files.layout import Layout, Total
from ebbtide.files.numbers import NumberColumn
from ebbtide.files.options import ReadOptions
from ebbtide.plan.builtin import LIABILITIES
from ebbtide.plan.columns import Column
from ebbtide.plan.products import Catalog
from ebbtide.plan.table import Table
from ebbtide.plan.tables import POSITIONS

_MOST_TOTALS = 200


def _stated(cells: Cells, column: Column, options: ReadOptions) -> list[float]:
    """What a total's cell can mean."""
    marks = [options.decimal] if options.decimal else ["point", "comma"]
    values = [NumberColumn(cells, column).read(mark).values[0].as_py() for mark in marks]  # type: ignore[arg-type]
    return [value for value in values if value is not None]


def _mismatch(total: Total, table: Table, above: int, options: ReadOptions) -> str | None:
    """None if the row states no sum. A subtotal covers some run of the rows just above it."""
    verdict = None
    for name, cells in total.cells.items():
        if not (stated := _stated(cells, table.spec[name], options)):
            continue
        sums: Floats = np.cumsum(filled(table.numbers(name)[:above], 0)[::-1])
        sums = np.append(sums, np.nansum(table.numbers(name)))  # some reports put the total on top
        # Each figure was rounded for print, so the total may be off by a few of its own last digits.
        slack = (0.011 if any(value % 1 for value in stated) else 0.51) * max(1.0, np.sqrt(above) / 2)
        if not any(np.isclose(sums, value, rtol=1e-12, atol=slack).any() for value in stated):
            return f"its {name} is {cells[0]}, but the rows read add up to {number_text(sums[-1])}"
        verdict = ""
    return verdict


def total_remarks(table: Table, layout: Layout, options: ReadOptions, grid: Grid) -> list[Problem]:
    remarks = Layout()
    rows = table.origin.rows if table.origin else layout.rows
    agreeing = []
    for total in layout.totals[-_MOST_TOTALS:]:
        if mismatch := _mismatch(total, table, int(np.searchsorted(rows, total.row)), options):
            cause = f"The total row {quoted(total.label)} is left out, and does not agree: {mismatch}."
            remarks.remark(grid, "warning", total.row - 1, cause, "Check that the file is complete.")
        else:
            agreeing.append((total, mismatch is not None))
    for total, is_checked in agreeing[-5:]:
        checked = " It agrees with the rows read." if is_checked else ""
        remarks.remark(grid, "note", total.row - 1, f"The total row {quoted(total.label)} is left out.{checked}")
    if (more := len(layout.totals) - len(remarks.problems)) > 0:
        remarks.remark(grid, "note", None, f"Left out: {more:,} more total rows.")
    return remarks.problems


def sign_warnings(table: Table, catalog: Catalog) -> list[Problem]:
    if table.spec is not POSITIONS or not (negative := table.numbers("balance") < 0).any():
        return []
    names = table.names("product")
    products = [catalog.find(name) for name in names.names]
    owed = names.spread([bool(product and product.group in LIABILITIES) for product in products], False)
    if not (owed & negative).any() or (owed & (table.numbers("balance") > 0)).any():
        return []
    cause = "Every liability is negative, as in a ledger that signs its credits. They would cause no outflow."
    remedy = "Make them positive: the product says which side a balance is on."
    return [table.problem("warning", int((owed & negative).argmax()), "balance", cause, remedy)]
