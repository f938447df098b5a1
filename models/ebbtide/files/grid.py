"""A file's cells before anything is understood about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ebbtide.core.arrays import Flags, Floats, Ints, read_only, repeated
from ebbtide.core.arrow import emptied, flags, places, text_bytes
from ebbtide.core.problems import Problem
from ebbtide.files.options import DecimalMark

FAULT = "\ufdd0"
"""Starts the text of a workbook cell that has no usable value; the reason follows. Unicode reserves it for this."""
TOP_ROWS = 60
MOST_COLUMNS = 20_000


def column_letter(index: int) -> str:
    letters = ""
    while index >= 0:
        index, letter = divmod(index, 26)
        letters, index = chr(ord("A") + letter) + letters, index - 1
    return letters


@dataclass(frozen=True, eq=False)
class Cells:
    text: pa.Array
    """Trimmed; null where the cell is blank."""
    numbers: Floats | None = None
    """A workbook's own numbers, which no decimal mark can make unclear; NaN for other cells."""

    @classmethod
    def of(cls, raw: pa.Array | Sequence[str | None], numbers: Floats | None = None) -> Self:
        text = raw if isinstance(raw, pa.Array) else pa.array(raw, pa.string())
        letters, starts = text_bytes(text)
        if letters.view(np.int8).min(initial=ord("!")) <= ord(" "):  # a space, or something beyond ASCII
            text = pc.utf8_trim_whitespace(text)
            starts = text_bytes(text)[1]
        return cls(emptied(text, starts[1:] == starts[:-1]), numbers)

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> Self:
        numbers = np.concatenate([part.own_numbers for part in parts])
        return cls(pa.concat_arrays([part.text for part in parts]), numbers)

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, row: int | np.integer) -> str:
        return str(self.text[int(row)].as_py() or "")

    @cached_property
    def filled(self) -> Flags:
        return flags(self.text.is_valid())

    @property
    def own_numbers(self) -> Floats:
        return repeated(np.nan, len(self)) if self.numbers is None else self.numbers

    def take(self, rows: Ints) -> "Cells":
        numbers = None if self.numbers is None else self.numbers[rows]
        if not (len(rows) > 1000 and rows[-1] - rows[0] + 1 == len(rows) and bool((rows[1:] > rows[:-1]).all())):
            return Cells(self.text.take(rows), numbers)
        return Cells(self.text.slice(rows[0], len(rows)), numbers)

    def matches(self, pattern: str) -> Flags:
        return flags(pc.match_substring_regex(self.text, pattern, ignore_case=True))

    def may_hold(self, pattern: str) -> bool:
        """False only if no cell holds it. One search of all the text is far quicker than one for each cell."""
        letters = text_bytes(self.text)[0]
        bounds = pa.py_buffer(np.array([0, len(letters)], np.int32))
        return bool(Cells(pa.StringArray.from_buffers(1, bounds, pa.py_buffer(letters))).matches(pattern)[0])

    def starts_with(self, prefix: str) -> Flags:
        if not (text_bytes(self.text)[0] == prefix.encode()[0]).any():
            return np.zeros(len(self), np.bool_)
        return flags(pc.starts_with(self.text, prefix))

    @cached_property
    def _distinct(self) -> tuple[list[str], Ints]:
        texts, codes = places(self.text)
        return texts.to_pylist(), read_only(codes)

    def distinct(self) -> tuple[list[str], Ints]:
        """The different texts, and each cell's place among them; -1 where it is blank."""
        return list(self._distinct[0]), self._distinct[1]


class Merged(NamedTuple):
    """A workbook's merged cells, by their first and last row and column."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class Grid:
    """Row n of the grid is row n + 1 of the spreadsheet."""

    name: str
    columns: tuple[Cells, ...]
    widths: Ints | None = None
    """How many cells each line of a text file has, where they differ."""
    usual_decimal: DecimalMark | None = None
    """The mark to take when the numbers themselves do not say."""
    problems: tuple[Problem, ...] = ()
    merged: tuple[Merged, ...] = ()
    """A merged cell's value stands in its first column, on each of its rows that holds anything else."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, row: int | np.integer) -> list[str]:
        return list(self._first_rows[row]) if row < len(self._first_rows) else [each[row] for each in self.columns]

    @cached_property
    def _first_rows(self) -> list[tuple[str, ...]]:
        """Read again and again in the search for headings."""
        tops = (column.text.slice(0, 2 * TOP_ROWS).fill_null("").to_pylist() for column in self.columns)
        return list(zip(*tops, strict=True))

    def spread_row(self, row: int) -> list[str]:
        """With each merged cell's text in all of its columns."""
        texts = self.row(row)
        for each in (each for each in self.merged if each.top <= row <= each.bottom):
            for place in range(each.left + 1, min(each.right + 1, len(texts))):
                texts[place] = texts[each.left]
        return texts

    def copies(self, place: int) -> Flags:
        """The cells of a column that only repeat a merged cell above them."""
        copied = np.zeros(len(self), dtype=np.bool_)
        for each in (each for each in self.merged if each.left == place):
            copied[each.top + 1 : each.bottom + 1] = True
        return copied & self.columns[place].filled

    def sample(self) -> "Grid":
        """Enough of the first and last rows to tell what kind of table this is."""
        rows = np.flatnonzero(self.filled_per_row)
        if len(rows) <= 8 * TOP_ROWS:
            return self
        rows = np.append(np.arange(rows[5 * TOP_ROWS]), rows[-2 * TOP_ROWS :])
        widths = None if self.widths is None else self.widths[rows]
        merged = tuple(each for each in self.merged if each.top < 5 * TOP_ROWS)
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), widths=widths, merged=merged)

    @cached_property
    def filled_per_row(self) -> NDArray[np.int32]:
        counts = np.zeros(len(self), dtype=np.int32)
        for column in self.columns:
            counts += column.filled
        return counts

    @cached_property
    def top_rows(self) -> list[int]:
        """The first rows that hold anything: titles and headings are among them."""
        rows: list[int] = np.flatnonzero(self.filled_per_row > 0)[:TOP_ROWS].tolist()
        return rows

    def turned(self, first_row: int) -> "Grid":
        """The rows from `first_row` on, as columns."""
        everything, length = Cells.joined(self.columns), len(self)
        starts = np.arange(len(self.columns)) * length
        return Grid(self.name, tuple(everything.take(starts + row) for row in range(first_row, length)))
