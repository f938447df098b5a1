"""Replays the models from past dates, to weight them, to size the band, and to show how they did."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.months import add_months
from ebbtide.forecast.method.findings import Event
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.seasons import years_needed
from ebbtide.forecast.result import BackTest
from ebbtide.forecast.series import Frequency

_REACH = {Frequency.DAILY: 65, Frequency.WEEKLY: 26, Frequency.MONTHLY: 12, Frequency.QUARTERLY: 4, Frequency.ANNUAL: 3}
_STRIDE = {Frequency.DAILY: 8, Frequency.WEEKLY: 3}
"""Periods between origins. Neither keeps step with the week or the month."""
_MOST_ORIGINS = 48
_ESTIMATES = 3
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

    @cached_property
    def stretches(self) -> list[Ints]:
        """Runs of rows. The models are estimated afresh at the first origin of each."""
        rows = np.arange(len(self.origins))
        starts = np.linspace(0, len(rows), _ESTIMATES + 1)[1:-1].round().astype(np.int64)
        # Waiting to estimate the yearly season, once it can be, would make the errors look worse than they were.
        needed = years_needed("year", self.history.periods.frequency) * self.history.per_year
        seasonal = int(np.searchsorted(self.origins + 1, needed))
        if 0 < seasonal < len(rows):
            starts[np.abs(starts - seasonal).argmin()] = seasonal
        return [run for run in np.split(rows, np.sort(starts)) if len(run)]

    @cached_property
    def actual(self) -> Floats:
        """NaN in a gap, at an outlier that the user has marked, and after the history's end."""
        values = np.where(self.history.usable, self.history.observed, np.nan)
        return np.append(values, np.full(self.reach, np.nan))[self.targets]

    def ordinary_outcomes(self, scale: Scale, events: list[Event]) -> Floats:
        """What followed, on the model's scale, less the one-offs.

        Other jumps and outliers stay, because a series that has had several may well have more."""
        outcomes = scale.scaled(self.actual)
        for jump in _one_off_jumps(events):
            outcomes -= jump.size * ((self.origins[:, None] < jump.period) & (self.targets >= jump.period))
        # A forecast made on a surprise comes with a warning, and says nothing about the rest.
        outcomes[np.isin(self.origins, [event.period for event in events if event.handled])] = np.nan
        return outcomes


def _one_off_jumps(events: list[Event]) -> list[Event]:
    """Those that the user marked, the largest, and one that reverses the largest."""
    jumps = sorted((each for each in events if each.handled and each.kind == "jump"), key=lambda each: -abs(each.size))
    return [
        jump
        for place, jump in enumerate(jumps)
        if jump.by_user or place == 0 or (place == 1 and abs(jump.size + jumps[0].size) < abs(jumps[0].size) / 4)
    ]


def longest_reach(history: History) -> int:
    return _REACH[history.periods.frequency]


def trials_for(history: History) -> Trials:
    count = len(history)
    first = max(_FEWEST_SEEN, count // 4) - 1
    stride = _STRIDE.get(history.periods.frequency, 1)
    if count - first < stride * _MOST_ORIGINS / 2:
        stride = 3 if count - first > 1.5 * _MOST_ORIGINS else 1
    origins = np.arange(count - 2, first - 1, -stride)[:_MOST_ORIGINS][::-1]
    origins = origins[history.usable[origins] & (np.cumsum(history.usable)[origins] >= _FEWEST_SEEN)]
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
    dates, actual = history.dates_through(trials.reach)[trials.targets], trials.actual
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
