"""Sorts and filters a table's rows on whole columns."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.arrow import flags
from ebbtide.plan.table import Table


def _holds(table: Table, word: str) -> Flags:
    found = np.zeros(len(table), dtype=np.bool_)
    has_digits = any(letter.isdigit() for letter in word)
    for column in table.spec.columns:
        values = table.data[column.name]
        if table.has(column.name) and (has_digits or pa.types.is_string(values.type)):
            wanted = word.replace(",", "") if column.kind.is_numeric else word
            found |= flags(pc.match_substring(values.cast(pa.string()), wanted, ignore_case=True))
    return found


@dataclass(frozen=True)
class Arrangement:
    words: str = ""
    """A row is shown if each word is somewhere in it."""
    column: str = ""
    is_descending: bool = False

    def __bool__(self) -> bool:
        return bool(self.words.strip() or self.column)

    def rows(self, table: Table) -> Ints:
        rows = np.arange(len(table))
        for word in self.words.split():
            rows = rows[_holds(table, word)[rows]]
        if not self.column:
            return rows
        values = table.data[self.column].take(rows)
        values = pc.utf8_lower(values) if pa.types.is_string(values.type) else values
        direction = "descending" if self.is_descending else "ascending"
        return rows[np.asarray(pc.array_sort_indices(values, direction), dtype=np.int64)]
