"""The commands. Exit 0: done. Exit 2: input refused, and nothing written. Exit 3: a limit is not met. 130: Ctrl+C."""

import io
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from ebbtide import InputError, open_plan
from ebbtide.core.problems import refusal
from ebbtide.core.progress import Watcher, watched
from ebbtide_desktop.cli import calculators, drills, files, printing, results, routine
from ebbtide_desktop.display import has_display

app = typer.Typer(
    help="Ebbtide, a liquidity planner. With no command, `ebbtide PLAN` or `ebbtide` alone opens the window.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _group in (files, results, routine, drills, calculators):
    app.add_typer(_group.app)


@app.command("open")
def open_window(plan: Annotated[str, Argument(metavar="[PLAN]", help="The plan to open.")] = "") -> None:
    """Open the window."""
    if not has_display():
        if plan:
            open_plan(plan)
        raise refusal("There is no display to open the window on.", "Use `ebbtide run PLAN` for the results as text.")
    from ebbtide_desktop.app import run_window

    raise typer.Exit(run_window(plan))


@app.command("self-test")
def run_self_test() -> None:
    """Check the installation: open the window, forecast, solve a funding run and write a PDF."""
    from ebbtide_desktop.self_test import self_test

    for done in self_test():
        printing.print_lines(done)
    printing.print_lines("The self-test passed.")


def run_command_line(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a narrow console must not lose the result to one name
    if arguments == ["--version"]:
        printing.print_lines(f"Ebbtide {version('ebbtide')}")
        sys.exit(0)
    commands = getattr(typer.main.get_command(app), "commands", {})
    is_plan = len(arguments) == 1 and (":" in arguments[0] or "." in arguments[0] or Path(arguments[0]).exists())
    if not arguments or (is_plan and arguments[0] not in commands):
        arguments = ["open", *arguments]
    try:
        with watched(Watcher() if arguments[0] == "open" else printing.ProgressLine()):
            app(arguments, prog_name="ebbtide")
    except InputError as error:
        printing.print_problems(error.problems)
        sys.exit(2)
