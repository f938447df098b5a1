"""Calendar patterns: each sorts dates into places in a cycle, and says how alike the places' effects should be."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy.linalg import toeplitz

from ebbtide.core.arrays import Dates, Floats, Ints
from ebbtide.core.calendars import business_days
from ebbtide.core.months import MONTH_END, date_in, month_and_day, month_length, month_of
from ebbtide.forecast.method.history import History
from ebbtide.forecast.series import Frequency

Cycle = Literal["week", "fortnight", "month", "quarter", "year", "holiday"]

_YEARS_NEEDED: dict[Cycle, float] = {
    "week": 0.05,
    "fortnight": 0.23,
    "month": 0.23,
    "quarter": 0.98,
    "year": 1.98,
    "holiday": 0.5,
}
CYCLES = tuple(_YEARS_NEEDED)
_YEARS_OF_WEEKS = 1.23
"""Weeks and days give many repeats of the year's shape as soon as a few months have been seen twice."""
_FIXED, _LASTING, _CHANGING = 1000.0, 20.0, 3.0
"""A pattern that changes is expected to fade, so the week, month and year also have a fixed one."""
_USUAL, _RARE = 0.1, 0.03


@dataclass(frozen=True, eq=False)
class Pattern:
    cycle: Cycle
    places: Ints
    """For each date, past and future."""
    likeness: Floats
    """The covariance of the places' effects, which average zero over the cycle."""
    memory: float = _LASTING
    """The years over which the pattern itself changes."""
    prior: float = _USUAL
    """Its expected part in the variance of one period's change."""


def years_needed(cycle: Cycle, frequency: Frequency) -> float:
    return _YEARS_OF_WEEKS if cycle == "year" and not frequency.months else _YEARS_NEEDED[cycle]


def _around(covariances: Floats) -> Floats:
    return toeplitz(covariances - covariances.mean())


@cache
def _spikes(count: int) -> Floats:
    """A place stands alone, as when a balance is dressed for a quarter end."""
    return _around(np.eye(1, count)[0])


@cache
def _steps(count: int) -> Floats:
    """Money that arrives at one place stays until it leaves at another, as with pay and tax."""
    share = np.arange(count) / count
    return _around(-share * (1 - share))


@cache
def _bumps(count: int, width: float) -> Floats:
    """Money arrives, and drains away over about `width` places."""
    apart = np.arange(count)
    return _around(np.exp(-apart / width) + np.exp((apart - count) / width))


@cache
def _waves(count: int, width: float) -> Floats:
    chord = np.sin(np.pi * np.arange(count) / count) * count / np.pi
    return _around(np.exp(-0.5 * (chord / width) ** 2))


def _day_of_month(dates: Dates) -> Ints:
    """From 0 to 30. A month's last four days count back from its end, so that every month end is 30."""
    months, days = month_and_day(dates)
    lengths = month_length(months)
    return np.where(days > lengths - 4, days + MONTH_END - lengths, days) - 1


def _by_months(dates: Dates, months: int) -> list[Pattern]:
    count, places = 12 // months, month_of(dates) % 12 // months
    patterns = [
        Pattern("year", places, _steps(count), _FIXED),
        Pattern("year", places, _steps(count), _CHANGING),
        Pattern("year", places, _spikes(count)),
    ]
    if months == 1:
        patterns += [
            Pattern("year", places, _waves(12, 1.5)),
            Pattern("year", places % 3, _spikes(3)),
            # A month that ends on a Friday closes on a different balance from one that ends on a Monday.
            Pattern("year", dates.astype(np.int64) % 7, _steps(7), prior=_RARE),
        ]
    return patterns


def _by_days(dates: Dates) -> list[Pattern]:
    of_month = _day_of_month(dates)
    of_year = month_of(dates) % 12 * 31 + of_month
    return [
        Pattern("fortnight", dates.astype(np.int64) % 14, _steps(14), _CHANGING, _RARE),
        Pattern("month", of_month, _steps(31), _FIXED),
        Pattern("month", of_month, _steps(31), _CHANGING),
        Pattern("month", of_month, _waves(31, 4)),
        Pattern("quarter", of_year % 93, _bumps(93, 7)),
        Pattern("year", of_year, _steps(372), _FIXED),
        Pattern("year", of_year, _bumps(372, 10)),
        Pattern("year", of_year, _waves(372, 20)),
    ]


def _by_business_days(dates: Dates, calendar: np.busdaycalendar) -> list[Pattern]:
    months = month_of(dates)
    since = np.busday_count(date_in(months, 1), dates, busdaycal=calendar)
    until = np.busday_count(dates + 1, date_in(months + 1, 1), busdaycal=calendar)
    count = int(np.ceil(31 * calendar.weekmask.mean())) + 1
    working_day = np.where(since <= until, since, count - 1 - until).astype(np.int64)
    before, after = (np.busday_offset(dates, step, roll="backward", busdaycal=calendar) for step in (-1, 1))
    eve, morrow = (np.abs(np.busday_count(dates, other, weekmask=calendar.weekmask)) > 1 for other in (after, before))
    return [
        Pattern("week", dates.astype(np.int64) % 7, _steps(7), _CHANGING),
        Pattern("week", dates.astype(np.int64) % 7, _spikes(7), _FIXED, _RARE),
        Pattern("month", working_day, _steps(count)),
        Pattern("month", working_day, _spikes(count), prior=_RARE),
        # Pay that falls due on a closed day comes on the business day before.
        Pattern("month", _day_of_month(after - 1), _steps(31)),
        Pattern("holiday", np.where(eve, 1, 2 * morrow), np.diag([0.0, 1, 1]), prior=_RARE),
    ]


def patterns_for(history: History, dates: Dates) -> list[Pattern]:
    """Those that the history is long enough to show. `dates` start with the history's own."""
    frequency = history.periods.frequency
    if frequency is Frequency.ANNUAL or history.known.sum() < 8:
        return []
    patterns = _by_months(dates, frequency.months) if frequency.months else _by_days(dates)
    if frequency is Frequency.DAILY:
        patterns += _by_business_days(dates, business_days(history.periods.calendar))
    return [
        pattern
        for pattern in patterns
        if history.years >= years_needed(pattern.cycle, frequency)
        and np.ptp(pattern.places[: len(history)][history.known]) > 0
    ]
