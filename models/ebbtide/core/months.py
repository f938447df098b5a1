"""Month arithmetic on whole columns. A month is counted from January 1970."""

from datetime import date

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints

EARLIEST_DATE = date(1900, 1, 1)
LATEST_DATE = date(2199, 12, 31)
MONTH_END = 31

# A look-up is several times faster than NumPy's own conversion from months to days.
_FIRST_MONTH = (1800 - 1970) * 12
_STARTS = np.arange(_FIRST_MONTH, (2400 - 1970) * 12).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
_LENGTHS = np.diff(_STARTS)
_MANY = 2_000


def as_dates(*dates: date | np.datetime64) -> Dates:
    return np.array(dates, dtype="datetime64[D]")


def month_of(dates: Dates) -> Ints:
    if dates.size > _MANY:
        days = dates.view(np.int64)
        first, last = int(days.min()), int(days.max())
        if last - first < dates.size // 2:  # each day once, then looked up
            return month_of(np.arange(first, last + 1).view(dates.dtype)).take(days - first)
    return dates.astype("datetime64[M]").astype(np.int64)


def month_length(months: Ints) -> Ints:
    lengths: Ints = _LENGTHS[months - _FIRST_MONTH]
    return lengths


def month_and_day(dates: Dates) -> tuple[Ints, Ints]:
    months = month_of(dates)
    return months, dates.astype(np.int64) - _STARTS[months - _FIRST_MONTH] + 1


def month_and_anchor(dates: Dates) -> tuple[Ints, Ints]:
    """As `month_and_day`, but a month's last day is MONTH_END, so that it recurs on month ends."""
    months, days = month_and_day(dates)
    return months, np.where(days == month_length(months), MONTH_END, days)


def date_in(months: Ints, anchor: Ints | int) -> Dates:
    """That day of each month, or the month's last day if it is shorter."""
    days: Ints = _STARTS[months - _FIRST_MONTH] + np.minimum(anchor, month_length(months)) - 1
    return days.view("datetime64[D]")


def add_months(dates: Dates, count: Ints | int) -> Dates:
    months, anchor = month_and_anchor(dates)
    return date_in(months + count, anchor)


def month_ends_after(day: date, count: int) -> Dates:
    return date_in(month_of(as_dates(day) + 1) + np.arange(count), MONTH_END)


def months_between(start: date, ends: Dates) -> Floats:
    """Whole months from `start`, and the share of the next that has passed."""
    origin = as_dates(start)
    whole = month_of(ends) - month_of(origin)
    whole -= add_months(origin, whole) > ends
    before, after = add_months(origin, whole), add_months(origin, whole + 1)
    months: Floats = whole + (ends - before) / (after - before)
    return months
