"""A drill's situation as the team can know it on one day."""

from dataclasses import replace
from typing import Any

import numpy as np

from ebbtide.core.arrays import share_of
from ebbtide.funding.situation import Situation, Strip


def as_known_on(situation: Situation, step: int) -> Situation:
    """That day's cuts and prices hold from then on. Assets still repay as they are scheduled to."""
    steps = np.minimum(np.arange(situation.steps), step)

    def held(value: Any, *names: str) -> Any:
        return replace(value, **{name: getattr(value, name)[steps] for name in names})

    def repaying(strip: Strip) -> Strip:
        left = share_of(strip.calm_value, strip.calm_value[steps])
        return replace(strip, value=strip.value[steps] * np.maximum(left, 0), released=strip.released[steps])

    facilities = {each: held(each, "share", "could_give", "too_dear") for each in situation.facilities}
    lodgings = {route.lodging: route.lodging and held(route.lodging, "later") for route in situation.routes}
    routes = (
        replace(each, facility=facilities[each.facility], lodging=lodgings[each.lodging]) for each in situation.routes
    )
    strips = tuple(map(repaying, situation.strips))
    return replace(situation, facilities=tuple(facilities.values()), routes=tuple(routes), strips=strips)
