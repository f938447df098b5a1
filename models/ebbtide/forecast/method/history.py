"""The stretch of a series that is fitted, with the user's rulings placed on its periods."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Dates, Flags, Floats, Ints
from ebbtide.core.calendars import business_days
from ebbtide.core.formats import date_text
from ebbtide.core.months import as_dates
from ebbtide.core.names import counted, quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.forecast.result import Ruling
from ebbtide.forecast.series import Frequency, Periods, Series, regular

# Fitting takes time with the cube of the length, and older history says little about today's bank.
_YEARS_USED = {
    Frequency.DAILY: 3.1,
    Frequency.WEEKLY: 8,
    Frequency.MONTHLY: 12,
    Frequency.QUARTERLY: 15,
    Frequency.ANNUAL: 50,
}
_LARGEST_VALUE = 1e250
_LAST_YEAR = 2350
_FEWEST_STILL = 4
FEWEST_TO_COMBINE = 12


def warning(cause: str, remedy: str = "") -> Problem:
    return Problem(severity="warning", cause=cause, remedy=remedy, table="history")


def note(cause: str, remedy: str = "") -> Problem:
    return Problem(severity="note", cause=cause, remedy=remedy, table="history")


@dataclass(frozen=True, eq=False)
class History:
    name: str
    periods: Periods
    dates: Dates
    observed: Floats
    """NaN in a gap, which is never at either end."""
    per_year: int
    never_negative: bool
    rulings: dict[int, str]
    """Keep, outlier or jump, by period."""
    zeroed: Flags
    """Gaps that the user says are true zeros."""
    problems: tuple[Problem, ...]

    def __len__(self) -> int:
        return len(self.dates)

    @cached_property
    def known(self) -> Flags:
        return ~np.isnan(self.observed)

    @cached_property
    def usable(self) -> Flags:
        """Neither a gap nor a value that the user has marked as an outlier."""
        usable = self.known.copy()
        usable[[period for period, treat in self.rulings.items() if treat == "outlier"]] = False
        return usable

    @cached_property
    def filled(self) -> Floats:
        """With straight lines in place of the unusable values. The model gives these no weight."""
        return np.interp(np.arange(len(self)), np.flatnonzero(self.usable), self.observed[self.usable])

    @property
    def years(self) -> float:
        return len(self) / self.per_year

    @property
    def is_short(self) -> bool:
        return int(self.usable.sum()) < FEWEST_TO_COMBINE

    @cached_property
    def still_since(self) -> int | None:
        """The first period of a final stretch at one value, if it is long and unlike anything before it."""
        periods = np.flatnonzero(self.usable)
        starts = np.flatnonzero(np.diff(self.observed[periods], prepend=np.nan) != 0)
        *earlier, last = np.diff(starts, append=len(periods)).tolist()
        is_still = earlier and last >= max(_FEWEST_STILL, self.per_year // 12, 3 * max(earlier))
        return int(periods[starts[-1]]) if is_still else None

    def through(self, period: int) -> "History":
        """As it stood in that period."""
        end = period + 1
        return replace(
            self,
            periods=replace(self.periods, last=self.dates[period]),
            dates=self.dates[:end],
            observed=self.observed[:end],
            rulings={place: treat for place, treat in self.rulings.items() if place < end},
            zeroed=self.zeroed[:end],
        )

    def dates_through(self, steps: int) -> Dates:
        """Its own dates, and that many more."""
        if self.dates[-1].item().year + steps / self.per_year > _LAST_YEAR:
            periods = counted(steps, self.periods.frequency.period)
            cause = f"A forecast of {quoted(self.name)} for {periods} would run past the year {_LAST_YEAR}."
            raise refusal(cause, "Choose a shorter horizon.", table="history")
        return np.append(self.dates, self.periods.dates(np.arange(1, steps + 1)))


def runs_of(flags: Flags) -> Ints:
    """A row for each unbroken run of true values: its start, and the place after its end."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _per_year(periods: Periods) -> int:
    if periods.frequency is not Frequency.DAILY:
        return periods.frequency.per_year
    return int(np.busday_count(periods.last - 4 * 365, periods.last, busdaycal=business_days(periods.calendar))) // 4


def history_of(series: Series, calendar: str, rulings: tuple[Ruling, ...]) -> History:
    name = quoted(series.name)
    if (unusable := np.abs(series.values) > _LARGEST_VALUE).any():
        cause = f"{name} has a value on {date_text(series.dates[unusable][0])} that is too large to forecast from."
        raise refusal(cause, "Correct or remove it.", table="history")
    given = ~np.isnan(series.values)
    grid = regular(replace(series, dates=series.dates[given], values=series.values[given]), calendar)
    periods, per_year = grid.periods, _per_year(grid.periods)
    known = np.flatnonzero(~np.isnan(grid.values))
    known = known[known >= len(grid.values) - _YEARS_USED[periods.frequency] * per_year]
    if len(known) < 2:
        cause = f"{name} has only one recent {periods.frequency.period} with a value to forecast from."
        raise refusal(cause, "Add more history, up to the plan's date.", table="history")
    # Zeros from before a product opened say nothing about how it moves.
    opened = known[grid.values[known] != 0]
    if len(opened) >= 2 and len(opened) == (known >= opened[0]).sum():
        known = opened
    dates, observed = grid.dates[known[0] :], grid.values[known[0] :].copy()

    problems = []
    if grid.dropped:
        reason = "followed by another in the same " + periods.frequency.period
        if periods.frequency is Frequency.DAILY:
            reason = "on a day that the calendar has closed, or repeated"
        problems.append(warning(f"{name} has {counted(grid.dropped, 'value')} left out for being {reason}."))

    gaps, placed = np.isnan(observed), {}
    zeroed = np.zeros(len(dates), dtype=np.bool_)
    # A later ruling on a period replaces an earlier one.
    by_period = {int(periods.numbers(as_dates(ruling.date))[0]) + len(dates) - 1: ruling for ruling in rulings}
    for period, ruling in by_period.items():
        fault = ""
        if not 0 <= period < len(dates):
            fault = f"the history used runs from {date_text(dates[0])} to {date_text(dates[-1])}"
        elif ruling.treat == "zero" and not gaps[period]:
            fault = "that period has a value, so it is not a gap"
        elif ruling.treat == "zero":
            start, end = next(run for run in runs_of(gaps) if run[0] <= period < run[1])
            zeroed[start:end] = True
        elif gaps[period]:
            fault = "that period has no value"
        elif ruling.treat == "jump" and period == 0:
            fault = "there is no earlier value to jump from"
        else:
            placed[period] = str(ruling.treat)
        if fault:
            cause = f"The ruling on {name} for {date_text(ruling.date)} is not used: {fault}."
            problems.append(warning(cause, "Change or remove it."))
    if len(known) - list(placed.values()).count("outlier") < 2:
        cause = f"The rulings on {name} leave fewer than two values to forecast from."
        raise refusal(cause, "Mark fewer of them as outliers.", table="history")
    observed[zeroed] = 0
    never_negative = not (series.values < 0).any()
    return History(series.name, periods, dates, observed, per_year, never_negative, placed, zeroed, tuple(problems))
