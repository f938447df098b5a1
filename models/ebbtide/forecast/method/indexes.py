"""Seasonal indexes, read from the seasonal part of the forecast itself."""

from typing import Literal

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.formats import MONTH_NAMES
from ebbtide.core.months import month_and_day, month_of
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.structure import View
from ebbtide.forecast.result import SeasonalIndex
from ebbtide.forecast.series import Frequency

By = Literal["month", "day of month", "weekday"]

_LABELS: dict[By, tuple[str, ...]] = {
    "month": MONTH_NAMES,
    "day of month": tuple(str(day) for day in range(1, 32)),
    "weekday": ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"),
}


def index_steps(history: History) -> int:
    """How far ahead the indexes look. Weeks take years to fall on every day of the month a few times."""
    return history.per_year * {Frequency.WEEKLY: 4, Frequency.DAILY: 2}.get(history.periods.frequency, 1)


def seasonal_indexes(
    history: History, scale: Scale, view: View, level: float, seasonal: Floats
) -> tuple[SeasonalIndex, ...]:
    """`level` is today's, without its season, and `seasonal` is the future's. Both are on the model's scale."""
    steps = index_steps(history)
    dates = history.periods.dates(np.arange(1, steps + 1))
    groups: dict[By, Ints] = {}
    if "year" in view.by_role:
        groups["month"] = month_of(dates) % 12
    if "month" in view.by_role:
        groups["day of month"] = month_and_day(dates)[1] - 1
    if "week" in view.by_role:
        groups["weekday"] = (dates.astype(np.int64) + 3) % 7
    base = float(scale.amounts(np.array([level]))[0])
    # A percentage means nothing for a series that is about zero, or that changes sign.
    signs = np.sign(history.filled[-history.per_year :]) * np.sign(base)
    if not groups or history.still_since is not None:
        return ()
    if signs.min() < 0 or abs(base) <= 1e-6 * np.abs(history.filled).max() or not signs.any():
        return ()
    percent = 100 * (scale.amounts(level + seasonal[:steps]) / base)
    places = [np.unique(group) for group in groups.values()]
    dummies = np.hstack([group[:, None] == used for group, used in zip(groups.values(), places, strict=True)])
    effects = np.linalg.lstsq(dummies.astype(np.float64), percent - 100)[0]
    split = np.split(effects, np.cumsum([len(used) for used in places])[:-1])
    return tuple(
        SeasonalIndex(by, tuple(_LABELS[by][place] for place in used), 100 + own - own.mean())
        for by, used, own in zip(groups, places, split, strict=True)
    )
