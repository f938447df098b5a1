"""Combines the models' forecasts by their back-test errors, and turns them into amounts."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints
from ebbtide.forecast.method.backtest import Trials
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.members import Guess
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.structure import View
from ebbtide.forecast.result import Components, Model

_PRIOR_WEIGHTS = {Model.UNOBSERVED: 6.0, Model.REGRESSION: 2.0, Model.STL: 0.3, Model.ETS: 1.0, Model.ARIMA: 0.3}
_SHARPNESS = 6.0
"""A model with twice the error has its weight halved this many times."""


@dataclass(frozen=True, eq=False)
class Scaled:
    """Components on the model's scale."""

    trend: Floats
    seasonal: Floats
    cyclical: Floats

    @property
    def total(self) -> Floats:
        return self.trend + self.seasonal + self.cyclical

    def __getitem__(self, periods: slice) -> "Scaled":
        return Scaled(self.trend[periods], self.seasonal[periods], self.cyclical[periods])


def weights_at(periods: Ints, models: list[Model], trials: Trials, errors: Floats) -> Floats:
    """A row for each period, from the errors known by then. `errors` has a table for each model."""
    known = (trials.targets <= periods[:, None, None]) & ~np.isnan(errors[0])
    # Errors grow with the distance, and each step should have its say.
    sizes = np.nan_to_num(np.abs(errors)) / np.sqrt(np.arange(1, trials.reach + 1))
    totals, counts = np.einsum("pos,mos->pm", known, sizes) + 1e-6, known.sum(axis=(1, 2))[:, None]
    trust = counts / (counts + 4 * trials.reach)
    priors = np.array([_PRIOR_WEIGHTS[model] for model in models])
    weights = priors * (totals.min(axis=1, keepdims=True) / totals) ** (_SHARPNESS * trust)
    shares: Floats = weights / weights.sum(axis=1, keepdims=True)
    return shares


def blended(view: View, guesses: list[Guess], weights: Floats, scale: Scale) -> Scaled:
    """Past and future."""
    count, swing = view.count, view.total("swing")
    seasonal = weights @ np.array([guess.seasonal for guess in guesses])
    trend = view.by_role["trend"][:count]
    rise = weights @ np.array([guess.adjusted for guess in guesses]) - swing[count:] - trend[-1]
    return Scaled(np.append(trend, trend[-1] + scale.tamed(rise)), seasonal, swing + view.shared)


def held_still(whole: Scaled, history: History, scale: Scale) -> Scaled:
    """A balance that has stopped, as when a product is closed, keeps none of its old growth or seasons."""
    if history.still_since is None:
        return whole
    moving = np.arange(len(whole.trend)) < history.still_since
    value = scale.scaled(history.filled[-1:])
    return Scaled(np.where(moving, whole.trend, value), whole.seasonal * moving, whole.cyclical * moving)


def amounts(scaled: Floats, scale: Scale, history: History) -> Floats:
    return np.maximum(scale.amounts(scaled), 0 if history.never_negative else -np.inf)


def band(total: Floats, half_widths: Floats, scale: Scale, history: History) -> tuple[Floats, Floats]:
    return amounts(total - half_widths, scale, history), amounts(total + scale.tamed(half_widths), scale, history)


def components(dates: Dates, scaled: Scaled, scale: Scale, history: History) -> Components:
    """The cycle is measured on the trend, and the season on both."""
    trend, unseasoned, total = (
        amounts(level, scale, history) for level in (scaled.trend, scaled.trend + scaled.cyclical, scaled.total)
    )
    seasonal, cyclical = total - unseasoned, unseasoned - trend
    if history.never_negative:
        # Rounding must not take the sum below zero.
        cyclical = np.maximum(cyclical, -(trend + seasonal))
    return Components(dates, trend, seasonal, cyclical)
