"""Checks that what was read is what the file meant: its own totals, flags for amounts, and signs."""

import numpy as np

from ebbtide.core.arrays import Flags, Floats, filled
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
from ebbtide.plan.tables.book import POSITIONS

_MOST_TOTALS = 200
_LARGE_BESIDE_ONE = 20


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


def _called(total: Total) -> str:
    return f"The total row {quoted(total.label)}" if total.label else "A total row with no label"


def total_remarks(table: Table, bad: Flags, layout: Layout, options: ReadOptions, grid: Grid) -> list[Problem]:
    """`table` has a row for each record, the `bad` ones too: a total speaks of the file, not of what was accepted."""
    remarks = Layout()
    agreeing = []
    for total in layout.totals[-_MOST_TOTALS:]:
        mismatch = _mismatch(total, table, int(np.searchsorted(layout.rows, total.row)), options)
        if mismatch and any((bad & table.empty_cells(name) & layout.fields[name].filled).any() for name in total.cells):
            agreeing.append((total, " It cannot be checked, as some amounts cannot be read."))
        elif mismatch:
            cause = f"{_called(total)} is left out, and does not agree: {mismatch}."
            remarks.remark(grid, "warning", total.row - 1, cause, "Check that the file is complete.")
        elif total.could_be_a_record:
            cause = "The row is left out as a total: it has no first cell, and is the sum of the rows above."
            remarks.remark(grid, "warning", total.row - 1, cause, "If it is a record, fill in its first cell.")
        else:
            rows = "the file's rows, the faulty ones included" if bad.any() else "the rows read"
            agreeing.append((total, "" if mismatch is None else f" It agrees with {rows}."))
    for total, checked in agreeing[-5:]:
        remarks.remark(grid, "note", total.row - 1, f"{_called(total)} is left out.{checked}")
    if (more := len(layout.totals) - len(remarks.problems)) > 0:
        remarks.remark(grid, "note", None, f"Left out: {more:,} more total rows.")
    return remarks.problems


def flag_warnings(table: Table) -> list[Problem]:
    """A column of ones and zeros beside much larger balances says whether, not how much."""
    problems = []
    for name in ("pledged", "insured", "undrawn") if table.spec is POSITIONS else ():
        if not table.has(name):
            continue
        values = filled(table.numbers(name), 0)
        ones = values == 1
        if ones.any() and (ones | (values == 0)).all() and table.numbers("balance")[ones].max() > _LARGE_BESIDE_ONE:
            cause = f"The column holds only 1 and 0, like yes and no, but 1 is read as an amount of 1 {name}."
            remedy = f'Add a column with the amount, and say so with --map "{name}=HEADING".'
            problems.append(table.problem("warning", int(ones.argmax()), name, cause, remedy))
    return problems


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
