"""The 90% band: the model gives its shape, and the back-test's errors give its width."""

import numpy as np
from scipy.special import stdtrit

from ebbtide.core.arrays import Floats
from ebbtide.forecast.method.backtest import Trials
from ebbtide.forecast.result import BAND

_PRIOR_MARGIN = 1.3
"""The model's own spread leaves out the surprises that it discounts."""
_PRIOR_OUTCOMES = 4.0
_HINDSIGHT_MARGIN = 1.1
"""The variances were estimated on the history that the back-test replays, which flatters its errors."""
_MEMORY_YEARS = 2.0
_FEWEST_PERIODS_REMEMBERED = 24


def half_widths(trials: Trials, errors: Floats, spread: Floats, period: int) -> Floats:
    """For each step of `spread`, from the errors that were known in that period."""
    history, reach = trials.history, trials.reach
    seen = int(history.known[: period + 1].sum())
    prior = _PRIOR_MARGIN * float(stdtrit(max(seen - 2, 1), 0.5 + BAND / 200))
    known = trials.known_at(period, errors)
    if not known.any():
        return prior * spread
    ratios, steps = np.abs(errors / spread[:reach])[known], np.nonzero(known)[1] + 1
    memory = max(_MEMORY_YEARS * history.per_year, _FEWEST_PERIODS_REMEMBERED)
    recency = np.exp((trials.targets[known] - period) / memory)
    order = np.argsort(ratios, kind="stable")
    anchors, factors = np.unique(np.geomspace(1, reach, 4).round()), []
    for anchor in anchors:
        # Nearby steps lend their errors, since one step alone has few.
        weights = (recency * np.exp(-2 * np.log(steps / anchor) ** 2) / steps)[order]
        quantile = ratios[order][np.searchsorted(np.cumsum(weights), BAND / 100 * weights.sum())]
        # Forecasts that overlap share their errors, so far steps have fewer independent outcomes.
        outcomes = min(known.any(axis=1).sum(), (period - trials.origins[0]) / anchor)
        trust = outcomes / (outcomes + _PRIOR_OUTCOMES)
        factors.append(np.sqrt(trust * (_HINDSIGHT_MARGIN * quantile) ** 2 + (1 - trust) * prior**2))
    widths: Floats = spread * np.interp(np.log(np.arange(1, len(spread) + 1)), np.log(anchors), factors)
    return np.maximum.accumulate(widths)
