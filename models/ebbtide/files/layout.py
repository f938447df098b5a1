"""Where a table's cells are in a grid."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.core.problems import Problem, Severity
from ebbtide.files.grid import Cells, Grid, column_letter


@dataclass(frozen=True)
class Total:
    """A row that states a sum of the records above it."""

    row: int
    label: str
    cells: dict[str, Cells]
    could_be_a_record: bool = False


@dataclass(frozen=True)
class Caption:
    """A title, a footnote or an amount's heading: words that may state a currency, a unit or a date."""

    row: int
    text: str
    column: str = ""


@dataclass
class Layout:
    """A record is what becomes one row of the table."""

    fields: dict[str, Cells] = field(default_factory=dict)
    rows: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """For each record, its row as a spreadsheet numbers it."""
    headings: list[str] = field(default_factory=list)
    """The file's headings, where its columns can be mapped."""
    mapping: dict[str, str] = field(default_factory=dict)
    """For each field, the heading that it is read from."""
    place: Callable[[str, int], tuple[int, str]] | None = None
    """The row and heading of a field's cell in a record, where that is not simply its row and mapping."""
    totals: list[Total] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """Required fields that are not found."""
    broken: dict[int, str] = field(default_factory=dict)
    """Records whose cells are out of place, with the cause."""
    problems: list[Problem] = field(default_factory=list)
    series_heading: str = ""
    """In a history with repeated dates that is laid out as one series, the column that tells its series apart."""
    only_value: str = ""
    """In a history with one column of numbers, its heading."""

    def remark(self, grid: Grid, severity: Severity, row: int | None, cause: str, remedy: str = "") -> None:
        """`row` counts from 0, as the grid does."""
        number = None if row is None else int(row) + 1
        self.problems.append(Problem(severity=severity, cause=cause, remedy=remedy, file=grid.name, row=number))


def named_headings(texts: list[str]) -> list[str]:
    """Each column's heading, with its letter where it has none or shares one."""
    texts = [" ".join(text.split()) for text in texts]
    return [
        text if text and texts.count(text) == 1 else f"{text} [{column_letter(place)}]".strip()
        for place, text in enumerate(texts)
    ]
