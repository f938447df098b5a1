"""The result keys of the liquidity plan and its drills."""

from typing import Any

from ebbtide.contingency.source_tests import unknown_source_warnings
from ebbtide.core.problems import Problem
from ebbtide.drills.board import script_of
from ebbtide.drills.debrief import cost_through
from ebbtide.drills.records import Drill
from ebbtide.funding.run import Run
from ebbtide.results.result import Result
from ebbtide.results.watching import watch_of, watch_problems
from ebbtide.statements.drills import debrief, drills, drills_statement, findings
from ebbtide.statements.limits import indicators_statement, limits_statement, stage_statement
from ebbtide.statements.liquidity_plan import proofs, tests_statement
from ebbtide.statements.problems import BOOK_CHECKS, STRESS_CHECKS, table_problems
from ebbtide.statements.readiness import readiness, readiness_statement
from ebbtide.workings import Workings


def _limits(w: Workings) -> dict[str, Any]:
    return {
        each.row["limit"]: {"value": each.figure.value, "status": each.status.value}
        | {key: each.row[key] for key in ("measure", "direction", "warning", "breach")}
        for each in watch_of(w).limits
    }


def _indicators(w: Workings) -> dict[str, Any]:
    return {
        each.row["indicator"]: {
            "value": each.figure.value,
            "stage": each.stage if each.is_known else None,
            "trend": each.trend.lower() or None,
            "date": each.readings[-1][0] if each.readings else None,
        }
        for each in watch_of(w).indicators
    }


def _stage(w: Workings) -> dict[str, Any]:
    watch = watch_of(w)
    return {"name": watch.stage, "reasons": [each.reason(watch.money) for each in watch.causes]}


def _source_tests(w: Workings) -> dict[str, Any]:
    return {
        each.source["source"]: {"passed": each.passed, "due": each.due, "faults": each.faults} for each in proofs(w)
    }


def run_values(run: Run) -> dict[str, Any]:
    return {"survival_days": run.survival_days, "shortfall": run.shortfall, "cost": run.cost}


def _drill(w: Workings, drill: Drill) -> dict[str, Any]:
    about = {"played": drill.played, "scenario": drill.board.scenario, "is_over": drill.is_over}
    if not drill.is_over:
        return about
    found, runs = debrief(w, drill), {}
    for name, run in (("team", found.team), ("policy", found.policy), ("best", found.best)):
        runs[name] = {"survival_days": run.survival_days, "cost": cost_through(run, found.last_step)}
    step = found.point_of_no_return
    no_return = None if step is None else drill.board.date(drill.board.situation.days[step])
    return (
        about | runs | {"score": found.score, "no_return": no_return, "findings": [text for text, _ in findings(found)]}
    )


def _register_problems(w: Workings) -> list[Problem]:
    return unknown_source_warnings(w.table("sources"), w.table("source_tests"))


def _drill_problems(w: Workings) -> list[Problem]:
    """These raise what they find."""
    for name in w.table("scripts").names("script").names:
        script_of(w.plan["scripts"], name)
    drills(w)
    return []


_WATCH_CHECKS = (*BOOK_CHECKS, watch_problems)
LIMITS = Result(_limits, _WATCH_CHECKS, lambda w: [limits_statement(watch_of(w))] if len(w.plan["limits"]) else [])
INDICATORS = Result(
    _indicators,
    _WATCH_CHECKS,
    lambda w: [indicators_statement(watch_of(w), w.settings.as_of)] if len(w.plan["indicators"]) else [],
)
STAGE = Result(_stage, _WATCH_CHECKS, lambda w: [stage_statement(w, watch)] if (watch := watch_of(w)).stage else [])
SOURCE_TESTS = Result(
    _source_tests,
    (table_problems, _register_problems),
    lambda w: [tests_statement(w)] if len(w.plan["sources"]) else [],
)
READINESS = Result(
    lambda w: [
        {"expectation": each.title, "gap": gap or None, "table": each.table} for each, gap in readiness(w).items()
    ],
    STRESS_CHECKS,
    lambda w: [readiness_statement(w)] if len(w.plan["team"]) else [],
)
DRILLS = Result(
    lambda w: {each.name: _drill(w, each) for each in drills(w)},
    (table_problems, _drill_problems),
    lambda w: [drills_statement(w)] if len(w.plan["drills"]) else [],
)
