"""The commands of the daily routine, and reports."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide import open_plan
from ebbtide.analysis import checked_problems
from ebbtide.core.formats import date_text
from ebbtide.core.problems import refusal
from ebbtide.daily.bridge import bridge_of
from ebbtide.daily.changes import with_changes_logged
from ebbtide.daily.closes import bridge_between, close_before, close_on
from ebbtide.plan.tables import spec_named
from ebbtide.reports.writing import write_report
from ebbtide.results.daily import bridge_values
from ebbtide.routine.closing import with_close
from ebbtide.routine.new_day import start_day
from ebbtide.statements.closes import bridge_statement
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing

app = typer.Typer()
_DATE = "YYYY-MM-DD"


def _day(option: str, text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise refusal(f"{option} takes a date as {_DATE}.") from None


@app.command("day")
def new_day(
    project: opt.ProjectPath,
    as_of: Annotated[
        str, Option(metavar=_DATE, help="The date of the new balances; the next business day if not given.")
    ] = "",
    file: Annotated[
        list[str] | None, Option(metavar="TABLE=FILE", help="Read this in place of the remembered file.")
    ] = None,
    as_json: opt.AsJson = False,
) -> None:
    """Start a new day: move the date on, read the remembered files again, and list what needs attention."""
    files: dict[str, list[Path]] = {}
    for table, path in (pair for each in file or () for pair in opt.pairs("--file", [each]).items()):
        files.setdefault(spec_named(table).name, []).append(Path(path))
    with opt.project_to_change(project) as held:
        before = held.load()
        started = start_day(opt.workings_of(before), _day("--as-of", as_of), files)
        held.save(with_changes_logged(before, started.plan))
    if as_json:
        attention = [each.as_dict() for each in started.attention]
        printing.print_json({"as_of": started.plan.settings.as_of, "attention": attention})
    else:
        printing.print_lines(f"The plan is now as of {date_text(started.plan.settings.as_of)}.")
        printing.print_lines(*(f"{each.severity}: {each.message}" for each in started.attention))


@app.command()
def close(
    project: opt.ProjectPath,
    note: Annotated[str, Option(help="Kept with the close.")] = "",
    by: Annotated[str, Option(help="Who signs it off; the user's login if not given.")] = "",
) -> None:
    """Close the day: record its figures, forecasts and assumptions."""
    with opt.project_to_change(project) as held:
        held.save(closed := with_close(opt.workings_of(held.load()), note, by))
    printing.tell(f"Closed {date_text(closed.settings.as_of)}.")


@app.command()
def moved(
    plan: opt.PlanSource,
    since: Annotated[
        str, Option(metavar=_DATE, help="From this close; the one before the other day if not given.")
    ] = "",
    until: Annotated[str, Option(metavar=_DATE, help="To this close; the plan as it stands if not given.")] = "",
    earlier: Annotated[str, Option("--from", metavar="PLAN", help="From another plan, in place of a close.")] = "",
    as_json: opt.AsJson = False,
) -> None:
    """Show what moved cash, the gap, the LCR and survival: time, balances or assumptions."""
    w, start, end = opt.workings_of(open_plan(plan)), _day("--since", since), _day("--until", until)
    problems = checked_problems(w, ["scenarios"])
    if earlier and (start or end):
        raise refusal("Give either --from, or the dates of closes.")
    if earlier:
        checked_problems(before := opt.workings_of(open_plan(earlier)), ["scenarios"])
        bridge, start = bridge_of(before, w), before.settings.as_of
    elif first := close_on(w, start) if start else close_before(w, end):
        bridge, start = bridge_between(w, first, close_on(w, end) if end else None), first.date
    else:
        raise refusal(
            "No earlier day has been closed in this unit and currency.", "Close one, or compare two plans with --from."
        )
    if as_json:
        dates = {"problems": [each.as_dict() for each in problems], "from": start, "to": end or w.settings.as_of}
        printing.print_json(dates | bridge_values(bridge))
    else:
        printing.print_statement(bridge_statement(bridge, w.money, start, end))
    printing.print_problems(problems)


@app.command()
def report(
    plan: opt.PlanSource,
    out: Annotated[
        Path, Argument(metavar="OUT.pdf|OUT.xlsx", help="The file to write. One that is there is replaced.")
    ],
    kind: Annotated[str, Option(help="pack, daily, plan (the contingency funding plan) or drill.")] = "pack",
    drill: Annotated[str, Option(help="The drill to report on; the latest finished one if not given.")] = "",
) -> None:
    """Write a report, as a PDF or a workbook."""
    printing.print_problems(write_report(opt.workings_of(open_plan(plan)), out, "drill" if drill else kind, drill))
    printing.tell(f"Wrote {out}.")
