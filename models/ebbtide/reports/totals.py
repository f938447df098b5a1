"""Finds the rows that a total adds up, so that a workbook can give it as a formula."""

import math
from collections.abc import Iterator, Sequence
from itertools import takewhile

from ebbtide.statements.figures import Row, Style

Terms = list[tuple[int, int]]
"""Each a row, and its sign."""


def _candidates(rows: Sequence[Row], at: int) -> Iterator[Terms]:
    for places in (range(at + 1, len(rows)), range(at - 1, -1, -1)):
        yield [(place, 1) for place in sorted(takewhile(lambda place: rows[place].style is Style.LINE, places))]
    totals = [place for place, row in enumerate(rows) if row.style is Style.TOTAL and place != at]
    if rows[at].style is Style.RESULT:
        yield [(place, 1) for place in totals if place < at]
        yield from ([(first, 1), (second, -1)] for first in totals[:3] for second in totals[:3] if first != second)


def _amount(row: Row, column: int) -> float:
    cell = row.cell(column)
    return 0.0 if cell is None else math.nan if cell.text else cell.value


def terms_of(rows: Sequence[Row], at: int) -> Terms:
    """Only if they make the total in every one of its columns; otherwise there are none."""
    totals = {column: cell.value for column, cell in enumerate(rows[at].cells) if cell and not cell.text}
    if rows[at].style not in (Style.TOTAL, Style.RESULT) or not any(totals.values()):
        return []

    def make_it(terms: Terms, column: int) -> bool:
        parts = [sign * _amount(rows[place], column) for place, sign in terms]
        return all(map(math.isfinite, parts)) and abs(math.fsum(parts) - totals[column]) <= 1e-12 * sum(map(abs, parts))

    return next((terms for terms in _candidates(rows, at) if terms and all(make_it(terms, c) for c in totals)), [])
