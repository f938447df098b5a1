"""The result keys of the daily routine."""

from typing import Any

from ebbtide.core.problems import Problem
from ebbtide.daily.accuracy import accuracies
from ebbtide.daily.bridge import STEPS, Bridge
from ebbtide.daily.closes import closes, closes_in_force
from ebbtide.daily.worksheet import Worksheet
from ebbtide.results.result import Result
from ebbtide.statements.closes import accuracy_statement, changes_statement, closes_statement, trends_statement
from ebbtide.statements.figures import Statement
from ebbtide.statements.problems import FUNDING_CHECKS, table_problems, whole_plan_problems
from ebbtide.statements.worksheet import ahead_statement, cutoff_of, maturities_statement, worksheet_statement
from ebbtide.workings import Workings


def _worksheet(w: Workings) -> dict[str, Any]:
    sheet = Worksheet(w)
    flows = [
        {"item": each.name, "amount": each.amount, "known": each.is_known, "settled": each.is_settled}
        for each in sheet.items
    ]
    orders = [
        {
            "source": each.route.source.name,
            "amount": each.cash,
            "paid_on": w.timeline.date(each.paid_on),
            "cutoff": cutoff_of(w, each) or None,
        }
        for each in sheet.orders
    ]
    amounts = {
        key: getattr(sheet, key) for key in ("date", "opening", "statement", "closing", "reserve_target", "to_place")
    }
    lodge = [
        {"source": name, "asset": asset, "market_value": value} for (name, asset), value in sheet.run.to_lodge.items()
    ]
    ahead = {"to_place_for_longer": sheet.to_place_for_longer, "shortfall": sheet.run.shortfall}
    return amounts | ahead | {"flows": flows, "orders": orders, "lodge": lodge}


def _worksheet_statements(w: Workings) -> list[Statement]:
    sheet = Worksheet(w)
    return [each for each in (worksheet_statement(sheet), ahead_statement(sheet), maturities_statement(w)) if each.rows]


def _worksheet_problems(w: Workings) -> list[Problem]:
    return Worksheet(w).warnings


def _closes(w: Workings) -> list[dict[str, Any]]:
    return [
        {"date": each.date, "when": each.when, "by": each.by, "note": each.note, "superseded": each.is_superseded}
        | {"unit": each.figures["money"][0], "currency": each.figures["money"][1] or None}
        | each.measures
        | {key: each.figures.get(key) for key in ("stage", "fingerprint", "grid", "assumptions")}
        | {
            "limits": {
                name: {key: own[key] for key in ("value", "status")} for name, own in each.figures["limits"].items()
            }
        }
        for each in closes(w)
    ]


def _accuracy(w: Workings) -> list[dict[str, Any]]:
    return [
        {
            "series": each.series,
            "ahead": each.ahead,
            "dates": [miss.due for miss in each.misses],
            "errors": each.errors,
            "bias": each.bias,
        }
        for each in accuracies(closes_in_force(w))
    ]


def bridge_values(bridge: Bridge) -> dict[str, Any]:
    def of(measure: str) -> dict[str, Any]:
        steps = bridge.steps.get(measure, {})
        sums = {step: sum(steps[step].values()) if steps else None for step in STEPS}
        return {"start": bridge.start[measure], **sums, "end": bridge.end[measure], "movers": steps}

    return {measure: of(measure) for measure in bridge.start}


def _record_problems(w: Workings) -> list[Problem]:
    """It raises what it finds."""
    closes(w)
    return []


def _closes_statements(w: Workings) -> list[Statement]:
    return [closes_statement(w), *([trends_statement(w)] if closes_in_force(w) else [])] if closes(w) else []


_CHECKS = (table_problems, _record_problems, whole_plan_problems)
WORKSHEET = Result(_worksheet, (*FUNDING_CHECKS, _worksheet_problems), _worksheet_statements)
CLOSES = Result(_closes, _CHECKS, _closes_statements, applies=lambda _: False)
ACCURACY = Result(_accuracy, _CHECKS, lambda w: filter(None, [accuracy_statement(w)]))
CHANGES = Result(
    lambda w: w.table("changes").rows(), _CHECKS, lambda w: [changes_statement(w)], applies=lambda _: False
)
