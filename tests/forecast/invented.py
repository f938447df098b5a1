"""Invented series whose true parts are known. All end on 31 December 2025, and NaN makes a gap."""

import numpy as np

from ebbtide.forecast.fitting import Request, fit
from ebbtide.forecast.series import Series

SEASON = np.array([98, 97, 99, 103, 100, 99, 99, 100, 100, 100, 101, 104]) / 100


def month_ends(count, ahead=0, every=1):
    following = np.datetime64("2026-01") + every * np.arange(1 - count, ahead + 1)
    return following.astype("datetime64[D]") - 1


def wednesdays(count, ahead=0):
    return np.datetime64("2025-12-31") + 7 * np.arange(1 - count, ahead + 1)


def weekdays(count, ahead=0):
    return np.busday_offset("2025-12-31", np.arange(1 - count, ahead + 1))


def series(values, dates=month_ends):
    values = np.array(values, dtype=float)
    known = ~np.isnan(values)
    return Series.of("savings", dates(len(values))[known], values[known])


def forecast(values, horizon=12, dates=month_ends, calendar="weekends", **choices):
    return fit(Request(series(values, dates), calendar, horizon, **choices))


def savings(months=72, seed=0, noise=0.002):
    """From a January: 0.4% growth a month, SEASON, and a random walk."""
    steps = np.random.default_rng(seed).normal(0.004, noise, months)
    return 1000 * np.exp(np.cumsum(steps)) * np.resize(SEASON, months)


def changed(values, where, to):
    values = values.copy()
    values[where] = to
    return values


def said(result, severity="warning"):
    return " ".join(problem.cause for problem in result.problems if problem.severity == severity)
