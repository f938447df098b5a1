"""Estimates each component's variance, and how far each period is to be trusted, from the series' changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular

from ebbtide.core.arrays import Flags, Floats
from ebbtide.forecast.method.parts import Part

_FIRMNESS = 0.3
"""One over the variance of a component's log variance about its prior."""
_LONGEST_MOVE = 1.5
_LEAST_VARIANCE = 1e-7
_IGNORED = 1e6
"""A variance so large that the model learns nothing from the value or change that has it."""
_ORDINARY_CHANGE, _ORDINARY_VALUE = 2.5, 3.0
"""Standard deviations. A larger surprise counts for less, as it would under a heavy-tailed distribution."""
_PLAIN_ROUNDS = 1


@dataclass(frozen=True, eq=False)
class Treatment:
    """What is settled about each period before estimating."""

    ignored: Flags
    """Gaps and outliers."""
    jumps: Flags
    trusted: Flags
    """Never discounted, however surprising."""


@dataclass(frozen=True, eq=False)
class Estimate:
    variances: Floats
    """For each part."""
    value_doubt: Floats
    """Extra variance of each period's own value."""
    change_doubt: Floats
    """Extra variance of the lasting change into each period. The first period has none."""


def on_levels(on_changes: Floats) -> Floats:
    """Weights on the changes, along the first axis, as weights on the values themselves."""
    return -np.diff(on_changes, axis=0, prepend=0, append=0)


def surprises(precision: Floats, changes: Floats) -> tuple[Floats, Floats]:
    """The best estimates of a one-off value (row 0) and a lasting jump (row 1) in each period, and their precisions."""
    weights, diagonal = precision @ changes, np.diag(precision)
    pulls, precisions = np.zeros((2, 2, len(changes) + 1))
    pulls[:, 1:], precisions[:, 1:] = weights, diagonal
    # A one-off value is a jump that the next period takes back.
    pulls[0, :-1] -= weights
    precisions[0, :-1] += diagonal
    precisions[0, 1:-1] -= 2 * np.diag(precision, 1)
    precisions = np.maximum(precisions, 1e-30)
    return pulls / precisions, precisions


class Estimator:
    def __init__(self, parts: Sequence[Part], scaled: Floats) -> None:
        self.parts, self.scaled, self.changes = parts, scaled, np.diff(scaled)
        self._priors = np.array([part.prior for part in parts])
        self._lower = np.tri(len(self.changes), dtype=np.bool_)
        self._diagonal = np.cumsum(np.arange(1, len(scaled))) - 1

    @cached_property
    def _covariances(self) -> Floats:
        """Of the changes: a row a part, holding the lower triangle."""
        rows = np.empty((len(self.parts), int(self._lower.sum())))
        for row, part in zip(rows, self.parts, strict=True):
            of_values = part.covariance(len(self.scaled))
            mixed = of_values[1:] - of_values[:-1]
            row[:] = (mixed[:, 1:] - mixed[:, :-1])[self._lower]
        return rows

    def factor(self, estimate: Estimate) -> Floats:
        """The lower Cholesky factor of the changes' covariance."""
        matrix, places = np.zeros(self._lower.shape), np.arange(len(self.changes))
        matrix[self._lower] = estimate.variances @ self._covariances
        doubt = estimate.value_doubt
        floor = _LEAST_VARIANCE * max(1, float(estimate.variances.sum()))
        matrix[places, places] += estimate.change_doubt[1:] + doubt[1:] + doubt[:-1] + floor
        matrix[places[1:], places[:-1]] -= doubt[1:-1]
        # The transpose is in LAPACK's own order, which saves copying it.
        return cholesky(matrix.T, overwrite_a=True, check_finite=False).T

    def precision(self, estimate: Estimate) -> Floats:
        lower: Floats = lapack.dpotri(self.factor(estimate).T, overwrite_c=1)[0].T
        whole = lower + lower.T
        np.fill_diagonal(whole, np.diag(lower))
        return whole

    def settled(self, variances: Floats, treatment: Treatment) -> Estimate:
        """With only the doubt that the treatment lays down."""
        return Estimate(variances, np.where(treatment.ignored, _IGNORED, 0.0), np.where(treatment.jumps, _IGNORED, 0.0))

    def _better_variances(self, variances: Floats, precision: Floats) -> Floats:
        """One scoring step towards the most probable log variances."""
        weights = precision @ self.changes
        both = np.array([np.outer(weights, weights)[self._lower], precision[self._lower]])
        both[:, self._diagonal] /= 2
        seen, expected = (np.maximum(variances * (self._covariances @ row), 0) for row in both)
        # The priors fix the parts' proportions, and leave their common size to the data.
        excess = np.log(variances / self._priors)
        slope = seen - expected - _FIRMNESS * (excess - excess.mean())
        move = np.clip(slope / ((seen + expected) / 2 + _FIRMNESS), -_LONGEST_MOVE, _LONGEST_MOVE)
        better: Floats = variances * np.exp(move)
        return better

    def estimate(self, treatment: Treatment, rounds: int, start: Estimate | None = None) -> Estimate:
        settled = self.settled(start.variances if start else self._priors, treatment)
        least = np.array([settled.value_doubt, settled.change_doubt])
        free = np.tile(~(treatment.ignored | treatment.jumps | treatment.trusted), (2, 1))
        # Nothing has yet shown whether the latest value will last, and it is the balance that the bank has.
        free[0, -1] = False
        free[1, 1:] &= ~(treatment.ignored[:-1] | treatment.trusted[:-1])
        free[0, :-1] &= ~(treatment.jumps[1:] | treatment.trusted[1:])
        doubt = np.where(free, [start.value_doubt, start.change_doubt], least) if start else least
        ordinary = np.array([[_ORDINARY_VALUE], [_ORDINARY_CHANGE]])
        estimate = Estimate(settled.variances, *doubt)
        for done in range(rounds):
            precision = self.precision(estimate)
            if start or done >= _PLAIN_ROUNDS:
                sizes, precisions = surprises(precision, self.changes)
                wanted = np.maximum((sizes / ordinary) ** 2 - (1 / precisions - doubt), 0)
                # Half steps, because neighbouring periods compete to explain the same surprise.
                doubt = np.where(free, (doubt + np.minimum(wanted, _IGNORED)) / 2, least)
            estimate = Estimate(self._better_variances(estimate.variances, precision), *doubt)
        return estimate

    def continued(self, earlier: Estimate, treatment: Treatment) -> Estimate:
        """Extends an estimate to later periods. Each is doubted on the evidence of those before it alone."""
        count, estimate = len(earlier.value_doubt), self.settled(earlier.variances, treatment)
        estimate.value_doubt[:count], estimate.change_doubt[:count] = earlier.value_doubt, earlier.change_doubt
        factor = self.factor(estimate)
        later = factor[count - 1 :, count - 1 :]
        news = later @ solve_triangular(factor, self.changes, lower=True, check_finite=False)[count - 1 :]
        covariance = later @ later.T
        for place, period in enumerate(range(count, len(self.scaled))):
            variance = covariance[place, place]
            if not treatment.trusted[period]:
                estimate.change_doubt[period] += max((news[place] / _ORDINARY_CHANGE) ** 2 - variance, 0)
                variance = max((news[place] / _ORDINARY_CHANGE) ** 2, variance)
            rest = slice(place + 1, None)
            gain = covariance[rest, place] / variance
            news[rest] -= gain * news[place]
            covariance[rest, rest] -= np.outer(gain, covariance[place, rest])
        return estimate
