"""How much of each product could leave: as expected, as history has it, and in a scenario."""

from collections.abc import Sequence

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.flows.ladder import Ladder, Part, Side
from ebbtide.forecast.drains import FEWEST_PERIODS, Deposits, covering
from ebbtide.plan.products import Product
from ebbtide.stress.outflows import Effect

HORIZONS = {"A day": 1, "A week": 7, "A month": 30, "A quarter": 90, "A year": 365}


def deepest_fall(product: Product, ladder: Ladder, effects: Sequence[Effect], days: Ints) -> Floats:
    """The most by which its balance is down at any close through each day. Interest is no withdrawal."""
    daily = sum((effect.daily for effect in effects if effect.product == product), np.zeros(ladder.reach + 1))
    for line in ladder.lines:
        if line.product == product and line.part in (Part.PRINCIPAL, Part.NEW_BUSINESS, Part.FALL):
            daily = daily + line.daily[:-1] * (1 if line.side is Side.USES else -1)
    falls: Floats = np.maximum.accumulate(np.maximum(np.cumsum(daily), 0))[days]
    return falls


def past_fall(deposits: Deposits, confidence: float) -> Floats:
    """For each horizon, the fall within it that was not exceeded from that percent of past dates, on today's balance.

    NaN where the history is too coarse or too short.
    """
    per_year, found = deposits.frequency.per_year, []
    for days in HORIZONS.values():
        periods = round(days * per_year / 365)
        falls = deposits.deepest_falls(periods) if periods else np.zeros(0)
        found.append(covering(falls, confidence) * deposits.balance if len(falls) >= FEWEST_PERIODS else np.nan)
    return np.array(found)
