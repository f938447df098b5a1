"""Blocks of cells as the clipboard holds them, and typed cells, read by the same rules as a file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.core.names import counted
from ebbtide.core.problems import InputError, Problem, refusal, refuse_errors
from ebbtide.files.fields import read_fields
from ebbtide.files.grid import Cells
from ebbtide.files.headings import names_column
from ebbtide.files.options import DecimalMark, Question, ReadOptions
from ebbtide.files.parsed import Parsed
from ebbtide.plan.checks import out_of_range, range_fault
from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.table import Table
from ebbtide.plan.tables.forecasts import HISTORY

Block = list[list[str]]

# A spreadsheet quotes only a cell that holds a tab, a line end or a quotation mark; other quotes are the cell's own.
_CELL = re.compile(r'(?:"((?=[^"]*(?:[\t\n]|""))(?:[^"]|"")*+)"|([^\t\n]*))(\t|\n)')


class UnclearError(InputError):
    """The cells read more than one way."""

    def __init__(self, problem: Problem, question: Question) -> None:
        super().__init__(problem)
        self.question = question


def block_in(text: str) -> Block:
    rows: Block = [[]]
    for found in _CELL.finditer(re.sub(r"\r\n?", "\n", text).removesuffix("\n") + "\n"):
        rows[-1].append(found[2] if found[1] is None else found[1].replace('""', '"'))
        if found[3] == "\n":
            rows.append([])
    return rows[:-1]


def block_text(rows: Iterable[Iterable[str]]) -> str:
    def written(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[\t\r\n"]', cell) else cell

    return "".join("\t".join(map(written, row)) + "\n" for row in rows)


def has_headings(block: Block, spec: TableSpec) -> bool:
    """Whether it is a whole table, to be imported, rather than cells to put in place."""
    first = [cell for cell in block[0] if cell.strip()] if len(block) > 1 else []
    named = [column for column in spec.columns if any(names_column(column, cell) for cell in first)]
    return len(first) > 1 and len(named) >= (1 if spec is HISTORY else 2) and not any(c[0].isdigit() for c in first)


def _problems(table: Table, rows: Ints, name: str, parsed: Parsed) -> Iterator[Problem]:
    record_of = {int(row): record for record, row in enumerate(rows)}
    for records, cause in parsed.faults:
        yield from table.errors(rows[records], name, lambda row, cause=cause: cause(record_of[row]))  # type: ignore[misc]
    for severity, record, text, remedy in parsed.remarks:
        yield table.problem(severity, rows[record], name, text, "" if "--" in remedy else remedy)
    column, changed = table.spec[name], table.take(rows)
    yield from table.errors(rows[out_of_range(changed, column)], name, lambda row: range_fault(column, table, row))


def with_block(
    table: Table,
    rows: Ints,
    columns: Sequence[str],
    block: Block,
    options: ReadOptions,
    usual_decimal: DecimalMark | None = None,
) -> tuple[Table, list[Problem]]:
    """Puts the block into the given rows and columns, with new rows for what is left over, and gives any warnings.

    If any cell cannot be read, none is changed: half a paste would leave old figures among the new.
    """
    texts = list(zip_longest(*block, fillvalue=""))
    if len(texts) > len(columns):
        cause = f"The block has {counted(len(texts), 'column')}, but there is room for {len(columns)}."
        raise refusal(cause, "Paste it further to the left.", table=table.spec.name)
    added = max(len(block) - len(rows), 0)
    rows = np.append(rows[: len(block)], len(table) + np.arange(added))
    table = replace(table.appended(Table.blank(table.spec, added)) if added else table, origin=None)
    fields = {name: Cells.of(cells) for name, cells in zip(columns, texts, strict=False)}
    parsed = read_fields(table.spec.columns, fields, options, usual_decimal)
    for name, each in parsed.items():
        if each.question:
            record, question = each.question
            raise UnclearError(table.problem("error", rows[record], name, question.text), question)
    table = table.with_cells(rows, {name: each.values for name, each in parsed.items()})
    problems = [problem for name, each in parsed.items() for problem in _problems(table, rows, name, each)]
    refuse_errors(problems)
    return table, problems


def typed_value(text: str, column: Column, usual_decimal: DecimalMark | None) -> Any:
    """A number or date typed outside a table; None if it is empty. One that reads two ways is refused."""
    table = Table.blank(TableSpec("", "", "", (column,)))
    try:
        table, _ = with_block(table, np.zeros(0, np.int64), [column.name], [[text]], ReadOptions(), usual_decimal)
    except UnclearError as unclear:
        remedy = "Write the month's name." if column.kind is Kind.DATE else "Write it without grouping."
        raise refusal(f"{column.name}: {unclear.question.text}", remedy) from None
    except InputError as error:
        raise refusal(f"{column.name}: {error.problems[0].cause}") from None
    return table.value(0, column.name)
