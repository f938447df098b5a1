"""The commands. Exit 0: done. Exit 2: input refused, and nothing written."""

import io
import sys
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide import InputError, Plan, export_plan, import_table, open_plan, save_plan
from ebbtide.analysis import checked_problems, checked_trial, result_values, stress_result
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted
from ebbtide.core.problems import refusal, refuse_errors
from ebbtide.files.control_totals import control_totals
from ebbtide.files.importing import require_rows
from ebbtide.files.keeping import ProjectFile
from ebbtide.files.project import SUFFIX
from ebbtide.files.reader import DataFile
from ebbtide.files.writing import write_template
from ebbtide.forecast.fitter import Fitter
from ebbtide.forecast.fitting import Request
from ebbtide.forecast.result import Model
from ebbtide.forecast.series import series_in
from ebbtide.forecast.store import Store
from ebbtide.opening import is_project_file
from ebbtide.plan.scope import Scope
from ebbtide.plan.tables import HISTORY, TABLES, spec_named
from ebbtide.results import chosen_results, explain, forecast_values
from ebbtide.statements.forecast import back_test_statement, change_headline, components_statement, finding_text
from ebbtide.statements.problems import find_problems, table_problems
from ebbtide.stress.library import with_library
from ebbtide.stress_results import stress_statements
from ebbtide.workings import Cache, Workings
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing
from ebbtide_desktop.display import has_display

