"""The models whose forecasts are combined. Each is given the cleaned history, and forecasts on the model's scale."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import hankel
from scipy.signal import lfilter

from ebbtide.core.arrays import Dates, Floats, Ints
from ebbtide.core.calendars import business_days
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.parts import Role
from ebbtide.forecast.method.structure import View
from ebbtide.forecast.result import Model
from ebbtide.forecast.series import Frequency

_RECENT_YEARS, _GROWTH_FADE_YEARS = 0.5, 3.0
_MOST_LAGS = 6
_STL_CYCLES = 11


class CannotFitError(Exception):
    """The message says why, as the end of a sentence."""


@dataclass(frozen=True, eq=False)
class Guess:
    adjusted: Floats
    """The future less its seasons and what the models share."""
    seasonal: Floats
    """Past and future."""


Member = Callable[[View], Guess]


def _adjusted(view: View, seasonal: Floats) -> Floats:
    return view.cleaned - (seasonal + view.shared)[: view.count]


def _steps(view: View) -> Ints:
    return np.arange(1, len(view.by_role["trend"]) - view.count + 1)


def _recent_growth(values: Floats, steps: Ints, per_year: int, years: float) -> Floats:
    """Goes on from the last value at the rate of about the last `years`, which fades."""
    changes = np.diff(values)
    weights = np.exp(np.arange(1 - len(changes), 1) / max(years * per_year, 2))
    rate = changes @ weights / weights.sum()
    path: Floats = values[-1] + rate * np.cumsum(np.exp(-steps / (_GROWTH_FADE_YEARS * per_year)))
    return path


def unobserved_guess(view: View) -> Guess:
    return Guess(view.total("trend", "swing")[view.count :], view.seasonal)


def _unobserved(history: History, dates: Dates, latest: View) -> Member:
    return unobserved_guess


def _regression(history: History, dates: Dates, latest: View) -> Member:
    def guess(view: View) -> Guess:
        seasonal = view.seasonal
        return Guess(_recent_growth(_adjusted(view, seasonal), _steps(view), history.per_year, _RECENT_YEARS), seasonal)

    return guess


def _ets(history: History, dates: Dates, latest: View) -> Member:
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    months = min(12 / history.per_year, 1)
    bounds = {"damping_trend": (0.85**months, 0.99**months)}
    past = _adjusted(latest, latest.seasonal)
    first_slope = float(np.diff(past[: max(history.per_year, 4) + 1]).mean())
    first = {"initialization_method": "known", "initial_level": past[0] - first_slope, "initial_trend": first_slope}
    model = ETSModel(past, trend="add", damped_trend=True, bounds=bounds, **first)
    start = [0.8, 0.1 * months, 0.95**months]
    to_level, to_slope, damping = model.fit(start, disp=False, return_params=True, factr=1e12).tolist()[:3]

    # statsmodels takes milliseconds to run the fitted recursion, which is too slow for every origin.
    def guess(view: View) -> Guess:
        seasonal = view.seasonal
        values = _adjusted(view, seasonal).tolist()
        level, slope = values[0], first_slope
        for value in values[1:]:
            slope *= damping
            error = value - level - slope
            level += slope + to_level * error
            slope += to_slope * error
        return Guess(level + slope * np.cumsum(damping ** _steps(view)), seasonal)

    return guess


def _arima(history: History, dates: Dates, latest: View) -> Member:
    """ARIMA(p, 1, 0) with drift, by the Yule-Walker equations, whose solution is always stable."""
    from statsmodels.tsa.stattools import levinson_durbin

    changes = np.diff(_adjusted(latest, latest.seasonal))
    lags = np.zeros(0)
    if changes.var() > 1e-12:
        _, _, partial, _, by_order = levinson_durbin(changes, nlags=min(_MOST_LAGS, len(changes) // 5))
        unexplained = np.cumprod(np.r_[1, 1 - partial[1:] ** 2])
        order = int(np.argmin(len(changes) * np.log(unexplained) + 2 * np.arange(len(unexplained))))
        lags = by_order[1 : order + 1, order]
    polynomial, memory = np.r_[1, -lags], hankel(lags) if len(lags) else lags

    def guess(view: View) -> Guess:
        seasonal, steps = view.seasonal, _steps(view)
        values = _adjusted(view, seasonal)
        seen = np.diff(values)
        excess = np.zeros(len(steps))
        if len(lags):
            state = memory @ (seen[: -len(lags) - 1 : -1] - seen.mean())
            excess = lfilter([1.0], polynomial, excess, zi=state)[0]
        return Guess(values[-1] + seen.mean() * steps + np.cumsum(excess), seasonal)

    return guess


def _stl(history: History, dates: Dates, latest: View) -> Member:
    """STL takes over one cycle from the calendar regression: the week of a daily series, and otherwise the year."""
    from statsmodels.tsa.seasonal import STL

    cycle: Role = "year"
    period, slots = history.per_year, np.arange(len(dates))
    if history.periods.frequency is Frequency.DAILY:
        week = business_days(history.periods.calendar).weekmask
        cycle, period, slots = "week", int(week.sum()), np.busday_count(dates[0], dates, weekmask=week)
    if cycle not in latest.by_role or slots[len(history) - 1] + 1 < 2 * period:
        raise CannotFitError("it needs two whole seasons")
    skip = max(period // 8, 1)
    smoothing = {"seasonal": _STL_CYCLES if cycle == "year" else 53, "trend_jump": skip, "low_pass_jump": skip}

    def guess(view: View) -> Guess:
        seen, seasonal = slots[: view.count], view.seasonal
        if seen[-1] + 1 >= 2 * period:
            others = seasonal - view.total(cycle)
            even = np.interp(np.arange(seen[-1] + 1), seen, _adjusted(view, others))
            own = STL(even, period, seasonal_deg=0, **smoothing).fit(inner_iter=2).seasonal
            ahead = slots[view.count : len(seasonal)] - seen[-1]
            if history.periods.frequency is Frequency.WEEKLY:
                # A year is a little over 52 weeks.
                ahead = np.round(ahead * 364 / 365.2425).astype(np.int64)
            seasonal = others + np.append(own[seen], own[-period:][(ahead - 1) % period])
        return Guess(_recent_growth(_adjusted(view, seasonal), _steps(view), history.per_year, 1), seasonal)

    return guess


MEMBERS: dict[Model, Callable[[History, Dates, View], Member]] = {
    Model.UNOBSERVED: _unobserved,
    Model.REGRESSION: _regression,
    Model.STL: _stl,
    Model.ETS: _ets,
    Model.ARIMA: _arima,
}
