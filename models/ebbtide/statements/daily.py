"""The net liquidity position for each day: supplies against demands, and the cash that is left."""

from dataclasses import replace

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.core.names import counted
from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View
from ebbtide.statements.balance_sheet import balance_figure
from ebbtide.statements.figures import Figure, Row, Statement, total_of
from ebbtide.statements.ladder import cumulative_figure, side_figure
from ebbtide.workings import Workings

DAILY_KEYS = ("supplies", "demands", "net", "closing_cash")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def is_below(amount: float, floor: float) -> bool:
    """An amount on the line, give or take floating-point dust, has not crossed it."""
    return bool(amount < floor - 1e-9 * max(1.0, abs(floor)))


def closing_figure(workings: Workings, day: int, opening: Figure | None = None) -> Figure:
    parts = [
        (opening or balance_figure(workings.book, "cash")).named("Cash today"),
        cumulative_figure(workings.ladder(View.PLAN), day).negated("Less the cumulative plan gap"),
    ]
    return total_of("Closing cash", parts, "Today's cash plus the plan ladder's flows so far, before any new funding.")


def day_figures(workings: Workings, day: int, opening: Figure | None = None) -> list[Figure]:
    """In the order of DAILY_KEYS."""
    ladder, days = workings.ladder(View.PLAN), range(day, day + 1)
    supplies = side_figure(ladder, Side.SOURCES, days).named("Supplies")
    demands = side_figure(ladder, Side.USES, days).named("Demands")
    net = total_of("Net position", [supplies, demands.negated("Less demands")], "Supplies less demands on the day.")
    return [supplies, demands, net, closing_figure(workings, day, opening)]


def first_short_day(workings: Workings) -> int | None:
    closing = workings.closing_cash[1 : workings.settings.horizon_days + 1].tolist()
    return next((day for day, cash in enumerate(closing, 1) if is_below(cash, workings.minimum_cash)), None)


def lowest_day(workings: Workings) -> int:
    return 1 + int(workings.closing_cash[1 : workings.settings.horizon_days + 1].argmin())


def lowest_cash_figure(workings: Workings) -> Figure:
    day = lowest_day(workings)
    return replace(closing_figure(workings, day), label=f"Lowest cash, on {date_text(workings.timeline.date(day))}")


def _headline(workings: Workings) -> str:
    short, minimum, lowest = workings.money.short, workings.minimum_cash, lowest_day(workings)
    floor = f"the {short(minimum)} minimum" if minimum else "zero"
    cash, when = workings.closing_cash[lowest], date_text(workings.timeline.date(lowest))
    if (day := first_short_day(workings)) is None:
        horizon = counted(workings.settings.horizon_days, "day")
        return f"Cash stays above {floor} for all {horizon}; its low is {short(cash)} on {when}."
    first = date_text(workings.timeline.date(day))
    return f"Without new funding, cash falls below {floor} on {first}, and is {short(minimum - cash)} short on {when}."


def daily_statement(workings: Workings, most_days: int | None = None) -> Statement:
    days = np.arange(1, workings.settings.horizon_days + 1)
    opening, rows = balance_figure(workings.book, "cash"), []
    for day in days[workings.timeline.is_open(days)][:most_days].tolist():
        figures, when = day_figures(workings, day, opening), workings.timeline.date(day)
        alerts = {3: "Below the minimum cash"} if is_below(figures[3].value, workings.minimum_cash) else {}
        rows.append(Row(f"{WEEKDAYS[when.weekday()]} {date_text(when)}", figures, alerts=alerts, day=when))
    columns = ["Supplies", "Demands", "Net position", "Closing cash"]
    note = "From the plan ladder, before any new funding."
    is_alarming = first_short_day(workings) is not None
    return Statement("Net liquidity position", columns, rows, workings.money, _headline(workings), note, is_alarming)