app = typer.Typer(
    help="Ebbtide, a liquidity planner. With no command, `ebbtide PLAN` or `ebbtide` alone opens the window.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_LONGEST_FORECAST = 5000


def _refuse_existing(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise refusal("It already exists.", "Choose another name, or replace it with --force.", file=str(path))


def _workings(plan: Plan, entity: str, currency: str) -> Workings:
    return Workings(plan, Scope(entity, currency), Cache(fitter=Fitter(Store(), progress=printing.show_progress)))


@app.command("open")
def open_window(plan: Annotated[str, Argument(metavar="[PLAN]", help="The plan to open.")] = "") -> None:
    """Open the window."""
    if not has_display():
        if plan:
            open_plan(plan)
        raise refusal("There is no display to open the window on.", "Use `ebbtide run PLAN` for the results as text.")
    from ebbtide_desktop.app import run_window

    raise typer.Exit(run_window(plan))


@app.command()
def new(
    out: Annotated[Path, Argument(metavar="OUT.ebb", help="The project file to make.")],
    source: Annotated[str, Option("--from", metavar="PLAN", help="Start from this plan or sample.")] = "",
    as_of: Annotated[str, Option(metavar="YYYY-MM-DD", help="The plan's date; today if there is no other.")] = "",
    force: opt.Force = False,
) -> None:
    """Make a project file. An empty one starts with the library of scenarios."""
    _refuse_existing(out, force)
    plan = open_plan(source) if source else with_library(Plan.new(as_of=date.today(), name=out.stem))
    plan = plan.with_settings(as_of=as_of) if as_of else plan
    refuse_errors(table_problems(Workings(plan)))
    save_plan(plan, out)
    printing.print_problems(plan.notices)
    printing.tell(f"Made {out}, as of {date_text(plan.settings.as_of)}.")


def _project_to_change(path: Path) -> ProjectFile:
    if not is_project_file(path):
        remedy = f"Make one with `ebbtide new NAME{SUFFIX} --from {path}`."
        raise refusal("Only a project file can be changed.", remedy, file=str(path))
    return ProjectFile(path)


ProjectPath = Annotated[Path, Argument(metavar="PLAN.ebb", help="The project file to change.")]


@app.command("import")
def import_file(
    project: ProjectPath,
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
    with _project_to_change(project) as held:
        before = held.load()
        plan = import_table(before, table, file, options, append=append, products=products, as_before=as_before)
        held.save(plan)
    printing.print_problems(plan.notices)
    printing.print_jumps(control_totals(before[table], plan[table]))
    printing.tell(f"The table {plan[table].spec.name} now has {counted(len(plan[table]), 'row')}.")


@app.command("set")
def set_settings(
    project: ProjectPath,
    settings: Annotated[
        list[str], Argument(metavar="SETTING=VALUE...", help="Such as as_of=2027-01-04 buckets=1,7,3m")
    ],
) -> None:
    """Change a project file's settings."""
    with _project_to_change(project) as held:
        held.save(held.load().with_settings(**opt.pairs("set", settings)))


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
    _refuse_existing(out, force)
    write_template(list(TABLES.values()), out)


@app.command()
def run(
    plan: opt.PlanSource,
    only: Annotated[str, Option(metavar="KEY,KEY", help="Only these results, such as ladder,capacity.")] = "",
    entity: opt.Entity = "",
    currency: opt.Currency = "",
    buckets: Annotated[str, Option(metavar="EDGE,EDGE", help="Other edges, or a preset such as C66.01.")] = "",
    as_json: opt.AsJson = False,
) -> None:
    """Work out the plan's results."""
    keys = [key for key in only.split(",") if key.strip()] or None
    opened, chosen = open_plan(plan), chosen_results(keys)
    workings = _workings(opened.with_settings(buckets=buckets) if buckets else opened, entity, currency)
    problems = checked_problems(workings, keys)
    if as_json:
        printing.print_json(result_values(workings, keys))
    else:
        statements = [statement for result in chosen.values() for statement in result.statements(workings)]
        title = [opened.settings.name, str(workings.scope), f"as of {date_text(opened.settings.as_of)}"]
        printing.print_lines(", ".join(filter(None, title)))
        for statement in statements:
            printing.print_statement(statement)
    printing.print_problems(problems)


@app.command()
def stress(
    plan: opt.PlanSource,
    scenario: Annotated[str, Argument(help="A scenario of the shocks table, or base.")],
    severity: Annotated[float, Option(help="Multiplies its runoff, draw and cash shocks.")] = 1.0,
    purchased: Annotated[float, Option(help="The percent of the outflow that the mixed response borrows.")] = 50.0,
    orders: Annotated[bool, Option("--orders", help="List the cheapest run's orders. JSON always has them.")] = False,
    entity: opt.Entity = "",
    currency: opt.Currency = "",
    as_json: opt.AsJson = False,
) -> None:
    """Show one scenario in full: its funding runs, reverse stress and balance sheets."""
    workings = _workings(open_plan(plan), entity, currency)
    trial, problems = checked_trial(workings, scenario, severity, purchased)
    if as_json:
        printing.print_json(stress_result(workings, scenario, severity, purchased))
    for statement in [] if as_json else stress_statements(trial, purchased, orders):
        printing.print_statement(statement)
    printing.print_problems(problems)


@app.command("explain")
def explain_figure(
    plan: opt.PlanSource,
    key: Annotated[str, Argument(help="A result key, such as ladder.plan.gap@30.")],
    depth: Annotated[int, Option(min=0, max=50, help="How many levels of parts to show.")] = 2,
    entity: opt.Entity = "",
    currency: opt.Currency = "",
    as_json: opt.AsJson = False,
) -> None:
    """Show what a figure is made of, down to the position."""
    workings = _workings(open_plan(plan), entity, currency)
    figure = explain(workings, key)
    if as_json:
        printing.print_json(printing.figure_values(figure, depth))
    else:
        printing.print_figure(figure, depth)
    printing.print_problems(find_problems(workings))


@app.command()
def forecast(
    file: opt.DataPath,
    horizon: Annotated[int, Option(min=1, max=_LONGEST_FORECAST, help="How many of the series' own periods.")] = 12,
    calendar: Annotated[str, Option(help="The business days of a daily series.")] = "weekends",
    model: Annotated[Model, Option(help="One model, in place of the blend.")] = Model.AUTO,
    as_json: opt.AsJson = False,
    sheet: opt.Sheet = "",
    dates: opt.Dates = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = "",
    mapped: opt.Mapped = None,
) -> None:
    """Forecast every series in a file."""
    calendar, data = Plan.new(as_of=date.today(), calendar=calendar).settings.calendar, DataFile(file)
    reading = data.read(HISTORY, opt.read_options(sheet, dates, decimal, encoding, mapped))
    requests = [Request(series, calendar, horizon, model) for series in series_in(require_rows(reading, data))]
    found = Fitter(progress=printing.show_progress).forecasts(requests)
    problems = [*reading.problems, *(problem for each in found for problem in each.problems)]
    printing.print_problems(problems)
    if as_json:
        series = {each.name: forecast_values(each.future, each) for each in found}
        printing.print_json({"series": series, "problems": [problem.as_dict() for problem in problems]})
        return
    for each in found:
        headline = change_headline(each.name, each.latest, each.future, each.future.dates[-1])
        printing.print_statement(components_statement(each.name, each.future, each, headline))
        printing.print_lines("", *(finding_text(each, finding) for finding in each.findings))
        if each.back_test:
            printing.print_lines(back_test_statement(each, each.back_test).headline)


def run_command_line(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a narrow console must not lose the result to one name
    if arguments == ["--version"]:
        printing.print_lines(f"Ebbtide {version('ebbtide')}")
        sys.exit(0)
    commands = {command.name or getattr(command.callback, "__name__", "") for command in app.registered_commands}
    is_plan = len(arguments) == 1 and (":" in arguments[0] or "." in arguments[0] or Path(arguments[0]).exists())
    if not arguments or (is_plan and arguments[0] not in commands):
        arguments = ["open", *arguments]
    try:
        app(arguments, prog_name="ebbtide")
    except InputError as error:
        printing.print_problems(error.problems)
        sys.exit(2)
