"""Remembers how each table was last imported, in the plan's `imports` table."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from ebbtide.core.names import name_key
from ebbtide.files.fingerprint import table_digest
from ebbtide.files.headings import names_column
from ebbtide.files.importing import read_for
from ebbtide.files.layout import Layout
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.reading import Reading
from ebbtide.plan.columns import TableSpec
from ebbtide.plan.plan import Plan
from ebbtide.plan.tables import TABLES
from ebbtide.plan.tables.book import POSITIONS
from ebbtide.plan.tables.forecasts import HISTORY

_MAIN_TABLES = ("positions", "history", "cash_flows", "sources")
_SINGLE = ("sheet", "dates", "decimal", "encoding")
_ANSWERS = {"dates": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma")}


@dataclass(frozen=True)
class LastImport:
    file: Path | None
    shape: str
    options: ReadOptions
    digest: str
    adds: bool


def _shape(reading: Reading) -> str:
    """Tells one kind of export from another, so that one's answers are never used for the other."""
    names = reading.headings or (reading.table.names("series").names if reading.table.spec is HISTORY else ())
    return hashlib.sha256("\n".join(map(name_key, names)).encode()).hexdigest()[:16]


def digest_of(file: DataFile, reading: Reading) -> str:
    """Of a workbook, only the rows that were read: its other sheets change for reasons of their own."""
    return table_digest(reading.table) if file.sheets else file.digest


def _entries(file: DataFile, reading: Reading, options: ReadOptions) -> Iterator[tuple[str, str, str]]:
    yield "file", "", str(file.path.resolve()) if file.path else ""
    yield "shape", "", _shape(reading)
    yield "digest", "", digest_of(file, reading)
    yield from ((name, "", getattr(options, name)) for name in _SINGLE if getattr(options, name))
    yield from (("map", column, heading) for column, heading in options.columns.items())
    yield from (("set", column, value) for column, value in options.constants.items())
    yield from (("fractions", column, "") for column in options.fractions)


def with_remembered(plan: Plan, file: DataFile, reading: Reading, options: ReadOptions, append: bool = False) -> Plan:
    """A file that was added is remembered beside the earlier ones. Skipping bad rows must be chosen each time."""
    table, rows = reading.table.spec.name, plan["imports"].rows()
    entries = [*_entries(file, reading, options), *[("append", "", "yes")] * append]
    earlier = [row for row in rows if row["table"] == table and append and row["option"] != "stale"]
    again = {row["part"] for row in earlier if (row["option"], "", row["value"]) == entries[0]}
    earlier = [row for row in earlier if row["part"] not in again]
    part = max((row["part"] or 1 for row in earlier), default=0) + 1
    own = [
        {"table": table, "option": o, "column": c, "value": v, "part": part if part > 1 else None}
        for o, c, v in entries
    ]
    others = [row for row in rows if row["table"] != table]
    return plan if table == "imports" else plan.with_rows("imports", [*others, *earlier, *own])


def with_stale_positions(plan: Plan, since: date) -> Plan:
    """Marks them as those of an earlier day, until the next import of positions."""
    rows = plan["imports"].rows()
    mark = {"table": POSITIONS.name, "option": "stale", "value": since.isoformat()}
    return plan if any(row["option"] == "stale" for row in rows) else plan.with_rows("imports", [*rows, mark])


def _import_in(rows: list[dict[str, Any]]) -> LastImport:
    def by_column(option: str) -> dict[str, str]:
        return {row["column"] or "": row["value"] or "" for row in rows if row["option"] == option}

    single: dict[str, Any] = {name: value for name in _SINGLE if (value := by_column(name).get(""))}
    options = ReadOptions(
        **{name: value for name, value in single.items() if value in _ANSWERS.get(name, (value,))},
        columns=by_column("map"),
        constants=by_column("set"),
        fractions=tuple(by_column("fractions")),
    )
    file, shape, digest, adds = (by_column(name).get("", "") for name in ("file", "shape", "digest", "append"))
    return LastImport(Path(file) if file else None, shape, options, digest, bool(adds))


def imports_of(plan: Plan, spec: TableSpec) -> list[LastImport]:
    """The files that the table came from, in order."""
    rows = [row for row in plan["imports"].rows() if row["table"] == spec.name and row["option"] != "stale"]
    return [
        _import_in([row for row in rows if (row["part"] or 1) == part])
        for part in sorted({row["part"] or 1 for row in rows})
    ]


def last_import(plan: Plan, spec: TableSpec) -> LastImport | None:
    return next(reversed(imports_of(plan, spec)), None)


def options_if_alike(plan: Plan, file: DataFile, spec: TableSpec, last: LastImport) -> ReadOptions | None:
    """The options of an earlier import, if this file has the same headings."""
    # A sheet is often named after the day, so the headings may be found without it.
    for options in (last.options, replace(last.options, sheet=""))[: 1 + bool(last.options.sheet)]:
        if _shape(read_for(plan, file, spec, options)) == last.shape:
            return options
    return None


def options_as_before(plan: Plan, file: DataFile, spec: TableSpec) -> ReadOptions | None:
    found = (options_if_alike(plan, file, spec, last) for last in reversed(imports_of(plan, spec)))
    return next((options for options in found if options is not None), None)


def likely_table(plan: Plan, file: DataFile) -> TableSpec:
    """For a file that is dropped on the window: the table that last took its like, or else that fits it best."""
    for spec in TABLES.values():
        if options_as_before(plan, file, spec) is not None:
            return spec

    def fit(spec: TableSpec) -> tuple[bool, float, bool]:
        score = max((_fit(spec, layout) for layout in file.glance(spec)), default=0)
        return score > 0 and name_key(spec.name) in name_key(file.name), score, spec.name in _MAIN_TABLES

    return max((spec for spec in TABLES.values() if not spec.is_record), key=fit)


def _fit(spec: TableSpec, layout: Layout) -> float:
    """About the number of columns that are recognised; 0 if it is not that table."""
    if layout.place:
        # Any dates with numbers beside them pass for a wide history, but a true one has each date once in a series.
        keys = set(zip(*(layout.fields[name].text.to_pylist() for name in ("series", "date")), strict=True))
        is_history = len(keys) == len(layout.rows) and not names_column(POSITIONS["maturity"], layout.mapping["date"])
        return 2.5 if is_history else 1.1
    if not layout.missing:
        return len(layout.mapping)
    can_be_set = spec.name in _MAIN_TABLES and set(layout.missing) <= {"product", "kind", "direction"}
    return len(layout.mapping) - 1 if can_be_set else 0
