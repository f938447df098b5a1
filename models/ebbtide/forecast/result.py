"""What a forecast holds."""

from dataclasses import dataclass

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.problems import Problem
from ebbtide.forecast.series import Periods

BAND = 90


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
