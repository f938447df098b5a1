"""The fitted unobserved-components model, as it stood at the history's end and at earlier dates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ebbtide.core.arrays import Floats, Ints
from ebbtide.forecast.method.estimation import Estimate, Estimator, on_levels
from ebbtide.forecast.method.findings import Event, find_events, first_treatment, treatment_of
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.parts import Drifting, Part, Role
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.seasons import YEARS_NEEDED

_FIRST_ROUNDS, _LAST_ROUNDS, _ROUNDS_AFTER_RULINGS = 11, 4, 12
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

    @property
    def seasonal(self) -> Floats:
        return self.total(*YEARS_NEEDED)


class Structure:
    def __init__(self, history: History, scale: Scale, parts: Sequence[Part]) -> None:
        self.parts, self.scaled = parts, scale.scaled(history.filled)
        estimator = Estimator(parts, self.scaled)
        first = estimator.estimate(first_treatment(history), _FIRST_ROUNDS)
        self.events: list[Event] = find_events(history, scale, estimator, first)
        rounds = _ROUNDS_AFTER_RULINGS if "keep" in history.rulings.values() else _LAST_ROUNDS
        self.estimate: Estimate = estimator.estimate(treatment_of(history, self.events), rounds, first)
        self._factor = estimator.factor(self.estimate)
        self._innovations = self.whitened(estimator.changes)

    def whitened(self, changes: Floats) -> Floats:
        """What is new in each change, given those before it, in standard deviations."""
        return solve_triangular(self._factor, changes, lower=True, check_finite=False)

    def _weights(self, origins: Ints) -> Floats:
        """A column for each origin. An innovation depends only on earlier values, so dropping the later ones hides
        the future exactly."""
        seen = self._innovations[:, None] * (np.arange(len(self._innovations))[:, None] < origins)
        return on_levels(solve_triangular(self._factor, seen, lower=True, trans="T", check_finite=False))

    def views(self, origins: Ints, steps: Ints) -> list[View]:
        """From each of those periods, that many steps ahead."""
        weights, estimate = self._weights(origins), self.estimate
        pasts: dict[Role, Floats] = defaultdict(lambda: np.zeros(weights.shape))
        for part, variance in zip(self.parts, estimate.variances, strict=True):
            if part.role != "trend":
                pasts[part.role] += variance * (part.covariance(len(weights)) @ weights)
        views = []
        for column, (origin, ahead) in enumerate(zip(origins.tolist(), steps.tolist(), strict=True)):
            count = origin + 1
            own = weights[:count, column]
            futures: dict[Role, Floats] = {part.role: np.zeros(ahead + 1) for part in self.parts}
            for part, variance in zip(self.parts, estimate.variances, strict=True):
                futures[part.role] += variance * part.ahead(own, ahead)
            by_role = {role: np.append(past[:count, column], futures[role][1:]) for role, past in pasts.items()}
            steady = self.scaled[:count] - estimate.value_doubt[:count] * own
            trend = steady - sum(amounts[:count] for amounts in by_role.values())
            by_role["trend"] = np.append(trend, trend[-1] + futures["trend"][1:] - futures["trend"][0])
            jumped = np.cumsum(estimate.change_doubt[:count] * np.cumsum(own[::-1])[::-1])
            views.append(View(count, by_role, steady + jumped[-1] - jumped))
        return views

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
