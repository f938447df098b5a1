"""All the models, estimated on one stretch of history."""

from collections.abc import Sequence
from dataclasses import dataclass

from ebbtide.core.arrays import Dates
from ebbtide.forecast.method.history import History
from ebbtide.forecast.method.members import MEMBERS, CannotFitError, Member
from ebbtide.forecast.method.parts import Part, Seasonal, drifting_parts
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.seasons import patterns_for
from ebbtide.forecast.method.structure import Structure, View, estimated
from ebbtide.forecast.result import Model


def structure_for(history: History, scale: Scale, dates: Dates, driven: Sequence[Part]) -> Structure:
    seasonal = [Seasonal(pattern, len(history), history.per_year) for pattern in patterns_for(history, dates)]
    return estimated(history, scale, [*drifting_parts(history.per_year, len(history)), *seasonal, *driven])


@dataclass(frozen=True, eq=False)
class Ensemble:
    members: dict[Model, Member]
    unusable: dict[Model, str]
    """Why each of the other models that were asked for could not be fitted."""


def ensemble_of(history: History, dates: Dates, latest: View, models: Sequence[Model]) -> Ensemble:
    members, unusable = {}, {}
    for model in models:
        try:
            if history.is_short and model is not Model.UNOBSERVED:
                raise CannotFitError("the history is too short")
            members[model] = MEMBERS[model](history, dates, latest)
        except CannotFitError as reason:
            unusable[model] = str(reason)
    return Ensemble(members, unusable)
