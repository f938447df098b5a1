"""Results on standard output, everything else on standard error. Users' text is never read as markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich.cells import cell_len

from ebbtide.core.formats import exact_text, number_text
from ebbtide.core.problems import Problem
from ebbtide.core.progress import Progress, Watcher
from ebbtide.files.control_totals import ControlTotal
from ebbtide.plan.table import Table
from ebbtide.results.result import plain
from ebbtide.statements.figures import Figure, Statement, Style

_ROWS_PREVIEWED = 20
_LONGEST_PROGRESS = 62


def _printable(text: str) -> str:
    """A name must not move the cursor or recolour the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_json(value: Any) -> None:
    print(json.dumps(plain(value), allow_nan=False))


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def print_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        tell(f"{problem.severity}: {problem.message}")


class ProgressLine(Watcher):
    """One line that rewrites itself, and only for a person at a terminal."""

    _shown = ""

    def tell(self, progress: Progress | None) -> None:
        super().tell(progress)
        text = f"{_printable(str(progress))[:_LONGEST_PROGRESS]}… Ctrl+C stops" if progress else ""
        if text != self._shown and sys.stderr and sys.stderr.isatty():  # a windowed program has no streams
            print(f"\r{' ' * cell_len(self._shown)}\r{text}", end="", file=sys.stderr, flush=True)
            self._shown = text


def print_jumps(totals: Iterable[ControlTotal]) -> None:
    for total in totals:
        if total.has_jumped:
            decimals = 0 if total.is_count else 2
            before, after = number_text(total.before, decimals), number_text(total.after, decimals)
            tell(f"note: {total.label} was {before} and is now {after}.")


def print_lines(*lines: str) -> None:
    for line in lines:
        print(_printable(line))


def _print_columns(rows: Sequence[Sequence[str]], left: Sequence[bool], headings: int = 1) -> None:
    """Never cut or wrapped to fit the terminal: half a number is worse than a long line."""
    rows = [[_printable(cell) for cell in row] + [""] * (len(left) - len(row)) for row in rows]
    widths = [max(cell_len(row[at]) for row in rows) for at in range(len(left))]
    for row in [*rows[:headings], *([["-" * width for width in widths]] if headings else []), *rows[headings:]]:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (cell + gap if is_left else gap + cell for cell, gap, is_left in zip(row, gaps, left, strict=True))
        print("  ".join(cells).rstrip())


def print_statement(statement: Statement) -> None:
    money = statement.money
    print_lines("", f"{statement.title} ({money.heading})" if money.heading else statement.title)
    print_lines(*filter(None, [statement.headline, *(f"! {each}" for each in statement.warnings), statement.note]), "")
    split = [column.partition("\n") for column in statement.columns]
    headings = [line for at in (0, 2) if any(line := ["", *(parts[at] for parts in split)])]
    has_levels = any(row.style is Style.TOTAL for row in statement.rows)
    body = [
        [
            "  " * (has_levels and row.style is Style.LINE) + row.label,
            *("! " * (at in row.alerts) + cell.written(money) if cell else "" for at, cell in enumerate(row.cells)),
        ]
        for row in statement.rows
    ]
    _print_columns(
        [*headings, *body], [True, *(at in statement.text_columns for at in range(len(split)))], len(headings)
    )


def print_table(table: Table) -> None:
    names = table.columns_in_use
    rows = table.data.select(names).slice(0, _ROWS_PREVIEWED).to_pylist()
    body = [
        [exact_text(v) if isinstance(v, float) else "" if v is None else str(v) for v in row.values()] for row in rows
    ]
    _print_columns([names, *body], [not table.spec[name].kind.is_numeric for name in names])
    print_lines(f"{len(table):,} rows" if len(table) != 1 else "1 row")


def figure_values(figure: Figure, depth: int) -> dict[str, Any]:
    values: dict[str, Any] = {"label": figure.label, "value": figure.value, "method": figure.method or None}
    if figure.place:
        values |= {"table": figure.place[0], "row": figure.place[1] + 1}
    return values | {"parts": [figure_values(part, depth - 1) for part in figure.parts()] if depth else []}


def print_figure(figure: Figure, depth: int) -> None:
    def lines(each: Figure, level: int) -> Iterable[list[str]]:
        yield ["  " * level + each.label, each.text or number_text(each.value), each.method]
        for part in each.parts() if level < depth else ():
            yield from lines(part, level + 1)

    _print_columns(list(lines(figure, 0)), [True, False, True], headings=0)
