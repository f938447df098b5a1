"""From a forecast's own dates to a change for every day of the plan."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.formats import date_text
from ebbtide.core.months import months_between
from ebbtide.core.names import counted, quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.flows.ladders import Growth
from ebbtide.forecast.adjustments import Adjustment, adjustments_to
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
    adjustments: tuple[Adjustment, ...] = ()
    """Already in the growth and the band."""
    is_frequent: bool = False
    """Whether it follows a daily or weekly forecast."""

    @property
    def unadjusted(self) -> Floats:
        growth: Floats = self.growth.by_day - sum(each.by_day for each in self.adjustments)
        return growth


def _daily(timeline: Timeline, reach: int, dates: Dates, levels: Floats) -> Floats:
    """Each period's change is spread evenly over its business days; after the last date the level holds."""
    # A period with no business day passes its change to the next.
    open_days, first = np.unique(timeline.open_days_through(timeline.days(dates)), return_index=True)
    return np.interp(timeline.open_days_through(np.arange(reach + 1)), open_days, levels[first])


def _forecast_daily(forecast: Forecast, timeline: Timeline, reach: int, last: float, future: Floats) -> Floats:
    # A month's balance stamped on its last business day can be a little before its period's own date.
    dates = np.append(min(forecast.past.dates[-1], timeline.origin), forecast.future.dates)
    return _daily(timeline, reach, dates, np.append(last, future))


def fitted_path(forecast: Forecast, timeline: Timeline, reach: int) -> Path:
    last, name = forecast.past.dates[-1], quoted(forecast.name)
    levels, lower, upper = (
        _forecast_daily(forecast, timeline, reach, forecast.latest, values)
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
        Growth(forecast.name, growth),
        lowest,
        highest,
        forecast.future,
        float(levels[0]),
        forecast,
        tuple(problems),
        (),
        forecast.periods.frequency.per_year > 12,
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


def adjusted_path(path: Path, table: Table, balance: float, timeline: Timeline) -> Path:
    """`balance` is that of all the products tied to the series."""
    series = path.growth.series
    found, problems = adjustments_to(table, series, balance, timeline, len(path.lower) - 1)
    added = sum(each.by_day for each in found)
    growth = Growth(series, path.growth.by_day + added, tuple((each.reason, each.by_day) for each in found))
    if found and (growth.by_day < -1).any():
        cause = f"The adjustments take {quoted(series)} below zero."
        problems.append(
            table.problem("warning", found[0].row, "amount", cause, "Check that they are in the plan's unit.")
        )
    return replace(
        path,
        growth=growth,
        lower=path.lower + added,
        upper=path.upper + added,
        problems=(*path.problems, *problems),
        adjustments=found,
    )


def outlook_like(forecast: Forecast, balance: float, timeline: Timeline, dates: Dates) -> list[dict[str, Any]]:
    """Rows for the outlook table that give the fitted path's balances on those dates, for the desk to edit."""
    days, past, future = timeline.days(dates), forecast.past, forecast.future
    levels, trend, seasonal = (
        _forecast_daily(forecast, timeline, int(days[-1]), last, values)
        for last, values in (
            (forecast.latest, future.total),
            (past.trend[-1], future.trend),
            (past.seasonal[-1], future.seasonal),
        )
    )
    years = months_between(timeline.as_of, dates) / 12
    trend_ratio = np.maximum(1 + (trend[days] - trend[0]) / levels[0], 0)
    growth = np.clip(100 * (trend_ratio ** (1 / years) - 1), -100, 1000).round(2)
    index = np.clip(100 + 100 * (seasonal[days] - seasonal[0]) / levels[0], 0, 1000).round(2)
    # The rounding above lands in the cyclical amount, so the balances stay those of the fit.
    cyclical = (balance * (levels[days] / levels[0] - (1 + growth / 100) ** years - (index - 100) / 100)).round(2)
    return [
        {"series": forecast.name, "date": row[0], "growth": row[1], "seasonal_index": row[2], "cyclical": row[3]}
        for row in zip(dates, growth, index, cyclical, strict=True)
    ]
