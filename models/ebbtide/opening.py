"""Opening, saving and importing: the Python API's way to files."""

import os
from collections.abc import Mapping
from pathlib import Path

from ebbtide import samples
from ebbtide.core.problems import refusal
from ebbtide.files.folder import SETTINGS, export_folder, load_folder
from ebbtide.files.importing import read_for, require_rows, with_import
from ebbtide.files.options import ReadOptions
from ebbtide.files.project import load_project, save_project
from ebbtide.files.reader import DataFile
from ebbtide.plan.plan import Plan
from ebbtide.plan.tables import spec_named

AnyPath = str | os.PathLike[str]


def open_plan(source: AnyPath) -> Plan:
    """A project file, a plan folder, or `sample:NAME`."""
    if str(source).startswith(samples.PREFIX):
        return samples.sample(str(source).removeprefix(samples.PREFIX))
    path = Path(source)
    if path.name == SETTINGS:
        return load_folder(path.parent)
    if path.suffix.lower() in (".csv", ".xlsx", ".xls", ".tsv"):
        raise refusal("It is a data file, not a plan.", "Make a plan, then import the file into it.", file=str(path))
    return load_folder(path) if path.is_dir() else load_project(path)


def save_plan(plan: Plan, path: AnyPath) -> None:
    """Writes a project file. If that fails, any file already there is left whole."""
    save_project(plan, Path(path))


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
) -> Plan:
    """The plan with a table read from a CSV file or workbook. The reader's warnings are in its `notices`.

    `products` maps product names that the file brings to built-in products.
    """
    data = DataFile(Path(file))
    reading = read_for(plan, data, spec_named(table), options or ReadOptions())
    changed = with_import(plan, require_rows(reading, data), append, products)
    return Plan(changed.settings, changed.tables, (*changed.notices, *reading.problems))
