"""A driver series, such as a policy rate, that the cyclical part follows."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.formats import date_text, number_text, short_text
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem
from ebbtide.forecast.method.history import FEWEST_TO_COMBINE, History, warning
from ebbtide.forecast.method.members import CannotFitError
from ebbtide.forecast.method.parts import Driven
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.structure import Structure
from ebbtide.forecast.series import Series

_DELAY_YEARS = (0.0, 0.25, 0.75)
"""Balances may answer at once, or over months."""
_LEAST_STANDARD_ERRORS = 3.0
_TWO_SIDED_90 = 1.645


@dataclass(frozen=True, eq=False)
class Driver:
    name: str
    parts: list[Driven]
    units: Floats
    """How much of the driver one unit of each part's path is."""
    problems: list[Problem]


def driver_for(history: History, series: Series, dates: Dates) -> Driver:
    """Each of the driver's values holds until its next. Raises CannotFitError if nothing can be learnt from it."""
    usable, count, name = np.isfinite(series.values), len(history), quoted(series.name)
    days, values = series.dates[usable], series.values[usable]
    if not len(days) or (history.known & (history.dates >= days[0])).sum() < FEWEST_TO_COMBINE:
        raise CannotFitError(f"it covers fewer than {FEWEST_TO_COMBINE} of the history's values")
    path = values[np.maximum(np.searchsorted(days, dates, side="right") - 1, 0)]
    low, high = float(path[:count].min()), float(path[:count].max())
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        raise CannotFitError("it never changes during the history")
    parts, units = [], []
    for years in _DELAY_YEARS:
        kept = np.exp(-1 / (years * history.per_year)) if years else 0.0
        felt = lfilter([1 - kept], [1, -kept], (path - path[0]) / (high - low))
        unit = float(np.sqrt(np.mean(np.diff(felt[:count]) ** 2)))
        parts.append(Driven((felt - felt[:count].mean()) / unit))
        units.append(unit * (high - low))

    problems, planned = [], values[days > history.dates[-1]]
    if not len(planned):
        cause = f"The driver {name} has no path after {date_text(days[-1])}, so its last value is held."
        problems.append(warning(cause, "Add the values that the desk expects."))
    elif planned.max() - high > high - low or low - planned.min() > high - low:
        cause = f"The path for {name} goes far outside the range that its effect on {quoted(history.name)} was seen in."
        problems.append(warning(cause, "Check its unit, and treat the cyclical part with care."))
    return Driver(series.name, parts, np.array(units), problems)


@dataclass(frozen=True, eq=False)
class Effect:
    text: str
    doubt: Floats
    """Half the 90% range of the driver's effect at each step ahead, on the model's scale."""


def effect_of(driver: Driver, structure: Structure, scale: Scale) -> Effect:
    """Raises CannotFitError if the lasting effect cannot be told from zero."""
    count, paths = len(structure.scaled), np.array([part.path for part in driver.parts]).T
    variances = structure.estimate.variances[[part.role == "driver" for part in structure.parts]]
    loadings = structure.whitened(np.diff(paths[:count], axis=0)) * variances
    sizes = structure.whitened(np.diff(structure.scaled)) @ loadings
    covariance = np.diag(variances) - loadings.T @ loadings

    def margin(moves: Floats) -> Floats:
        errors: Floats = np.sqrt(np.maximum(((moves @ covariance) * moves).sum(axis=-1), 0))
        return _TWO_SIDED_90 * errors

    lasting, either_way = float(sizes @ (1 / driver.units)), float(margin(1 / driver.units))
    if not abs(lasting) > _LEAST_STANDARD_ERRORS * either_way / _TWO_SIDED_90:
        raise CannotFitError("it has no detectable effect")

    def text(size: float) -> str:
        change = size * scale.step
        return f"{number_text(100 * np.expm1(min(change, 50.0)), 2)}%" if scale.is_log else short_text(change)

    return Effect(
        f"A lasting rise of 1 in {quoted(driver.name)} changes the balance by {text(lasting)} in the end "
        f"(90% range {text(lasting - either_way)} to {text(lasting + either_way)}). "
        "The band and the back-test take the driver's path as known.",
        margin(paths[count:] - paths[count - 1]),
    )
