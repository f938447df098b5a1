"""The commands that work out results."""

from datetime import date
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide import Plan, open_plan
from ebbtide.analysis import checked_problems, checked_trial, result_values, stress_result
from ebbtide.core.formats import date_text
from ebbtide.files.importing import require_rows
from ebbtide.files.reader import DataFile
from ebbtide.forecast.fitter import Fitter
from ebbtide.forecast.fitting import Request
from ebbtide.forecast.result import Model
from ebbtide.forecast.series import series_in
from ebbtide.plan.tables.forecasts import HISTORY
from ebbtide.results.forecasts import forecast_values
from ebbtide.results.keys import chosen_results, problems_of
from ebbtide.results.measures import measure
from ebbtide.results.stress import stress_statements
from ebbtide.results.watching import watch_of
from ebbtide.statements.forecast import back_test_statement, change_headline, components_statement, finding_text
from ebbtide.statements.limits import Status
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing

app = typer.Typer()
_LONGEST_FORECAST = 5000


@app.command()
def run(
    plan: opt.PlanSource,
    only: Annotated[str, Option(metavar="KEY,KEY", help="Only these results, such as ladder,capacity.")] = "",
    entity: opt.Entity = "",
    currency: opt.Currency = "",
    buckets: Annotated[str, Option(metavar="EDGE,EDGE", help="Other edges, or a preset such as C66.01.")] = "",
    as_json: opt.AsJson = False,
    fail_on_breach: Annotated[
        bool, Option("--fail-on-breach", help="Exit 3 if a limit is breached or unknown.")
    ] = False,
) -> None:
    """Work out the plan's results."""
    keys = [key for key in only.split(",") if key.strip()] or None
    opened = open_plan(plan)
    workings = opt.workings_of(opened, entity, currency, buckets)
    problems = checked_problems(workings, keys and keys + ["limits"] * fail_on_breach)
    if as_json:
        printing.print_json(result_values(workings, keys))
    else:
        chosen = chosen_results(workings, keys)
        statements = [statement for result in chosen.values() for statement in result.statements(workings)]
        title = [opened.settings.name, str(workings.scope), f"as of {date_text(opened.settings.as_of)}"]
        printing.print_lines(", ".join(filter(None, title)))
        for statement in statements:
            printing.print_statement(statement)
    printing.print_problems(problems)
    if fail_on_breach:
        watch = watch_of(workings)
        failed = [each for each in watch.limits if each.status in (Status.BREACH, Status.UNKNOWN)]
        for each in failed:
            printing.tell(f"{each.status}: {each.reason(watch.money)}.")
        raise typer.Exit(3 if failed else 0)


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
    workings = opt.workings_of(open_plan(plan), entity, currency)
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
    workings = opt.workings_of(open_plan(plan), entity, currency)
    figure = measure(workings, key)
    if as_json:
        printing.print_json(printing.figure_values(figure, depth))
    else:
        printing.print_figure(figure, depth)
    printing.print_problems(problems_of(workings))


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
    found = Fitter().forecasts(requests)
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
