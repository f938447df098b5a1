"""One table of a plan: immutable, typed by its declaration, stored in Arrow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Dates, Flags, Floats, Ints
from ebbtide.core.names import name_key
from ebbtide.core.problems import Problem, Severity, refusal
from ebbtide.plan.cells import arrow_type, cells
from ebbtide.plan.columns import TableSpec

if TYPE_CHECKING:
    import pandas as pd

MOST_ERRORS = 10
MOST_ROWS = 50_000_000
_NAMES_TO_FOLD_IN_PYTHON = 20_000


@dataclass(frozen=True, eq=False)
class Origin:
    """The file that a table was read from, so that a problem can name the row as a spreadsheet numbers it."""

    file: str
    rows: Ints


@dataclass(frozen=True, eq=False)
class Names:
    """A text column with spellings of one name brought together."""

    codes: Ints
    """For each row, its place in `names`; -1 for an empty cell."""
    names: list[str]

    def code(self, name: str) -> int | None:
        key = name_key(name)
        return next((code for code, each in enumerate(self.names) if name_key(each) == key), None)

    def spread(self, values: Sequence[Any], empty: Any) -> np.ndarray[Any, Any]:
        """For each row, the value that goes with its name."""
        return np.array([*values, empty])[self.codes]


@dataclass(frozen=True, eq=False)
class Table:
    """Every declared column is present, in order. An edit makes a new Table, so identity is its version."""

    spec: TableSpec
    data: pa.Table
    origin: Origin | None = None

    @classmethod
    def from_columns(cls, spec: TableSpec, columns: Mapping[str, Iterable[Any]], origin: Origin | None = None) -> Self:
        given = {}
        for name, values in columns.items():
            try:
                given[spec[name].name] = cells(spec[name], values)
            except ValueError as error:
                raise refusal(str(error), table=spec.name, column=name) from None
        length = max((len(values) for values in given.values()), default=0)
        arrays = [given[c.name] if c.name in given else pa.nulls(length, arrow_type(c.kind)) for c in spec.columns]
        return cls(spec, pa.table(arrays, names=spec.names), origin)

    @classmethod
    def from_rows(cls, spec: TableSpec, rows: Iterable[Mapping[str, Any]] = ()) -> Self:
        rows = [{spec[name].name: value for name, value in row.items()} for row in rows]
        names = dict.fromkeys(name for row in rows for name in row)
        return cls.from_columns(spec, {name: [row.get(name) for row in rows] for name in names})

    @classmethod
    def blank(cls, spec: TableSpec, length: int = 0) -> Self:
        first = spec.columns[0]
        return cls.from_columns(spec, {first.name: pa.nulls(length, arrow_type(first.kind))})

    def __len__(self) -> int:
        return int(self.data.num_rows)

    def equals(self, other: "Table") -> bool:
        return self is other or (self.spec is other.spec and bool(self.data.equals(other.data)))

    def rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = self.data.to_pylist()
        return rows

    def to_pandas(self) -> "pd.DataFrame":
        frame: pd.DataFrame = self.data.to_pandas(date_as_object=False)
        return frame

    def value(self, row: int, column: str) -> Any:
        return self.data[column][int(row)].as_py()

    def has(self, column: str) -> bool:
        """Whether any cell of the column is filled."""
        return bool(self.data[column].null_count < len(self))

    @property
    def columns_in_use(self) -> list[str]:
        return [column.name for column in self.spec.columns if column.required or self.has(column.name)]

    def empty_cells(self, column: str) -> Flags:
        return np.asarray(self.data[column].is_null(), dtype=np.bool_)

    def numbers(self, column: str) -> Floats:
        """NaN for an empty cell."""
        return np.asarray(self.data[column].to_numpy(), dtype=np.float64)

    def dates(self, column: str) -> Dates:
        """NaT for an empty cell."""
        return np.asarray(self.data[column].to_numpy(), dtype="datetime64[D]")

    def choices(self, column: str) -> Ints:
        """Each row's place among the column's declared choices; -1 for an empty cell."""
        known = pa.array(list(self.spec[column].choices), pa.string())
        return np.asarray(pc.index_in(self.data[column], known).fill_null(-1), dtype=np.int64)

    def is_choice(self, column: str, choice: str) -> Flags:
        matches: Flags = self.choices(column) == list(self.spec[column].choices).index(choice)
        return matches

    def names(self, column: str) -> Names:
        """Names come sorted, so that nothing depends on the order of the rows."""
        if not self.has(column):
            return Names(np.full(len(self), -1), [])
        spellings = pc.unique(self.data[column]).drop_null().sort()
        if len(spellings) <= _NAMES_TO_FOLD_IN_PYTHON:
            keys = pa.array([name_key(spelling) for spelling in spellings.to_pylist()], pa.string())
        else:
            keys = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(spellings, "NFKC")), r"[\s_]+", "")
        places = np.asarray(keys.dictionary_encode().indices, dtype=np.int64)
        names = spellings.take(np.unique(places, return_index=True)[1]).to_pylist()
        spelling = np.asarray(pc.index_in(self.data[column], spellings).fill_null(-1), dtype=np.int64)
        return Names(np.append(places, -1)[spelling], names)

    def take(self, rows: Ints) -> Self:
        origin = self.origin and Origin(self.origin.file, self.origin.rows[rows])
        return replace(self, data=self.data.take(rows), origin=origin)

    def without(self, rows: Sequence[int] | Ints) -> Self:
        return self.take(np.delete(np.arange(len(self)), np.asarray(rows, dtype=np.int64)))

    def appended(self, other: "Table") -> Self:
        return replace(self, data=pa.concat_tables([self.data, other.data]).combine_chunks(), origin=None)

    def with_cells(self, rows: Sequence[int] | Ints, columns: Mapping[str, Iterable[Any]]) -> Self:
        """Sets the given rows of each column."""
        source = np.arange(len(self))
        source[np.asarray(rows, dtype=np.int64)] = len(self) + np.arange(len(rows))
        data = self.data
        for name, values in columns.items():
            both = pa.concat_tables([data.select([name]), pa.table({name: cells(self.spec[name], values)})])
            data = data.set_column(self.spec.names.index(name), name, both[name].take(source))
        return replace(self, data=data, origin=None)

    def problem(self, severity: Severity, index: int, column: str, cause: str, remedy: str = "") -> Problem:
        return Problem(
            severity=severity,
            cause=cause,
            remedy=remedy,
            file=self.origin.file if self.origin else "",
            table=self.spec.name,
            row=self.row_number(index),
            column=column,
            index=int(index),
        )

    def row_number(self, index: int) -> int:
        return int(self.origin.rows[index] if self.origin else index + 1)

    def errors(self, rows: Ints, column: str, cause: Callable[[int], str], remedy: str = "") -> list[Problem]:
        """An error for each of the first few rows, and a count of the rest."""
        problems = [self.problem("error", row, column, cause(int(row)), remedy) for row in rows[:MOST_ERRORS]]
        if len(rows) > MOST_ERRORS:
            rest = f"The same fault is in {len(rows) - MOST_ERRORS:,} more rows from here on."
            problems.append(self.problem("error", rows[MOST_ERRORS], column, rest))
        return problems
