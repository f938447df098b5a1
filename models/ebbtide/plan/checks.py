"""The checks that a table's declaration implies: required cells, ranges and repeated rows."""

from collections.abc import Iterator

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.core.formats import exact_text
from ebbtide.core.months import EARLIEST_DATE, LATEST_DATE
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem
from ebbtide.plan.columns import LARGEST_NUMBER, Column, Kind
from ebbtide.plan.table import Table


def table_errors(table: Table) -> tuple[Problem, ...]:
    cell_errors = [problem for column in table.spec.columns for problem in _column_errors(table, column)]
    return (*cell_errors, *repeat_errors(table))


def _column_errors(table: Table, column: Column) -> Iterator[Problem]:
    name = column.name
    if column.required:
        empty = np.flatnonzero(table.empty_cells(name))
        yield from table.errors(empty, name, lambda _: f"The {name} is empty.", "Fill it in, or remove the row.")
    yield from table.errors(out_of_range(table, column), name, lambda row: range_fault(column, table, row))


def out_of_range(table: Table, column: Column) -> Ints:
    if not table.has(column.name):
        return np.zeros(0, dtype=np.int64)
    if column.kind is Kind.DATE:
        dates = table.dates(column.name)
        return np.flatnonzero((dates < np.datetime64(EARLIEST_DATE)) | (dates > np.datetime64(LATEST_DATE)))
    if column.kind is Kind.CHOICE:
        return np.flatnonzero((table.choices(column.name) < 0) & ~table.empty_cells(column.name))
    if not column.kind.is_numeric:
        return np.zeros(0, dtype=np.int64)
    numbers = table.numbers(column.name)
    wrong = (numbers < column.lowest) | (numbers > column.highest)
    wrong |= np.isnan(numbers) & ~table.empty_cells(column.name)
    return np.flatnonzero(wrong | (np.floor(numbers) < numbers) if column.kind is Kind.WHOLE else wrong)


def range_fault(column: Column, table: Table, row: int) -> str:
    value = table.value(row, column.name)
    if column.kind is Kind.DATE:
        return f"{value} is outside the years {EARLIEST_DATE.year} to {LATEST_DATE.year}."
    if column.kind is Kind.CHOICE:
        return f"{quoted(value)} is not one of the choices."
    if not abs(value) <= LARGEST_NUMBER:
        return f"{value:g} is too large to be an amount."
    if column.lowest <= value <= column.highest:
        return f"{exact_text(value)} is not a whole number."
    if column.highest == LARGEST_NUMBER:
        return f"{exact_text(value)} is too low: it {'must be above 0' if column.lowest else 'cannot be negative'}."
    unit = " (in percent: 4.5 means 4.5%)" if column.kind is Kind.PERCENT else ""
    return f"{exact_text(value)} is not between {column.lowest:,g} and {column.highest:,g}{unit}."


def first_with_same_key(table: Table) -> Ints:
    """For each row, the first row with the same key: itself, unless it is a repeat."""
    rows = np.arange(len(table))
    if not table.spec.key:
        return rows
    key, incomplete = np.zeros(len(table), dtype=np.int64), np.zeros(len(table), dtype=np.bool_)
    for name in table.spec.key:
        is_date = table.spec[name].kind is Kind.DATE
        codes = np.unique(table.dates(name), return_inverse=True)[1] if is_date else table.names(name).codes + 1
        key = key * (len(table) + 1) + codes
        incomplete |= table.empty_cells(name)
    _, first, place = np.unique(key, return_index=True, return_inverse=True)
    return np.where(incomplete, rows, first[place])


def repeat_errors(table: Table) -> list[Problem]:
    if not table.spec.key:
        return []
    first = first_with_same_key(table)

    def cause(row: int) -> str:
        key = " for ".join(quoted(str(table.value(row, name))) for name in table.spec.key)
        return f"{key} is given twice: here and in row {table.row_number(first[row])}."

    repeats = np.flatnonzero(first != np.arange(len(table)))
    return table.errors(repeats, table.spec.key[-1], cause, "Keep one of them.") if len(repeats) else []
