"""The fitted unobserved-components model, as it stood at the history's end and at earlier dates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from ebbtide.core.arrays import Floats, Ints
from ebbtide.forecast.method.cycles import strongest_cycle
from ebbtide.forecast.method.estimation import Estimate, Estimator, on_levels
from ebbtide.forecast.method.findings import Event, find_events, first_treatment, treatment_of
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.parts import Drifting, Part, Role, regular_cycle
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.seasons import CYCLES

_FIRST_ROUNDS, _LAST_ROUNDS, _ROUNDS_AFTER_RULINGS = 7, 3, 12
_REGULAR_PRIOR = 1.0
_SPREAD_STEPS = np.unique(np.geomspace(1, 400_000, 120).round().astype(np.int64))


@dataclass(frozen=True, eq=False)
class View:
    """What the model made of the history up to one period. Each amount runs from the first period into the future."""

    count: int
    """The periods seen."""
    by_role: dict[Role, Floats]
    cleaned: Floats
    """The values seen, with gaps and outliers replaced, and earlier values moved to the level after each jump."""

    def total(self, *roles: Role) -> Floats:
        return sum((self.by_role[role] for role in roles if role in self.by_role), 0 * self.by_role["trend"])

    @cached_property
    def seasonal(self) -> Floats:
        return self.total(*CYCLES)

    @cached_property
    def shared(self) -> Floats:
        """The cycles and the driver's effect, which every model takes from this one."""
        return self.total("cycle", "driver")


class Structure:
    def __init__(self, estimator: Estimator, estimate: Estimate, events: list[Event]) -> None:
        self.parts, self.scaled, self.estimate, self.events = estimator.parts, estimator.scaled, estimate, events
        self._factor = estimator.factor(estimate)
        self._innovations = self.whitened(estimator.changes)

    def continued(self, longer: History, scale: Scale) -> "Structure":
        """Takes in later values one by one, with the variances left as they are."""
        estimator = Estimator(self.parts, scale.scaled(longer.filled))
        return Structure(estimator, estimator.continued(self.estimate, treatment_of(longer, [])), self.events)

    def whitened(self, changes: Floats) -> Floats:
        """What is new in each change, given those before it, in standard deviations."""
        return solve_triangular(self._factor, changes, lower=True, check_finite=False)

    def _weights(self, origins: Ints) -> Floats:
        """A column for each origin. An innovation depends only on earlier values, so dropping the later ones hides
        the future exactly."""
        seen = self._innovations[:, None] * (np.arange(len(self._innovations))[:, None] < origins)
        return on_levels(solve_triangular(self._factor, seen, lower=True, trans="T", check_finite=False))

    def views(self, origins: Ints, steps: int) -> list[View]:
        """From each of those periods, that many steps ahead."""
        weights, estimate = self._weights(origins), self.estimate
        pasts: dict[Role, Floats] = defaultdict(lambda: np.zeros(weights.shape))
        futures: dict[Role, Floats] = defaultdict(lambda: np.zeros((len(origins), steps + 1)))
        for part, variance in zip(self.parts, estimate.variances, strict=True):
            futures[part.role] += variance * part.ahead(weights, origins, steps)
            if part.role != "trend":
                pasts[part.role] += variance * (part.covariance(len(weights)) @ weights)
        steady = self.scaled[:, None] - estimate.value_doubt[:, None] * weights
        pasts["trend"] = steady - sum(pasts.values())
        futures["trend"] += pasts["trend"][origins, np.arange(len(origins)), None] - futures["trend"][:, :1]
        jumped = np.cumsum(estimate.change_doubt[:, None] * np.cumsum(weights[::-1], axis=0)[::-1], axis=0)
        cleaned = steady + jumped[-1] - jumped
        return [
            View(
                count,
                {role: np.concatenate([past[:count, place], futures[role][place, 1:]]) for role, past in pasts.items()},
                cleaned[:count, place],
            )
            for place, count in enumerate((origins + 1).tolist())
        ]

    def spread(self, steps: int) -> Floats:
        """The standard deviation that the model expects of its error at each step ahead."""
        count, at = len(self.scaled), _SPREAD_STEPS[: np.searchsorted(_SPREAD_STEPS, steps) + 1]
        distances = np.arange(count + at[-1])
        covariance = np.zeros(len(distances))
        for part, variance in zip(self.parts, self.estimate.variances, strict=True):
            if isinstance(part, Drifting):
                covariance += variance * part.by_distance(distances)
        back = np.arange(count)[::-1, None]
        with_changes = np.diff(covariance[back + at] - covariance[back], axis=0)
        variances = 2 * (covariance[0] - covariance[at]) - (self.whitened(with_changes) ** 2).sum(axis=0)
        spread = np.sqrt(np.maximum.accumulate(np.maximum(variances, 1e-12)))
        return np.exp(np.interp(np.log(np.arange(1, steps + 1)), np.log(at), np.log(spread)))


def estimated(history: History, scale: Scale, parts: Sequence[Part]) -> Structure:
    estimator = Estimator(parts, scale.scaled(history.filled))
    first = estimator.estimate(first_treatment(history), _FIRST_ROUNDS)
    events = find_events(history, scale, estimator, first)
    rounds = _ROUNDS_AFTER_RULINGS if "keep" in history.rulings.values() else _LAST_ROUNDS
    treatment = treatment_of(history, events)
    estimate = estimator.estimate(treatment, rounds, first)
    if not history.is_short and (
        cycle := strongest_cycle(estimator.precision(estimate), estimator.changes, history.per_year)
    ):
        length, variance = cycle
        estimator = Estimator([*parts, regular_cycle(length, _REGULAR_PRIOR)], estimator.scaled)
        start = replace(estimate, variances=np.append(estimate.variances, variance))
        estimate = estimator.estimate(treatment, _FIRST_ROUNDS, start)
    return Structure(estimator, estimate, events)
