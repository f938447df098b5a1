"""From a forecast's own dates to a change for every day of the plan."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.flows.ladders import Growth
from ebbtide.forecast.outlook import outlook_components
from ebbtide.forecast.result import Components, Forecast
from ebbtide.plan.table import Table


@dataclass(frozen=True, eq=False)
class Path:
    """Where a series is expected to go, as the plan uses it."""

    growth: Growth
    lower: Floats
    upper: Floats
    """The band's growth by day. The desk's own outlook has no band, so both equal the growth."""
    future: Components
    level_today: float
    fitted: Forecast | None
    problems: tuple[Problem, ...]


def _daily(timeline: Timeline, reach: int, dates: Dates, levels: Floats) -> Floats:
    """Each period's change is spread evenly over its business days; after the last date the level holds."""
    # A period with no business day passes its change to the next.
    open_days, first = np.unique(timeline.open_days_through(timeline.days(dates)), return_index=True)
    return np.interp(timeline.open_days_through(np.arange(reach + 1)), open_days, levels[first])


def fitted_path(forecast: Forecast, timeline: Timeline, reach: int) -> Path:
    last, name = forecast.past.dates[-1], quoted(forecast.name)
    # A month's balance stamped on its last business day can be a little before its period's own date.
    dates = np.append(min(last, timeline.origin), forecast.future.dates)
    levels, lower, upper = (
        _daily(timeline, reach, dates, np.append(forecast.observed[-1], values))
        for values in (forecast.future.total, forecast.lower, forecast.upper)
    )
    if not levels[0] > 0:
        cause = f"{name} is not above zero on the plan's date, so it has no percentage growth to follow."
        raise refusal(cause, "Tie the product to a series of balances.", table="history")
    problems = []
    age = int((timeline.origin - last).astype(np.int64))
    if age > max(10, 1.5 * 365 / forecast.periods.frequency.per_year):
        cause = f"The history of {name} ends on {date_text(last)}, {counted(age, 'day')} before the plan's date."
        problems.append(Problem(severity="warning", cause=cause, remedy="Import the latest balances.", table="history"))
    # Today's balance is known, so the band starts closed however old the history is.
    below, above = (
        np.sqrt(np.maximum((edge - levels) ** 2 - (edge[0] - levels[0]) ** 2, 0)) for edge in (lower, upper)
    )
    growth, lowest, highest = (values / levels[0] - 1 for values in (levels, levels - below, levels + above))
    return Path(
        Growth(forecast.name, growth), lowest, highest, forecast.future, float(levels[0]), forecast, tuple(problems)
    )


def outlook_path(outlook: Table, series: str, balance: float, timeline: Timeline, reach: int, needed: int) -> Path:
    """`needed` is the last day that the ladder shows."""
    future, name = outlook_components(outlook, series, timeline.as_of, balance), quoted(series)
    if not len(future.dates):
        cause = f"The outlook for {name} has no date after the plan's."
        raise refusal(cause, "Add later rows, or remove it to use the history's forecast.", table="outlook")
    if balance <= 0 and future.cyclical.any():
        cause = f"The products tied to {name} have no balance to share its cyclical amounts."
        raise refusal(cause, "Enter the amounts as planned cash flows instead.", table="outlook")
    levels = _daily(timeline, reach, np.append(timeline.origin, future.dates), np.append(balance, future.total))
    growth = levels / balance - 1 if balance > 0 else np.zeros(reach + 1)
    problems = []
    if future.dates[-1] < np.datetime64(timeline.date(needed)):
        cause = f"The outlook for {name} ends on {date_text(future.dates[-1])}, before the ladder does."
        problems.append(
            Problem(severity="warning", cause=cause, remedy="Its balance is held from then on.", table="outlook")
        )
    if (levels < 0).any():
        cause = f"The outlook for {name} takes its balance below zero."
        problems.append(Problem(severity="warning", cause=cause, remedy="Check its cyclical amounts.", table="outlook"))
    return Path(Growth(series, growth), growth, growth, future, balance, None, tuple(problems))
