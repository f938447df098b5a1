"""The plan folder: `settings.toml` and a CSV file for each table, for scripts and version control."""

import re
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import tomli_w

from ebbtide.core.names import listed, suggestion
from ebbtide.core.problems import Problem, refusal, refuse_errors
from ebbtide.core.progress import commit, tracked
from ebbtide.files.disk import plain_errors, read_bytes, replacing
from ebbtide.files.encodings import decode
from ebbtide.files.importing import read_for
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.files.rule_files import with_rules
from ebbtide.files.writing import write_csv
from ebbtide.plan.plan import Plan
from ebbtide.plan.settings import Settings
from ebbtide.plan.tables import TABLES, find_spec

SETTINGS = "settings.toml"
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_EXPORTED = "# An Ebbtide plan folder. Exporting here again replaces its tables.\n"


def _settings(path: Path) -> tuple[Settings, list[Problem]]:
    if not path.is_file():
        raise refusal(f"It is no plan folder: it has no {SETTINGS}.", file=str(path.parent))
    text, problems = decode(read_bytes(path), SETTINGS)
    # Text copied from a page or a document brings no-break spaces, which TOML allows only inside quotes.
    text = re.sub(
        r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|\xa0""", lambda found: found[1] or " ", re.sub(r"\r\n?", "\n", text)
    )
    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = 'Write each setting on its own line, as as_of = 2026-12-31 or name = "Our bank".'
        raise refusal(f"It is not valid TOML: {error}.", remedy, file=SETTINGS) from None
    return Settings.checked(values, SETTINGS), [replace(each, remedy="Save it as UTF-8.") for each in problems]


def _table_files(folder: Path) -> tuple[dict[str, list[Path]], list[Path]]:
    """The files of each table, and the data files that belong to none."""
    found: dict[str, list[Path]] = {}
    strays = []
    with plain_errors(folder, "read"):
        for path in sorted(folder.iterdir()):
            if path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~$")):
                if spec := find_spec(path.stem):
                    found.setdefault(spec.name, []).append(path)
                else:
                    strays.append(path)
    return found, strays


def load_folder(folder: Path) -> Plan:
    settings, problems = _settings(folder / SETTINGS)
    plan, (found, strays) = Plan(settings), _table_files(folder)
    plan = plan if settings.rule_text else with_rules(plan, settings.rules, folder)
    problems += [
        Problem(
            severity="warning",
            cause="It is not read: no table has that name.",
            remedy=suggestion(path.stem, TABLES).strip(),
            file=path.name,
        )
        for path in strays
    ]
    # Products come first, so that a product called "Total loans" is not taken for a total.
    for name in sorted(found, key=lambda name: name != "products"):
        path, *others = found[name]
        if others:
            both = listed(each.name for each in found[name])
            raise refusal(f"The table {name} has more than one file: {both}.", "Keep one.", file=str(folder))
        reading = read_for(plan, DataFile(path), TABLES[name], ReadOptions())
        plan = plan.with_table(reading.table)
        problems += map(_without_options, reading.problems)
    refuse_errors(problems)
    return Plan(plan.settings, plan.tables, problems)


def _without_options(problem: Problem) -> Problem:
    """A folder is read with no options, so a remedy that names one must say where it can be used."""
    if "--" not in problem.remedy:
        return problem
    remedy = f"{problem.remedy} That option belongs to `ebbtide import`; in a plan folder, change the file."
    return replace(problem, remedy=remedy)


def export_folder(plan: Plan, folder: Path, force: bool = False) -> None:
    """Replaces an earlier export. Files that were written by hand are replaced only with `force`."""
    with plain_errors(folder, "written"):
        folder.mkdir(parents=True, exist_ok=True)
    old = [path for paths in _table_files(folder)[0].values() for path in paths]
    settings = folder / SETTINGS
    is_export = settings.exists() and read_bytes(settings).startswith(_EXPORTED.strip().encode())
    if (old or settings.exists()) and not (force or is_export):
        cause = "It holds plan files that Ebbtide did not export."
        raise refusal(cause, "Choose another folder, or replace them with --force.", file=str(folder))
    written = {folder / f"{table.spec.name}.csv": table for table in plan.tables if len(table)}
    # Every file is written in full before any is swapped in.
    with ExitStack() as drafts:
        values = plan.settings.model_dump(exclude_none=True)
        if rules := values.pop("rule_text"):
            values["rules"] = Path(values["rules"]).with_suffix(".toml").name.replace(SETTINGS, "rules.toml")
            drafts.enter_context(replacing(folder / values["rules"])).write(rules.encode())
        text = _EXPORTED + tomli_w.dumps(values)
        drafts.enter_context(replacing(settings)).write(text.encode())
        for path, table in tracked(written.items(), "Writing tables"):
            write_csv(table, file := drafts.enter_context(replacing(path)))
            file.flush()
        commit()
    with plain_errors(folder, "written"):
        for path in old:
            if not any(path.samefile(new) for new in written):
                path.unlink()
