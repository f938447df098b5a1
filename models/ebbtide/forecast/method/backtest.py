"""Replays the models from past dates, to weight them, to size the band, and to show how they did."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints
from ebbtide.core.months import add_months
from ebbtide.forecast.method.findings import Event
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.result import BackTest
from ebbtide.forecast.series import Frequency

_REACH = {Frequency.DAILY: 65, Frequency.WEEKLY: 26, Frequency.MONTHLY: 12, Frequency.QUARTERLY: 4, Frequency.ANNUAL: 3}
_STRIDE = {Frequency.DAILY: 8, Frequency.WEEKLY: 3}
"""Neither keeps step with the week or the month."""
_MOST_ORIGINS = 60
_FEWEST_SEEN = 6
_FEWEST_OUTCOMES = 20


@dataclass(frozen=True, eq=False)
class Trials:
    """Tables have a row an origin and a column a step ahead."""

    history: History
    origins: Ints
    reach: int

    @cached_property
    def targets(self) -> Ints:
        return self.origins[:, None] + np.arange(1, self.reach + 1)

    def at_targets(self, values: Floats) -> Floats:
        """NaN after the history's end."""
        return np.append(values, np.full(self.reach, np.nan))[self.targets]

    def ordinary_outcomes(self, scale: Scale, events: list[Event]) -> Floats:
        """What followed, on the model's scale, less the one-offs: what the user marked, and the largest jump.

        Other jumps and outliers stay, because a series that has had several may well have more."""
        values = scale.scaled(self.history.observed)
        handled = [event for event in events if event.handled]
        values[[event.period for event in handled if event.by_user and event.kind == "outlier"]] = np.nan
        outcomes = self.at_targets(values)
        jumps = sorted((event for event in handled if event.kind == "jump"), key=lambda event: -abs(event.size))
        for jump in jumps[:1] + [event for event in jumps[1:] if event.by_user]:
            outcomes -= jump.size * ((self.origins[:, None] < jump.period) & (self.targets >= jump.period))
        return outcomes

    def known_at(self, period: int, errors: Floats) -> Flags:
        known: Flags = (self.targets <= period) & ~np.isnan(errors)
        return known


def longest_reach(history: History) -> int:
    return _REACH[history.periods.frequency]


def trials_for(history: History, events: list[Event]) -> Trials:
    frequency, count = history.periods.frequency, len(history)
    stride = _STRIDE.get(frequency, 1) if count > 120 else 1
    origins = np.arange(count - 2, max(_FEWEST_SEEN, count // 4) - 2, -stride)[:_MOST_ORIGINS][::-1]
    # At the time, nobody could have known whether a surprise in the origin's own period would last.
    origins = origins[history.known[origins] & ~np.isin(origins, [event.period for event in events])]
    reach = min(longest_reach(history), count - 1 - int(origins[0])) if len(origins) else 1
    return Trials(history, origins, reach)


def _mean_by_step(errors: Floats) -> Floats:
    known = ~np.isnan(errors)
    totals, counts = np.where(known, np.abs(errors), 0).sum(axis=0), known.sum(axis=0)
    means: Floats = np.divide(totals, counts, out=np.full(len(counts), np.nan), where=counts > 0)
    return means


def report(trials: Trials, forecast: Floats, lower: Floats, upper: Floats) -> BackTest:
    """Against what was observed, jumps and outliers included."""
    history, count = trials.history, len(trials.history)
    dates, actual = history.dates_through(trials.reach)[trials.targets], trials.at_targets(history.observed)
    if history.periods.frequency.months:
        year_before = trials.targets - history.per_year
    else:
        year_before = history.periods.numbers(add_months(dates.ravel(), -12)).reshape(dates.shape) + count - 1
    seen = (year_before >= 0) & (year_before <= trials.origins[:, None])
    last_year = np.where(seen, history.filled[np.clip(year_before, 0, count - 1)], np.nan)
    slack = 1e-9 * np.abs(actual)
    inside = ((lower - slack <= actual) & (actual <= upper + slack))[~np.isnan(actual)]
    return BackTest(
        history.dates[trials.origins],
        dates,
        forecast,
        actual,
        _mean_by_step(forecast - actual),
        _mean_by_step(history.observed[trials.origins, None] - actual),
        _mean_by_step(last_year - actual),
        100 * float(inside.mean()) if len(inside) >= _FEWEST_OUTCOMES else np.nan,
    )
