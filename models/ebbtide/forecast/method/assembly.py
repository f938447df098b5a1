"""Takes a history through each step of the method, to its forecast."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.forecast.method import backtest, blend, messages
from ebbtide.forecast.method.backtest import Trials
from ebbtide.forecast.method.bands import half_widths
from ebbtide.forecast.method.driver import driver_for, effect_of
from ebbtide.forecast.method.findings import findings_of
from ebbtide.forecast.method.history import History, warning
from ebbtide.forecast.method.indexes import index_steps, seasonal_indexes
from ebbtide.forecast.method.members import MEMBERS, CannotFitError, Member
from ebbtide.forecast.method.parts import Part, Seasonal, drifting_parts
from ebbtide.forecast.method.scale import Scale, scale_for
from ebbtide.forecast.method.seasons import patterns_for
from ebbtide.forecast.method.structure import Structure, View
from ebbtide.forecast.result import BackTest, Forecast, Model
from ebbtide.forecast.series import Series


def _structure(
    history: History, scale: Scale, dates: Dates, series: Series | None, problems: list[Problem]
) -> tuple[Structure, str]:
    """With a sentence on the driver's effect, if there is one."""
    parts: list[Part] = [*drifting_parts(history.per_year, len(history))]
    parts += [Seasonal(pattern, len(history), history.per_year) for pattern in patterns_for(history, dates)]
    if series:
        try:
            driver = driver_for(history, series, dates)
            structure = Structure(history, scale, [*parts, *driver.parts])
            effect = effect_of(driver, structure, scale)
        except CannotFitError as reason:
            cause = f"The driver {quoted(series.name)} is not used for {quoted(history.name)}: {reason}."
            problems.append(warning(cause, "The forecast does not follow its path."))
        else:
            problems += driver.problems
            return structure, effect
    return Structure(history, scale, parts), ""


def _members(
    history: History, dates: Dates, latest: View, chosen: Model, problems: list[Problem]
) -> dict[Model, Member]:
    members = {}
    for model in MEMBERS if chosen is Model.AUTO else [chosen]:
        try:
            if history.is_short and model is not Model.UNOBSERVED:
                raise CannotFitError("the history is too short")
            members[model] = MEMBERS[model](history, dates, latest)
        except CannotFitError as reason:
            if model is chosen:
                cause = f"{model.label} cannot be used for {quoted(history.name)}: {reason}."
                problems.append(warning(cause, "The automatic choice is used instead."))
    return members or _members(history, dates, latest, Model.AUTO, problems)


@dataclass(frozen=True, eq=False)
class _Replay:
    weights: Floats
    errors: Floats
    """Of the combination, with the weights that each origin could have known."""
    back_test: BackTest | None


def _replay(trials: Trials, scale: Scale, structure: Structure, members: dict[Model, Member]) -> _Replay:
    history, models = trials.history, list(members)
    spread, outcomes = structure.spread(trials.reach), trials.ordinary_outcomes(scale, structure.events)
    totals = np.zeros((len(models), *outcomes.shape))
    for row, view in enumerate(structure.views(trials.origins, np.full(len(trials.origins), trials.reach))):
        for place, member in enumerate(members.values()):
            guess = member(view)
            totals[place, row] = guess.adjusted + (guess.seasonal + view.total("driver"))[view.count :]
    misses = (totals - outcomes) / spread
    weights = blend.weights_at(len(history) - 1, models, trials, misses)
    if not len(trials.origins):
        return _Replay(weights, outcomes, None)
    then = np.array([blend.weights_at(origin, models, trials, misses) for origin in trials.origins])
    combined = np.einsum("om,mos->os", then, totals)
    errors = combined - outcomes
    widths = np.array([half_widths(trials, errors, spread, origin) for origin in trials.origins])
    lower, upper = blend.band(combined, widths, scale, history)
    return _Replay(weights, errors, backtest.report(trials, blend.amounts(combined, scale, history), lower, upper))


def forecast_of(history: History, horizon: int, chosen: Model, driver: Series | None) -> Forecast:
    count, scale = len(history), scale_for(history.filled)
    steps = max(horizon, index_steps(history), backtest.longest_reach(history))
    dates = history.dates_through(steps)
    problems: list[Problem] = []
    structure, effect = _structure(history, scale, dates, driver, problems)
    (latest,) = structure.views(np.array([count - 1]), np.array([steps]))
    members = _members(history, dates, latest, chosen, problems)
    trials = backtest.trials_for(history, structure.events)
    replay = _replay(trials, scale, structure, members)

    guesses = [member(latest) for member in members.values()]
    whole = blend.blended(latest, guesses, replay.weights, scale, history.per_year)
    ahead = slice(count, count + horizon)
    widths = half_widths(trials, replay.errors, structure.spread(steps), count - 1)[:horizon]
    lower, upper = blend.band(whole[ahead].total, widths, scale, history)
    past, future = (blend.components(dates[part], whole[part], scale, history) for part in (slice(count), ahead))
    if not np.isfinite(np.concatenate([past.total, future.total, lower, upper])).all():
        cause = f"{quoted(history.name)} moves too wildly to forecast."
        raise refusal(cause, "Check that all its values are in the same unit.", table="history")

    findings, back_test = findings_of(history, scale, structure.events), replay.back_test
    level = float(whole.trend[count - 1] + whole.cyclical[count - 1])
    return Forecast(
        history.name,
        history.periods,
        history.observed,
        past,
        future,
        np.minimum(lower, future.total),
        np.maximum(upper, future.total),
        f"{messages.method_text(history, scale, latest, list(members), back_test)} {effect}".strip(),
        (*messages.history_problems(history, findings), *problems, *messages.back_test_problems(history, back_test)),
        findings,
        seasonal_indexes(history, scale, latest, level, whole.seasonal[count:]),
        back_test,
        tuple((model.label, 100 * float(weight)) for model, weight in zip(members, replay.weights, strict=True)),
    )
