"""The 90% band: the model gives its shape, and the back-test's errors give its width."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ebbtide.core.arrays import Floats, Ints
from ebbtide.forecast.method.backtest import Trials
from ebbtide.forecast.method.structure import View
from ebbtide.forecast.result import BAND

_PRIOR_MARGIN = 1.3
"""The model's own spread leaves out the surprises that it discounts, and the doubt about its own variances."""
_PRIOR_OUTCOMES = 4.0
_MEMORY_YEARS = 1.5
_FEWEST_PERIODS_REMEMBERED = 24
_RECENT_PERIODS = 6
_CALMEST, _ROUGHEST = 0.9, 2.0


def roughness(view: View) -> float:
    """What to multiply the band by, since calm and rough stretches tend to last."""
    turns = np.abs(np.diff(view.cleaned - (view.seasonal + view.shared)[: view.count], 2))
    if not turns.sum() > 1e-6:
        return 1.0
    weights = np.exp(np.arange(1 - len(turns), 1) / _RECENT_PERIODS)
    return float(np.clip(np.sqrt(turns @ weights / weights.sum() / turns.mean()), _CALMEST, _ROUGHEST))


@dataclass(frozen=True, eq=False)
class Misses:
    """The back-test's errors, on the model's scale."""

    trials: Trials
    errors: Floats
    """NaN where the outcome is unknown or a one-off."""

    def half_widths(self, periods: Ints, spreads: Floats) -> Floats:
        """A row for each period, from the errors known by then. `spreads` has the model's own, in the same shape."""
        history, reach = self.trials.history, self.trials.reach
        seen = np.cumsum(history.usable)[periods]
        priors = _PRIOR_MARGIN * stdtrit(np.maximum(seen - 1, 2), 0.5 + BAND / 200)
        anchors = np.unique(np.geomspace(1, reach, 4).round())
        # Nearby steps lend their errors, since one step alone has few.
        steps = np.arange(1, reach + 1)
        nearness = np.exp(-2 * np.log(steps / anchors[:, None]) ** 2) / steps
        widths = np.empty(spreads.shape)
        for row, (period, spread, prior) in enumerate(zip(periods, spreads, priors, strict=True)):
            quantiles, outcomes = self._quantiles(period, spread[:reach], anchors, nearness)
            trust = outcomes / (outcomes + _PRIOR_OUTCOMES)
            factors = np.sqrt(trust * quantiles**2 + (1 - trust) * prior**2)
            widths[row] = spread * np.interp(np.log(np.arange(1, len(spread) + 1)), np.log(anchors), factors)
        return np.maximum.accumulate(widths, axis=1)

    def _quantiles(self, period: int, spread: Floats, anchors: Floats, nearness: Floats) -> tuple[Floats, Floats]:
        """At each anchor step, how many spreads held the band's share of errors, and from how many outcomes."""
        trials = self.trials
        known = (trials.targets <= period) & ~np.isnan(self.errors)
        if not known.any():
            return np.zeros(len(anchors)), np.zeros(len(anchors))
        ratios = np.abs(self.errors / spread)[known]
        order = np.argsort(ratios, kind="stable")
        memory = max(_MEMORY_YEARS * trials.history.per_year, _FEWEST_PERIODS_REMEMBERED)
        weights = nearness[:, np.nonzero(known)[1]] * np.exp((trials.targets[known] - period) / memory)
        below = np.cumsum(weights[:, order], axis=1)
        quantiles = ratios[order][(below < BAND / 100 * below[:, -1:]).sum(axis=1)]
        # Forecasts that overlap share their errors, so far steps have fewer independent outcomes.
        return quantiles, np.minimum(known.any(axis=1).sum(), (period - trials.origins[0]) / anchors)
