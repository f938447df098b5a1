"""Fits one series. The same request always gives the same forecast."""

import warnings
from dataclasses import dataclass

from ebbtide.forecast.result import Forecast, Model, Ruling
from ebbtide.forecast.series import Series

METHOD_VERSION = 4


@dataclass(frozen=True)
class Request:
    series: Series
    calendar: str
    horizon: int
    model: Model = Model.AUTO
    driver: Series | None = None
    """Its past and the desk's path for it. Each value holds until the next, and the last one holds for good."""
    rulings: tuple[Ruling, ...] = ()


def fit(request: Request) -> Forecast:
    """Raises InputError if there is too little to forecast from. Not thread-safe: it changes the warning filters."""
    with warnings.catch_warnings():
        # These are slow to import, and statsmodels sets warning filters of its own, which must come before ours.
        import statsmodels.tools.sm_exceptions  # noqa: F401

        from ebbtide.forecast.method.assembly import forecast_of
        from ebbtide.forecast.method.history import history_of

        warnings.simplefilter("ignore")
        history = history_of(request.series, request.calendar, request.rulings)
        return forecast_of(history, request.horizon, request.model, request.driver)
