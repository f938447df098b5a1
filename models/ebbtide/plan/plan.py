"""The Plan: an immutable value made of settings and tables."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ebbtide.core.problems import Problem
from ebbtide.plan.settings import Settings
from ebbtide.plan.table import Table
from ebbtide.plan.tables import TABLES, spec_named

if TYPE_CHECKING:
    import pandas as pd

_EMPTY = {name: Table.blank(spec) for name, spec in TABLES.items()}


class Plan:
    """An edit makes a new Plan that shares the untouched tables."""

    __slots__ = ("_notices", "_settings", "_tables")

    def __init__(self, settings: Settings, tables: Iterable[Table] = (), notices: Iterable[Problem] = ()) -> None:
        self._settings = settings
        self._tables = _EMPTY | {table.spec.name: table for table in tables}
        self._notices = tuple(notices)

    @classmethod
    def new(cls, **settings: Any) -> "Plan":
        """An empty plan. Only `as_of` is required."""
        return cls(Settings.checked(settings))

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def notices(self) -> tuple[Problem, ...]:
        """What reading the plan's files had to report. Not part of its value, and not saved."""
        return self._notices

    @property
    def tables(self) -> list[Table]:
        return list(self._tables.values())

    def __getitem__(self, table: str) -> Table:
        return self._tables[table if table in self._tables else spec_named(table).name]

    def with_settings(self, **changes: Any) -> "Plan":
        return Plan(self._settings.changed(**changes), self.tables, self._notices)

    def with_table(self, table: Table) -> "Plan":
        notices = [notice for notice in self._notices if notice.table != table.spec.name]
        return Plan(self._settings, [*self.tables, table], notices)

    def with_rows(self, table: str, rows: "Iterable[Mapping[str, Any]] | pd.DataFrame") -> "Plan":
        """Replaces a table with dictionaries, one for each row, or with a pandas frame."""
        spec = spec_named(table)
        frame: Any = rows
        if hasattr(frame, "columns"):
            return self.with_table(Table.from_columns(spec, {name: frame[name].to_numpy() for name in frame.columns}))
        return self.with_table(Table.from_rows(spec, frame))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return self._settings == other._settings and all(map(Table.equals, self.tables, other.tables))

    def __repr__(self) -> str:
        sizes = "".join(f", {table.spec.name}={len(table):,}" for table in self.tables if len(table))
        return f"<Plan {self._settings.name!r} as of {self._settings.as_of}{sizes}>"
