"""The desk's dated adjustments: known moves that no history could foresee."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.names import quoted
from ebbtide.core.problems import InputError, Problem
from ebbtide.forecast.choices import rows_of
from ebbtide.plan.table import Table


@dataclass(frozen=True, eq=False)
class Adjustment:
    reason: str
    row: int
    by_day: Floats
    """What it has added since day 0, as a fraction of today's tied balance."""


def adjustments_to(
    table: Table, series: str, balance: float, timeline: Timeline, reach: int
) -> tuple[tuple[Adjustment, ...], list[Problem]]:
    """One dated up to day 0 is in today's balance already, so only its end is still to come."""
    found, problems, days = [], [], np.arange(reach + 1)
    for row in rows_of(table, series).tolist():
        start, end = table.value(row, "date"), table.value(row, "until")
        if end and end <= start:
            raise InputError(table.problem("error", row, "until", "It ends on or before the day that it starts."))
        if balance <= 0:
            cause = f"The products tied to {quoted(series)} have no balance to share this amount."
            raise InputError(table.problem("error", row, "amount", cause, "Enter it as a planned cash flow instead."))
        moves = timeline.paid_on(timeline.days(np.array([start, *([end] if end else [])], "datetime64[D]")))
        share = table.value(row, "amount") / balance
        if moves[-1] <= 0:
            cause = "Its date has passed, so it is taken to be in today's balance and moves nothing."
            problems.append(table.problem("warning", row, "date", cause, "Remove it, or move its date."))
            continue
        steps = [sign * share * (days >= day) for sign, day in zip((1, -1), moves, strict=False) if day > 0]
        found.append(Adjustment(table.value(row, "reason"), row, np.sum(steps, axis=0)))
    return tuple(found), problems
