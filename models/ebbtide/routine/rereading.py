"""Reads the remembered files again, as they were read before."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from ebbtide.core.names import listed, quoted
from ebbtide.core.problems import InputError, Problem, refusal
from ebbtide.files.importing import read_for, require_rows, with_import
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.reading import Reading
from ebbtide.files.remembering import LastImport, digest_of, imports_of, options_if_alike, with_remembered
from ebbtide.plan.checks import first_with_same_key
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.plan.tables import TABLES
from ebbtide.routine.dated_names import latest

_DATED = ("history", "reserves", "readings", "drivers")
"""A new file adds to these, and its values win. It replaces any other table."""
_DAYS_AWAITED = 14
"""A file whose name is older than this is no daily export, and no later one is looked for in vain."""


@dataclass
class Reread:
    plan: Plan
    fresh: list[str] = field(default_factory=list)
    unchanged: dict[str, list[str]] = field(default_factory=dict)
    """By table, the names of its files that hold just what they held."""
    late: dict[str, list[str]] = field(default_factory=dict)
    """By table, the files and sheets that are named after an earlier day."""
    problems: list[Problem] = field(default_factory=list)


def _merged(old: Table, new: Table) -> Table:
    both = new.appended(old)
    merged = both.take(np.flatnonzero(first_with_same_key(both) == np.arange(len(both))))
    return merged.take(np.argsort(merged.dates("date"), kind="stable"))


def _paired(
    name: str, past: list[LastImport], given: list[Path], following: Callable[[Path], Path]
) -> list[tuple[LastImport | None, Path]]:
    """A file that is given takes the place of the one with its name, whatever the dates in them."""

    def stem(path: Path | None) -> str:
        return re.sub(r"[\d\W_]+", "", path.stem.casefold()) if path else ""

    by_stem = {stem(path): path for path in given}
    if len(by_stem) == len(given) and all([stem(last.file) for last in past].count(each) == 1 for each in by_stem):
        return [(last, by_stem.get(stem(last.file)) or following(last.file)) for last in past if last.file]
    if len(given) >= len(past) and all(last.options == past[0].options for last in past):
        return [(past[0] if past else None, path) for path in given]
    files = listed(last.file.name for last in past if last.file)
    cause = f"The {name} come from {files}, and it is not clear which is meant."
    raise refusal(cause, "Name each file as the one that it follows, or import them yourself.")


def _next_file(found: Reread, table: str, remembered: Path) -> Path:
    return remembered.with_name(
        _newest(found, table, remembered.name, lambda name: remembered.with_name(name).is_file())
    )


def _newest(found: Reread, table: str, name: str, exists: Callable[[str], bool]) -> str:
    today = found.plan.settings.as_of
    newest = latest(name, today, exists)
    age = (today - (newest.day or today)).days
    if age and table != "history" and (table == "positions" or age <= _DAYS_AWAITED):
        found.late.setdefault(table, []).append(newest.name)
    return newest.name


def _reading(found: Reread, name: str, last: LastImport | None, file: DataFile) -> tuple[Reading, ReadOptions]:
    spec, options = TABLES[name], last.options if last else ReadOptions()
    if options.sheet and options.sheet in file.sheets:
        options = replace(options, sheet=_newest(found, name, options.sheet, file.sheets.__contains__))
    alike = options_if_alike(found.plan, file, spec, replace(last, options=options)) if last else options
    if alike is None:
        remedy = "Import it once yourself, to say how it reads."
        raise refusal(f"It has other headings than when it was last imported into {name}.", remedy, file=file.name)
    return read_for(found.plan, file, spec, alike), alike


def _read_again(found: Reread, name: str, paths: list[tuple[LastImport | None, Path]], is_given: bool) -> None:
    files = [(last, DataFile(path)) for last, path in paths]
    is_same = [bool(last and last.digest == file.digest) for last, file in files]  # spares reading a CSV file
    readings = [] if all(is_same) else [_reading(found, name, *each) for each in files]
    for at, ((last, file), (reading, _)) in enumerate(zip(files, readings, strict=False)):
        is_same[at] = bool(last and last.digest == digest_of(file, reading))
    if any(is_same):
        found.unchanged[name] = [file.name for (_, file), same in zip(files, is_same, strict=True) if same]
    if all(is_same):
        return
    if name not in _DATED and (first := files[0][0]) and first.adds:
        cause = f"{files[0][1].name} was added to rows that came from no file, so {name} is as it was."
        problem = Problem(severity="warning", cause=cause, remedy="Import the whole table from files.", table=name)
        if is_given:
            raise InputError(replace(problem, severity="error"))
        found.problems.append(problem)
        return
    plan = found.plan
    for nth, ((_, file), (reading, options)) in enumerate(zip(files, readings, strict=True)):
        rows = require_rows(reading, file)
        plan = plan.with_table(_merged(plan[name], rows)) if name in _DATED else with_import(plan, rows, append=nth > 0)
        plan = with_remembered(plan, file, reading, options, append=nth > 0)
        found.problems += [each for each in reading.problems if each.severity == "warning"]
    found.plan = plan
    found.fresh.append(name)


def reread(plan: Plan, given: Mapping[str, list[Path]]) -> Reread:
    """The plan has its new date already. A table is left alone if none of its files has changed, so edits stay."""
    found = Reread(plan)
    for name, spec in sorted(TABLES.items(), key=lambda each: each[0] != "products"):
        past, own = [each for each in imports_of(plan, spec) if each.file], given.get(name, [])
        paths = _paired(name, past, own, partial(_next_file, found, name))
        if missing := [path for _, path in paths if not path.is_file() and path not in own]:
            cause = f"The file {quoted(str(missing[0]), 200)} is not there, so {name} is as it was."
            found.problems.append(Problem(severity="warning", cause=cause, table=name))
        elif paths:
            _read_again(found, name, paths, bool(own))
    return found
