"""A series of past balances, its frequency, and its values on an even grid of periods."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints
from ebbtide.core.calendars import business_days
from ebbtide.core.months import MONTH_END, date_in, month_and_day
from ebbtide.core.names import quoted
from ebbtide.core.problems import refusal
from ebbtide.plan.table import Table

_MOST_PERIODS = 100_000


@dataclass(frozen=True)
class Series:
    """Compares by content, so that editing one series refits no other."""

    name: str
    digest: str
    dates: Dates = field(compare=False)
    values: Floats = field(compare=False)

    @classmethod
    def of(cls, name: str, dates: Dates, values: Floats) -> "Series":
        order = np.argsort(dates)
        dates, values = dates[order], values[order]
        return cls(name, hashlib.sha256(dates.tobytes() + values.tobytes()).hexdigest(), dates, values)


def series_in(history: Table, until: date | None = None) -> tuple[Series, ...]:
    """History after `until` is not used; a series with nothing before it is empty."""
    names, dates, values = history.names("series"), history.dates("date"), history.numbers("value")
    used = np.flatnonzero(dates <= np.datetime64(until or date.max))
    used = used[np.argsort(names.codes[used], kind="stable")]
    groups = np.split(used, np.searchsorted(names.codes[used], np.arange(1, len(names.names))))
    return tuple(Series.of(name, dates[rows], values[rows]) for name, rows in zip(names.names, groups, strict=False))


class Frequency(StrEnum):
    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    ANNUAL = "annual"

    @property
    def period(self) -> str:
        return {"daily": "business day", "annual": "year"}.get(self, self.removesuffix("ly"))

    @property
    def months(self) -> int:
        return {"monthly": 1, "quarterly": 3, "annual": 12}.get(self, 0)

    @property
    def per_year(self) -> int:
        return {"daily": 261, "weekly": 52}.get(self) or 12 // self.months


@dataclass(frozen=True)
class Periods:
    """Numbers a series' periods: 0 is that of its last observation."""

    frequency: Frequency
    last: np.datetime64
    calendar: str = "none"
    day_of_month: int = MONTH_END

    def dates(self, numbers: Ints) -> Dates:
        if self.frequency is Frequency.DAILY:
            return np.busday_offset(self.last, numbers, roll="backward", busdaycal=business_days(self.calendar))
        if self.frequency is Frequency.WEEKLY:
            weeks: Dates = self.last + (7 * numbers).astype("timedelta64[D]")
            return weeks
        return date_in(self._month(np.array([self.last])) + numbers * self.frequency.months, self.day_of_month)

    def _month(self, dates: Dates) -> Ints:
        # A month-end balance is sometimes stamped a day or two into the next month.
        return month_and_day(dates - 4 * (self.day_of_month == MONTH_END))[0]

    def numbers(self, dates: Dates) -> Ints:
        if self.frequency is Frequency.DAILY:
            return -np.busday_count(dates, self.last, busdaycal=business_days(self.calendar)).astype(np.int64)
        if self.frequency is Frequency.WEEKLY:
            return np.round((dates - self.last).astype(np.int64) / 7).astype(np.int64)
        return (self._month(dates) - self._month(np.array([self.last]))) // self.frequency.months

    def through(self, day: date) -> int:
        """How many periods ahead reach that day."""
        shortest = {Frequency.DAILY: 1, Frequency.WEEKLY: 7}.get(self.frequency, 28 * self.frequency.months)
        most = max(int((np.datetime64(day) - self.last).astype(np.int64)) // shortest + 2, 1)
        return int(np.searchsorted(self.dates(np.arange(1, most + 1)), np.datetime64(day))) + 1


@dataclass(frozen=True, eq=False)
class Regular:
    periods: Periods
    dates: Dates
    values: Floats
    """NaN for a period with no observation."""
    dropped: int
    """Observations on closed days, or followed by another in their period."""


def _frequency(series: Series) -> Frequency:
    if len(series.dates) < 2:
        cause = f"{quoted(series.name)} has {'one value' if len(series.dates) else 'no values'} to forecast from."
        raise refusal(cause, "Add more history, up to the plan's date.", table="history")
    # The latest stretch decides, since a series that was once monthly may now be daily.
    gaps = np.diff(series.dates[-40:]).astype(np.int64)
    gap = float(np.quantile(gaps, 0.4, method="lower"))
    longest = {Frequency.DAILY: 4, Frequency.WEEKLY: 20, Frequency.MONTHLY: 70, Frequency.QUARTERLY: 250}
    return next((frequency for frequency, days in longest.items() if gap <= days), Frequency.ANNUAL)


def regular(series: Series, calendar: str) -> Regular:
    frequency, dates, values = _frequency(series), series.dates, series.values
    if frequency is Frequency.DAILY:
        if calendar == "none" and len(dates) > 6 and np.is_busday(dates).all():
            calendar = "weekends"
        is_open = np.is_busday(dates, busdaycal=business_days(calendar))
        if is_open.any():
            dates, values = dates[is_open], values[is_open]
        periods = Periods(frequency, dates[-1], calendar)
    elif frequency is Frequency.WEEKLY:
        # The usual weekday, though a holiday may have moved the last observation off it.
        weekdays = (dates[-26:] - dates[-1]).astype(np.int64) % 7
        periods = Periods(frequency, dates[-1] + (int(np.bincount(weekdays).argmax()) + 3) % 7 - 3)
    else:
        day = int(np.quantile(month_and_day(dates[-12:])[1], 0.5, method="higher"))
        periods = Periods(frequency, dates[-1], day_of_month=MONTH_END if day >= 25 else day)
    numbers = periods.numbers(dates)
    kept = np.append(np.diff(numbers) > 0, True) & (numbers > -_MOST_PERIODS)
    grid = np.arange(numbers[kept][0], 1)
    spread = np.full(len(grid), np.nan)
    spread[numbers[kept] - grid[0]] = values[kept]
    return Regular(periods, periods.dates(grid), spread, len(series.dates) - int(kept.sum()))
