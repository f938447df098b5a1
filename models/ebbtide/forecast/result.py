"""What a forecast holds, and what the user may choose about it."""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.problems import Problem
from ebbtide.forecast.series import Periods

BAND = 90


class Model(StrEnum):
    """AUTO combines models by their back-test on the series' own history; any other is used alone."""

    AUTO = "auto"
    REGRESSION = "regression"
    STL = "stl"
    ETS = "ets"
    UNOBSERVED = "unobserved"
    ARIMA = "arima"

    @property
    def label(self) -> str:
        return {
            "auto": "Automatic",
            "regression": "Calendar regression",
            "stl": "Seasonal decomposition (STL)",
            "ets": "Exponential smoothing (ETS)",
            "unobserved": "Unobserved components",
            "arima": "ARIMA",
        }[self]


@dataclass(frozen=True)
class Ruling:
    """The user's word on the period that holds `date`: it overrules a finding, or adds one."""

    date: datetime.date
    treat: Literal["keep", "outlier", "jump", "zero"]
    """keep: the value is ordinary data. zero: the gap is a true zero balance."""


@dataclass(frozen=True)
class Finding:
    kind: Literal["gap", "outlier", "jump"]
    date: np.datetime64
    """Its first period."""
    periods: int
    size: float
    """In the series' own unit, how far the value was from the one expected. Zero for a gap."""
    handled: bool
    """False if the user overruled it."""
    by_user: bool
    """Whether a ruling added or overruled it."""


@dataclass(frozen=True, eq=False)
class SeasonalIndex:
    by: Literal["month", "day of month", "weekday"]
    labels: tuple[str, ...]
    percent: Floats
    """100 is no effect."""


@dataclass(frozen=True, eq=False)
class BackTest:
    """Forecasts made from past dates, and what followed. Tables have a row an origin and a column a step ahead."""

    origins: Dates
    dates: Dates
    forecast: Floats
    actual: Floats
    """NaN where unknown, and at an outlier that the user has marked."""
    error: Floats
    """The mean absolute error at each step; NaN at a step with no known outcome."""
    no_change_error: Floats
    last_year_error: Floats
    """Over the outcomes whose year before was known at the origin; NaN at a step with none."""
    held: float
    """Percent of outcomes inside a band that was made without them; NaN if there are too few to say."""


@dataclass(frozen=True, eq=False)
class Components:
    """Amounts that add up, for each date."""

    dates: Dates
    trend: Floats
    seasonal: Floats
    cyclical: Floats

    @property
    def total(self) -> Floats:
        return self.trend + self.seasonal + self.cyclical


@dataclass(frozen=True, eq=False)
class Forecast:
    name: str
    periods: Periods
    observed: Floats
    """For each of the past's dates; NaN in a gap."""
    past: Components
    future: Components
    lower: Floats
    upper: Floats
    method: str
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...] = ()
    seasonal_indexes: tuple[SeasonalIndex, ...] = ()
    back_test: BackTest | None = None
    weights: tuple[tuple[str, float], ...] = ()
    """Each model's name and its percent of the forecast."""

    @property
    def irregular(self) -> Floats:
        """What the past's components leave unexplained; NaN in a gap."""
        return self.observed - self.past.total

    @property
    def latest(self) -> float:
        """The level that growth is measured from: the last value, unless that is left out as an outlier."""
        last = self.past.dates[-1]
        is_left_out = any(each.kind == "outlier" and each.handled and each.date == last for each in self.findings)
        return float((self.past.total if is_left_out else self.observed)[-1])
