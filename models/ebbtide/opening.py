"""Opening, saving and importing: the Python API's way to files."""

import os
from collections.abc import Mapping
from pathlib import Path

from ebbtide import samples
from ebbtide.core.problems import refusal
from ebbtide.files.folder import SETTINGS, TABLE_SUFFIXES, export_folder, load_folder
from ebbtide.files.importing import read_for, require_rows, with_import
from ebbtide.files.keeping import ProjectFile
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.remembering import last_import, options_as_before, with_remembered
from ebbtide.plan.plan import Plan
from ebbtide.plan.tables import spec_named

AnyPath = str | os.PathLike[str]


def open_plan(source: AnyPath) -> Plan:
    """A project file, a plan folder, or `sample:NAME`."""
    if str(source).startswith(samples.PREFIX):
        return samples.sample(str(source).removeprefix(samples.PREFIX))
    path = Path(source)
    if path.suffix.lower() in TABLE_SUFFIXES:
        raise refusal("It is a data file, not a plan.", "Make a plan, then import the file into it.", file=str(path))
    if is_project_file(source):
        return ProjectFile(path).load()
    return load_folder(path if os.path.isdir(path) else path.parent)  # noqa: PTH112


def is_project_file(source: AnyPath) -> bool:
    """As opposed to a sample or a plan folder. It need not exist."""
    # Path.is_dir raises for a name that is too long or not allowed; the attempt to read it says so better.
    is_folder = os.path.isdir(source) or Path(source).name == SETTINGS  # noqa: PTH112
    return not (str(source).startswith(samples.PREFIX) or is_folder or Path(source).suffix.lower() in TABLE_SUFFIXES)


def save_plan(plan: Plan, path: AnyPath) -> None:
    """Writes a project file. Any file already there becomes its backup, or is left whole if the save fails."""
    with ProjectFile(Path(path)) as project:
        project.save(plan)


def export_plan(plan: Plan, folder: AnyPath, *, force: bool = False) -> None:
    """Writes a plan folder. Plan files there that were not exported by Ebbtide are replaced only with `force`."""
    export_folder(plan, Path(folder), force)


def import_table(
    plan: Plan,
    table: str,
    file: AnyPath,
    options: ReadOptions | None = None,
    *,
    append: bool = False,
    products: Mapping[str, str] | None = None,
    as_before: bool = False,
) -> Plan:
    """The plan with a table read from a CSV file or workbook. The reader's warnings are in its `notices`.

    `products` maps product names that the file brings to built-in products. `as_before` reads the file with the
    options of the table's last import, under any that are given here.
    """
    data, spec, options = DataFile(Path(file)), spec_named(table), options or ReadOptions()
    if as_before:
        if (before := options_as_before(plan, data, spec)) is None:
            why = "has other headings than the last one" if last_import(plan, spec) else "is the first one"
            raise refusal(f"The file {why} imported into {spec.name}.", "Give its options in full.", file=data.name)
        options = before.under(options)
    reading = read_for(plan, data, spec, options)
    changed = with_remembered(
        with_import(plan, require_rows(reading, data), append, products), data, reading, options, append
    )
    return Plan(changed.settings, changed.tables, (*changed.notices, *reading.problems))
