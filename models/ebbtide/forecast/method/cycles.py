"""Looks for a cycle that is longer than a year and has clearly repeated."""

import numpy as np

from ebbtide.core.arrays import Floats

_SHORTEST_YEARS, _LONGEST_YEARS = 1.5, 10.0
_FEWEST_REPEATS = 2
_FEWEST_PERIODS = 4
_LEAST_EVIDENCE = 14.0
"""Chi-squared with two degrees of freedom. Chance passes it once in a thousand, for each length tried."""


def strongest_cycle(precision: Floats, changes: Floats, per_year: int) -> tuple[float, float] | None:
    """Its length in periods and the variance that it gives one period's change. `precision` is that of the changes."""
    count = len(changes) + 1
    shortest = max(_SHORTEST_YEARS * per_year, _FEWEST_PERIODS)
    longest = min(_LONGEST_YEARS * per_year, count / _FEWEST_REPEATS)
    if longest < shortest:
        return None
    rates = 2 * np.pi * np.arange(1 / longest, 1 / shortest + 1e-12, 1 / (8 * count))
    angles = rates[:, None] * np.arange(len(changes))
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=1)
    weighted = (waves.reshape(-1, len(changes)) @ precision).reshape(waves.shape)
    pulls = weighted @ changes
    sizes = (np.linalg.pinv(weighted @ waves.transpose(0, 2, 1)) @ pulls[:, :, None])[:, :, 0]
    evidence = (sizes * pulls).sum(axis=1)
    best = int(evidence.argmax())
    if evidence[best] < _LEAST_EVIDENCE:
        return None
    return float(2 * np.pi / rates[best]), float(sizes[best] @ sizes[best] / 2)
