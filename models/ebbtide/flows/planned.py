"""The cash_flows table as dated payments, with each repeat written out."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Flags, Floats, Ints, filled
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import add_months, as_dates, month_of
from ebbtide.core.names import counted
from ebbtide.core.problems import Problem
from ebbtide.flows.terms import MONTHS_BETWEEN
from ebbtide.plan.scope import Selection
from ebbtide.plan.tables.book import CASH_FLOWS

_REPEATS = list(CASH_FLOWS["repeat"].choices)


@dataclass(frozen=True, eq=False)
class PlannedFlows:
    """One entry for each payment up to the reach."""

    table: Selection
    row: Ints
    due: Ints
    day: Ints
    """When it is paid."""
    outflow: Floats
    """The expected amount; negative when cash comes in."""
    contingent: Flags
    problems: tuple[Problem, ...]


def _repeats(first: Dates, repeat: str, timeline: Timeline, reach: int) -> Dates:
    """For each flow, a row of due dates that covers the days from the last one settled through the reach."""
    settled = as_dates(timeline.date(timeline.last_settled_day))
    days = reach - timeline.last_settled_day
    if repeat == "weekly":
        passed = np.maximum((settled - first).astype(np.int64) // 7, 0)
        weekly: Dates = first[:, None] + 7 * (passed[:, None] + np.arange(days // 7 + 2))
        return weekly
    months = MONTHS_BETWEEN[repeat]
    passed = np.maximum((month_of(settled) - month_of(first)) // months, 0)
    return add_months(first[:, None], months * (passed[:, None] + np.arange(days // (28 * months) + 3)))


def planned_flows(table: Selection, timeline: Timeline, reach: int) -> PlannedFlows:
    first, repeat = table.dates("date"), table.choices("repeat")
    once = np.flatnonzero(repeat < 0)
    rows, dates = [once], [first[once]]
    for code, name in enumerate(_REPEATS):
        repeating = np.flatnonzero(repeat == code)
        due = _repeats(first[repeating], name, timeline, reach)
        kept = ~(due > table.dates("until")[repeating, None])
        rows.append(np.broadcast_to(repeating[:, None], due.shape)[kept])
        dates.append(due[kept])
    row, due_on = np.concatenate(rows), timeline.days(np.concatenate(dates))
    day = timeline.paid_on(due_on)
    past = row[(day <= 0) & (repeat[row] < 0)]
    row, due_on, day = (values[(day > 0) & (day <= reach)] for values in (row, due_on, day))

    sign = np.where(table.table.is_choice("direction", "out")[table.rows], 1, -1)
    outflow = sign * table.amounts("amount") * filled(table.numbers("share"), 100) / 100
    contingent = table.table.is_choice("kind", "contingent")[table.rows]
    return PlannedFlows(table, row, due_on, day, outflow[row], contingent[row], _warnings(table, past))


def _warnings(table: Selection, past: Ints) -> tuple[Problem, ...]:
    problems = []
    if len(past):
        cause = f"Left out as already past: {counted(len(past), 'cash flow')} dated on or before the plan's date."
        problems.append(table.problem("warning", past[0], "date", cause, "Move the date of any that is still due."))
    if len(
        turned := np.flatnonzero((table.numbers("amount") < 0) & table.table.is_choice("direction", "out")[table.rows])
    ):
        cause = f"Counted as cash coming in: {counted(len(turned), 'outgoing flow')} with a negative amount."
        problems.append(table.problem("warning", turned[0], "amount", cause, "Write a payment as a positive amount."))
    if len(never := np.flatnonzero((table.dates("until") < table.dates("date")) & (table.choices("repeat") >= 0))):
        cause = f"Left out: {counted(len(never), 'repeating flow')} whose until date is before its first date."
        problems.append(table.problem("warning", never[0], "until", cause))
    return tuple(problems)
