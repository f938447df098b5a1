"""The commands that make and change files."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide import Plan, export_plan, import_table, open_plan, save_plan
from ebbtide.contingency.template import with_template
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted
from ebbtide.core.problems import refuse_errors
from ebbtide.daily.changes import with_changes_logged
from ebbtide.files.control_totals import control_totals
from ebbtide.files.importing import require_rows
from ebbtide.files.reader import DataFile
from ebbtide.files.rule_files import with_rules
from ebbtide.files.writing import write_template
from ebbtide.plan.tables import INPUTS, spec_named
from ebbtide.statements.problems import table_problems
from ebbtide.workings import Workings
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing

app = typer.Typer()


@app.command()
def new(
    out: Annotated[Path, Argument(metavar="OUT.ebb", help="The project file to make.")],
    source: Annotated[str, Option("--from", metavar="PLAN", help="Start from this plan or sample.")] = "",
    as_of: Annotated[str, Option(metavar="YYYY-MM-DD", help="The plan's date; today if there is no other.")] = "",
    institution: Annotated[str, Option(help="For an empty plan: bank, life_insurer or pc_insurer.")] = "bank",
    force: opt.Force = False,
) -> None:
    """Make a project file. An empty one starts with scenarios, roles, limits and drill scripts."""
    opt.refuse_existing(out, force)
    plan = (
        open_plan(source)
        if source
        else with_template(Plan.new(as_of=date.today(), name=out.stem, institution=institution))
    )
    plan = plan.with_settings(as_of=as_of) if as_of else plan
    refuse_errors(table_problems(Workings(plan)))
    save_plan(plan, out)
    printing.print_problems(plan.notices)
    printing.tell(f"Made {out}, as of {date_text(plan.settings.as_of)}.")


@app.command("import")
def import_file(
    project: opt.ProjectPath,
    table: opt.TableName,
    file: opt.DataPath,
    append: Annotated[bool, Option("--append", help="Add to the table instead of replacing it.")] = False,
    product: Annotated[
        list[str] | None, Option(metavar="NAME=BUILT_IN", help="What a new product name is like. It is remembered.")
    ] = None,
    sheet: opt.Sheet = "",
    dates: opt.Dates = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = "",
    mapped: opt.Mapped = None,
    constants: opt.Constants = None,
    fractions: opt.Fractions = None,
    skip_bad_rows: opt.SkipBadRows = False,
    as_before: Annotated[bool, Option("--as-before", help="Use the options of the table's last import.")] = False,
) -> None:
    """Replace a table from a CSV file or workbook."""
    options = opt.read_options(sheet, dates, decimal, encoding, mapped, constants, fractions, skip_bad_rows)
    products = opt.pairs("--product", product)
    with opt.project_to_change(project) as held:
        before = held.load()
        plan = import_table(before, table, file, options, append=append, products=products, as_before=as_before)
        held.save(with_changes_logged(before, plan))
    printing.print_problems(plan.notices)
    printing.print_jumps(control_totals(before[table], plan[table]))
    printing.tell(f"The table {plan[table].spec.name} now has {counted(len(plan[table]), 'row')}.")


@app.command("set")
def set_settings(
    project: opt.ProjectPath,
    settings: Annotated[
        list[str], Argument(metavar="SETTING=VALUE...", help="Such as as_of=2027-01-04 buckets=1,7,3m")
    ],
) -> None:
    """Change a project file's settings."""
    with opt.project_to_change(project) as held:
        before, given = held.load(), opt.pairs("set", settings)
        plan = with_rules(before, given.pop("rules")) if "rules" in given else before
        reserves = {name.partition(".")[2]: given.pop(name) for name in list(given) if name.startswith("reserves.")}
        plan = plan.with_settings(**{"reserves": plan.settings.reserves.model_dump() | reserves} | given)
        held.save(with_changes_logged(before, plan))


@app.command()
def preview(
    table: opt.TableName,
    file: opt.DataPath,
    as_json: opt.AsJson = False,
    sheet: opt.Sheet = "",
    dates: opt.Dates = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = "",
    mapped: opt.Mapped = None,
    constants: opt.Constants = None,
    fractions: opt.Fractions = None,
    skip_bad_rows: opt.SkipBadRows = False,
) -> None:
    """Show how a file reads, changing nothing."""
    options = opt.read_options(sheet, dates, decimal, encoding, mapped, constants, fractions, skip_bad_rows)
    spec, data = spec_named(table), DataFile(file)
    reading = data.read(spec, options)
    read = require_rows(reading, data)
    printing.print_problems(reading.problems)
    if as_json:
        printing.print_json({"rows": read.rows(), "problems": [problem.as_dict() for problem in reading.problems]})
    else:
        printing.print_table(read)


@app.command()
def export(
    plan: opt.PlanSource, folder: Annotated[Path, Argument(help="The folder to write.")], force: opt.Force = False
) -> None:
    """Write a plan folder: settings.toml and a CSV file for each table."""
    opened = open_plan(plan)
    export_plan(opened, folder, force=force)
    printing.print_problems(opened.notices)


@app.command()
def template(
    out: Annotated[Path, Argument(metavar="OUT.xlsx", help="The workbook to make.")], force: opt.Force = False
) -> None:
    """Write a workbook to fill in, with a sheet for each table."""
    opt.refuse_existing(out, force)
    write_template(INPUTS, out)
