"""The scale that a series is modelled on: logarithms if it moves in proportion to its size, else plain amounts."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats

_DOUBLING = float(np.log(2))
_LARGEST_EXPONENT = 100.0
_EVIDENCE_FOR_AMOUNTS = 0.1
"""How much steadier, as a logarithm, the changes must be in amounts than in proportions."""


@dataclass(frozen=True)
class Scale:
    """Scaled values are 0 at `last` and typically change by about 1 a period, whatever the series' unit."""

    is_log: bool
    last: float
    step: float

    def scaled(self, amounts: Floats) -> Floats:
        moved: Floats = np.log(amounts) - np.log(self.last) if self.is_log else amounts - self.last
        return moved / self.step

    def amounts(self, scaled: Floats) -> Floats:
        if self.is_log:
            return self.last * np.exp(np.minimum(scaled * self.step, _LARGEST_EXPONENT))
        return self.last + scaled * self.step

    def tamed(self, rise: Floats) -> Floats:
        """A rise compounds until the balance has doubled and then goes on in a straight line, so it cannot explode."""
        if not self.is_log:
            return rise
        beyond = np.maximum(rise * self.step - _DOUBLING, 0)
        tamed: Floats = rise + (np.log1p(beyond) - beyond) / self.step
        return tamed


def _typical_change(values: Floats) -> float:
    changes = np.diff(values)
    # Steady growth has next to no spread, and its rounding errors must not be taken for movement.
    return float(max(np.abs(changes - np.median(changes)).mean(), 0.01 * np.abs(changes).mean()))


def _unsteadiness(values: Floats) -> float:
    """The logarithm of a typical change, with the largest few trimmed."""
    changes = np.diff(values)
    sizes = np.abs(changes - np.median(changes))
    return float(np.log(max(np.minimum(sizes, np.quantile(sizes, 0.95)).mean(), 1e-300)))


def scale_for(values: Floats) -> Scale:
    is_log = bool(values.min() > 0)
    if is_log and len(values) > 2:
        logs = np.log(values)
        is_log = _unsteadiness(logs) + float(logs.mean()) < _unsteadiness(values) + _EVIDENCE_FOR_AMOUNTS
    step = _typical_change(np.log(values) if is_log else values)
    smallest = 1e-12 * (1 if is_log else float(np.abs(values).max()))
    return Scale(is_log, float(values[-1]), max(step, smallest, 1e-300))
