"""Takes a history through each step of the method, to its forecast."""

import numpy as np

from ebbtide.core.arrays import Dates
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.forecast.method import backtest, blend, messages
from ebbtide.forecast.method.bands import roughness
from ebbtide.forecast.method.driver import Effect, driver_for, effect_of
from ebbtide.forecast.method.ensemble import ensemble_of, structure_for
from ebbtide.forecast.method.findings import findings_of
from ebbtide.forecast.method.history import History, warning
from ebbtide.forecast.method.indexes import index_steps, seasonal_indexes
from ebbtide.forecast.method.members import MEMBERS, CannotFitError, Member
from ebbtide.forecast.method.replay import replayed
from ebbtide.forecast.method.scale import Scale, scale_for
from ebbtide.forecast.method.structure import Structure, View
from ebbtide.forecast.result import Forecast, Model
from ebbtide.forecast.series import Series


def _structure(
    history: History, scale: Scale, dates: Dates, series: Series | None, problems: list[Problem]
) -> tuple[Structure, Effect]:
    """With the driver, unless nothing can be learnt from it."""
    if series:
        try:
            driver = driver_for(history, series, dates)
            structure = structure_for(history, scale, dates, driver.parts)
            effect = effect_of(driver, structure, scale)
        except CannotFitError as reason:
            cause = f"The driver {quoted(series.name)} is not used for {quoted(history.name)}: {reason}."
            problems.append(warning(cause, "The forecast does not follow its path."))
        else:
            problems += driver.problems
            return structure, effect
    return structure_for(history, scale, dates, []), Effect("", np.zeros(len(dates) - len(history)))


def _members(
    history: History, dates: Dates, latest: View, chosen: Model, problems: list[Problem]
) -> dict[Model, Member]:
    if chosen is not Model.AUTO:
        alone = ensemble_of(history, dates, latest, [chosen])
        if alone.members:
            return alone.members
        cause = f"{chosen.label} cannot be used for {quoted(history.name)}: {alone.unusable[chosen]}."
        problems.append(warning(cause, "The automatic choice is used instead."))
    return ensemble_of(history, dates, latest, list(MEMBERS)).members


def forecast_of(history: History, horizon: int, chosen: Model, driver: Series | None) -> Forecast:
    count, scale = len(history), scale_for(history.filled)
    steps, end = max(horizon, index_steps(history), backtest.longest_reach(history)), np.array([count - 1])
    dates = history.dates_through(steps)
    problems: list[Problem] = []
    structure, effect = _structure(history, scale, dates, driver, problems)
    (latest,) = structure.views(end, steps)
    members = _members(history, dates, latest, chosen, problems)
    driven = [part for part in structure.parts if part.role == "driver"]
    replay = replayed(backtest.trials_for(history), scale, dates, driven, list(members), structure.events)

    guesses = [member(latest) for member in members.values()]
    whole = blend.held_still(blend.blended(latest, guesses, replay.weights, scale), history, scale)
    ahead = slice(count, count + horizon)
    widths = roughness(latest) * replay.misses.half_widths(end, structure.spread(steps)[None])[0]
    widths = np.hypot(widths, effect.doubt)[:horizon]
    lower, upper = blend.band(whole[ahead].total, widths, scale, history)
    past, future = (blend.components(dates[part], whole[part], scale, history) for part in (slice(count), ahead))
    if not np.isfinite(np.concatenate([past.total, future.total, lower, upper])).all():
        cause = f"{quoted(history.name)} moves too wildly to forecast."
        raise refusal(cause, "Check that all its values are in the same unit.", table="history")

    findings, back_test = findings_of(history, scale, structure.events, past.total), replay.back_test
    level = float(whole.trend[count - 1] + whole.cyclical[count - 1])
    return Forecast(
        history.name,
        history.periods,
        history.observed,
        past,
        future,
        np.minimum(lower, future.total),
        np.maximum(upper, future.total),
        f"{messages.method_text(history, scale, latest, list(members), back_test)} {effect.text}".strip(),
        (*messages.history_problems(history, findings), *problems, *messages.back_test_problems(history, back_test)),
        findings,
        seasonal_indexes(history, scale, latest, level, whole.seasonal[count:]),
        back_test,
        tuple((model.label, 100 * float(weight)) for model, weight in zip(members, replay.weights, strict=True)),
    )
