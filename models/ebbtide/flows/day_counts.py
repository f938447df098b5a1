"""Day-count conventions."""

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints
from ebbtide.core.months import month_and_day
from ebbtide.flows.terms import ACTUAL_360, EQUAL_PERIODS, THIRTY_E_360


def _thirty_day_number(dates: Dates) -> Ints:
    months, days = month_and_day(dates)
    return months * 30 + np.minimum(days, 30)


def years_between(start: Dates, end: Dates, day_count: Ints) -> Floats:
    """For a stretch that is no regular period, where the default counts actual/365."""
    years: Floats = (end - start).astype(np.int64) / np.where(day_count == ACTUAL_360, 360, 365)
    if (day_count == THIRTY_E_360).any():
        return np.where(day_count == THIRTY_E_360, (_thirty_day_number(end) - _thirty_day_number(start)) / 360, years)
    return years


def period_years(start: Dates, end: Dates, day_count: Ints, months: Ints) -> Floats:
    """For one regular period, between due dates that no holiday has moved."""
    return np.where(day_count == EQUAL_PERIODS, months / 12, years_between(start, end, day_count))
