"""Turns the text of several columns into values. Import, paste and typed cells all come through here."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags
from ebbtide.core.arrow import flags
from ebbtide.core.names import counted, listed, loose_key, quoted
from ebbtide.core.threads import side_by_side
from ebbtide.files.dates import DateColumn
from ebbtide.files.grid import FAULT, Cells
from ebbtide.files.numbers import NumberColumn
from ebbtide.files.options import DecimalMark, ReadOptions
from ebbtide.files.parsed import Parsed, Remark
from ebbtide.files.phrases import without_phrases
from ebbtide.files.texts import read_text
from ebbtide.plan.columns import Column, Kind

_LOW_FOR_A_RATE, _HIGH_FOR_A_RATE = 0.25, 100


def read_fields(
    columns: Sequence[Column],
    fields: Mapping[str, Cells],
    options: ReadOptions,
    usual_decimal: DecimalMark | None = None,
    is_series: bool = False,
    says_if_assumed: bool = False,
) -> dict[str, Parsed]:
    """A column follows the user's answer, then its own evidence, then that of the other columns if they agree.

    With no evidence at all, `usual_decimal` is taken.
    """
    given = [column for column in columns if column.name in fields]
    today, rows = options.today or date.today(), max((len(fields[column.name]) for column in given), default=0)
    worded, numbers, dates = {}, dict[str, NumberColumn](), dict[str, DateColumn]()

    def looked_at(column: Column) -> tuple[Cells, list[Remark], NumberColumn | DateColumn | None]:
        cells, remarks = without_phrases(_without_faults(fields[column.name]), column)
        typed: NumberColumn | DateColumn | None = None
        if column.kind.is_numeric or column.kind is Kind.DATE:
            typed = (
                NumberColumn(cells, column) if column.kind.is_numeric else DateColumn(cells, column, today, is_series)
            )
            _ = typed.evidence
        return cells, remarks, typed

    for column, (cells, remarks, typed) in zip(given, side_by_side(looked_at, given, rows), strict=True):
        worded[column.name] = cells, remarks
        if isinstance(typed, NumberColumn):
            numbers[column.name] = typed
        elif typed:
            dates[column.name] = typed
    usable = {name: cells for name, (cells, _) in worded.items()}
    marks = {each.evidence for each in numbers.values() if each.evidence}
    orders = {each.evidence for each in dates.values() if each.evidence}
    file_mark = next(iter(marks)) if len(marks) == 1 else None if marks else usual_decimal
    file_order = next(iter(orders)) if len(orders) == 1 else None
    fractions = {loose_key(name) for name in options.fractions}

    def read(column: Column) -> Parsed:
        name = column.name
        if name in numbers:
            as_fractions = column.kind is Kind.PERCENT and loose_key(name) in fractions
            parsed = numbers[name].read(options.decimal or numbers[name].evidence or file_mark, as_fractions)
            if says_if_assumed and usual_decimal and not (options.decimal or marks):
                _say_what_was_assumed(column, numbers[name], usable[name], parsed)
            if column.kind is Kind.PERCENT and not as_fractions:
                _warn_of_fractions(column, numbers[name], parsed)
            if column.kind is Kind.PERCENT and name == "rate":
                _warn_of_high_rates(parsed)
            if len(signs := parsed.signs) > 1 and "currency" not in fields and not is_series:
                cause = f"The column has more than one currency sign: {listed(signs)}."
                parsed.remarks.append(("error", 0, cause, "Give each row's currency in a currency column."))
        elif name in dates:
            borrowed = file_order if file_order and dates[name].allows(file_order) else None
            parsed = dates[name].read(options.dates or dates[name].evidence or borrowed)
        else:
            parsed = read_text(usable[name], column)
        _add_workbook_faults(fields[name], parsed, warn_of_lookups=column.kind is not Kind.TEXT and not is_series)
        parsed.remarks += worded[name][1]
        return parsed

    return {column.name: parsed for column, parsed in zip(given, side_by_side(read, given, rows), strict=True)}


def _is_fault(cells: Cells) -> Flags:
    return flags(pc.starts_with(cells.text, FAULT)) if cells.numbers is not None else np.zeros(len(cells), np.bool_)


def _without_faults(cells: Cells) -> Cells:
    faults = _is_fault(cells)
    return Cells(pc.if_else(faults, None, cells.text), cells.numbers) if faults.any() else cells


def _add_workbook_faults(cells: Cells, parsed: Parsed, warn_of_lookups: bool) -> None:
    parsed.faults.append((np.flatnonzero(_is_fault(cells)), lambda row: cells[row].removeprefix(FAULT)))
    could_be = warn_of_lookups and cells.starts_with("#").any()
    if could_be and len(failed := np.flatnonzero(flags(pc.equal(cells.text, "#N/A")))):
        cause = f"#N/A is read as empty: {counted(len(failed), 'cell')}."
        parsed.remarks.append(("warning", failed[0], cause, "Check that no look-up has failed."))


def _warn_of_fractions(column: Column, numbers: NumberColumn, parsed: Parsed) -> None:
    values = np.abs(np.asarray(parsed.values, dtype=np.float64))
    is_bare = (values > 0) & ~numbers.marked_percent
    highest = {"rate": _LOW_FOR_A_RATE, "growth": _LOW_FOR_A_RATE, "seasonal_index": 2}.get(column.name, 1)
    if not (is_bare & (values > highest)).any() and (values[bare := np.flatnonzero(is_bare)] % 1).any():
        first = f"{values[bare[0]]:g}"
        cause = f"These look like fractions, but are read as percent: {quoted(first)} is {first}%."
        remedy = f"If it means {values[bare[0]] * 100:g}%, read the file with --fractions {column.name}."
        parsed.remarks.append(("warning", bare[0], cause, remedy))


def _warn_of_high_rates(parsed: Parsed) -> None:
    values = np.asarray(parsed.values, dtype=np.float64)
    if len(high := np.flatnonzero(values >= _HIGH_FOR_A_RATE)):
        cause = f"The rate is read as {values[high[0]]:g}% a year: {counted(len(high), 'rate')} of 100% or more."
        remedy = "Check for basis points, a percent format on a figure already in percent, or cells that have slipped."
        parsed.remarks.append(("warning", high[0], cause, remedy))


def _say_what_was_assumed(column: Column, numbers: NumberColumn, cells: Cells, parsed: Parsed) -> None:
    """Commas between the cells nearly always go with a decimal point, but some spreadsheets do write otherwise."""
    if not (unclear := numbers.read(None).question):
        return
    row, (assumed, other) = unclear[0], (meaning for _, meaning in unclear[1].answers)
    cause, remedy = f"{quoted(cells[row])} is read as {assumed}.", f"If it means {other}, say so with --decimal comma."
    if "," in cells[row] or column.kind is Kind.AMOUNT:
        parsed.remarks.append(("warning" if "," in cells[row] else "note", row, cause, remedy))
