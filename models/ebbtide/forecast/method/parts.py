"""The unobserved components. Each is a covariance between periods, scaled so that one period's change has variance 1.

A trend has no variance of its own, only its changes do, so it is given as minus half the variance of its change over
each distance. That serves as a covariance wherever the weights add up to zero, as the model's do.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ebbtide.core.arrays import Floats, Ints
from ebbtide.forecast.method.seasons import Cycle, Pattern

Role = Literal["trend", "cycle", "swing", "noise", "driver"] | Cycle

_LEVEL_PRIOR, _NOISE_PRIOR, _SWING_PRIOR = 0.5, 0.1, 0.1
_GROWTH_PRIORS = {0.3: 0.15, 1.5: 0.1, 10.0: 0.1}
"""For a month's change, by the years over which a change in the rate of growth fades."""
_CYCLE_PRIORS = {2.5: 0.01, 5.0: 0.01}
"""For a month's change, by the cycle's length in years."""
_LOOSE_LENGTHS, _REGULAR_LENGTHS = 0.5, 3.0
"""For how many of its own lengths a cycle keeps time."""
_SWING_YEARS = 0.25
_DRIVER_PRIOR = 0.1


class Part(Protocol):
    @property
    def role(self) -> Role: ...

    @property
    def prior(self) -> float:
        """Its expected variance, in proportion to the other parts'."""

    def covariance(self, count: int) -> Floats:
        """Between each two of the first `count` periods."""

    def ahead(self, weights: Floats, origins: Ints, steps: int) -> Floats:
        """The covariance with the past times `weights`, which has a column for each origin and is zero after it.

        A row for each origin, holding its own period and that many after it."""


def _by_pair(by_distance: Floats) -> Floats:
    """As `scipy.linalg.toeplitz`, but a view, since copying these matrices would take much of a fit's time."""
    return sliding_window_view(np.concatenate([by_distance[:0:-1], by_distance]), len(by_distance))[::-1]


@dataclass(frozen=True, eq=False)
class Drifting:
    """A part whose covariance depends only on the distance between two periods."""

    role: Role
    prior: float
    by_distance: Callable[[Ints], Floats]

    def covariance(self, count: int) -> Floats:
        return _by_pair(self.by_distance(np.arange(count)))

    def ahead(self, weights: Floats, origins: Ints, steps: int) -> Floats:
        covariance = self.by_distance(np.arange(len(weights) + steps))
        return np.array(
            [
                np.convolve(covariance[: count + steps], own[:count], mode="valid")
                for own, count in zip(weights.T, (origins + 1).tolist(), strict=True)
            ]
        )


@dataclass(frozen=True, eq=False)
class Seasonal:
    pattern: Pattern
    count: int
    per_year: int

    @property
    def role(self) -> Role:
        return self.pattern.cycle

    @property
    def prior(self) -> float:
        return self.pattern.prior

    @cached_property
    def _likeness(self) -> Floats:
        likeness, places = self.pattern.likeness, self.pattern.places[: self.count]
        before, after = places[:-1], places[1:]
        change = likeness[before, before] + likeness[after, after] - 2 * self._kept(1) * likeness[before, after]
        return likeness / float(change.mean())

    def _kept(self, distance: Ints | int) -> Floats:
        kept: Floats = np.exp(-distance / (self.pattern.memory * self.per_year))
        return kept

    def covariance(self, count: int) -> Floats:
        places = self.pattern.places[:count]
        return self._likeness[:, places][places] * _by_pair(self._kept(np.arange(count)))

    def ahead(self, weights: Floats, origins: Ints, steps: int) -> Floats:
        count, places, later = len(weights), self.pattern.places, np.arange(steps + 1)
        recent = weights.T * self._kept(np.abs(origins[:, None] - np.arange(count)))
        effects = np.take_along_axis(recent @ self._likeness[places[:count]], places[origins[:, None] + later], axis=1)
        # After a year the pattern is held, or a long plan would lose its seasons.
        held: Floats = effects * self._kept(np.minimum(later, self.per_year))
        return held


@dataclass(frozen=True, eq=False)
class Driven:
    """A part in proportion to a known path."""

    path: Floats
    role: Role = "driver"
    prior: float = _DRIVER_PRIOR

    def covariance(self, count: int) -> Floats:
        return np.outer(self.path[:count], self.path[:count])

    def ahead(self, weights: Floats, origins: Ints, steps: int) -> Floats:
        sizes: Floats = self.path[: len(weights)] @ weights
        paths: Floats = self.path[origins[:, None] + np.arange(steps + 1)]
        return paths * sizes[:, None]


def _level(distance: Ints) -> Floats:
    return -distance / 2


def _noise(distance: Ints) -> Floats:
    return np.where(distance == 0, 0.5, 0.0)


def _growth(fade: float, distance: Ints) -> Floats:
    """The sum of a first-order autoregression."""
    lost = -np.expm1(-1 / fade)
    variance: Floats = distance * (2 - lost) / lost + 2 * (1 - lost) * np.expm1(-distance / fade) / lost**2
    return -variance / 2


def _swing(fade: float, distance: Ints) -> Floats:
    """A first-order autoregression."""
    covariance: Floats = np.exp(-distance / fade) / (-2 * np.expm1(-1 / fade))
    return covariance


def _cycle(fade: float, length: float, distance: Ints) -> Floats:
    """A smooth wave whose size and timing wander."""

    def correlation(apart: Ints | int) -> Floats:
        damped: Floats = (1 + apart / fade) * np.exp(-apart / fade) * np.cos(2 * np.pi * apart / length)
        return damped

    return correlation(distance) / (2 - 2 * correlation(1))


def regular_cycle(length: float, prior: float) -> Drifting:
    return Drifting("cycle", prior, partial(_cycle, _REGULAR_LENGTHS * length, length))


def drifting_parts(per_year: int, count: int) -> list[Drifting]:
    # A slow movement is a smaller share of a day's change than of a month's.
    slow = min(12 / per_year, 1)
    parts = [Drifting("trend", _LEVEL_PRIOR, _level), Drifting("noise", _NOISE_PRIOR, _noise)]
    parts += [
        Drifting("trend", prior * slow, partial(_growth, years * per_year)) for years, prior in _GROWTH_PRIORS.items()
    ]
    if count >= 12:
        parts.append(Drifting("swing", _SWING_PRIOR, partial(_swing, _SWING_YEARS * per_year)))
        parts += [
            Drifting("cycle", prior * slow, partial(_cycle, _LOOSE_LENGTHS * years * per_year, years * per_year))
            for years, prior in _CYCLE_PRIORS.items()
            if count >= years * per_year
        ]
    return parts
