"""Arguments and options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ebbtide import Plan
from ebbtide.core.names import quoted
from ebbtide.core.problems import refusal
from ebbtide.files.keeping import ProjectFile
from ebbtide.files.options import DateOrder, DecimalMark, ReadOptions
from ebbtide.files.project import SUFFIX
from ebbtide.opening import is_project_file
from ebbtide.plan.scope import Scope
from ebbtide.plan.tables import TABLES
from ebbtide.workings import Workings

_READING = "Reading the file"

PlanSource = Annotated[str, Argument(metavar="PLAN", help="A project file (.ebb), a plan folder, or sample:NAME.")]
ProjectPath = Annotated[Path, Argument(metavar="PLAN.ebb", help="The project file to change.")]
TableName = Annotated[str, Argument(metavar="TABLE", help=f"One of: {', '.join(TABLES)}.")]
DataPath = Annotated[Path, Argument(metavar="FILE", help="A CSV file or a workbook.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Force = Annotated[bool, Option("--force", help="Replace what is already there.")]
Entity = Annotated[str, Option(help="Only this entity's rows.")]
Currency = Annotated[str, Option(help="Only this currency's rows, in that currency.")]
Sheet = Annotated[str, Option(help="The workbook's sheet.", rich_help_panel=_READING)]
Dates = Annotated[DateOrder | None, Option(help="The order of day, month and year.", rich_help_panel=_READING)]
Decimal = Annotated[DecimalMark | None, Option(help="The decimal mark.", rich_help_panel=_READING)]
Encoding = Annotated[str, Option(help="The code page of a file that is not Unicode.", rich_help_panel=_READING)]
Mapped = Annotated[
    list[str] | None,
    Option("--map", metavar="COLUMN=HEADER", help="Read a column from this heading.", rich_help_panel=_READING),
]
Constants = Annotated[
    list[str] | None,
    Option("--set", metavar="COLUMN=VALUE", help="Give every row this value.", rich_help_panel=_READING),
]
Fractions = Annotated[
    list[str] | None,
    Option(metavar="COLUMN", help="This percent column writes 4.5% as 0.045.", rich_help_panel=_READING),
]
SkipBadRows = Annotated[
    bool, Option("--skip-bad-rows", help="Leave out rows that cannot be read.", rich_help_panel=_READING)
]


def pairs(option: str, given: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for pair in given or ():
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise refusal(f"{option} takes two names with = between them, not {quoted(pair)}.")
        found[name.strip()] = value.strip()
    return found


def read_options(
    sheet: str,
    dates: DateOrder | None,
    decimal: DecimalMark | None,
    encoding: str,
    mapped: list[str] | None,
    constants: list[str] | None = None,
    fractions: list[str] | None = None,
    skip_bad_rows: bool = False,
) -> ReadOptions:
    return ReadOptions(
        sheet=sheet,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        columns=pairs("--map", mapped),
        constants=pairs("--set", constants),
        fractions=tuple(fractions or ()),
        skip_bad_rows=skip_bad_rows,
    )


def refuse_existing(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise refusal("It already exists.", "Choose another name, or replace it with --force.", file=str(path))


def workings_of(plan: Plan, entity: str = "", currency: str = "", buckets: str = "") -> Workings:
    edges = plan.settings.changed(buckets=buckets).buckets if buckets else None
    return Workings(plan, Scope(entity, currency), edges=edges)


def project_to_change(path: Path) -> ProjectFile:
    if not is_project_file(path):
        remedy = f"Make one with `ebbtide new NAME{SUFFIX} --from {path}`."
        raise refusal("Only a project file can be changed.", remedy, file=str(path))
    return ProjectFile(path)
