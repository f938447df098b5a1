"""Tells a table's total rows from its records, by their labels and by what they add up to."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints
from ebbtide.core.names import quoted
from ebbtide.files.grid import Cells, Grid
from ebbtide.files.headings import Match
from ebbtide.files.layout import Layout, Total
from ebbtide.files.numbers import NumberColumn
from ebbtide.plan.columns import Column, Kind

_TOTAL_WORDS = (
    r"(grand |sub-? ?|sous-|report )?(totals?|totaal|totales?|totaux)|sum|somme|gesamt"
    r"|(gesamt|zwischen|end|teil)?(summe|ergebnis)"
)
TOTAL = rf"^[*\s]*({_TOTAL_WORDS})\b|\b((sub-?)?totals?|ergebnis|summe|gesamt):?$"
_ONLY_TOTAL = rf"[*\s]*({_TOTAL_WORDS})[:*\s]*"
_IN_EVERY_LABEL = "tota|sum|somme|gesamt|ergebnis|all"
_MANY_ROWS = 10_000
_LABEL_COLUMNS = 4
_LONGEST_RUN, _MOST_TRIALS = 1000, 5_000_000
_MOST_DOUBTS = 5


class _Sums:
    """Whether a row's amount is the sum of a run of the records just above it."""

    def __init__(self, cells: Cells, column: Column) -> None:
        self._cells, self._column = cells, column

    @cached_property
    def _readings(self) -> list[Floats]:
        numbers = NumberColumn(self._cells, self._column)
        parsed = [numbers.read(numbers.evidence or "point")]
        parsed += [] if numbers.evidence else [numbers.read("comma")]
        return [np.nan_to_num(np.asarray(each.values, dtype=np.float64)) for each in parsed]

    def run_lengths(self, rows: Ints, records: Flags, any_run: bool) -> Ints:
        """How many records each row sums, or 0. A run starts at the top or after another of the rows, or anywhere."""
        lengths = np.zeros(len(rows), np.int64)
        counts: Ints = np.cumsum(records) - records
        longest = min(_LONGEST_RUN, _MOST_TRIALS // max(len(rows), 1), len(records)) * any_run
        for values in self._readings if len(rows) else ():
            above = np.append(0, np.cumsum(values[records]))
            ends, stated = counts[rows], values[rows]
            starts = [np.zeros_like(ends), np.append(0, ends[:-1])]
            for start in chain(starts, (np.maximum(ends - back, 0) for back in range(1, longest))):
                agrees = (stated != 0) & (np.abs(above[ends] - above[start] - stated) <= 0.011 + 1e-12 * abs(stated))
                lengths = np.maximum(lengths, (ends - start) * agrees)
        return lengths


def _labels(cells: Sequence[Cells], rows: Ints, pattern: str = TOTAL, most: float = np.inf) -> dict[int, str]:
    """A column with more than the `most` such cells holds a name, such as an entity's."""
    likely = (each for each in cells if len(rows) < _MANY_ROWS or each.may_hold(_IN_EVERY_LABEL))
    found = ((each, rows[each.take(rows).matches(pattern)]) for each in likely)
    return {int(row): each[row] for each, labelled in found if len(labelled) <= most for row in labelled}


class _Search:
    def __init__(self, grid: Grid, match: Match, read: list[Column], kept: Flags) -> None:
        self._grid, self._match, self._read = grid, match, read
        self.cells = {column.name: grid.columns[match.places[column.name]] for column in read}
        self.amounts = [column for column in read if column.kind in (Kind.AMOUNT, Kind.NUMBER)]
        main = min(self.amounts, key=lambda column: not column.required, default=None)
        self._sums = _Sums(self.cells[main.name], main) if main else None
        self.records = kept.copy()
        self.totals: dict[int, str] = {}
        self.doubts: dict[int, str] = {}
        self.incomplete = np.zeros(len(grid), dtype=np.bool_)
        for column in (column for column in read if column.required and column not in self.amounts):
            self.incomplete |= ~self.cells[column.name].filled

    def take(self, totals: dict[int, str]) -> None:
        self.totals |= totals
        self.records[list(totals)] = False

    def _run_lengths(self, rows: Ints, apart: Ints, any_run: bool) -> Ints:
        records = self.records.copy()
        records[apart] = False
        return self._sums.run_lengths(rows, records, any_run) if self._sums else np.zeros(len(rows), np.int64)

    def labelled(self, is_product: Callable[[str], bool], is_supplied: bool) -> None:
        """`is_supplied`: the user gave every row a required value, so a total looks as complete as a record."""
        self.take(_labels(self._grid.columns, np.flatnonzero(self.records & self.incomplete)))
        named: dict[int, str] = {}
        for column in (c for c in self._read if c.required and c.kind in (Kind.PRODUCT, Kind.DATE)):
            texts, codes = self.cells[column.name].distinct()
            totals = [code for code in np.flatnonzero(Cells.of(texts).matches(TOTAL)) if not is_product(texts[code])]
            places = np.flatnonzero(self.records & np.isin(codes, totals)).tolist() if totals else []
            found = {row: texts[codes[row]] for row in places}
            self.take({row: text for row, text in found.items() if column.kind is Kind.DATE or _is_bare(text)})
            named |= {row: text for row, text in found.items() if self.records[row]}
        unread = [
            p for p in range(min(_LABEL_COLUMNS, len(self._grid.columns))) if p not in self._match.places.values()
        ]
        free = [self._grid.columns[p] for p in unread] + [self.cells[c.name] for c in self._read if c.kind is Kind.TEXT]
        records = np.flatnonzero(self.records)
        labels = _labels(free, records, rf"{TOTAL}|^all$", most=len(records) // 2 + 1) | named
        if not labels:
            return
        rows = np.array(sorted(labels), dtype=np.int64)
        bare = np.array([_is_bare(labels[row]) for row in rows], dtype=np.bool_)
        lengths = np.maximum(self._run_lengths(rows, rows, True), self._run_lengths(rows, rows[bare], True))
        is_sparse = self._grid.filled_per_row[rows] < np.median(self._grid.filled_per_row[self.records])
        shortest = 1 if (lengths[bare] > 1).any() else 2
        for row, is_bare, length, lacks_cells in zip(rows.tolist(), bare, lengths, is_sparse, strict=True):
            # "Total Energies" is a customer, unless both its amount and its shape say otherwise.
            is_sum = length >= shortest if is_bare else length > 1 and (is_supplied or lacks_cells)
            if is_sum or (length and row in named) or (is_bare and is_supplied):
                self.take({row: labels[row]})
            elif is_bare or length > 1 or (is_supplied and row == records[-1] and labels[row].lower() != "all"):
                self.doubts[row] = labels[row]

    def unlabelled(self) -> None:
        """Rows with no first cell are totals only if every one of them adds up: one alone may do so by chance."""
        first = next((each for each in self._grid.columns if (each.filled & self.records).any()), None)
        if first is None or not self.amounts:
            return
        gaps = self.records & (self.incomplete | ~first.filled)
        rows = np.flatnonzero(gaps)
        if not len(rows) or len(rows) * 2 > self.records.sum():
            return
        lengths = self._run_lengths(rows, rows, False)
        is_pattern = lengths.all() and lengths.max() > 1
        self.take(dict.fromkeys(rows[is_pattern | ((lengths > 1) & self.incomplete[rows])].tolist(), ""))


def _is_bare(label: str) -> bool:
    return bool(re.fullmatch(_ONLY_TOTAL, label, re.IGNORECASE))


def leave_out_totals(
    grid: Grid,
    match: Match,
    columns: Sequence[Column],
    is_product: Callable[[str], bool],
    kept: Flags,
    layout: Layout,
) -> None:
    read = [column for column in columns if column.name in match.places]
    search = _Search(grid, match, read, kept)
    search.labelled(is_product, is_supplied=any(column.required and column not in read for column in columns))
    search.unlabelled()
    for row, label in sorted(search.totals.items()):
        kept[row] = False
        cells = {column.name: search.cells[column.name].take(np.array([row])) for column in search.amounts}
        has_more = grid.filled_per_row[row] > sum(each.filled[0] for each in cells.values())
        layout.totals.append(Total(row + 1, label, cells, bool(has_more and not label and not search.incomplete[row])))
    for row, label in list(search.doubts.items())[:_MOST_DOUBTS]:
        if kept[row]:
            cause = f"The row {quoted(label)} is read as a record, but looks like a total."
            layout.remark(grid, "warning", row, cause, "If it is one, remove it from the file.")
