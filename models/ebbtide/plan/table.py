"""One table of a plan: immutable, typed by its declaration, stored in Arrow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core import arrow
from ebbtide.core.arrays import Codes, Dates, Flags, Floats, Ints, ranked, read_only, repeated
from ebbtide.core.names import name_key
from ebbtide.core.problems import Problem, Severity, refusal
from ebbtide.plan import texts
from ebbtide.plan.cells import arrow_type, cells
from ebbtide.plan.columns import TableSpec

if TYPE_CHECKING:
    import pandas as pd

MOST_ERRORS = 10
MOST_ROWS = 50_000_000
_NOT_A_DATE = np.datetime64("NaT", "D")
Derived = TypeVar("Derived")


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


def _remembered(derive: Callable[["Table", str], Derived]) -> Callable[["Table", str], Derived]:
    """For what follows from one column alone. It is shared, so its arrays are read-only."""

    @wraps(derive)
    def recall(table: "Table", column: str) -> Derived:
        if (key := (derive.__name__, column)) not in table.derived:
            table.derived[key] = derive(table, column)
        return cast(Derived, table.derived[key])

    return recall


@dataclass(frozen=True, eq=False)
class Table:
    """Every declared column is present, in order. An edit makes a new Table, so identity is its version."""

    spec: TableSpec
    data: pa.Table
    origin: Origin | None = None
    derived: dict[tuple[str, str], Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_columns(cls, spec: TableSpec, columns: Mapping[str, Iterable[Any]], origin: Origin | None = None) -> Self:
        given = {}
        for name, values in columns.items():
            try:
                given[spec[name].name] = cells(spec[name], values)
            except ValueError as error:
                raise refusal(str(error), table=spec.name, column=name) from None
        length = max((len(values) for values in given.values()), default=0)
        arrays = [given[c.name] if c.name in given else arrow.nulls(length, arrow_type(c.kind)) for c in spec.columns]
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
        def same(name: str) -> bool:
            return not (self.has(name) or other.has(name)) or bool(self.data[name].equals(other.data[name]))

        return self is other or (
            self.spec is other.spec and len(self) == len(other) and all(map(same, self.spec.names))
        )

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

    def _cells(self, column: str) -> pa.Array:
        return arrow.whole(self.data[column])

    def empty_cells(self, column: str) -> Flags:
        return arrow.flags(self.data[column].is_null())

    @_remembered
    def numbers(self, column: str) -> Floats:
        """NaN for an empty cell."""
        if not self.has(column):
            return repeated(np.nan, len(self))
        return read_only(arrow.numbers(self._cells(column).cast(pa.float64()), np.float64, np.float64, np.nan))

    @_remembered
    def dates(self, column: str) -> Dates:
        """NaT for an empty cell."""
        if not self.has(column):
            return repeated(_NOT_A_DATE, len(self))
        days = arrow.numbers(self._cells(column), np.int32, np.int64, np.iinfo(np.int64).min)
        return read_only(days.view(_NOT_A_DATE.dtype))

    @_remembered
    def choices(self, column: str) -> Codes:
        """Each row's place among the column's declared choices; -1 for an empty cell."""
        if not self.has(column):
            return repeated(np.int8(-1), len(self))
        (spellings, spelling), known = arrow.places(self._cells(column)), list(self.spec[column].choices)
        found = [known.index(each) if each in known else -1 for each in spellings.to_pylist()]
        return read_only(np.array([*found, -1], np.int8).take(spelling))

    def is_choice(self, column: str, choice: str) -> Flags:
        matches: Flags = self.choices(column) == list(self.spec[column].choices).index(choice)
        return matches

    @_remembered
    def names(self, column: str) -> Names:
        """Names come sorted, so that nothing depends on the order of the rows."""
        if not self.has(column):
            return Names(repeated(-1, len(self)), [])
        spellings, spelling = arrow.places(self._cells(column))
        order = np.asarray(pc.sort_indices(spellings), dtype=np.int64)
        spellings, places = spellings.take(order), np.full(len(order) + 1, -1)
        _, first, places[order] = ranked(texts.name_places(spellings))
        return Names(read_only(places.take(spelling)), spellings.take(first).to_pylist())

    @_remembered
    def name_groups(self, column: str) -> Ints:
        """As the codes of `names` but in no order, which is quicker when there are many."""
        spellings, spelling = arrow.places(self._cells(column))
        return read_only(np.append(texts.name_places(spellings), -1).take(spelling))

    @_remembered
    def repeats(self, column: str) -> Flags:
        """The rows whose text is just that of an earlier row."""
        return read_only(texts.repeats(self._cells(column))) if self.has(column) else repeated(False, len(self))

    def _remade(self, remake: Callable[[str], pa.Array], length: int, is_empty: Callable[[str], bool]) -> pa.Table:
        kinds = zip(self.spec.names, self.data.schema.types, strict=True)
        return pa.table(
            [arrow.nulls(length, kind) if is_empty(name) else remake(name) for name, kind in kinds], self.spec.names
        )

    def take(self, rows: Ints) -> Self:
        origin = self.origin and Origin(self.origin.file, self.origin.rows[rows])
        data = self._remade(lambda name: self.data[name].take(rows), len(rows), lambda name: not self.has(name))
        return replace(self, data=data, origin=origin)

    def without(self, rows: Sequence[int] | Ints) -> Self:
        return self.take(np.delete(np.arange(len(self)), np.asarray(rows, dtype=np.int64)))

    def appended(self, other: "Table") -> Self:
        def joined(name: str) -> pa.Array:
            return pa.concat_arrays([self._cells(name), other._cells(name)])

        data = self._remade(joined, len(self) + len(other), lambda name: not (self.has(name) or other.has(name)))
        return replace(self, data=data, origin=None)

    def with_cells(self, rows: Sequence[int] | Ints, columns: Mapping[str, Iterable[Any]]) -> Self:
        """Sets the given rows of each column."""
        data = self.data
        for name, values in columns.items():
            changed = arrow.replaced(self._cells(name), np.asarray(rows, np.int64), cells(self.spec[name], values))
            data = data.set_column(self.spec.names.index(name), name, changed)
        edited = replace(self, data=data, origin=None)
        edited.derived.update({key: each for key, each in self.derived.copy().items() if key[1] not in columns})
        return edited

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


def names_in(column: str, *tables: Table) -> tuple[str, ...]:
    found = {name_key(name): name for table in tables for name in table.names(column).names}
    return tuple(found[key] for key in sorted(found))
