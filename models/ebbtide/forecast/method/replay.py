"""Replays the whole method from past dates, with only what was known at each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.forecast.method import blend
from ebbtide.forecast.method.backtest import Trials, report
from ebbtide.forecast.method.bands import Misses, roughness
from ebbtide.forecast.method.ensemble import ensemble_of, structure_for
from ebbtide.forecast.method.findings import Event
from ebbtide.forecast.method.members import unobserved_guess
from ebbtide.forecast.method.parts import Part
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.result import BackTest, Model


@dataclass(frozen=True, eq=False)
class Replay:
    weights: Floats
    """For each model, at the history's end."""
    misses: Misses
    back_test: BackTest | None


def _past_forecasts(
    trials: Trials, scale: Scale, dates: Dates, driven: Sequence[Part], models: list[Model]
) -> tuple[Floats, Floats, Floats]:
    """A table of forecasts for each model, one of the errors' expected sizes, and each origin's roughness."""
    totals, spreads = np.zeros((len(models), *trials.targets.shape)), np.zeros(trials.targets.shape)
    rough = np.ones((len(trials.origins), 1))
    for rows in trials.stretches:
        origins = trials.origins[rows]
        known = trials.history.through(origins[0])
        structure = structure_for(known, scale, dates, driven)
        spreads[rows] = structure.spread(trials.reach)
        views = structure.continued(trials.history.through(origins[-1]), scale).views(origins, trials.reach)
        members = ensemble_of(known, dates, views[0], models).members
        for row, view in zip(rows, views, strict=True):
            rough[row] = roughness(view)
            for place, model in enumerate(models):
                guess = members.get(model, unobserved_guess)(view)
                totals[place, row] = guess.adjusted + (guess.seasonal + view.shared)[view.count :]
    return totals, spreads, rough


def replayed(
    trials: Trials, scale: Scale, dates: Dates, driven: Sequence[Part], models: list[Model], events: list[Event]
) -> Replay:
    history, origins = trials.history, trials.origins
    totals, spreads, rough = _past_forecasts(trials, scale, dates, driven, models)
    outcomes = trials.ordinary_outcomes(scale, events)
    weights = blend.weights_at(np.append(origins, len(history) - 1), models, trials, totals - outcomes)
    combined = np.einsum("om,mos->os", weights[:-1], totals)
    misses = Misses(trials, combined - outcomes)
    if not len(origins):
        return Replay(weights[-1], misses, None)
    lower, upper = blend.band(combined, rough * misses.half_widths(origins, spreads), scale, history)
    return Replay(weights[-1], misses, report(trials, blend.amounts(combined, scale, history), lower, upper))
