"""Reads the remembered files again, as they were read before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.files.importing import read_for, require_rows, with_import
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.remembering import LastImport, imports_of, options_if_alike, with_remembered
from ebbtide.plan.checks import first_with_same_key
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.plan.tables import TABLES

_DATED = ("history", "reserves", "readings", "drivers")
"""A new file adds to these, and its values win. It replaces any other table."""
_DATES_IN_NAMES = ("%Y-%m-%d", "%Y%m%d", "%Y_%m_%d", "%d-%m-%Y", "%d.%m.%Y", "%m-%d-%Y", "%d%m%Y", "%m%d%Y")


@dataclass
class Reread:
    plan: Plan
    fresh: list[str] = field(default_factory=list)
    unchanged: dict[str, list[str]] = field(default_factory=dict)
    """By table, the names of its files that hold just what they held."""
    problems: list[Problem] = field(default_factory=list)


def _successor(path: Path, before: date, after: date) -> Path:
    """A file that is named after the day is followed by one named after the new day."""
    names = (path.name.replace(before.strftime(each), after.strftime(each)) for each in _DATES_IN_NAMES)
    return next((path.with_name(name) for name in names if name != path.name and path.with_name(name).is_file()), path)


def _merged(old: Table, new: Table) -> Table:
    both = new.appended(old)
    merged = both.take(np.flatnonzero(first_with_same_key(both) == np.arange(len(both))))
    return merged.take(np.argsort(merged.dates("date"), kind="stable"))


def _read_again(found: Reread, name: str, files: list[tuple[LastImport | None, DataFile]]) -> None:
    spec, plan = TABLES[name], found.plan
    for nth, (last, file) in enumerate(files):
        if (options := options_if_alike(plan, file, spec, last) if last else ReadOptions()) is None:
            remedy = "Import it once yourself, to say how it reads."
            raise refusal(f"It has other headings than when it was last imported into {name}.", remedy, file=file.name)
        reading = read_for(plan, file, spec, options)
        rows = require_rows(reading, file)
        plan = plan.with_table(_merged(plan[name], rows)) if name in _DATED else with_import(plan, rows, append=nth > 0)
        plan = with_remembered(plan, file, reading, options, append=nth > 0)
        found.problems += [each for each in reading.problems if each.severity == "warning"]
    found.plan = plan
    found.fresh.append(name)


def reread(plan: Plan, before: date, given: Mapping[str, list[Path]]) -> Reread:
    """The plan has its new date already. A table is left alone if none of its files has changed, so edits stay."""
    found = Reread(plan)
    for name, spec in sorted(TABLES.items(), key=lambda each: each[0] != "products"):
        past = [each for each in imports_of(plan, spec) if each.file]
        paths = given.get(name) or [_successor(each.file, before, plan.settings.as_of) for each in past if each.file]
        if missing := [path for path in paths if not path.is_file() and name not in given]:
            cause = f"The file {quoted(str(missing[0]), 200)} is not there, so {name} is as it was."
            found.problems.append(Problem(severity="warning", cause=cause, table=name))
            continue
        files = [(past[min(nth, len(past) - 1)] if past else None, DataFile(path)) for nth, path in enumerate(paths)]
        same = [file.name for last, file in files if last and last.digest == file.digest]
        found.unchanged |= {name: same} if same else {}
        if len(same) == len(files):
            continue
        if name not in (*given, *_DATED) and past[0].adds:
            cause = f"{files[0][1].name} was added to rows that came from no file, so {name} is as it was."
            found.problems.append(
                Problem(severity="warning", cause=cause, remedy="Import the whole table from files.", table=name)
            )
        else:
            _read_again(found, name, files)
    return found
