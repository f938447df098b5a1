"""Replays a drill from a file of moves."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide import open_plan
from ebbtide.analysis import checked_problems
from ebbtide.core.problems import Problem, refuse_errors
from ebbtide.drills.board import board_of
from ebbtide.drills.debrief import Debrief
from ebbtide.drills.play import moves_in
from ebbtide.drills.records import Drill
from ebbtide.files.options import ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.plan.tables.drills import MOVES
from ebbtide.results.contingency import run_values
from ebbtide.statements.drills import move_text, replay_statement
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing

app = typer.Typer()


@app.command()
def drill(
    plan: opt.PlanSource,
    scenario: Annotated[str, Argument(help="A scenario of the shocks table, or base.")],
    moves: Annotated[Path, Option(metavar="FILE", help="Columns day, source, amount; and action, to lodge.")],
    script: Annotated[str, Option(help="A script whose shocks come on top.")] = "",
    days: Annotated[int, Option(min=0, help="Its length; the plan's horizon if not given.")] = 0,
    as_json: opt.AsJson = False,
) -> None:
    """Replay a drill, beside the policy and the best possible."""
    workings, reading = opt.workings_of(open_plan(plan)), DataFile(moves).read(MOVES, ReadOptions())
    refuse_errors(reading.problems)
    problems = [*checked_problems(workings, ["scenarios"]), *reading.problems]
    board = board_of(workings, scenario, script, days)
    made = tuple(moves_in(reading.table, board))
    found = Debrief(Drill(board.scenario, 0, board.as_of, "", 0, board.situation.steps, board, made))
    play = found.drill.closed
    for move in (m for m in made if m.amount and (m not in play.settled or play.settled[m].held_back_by)):
        problems.append(Problem(severity="note", cause=f"Day {move.day}: {move_text(play, move)}.", file=moves.name))
    if as_json:
        step = found.point_of_no_return
        values = {"best": run_values(found.best), "policy": run_values(found.policy)}
        more = {
            "no_return": None if step is None else board.situation.days[step],
            "closing_cash": found.team.closing_cash[1:],
        }
        printing.print_json(
            {"problems": [each.as_dict() for each in problems]} | run_values(found.team) | values | more
        )
    else:
        printing.print_statement(replay_statement(found))
    printing.print_problems(problems)
