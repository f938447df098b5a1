"""Fits one series: seasons by regression on the calendar, a damped trend, and an autoregressive cycle."""

import warnings
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.months import month_of
from ebbtide.core.names import counted, listed, quoted
from ebbtide.core.problems import Problem
from ebbtide.forecast.result import Components, Forecast, Model, Ruling
from ebbtide.forecast.series import Frequency, Series, regular

METHOD_VERSION = 1


@dataclass(frozen=True)
class Request:
    series: Series
    calendar: str
    horizon: int
    model: Model = Model.AUTO
    driver: Series | None = None
    rulings: tuple[Ruling, ...] = ()


def _calendar_terms(dates: Dates, frequency: Frequency, yearly: bool) -> Floats:
    terms = [np.zeros((len(dates), 1))]
    if yearly and frequency.months:
        terms.append(np.eye(12)[month_of(dates) % 12])
    elif yearly:
        angle = 2 * np.pi * dates.astype(np.int64)[:, None] / 365.2425 * np.arange(1, 7)
        terms += [np.sin(angle), np.cos(angle)]
    if frequency is Frequency.DAILY:
        terms.append(np.eye(7)[dates.astype(np.int64) % 7])
    return np.hstack(terms)


def fit(request: Request) -> Forecast:
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.filters.hp_filter import hpfilter

    name, grid = request.series.name, regular(request.series, request.calendar)
    frequency, problems = grid.periods.frequency, []
    kept = slice(-8 * frequency.per_year, None)
    dates, observed = grid.dates[kept], grid.values[kept]
    steps, known = np.arange(len(dates)), ~np.isnan(observed)
    values = np.interp(steps, steps[known], observed[known])
    yearly = len(dates) >= 2 * frequency.per_year
    if not known.all():
        cause = f"{quoted(name)} has no value for {listed(dates[~known])}; filled in."
        problems.append(Problem(severity="warning", cause=cause, table="history"))
    if not yearly:
        cause = f"{quoted(name)} has {counted(len(dates), frequency.period)}: too few for a yearly season."
        problems.append(Problem(severity="warning", cause=cause, table="history"))

    ahead = np.arange(1, request.horizon + 1)
    future = grid.periods.dates(ahead)
    terms = _calendar_terms(np.append(dates, future), frequency, yearly)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        changes = np.column_stack([np.diff(terms[: len(dates)], axis=0), np.ones(len(dates) - 1)])
        season = terms @ OLS(np.diff(values), changes).fit().params[:-1]
        adjusted = values - season[: len(dates)]
        cycle, trend = hpfilter(adjusted, 6.25 * frequency.per_year**4) if len(dates) > 3 else (0 * values, adjusted)
    persistence = float(np.clip(cycle[1:] @ cycle[:-1] / max(cycle[:-1] @ cycle[:-1], 1e-300), 0, 1))
    parts = Components(
        future, trend[-1] + (trend[-1] - trend[-2]) * ahead, season[len(dates) :], cycle[-1] * persistence**ahead
    )
    spread = 1.645 * np.diff(adjusted).std() * np.sqrt(ahead)
    past = Components(dates, trend, season[: len(dates)], cycle)
    method = "Calendar regression, a smooth trend and an autoregressive cycle."
    return Forecast(
        name, grid.periods, observed, past, parts, parts.total - spread, parts.total + spread, method, tuple(problems)
    )
