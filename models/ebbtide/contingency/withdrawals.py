"""How much of each product could leave: as expected, as history has it, and in a scenario."""

from collections.abc import Iterator, Sequence

import numpy as np

from ebbtide.core.arrays import Floats, Ints, sum_by
from ebbtide.flows.ladder import Ladder, Part, Side
from ebbtide.forecast.drains import FEWEST_PERIODS, Deposits, covering
from ebbtide.plan.products import Product
from ebbtide.stress.outflows import Effect

HORIZONS = {"A day": 1, "A week": 7, "A month": 30, "A quarter": 90, "A year": 365}


def _balance_lines(product: Product, ladder: Ladder) -> Iterator[tuple[Part, Floats]]:
    """Interest is no withdrawal."""
    for line in ladder.lines:
        if line.product == product and line.part in (Part.PRINCIPAL, Part.PREPAYMENT, Part.NEW_BUSINESS, Part.FALL):
            yield line.part, line.daily[:-1] * (1 if line.side is Side.USES else -1)


def paid_out(product: Product, ladder: Ladder, effects: Sequence[Effect]) -> Floats:
    """In all by each day; negative for what comes in."""
    own = [effect.daily for effect in effects if effect.product == product]
    return np.cumsum(sum([*own, *(daily for _, daily in _balance_lines(product, ladder))], np.zeros(ladder.reach + 1)))


def deepest_fall(product: Product, ladder: Ladder, effects: Sequence[Effect], days: Ints) -> Floats:
    """The most by which its balance is down at any close through each day."""
    falls: Floats = np.maximum.accumulate(np.maximum(paid_out(product, ladder, effects), 0))[days]
    return falls


def fall_by_kind(
    product: Product, ladder: Ladder, effects: Sequence[Effect], days: Ints, kinds: Ints, funds: Floats
) -> Floats:
    """By kind and day. `funds` are the product's balances, and 0 for every other position.

    A maturity falls on its own position, a shock on those that it hits, and a forecast on all by balance.
    """
    gone, count = paid_out(product, ladder, effects), int(kinds.max()) + 1

    def shares(rows: Ints | slice = slice(None)) -> Floats:
        return sum_by(kinds[rows], funds[rows], count) / (funds[rows].sum() or 1)

    def on(day: int) -> Floats:
        parts = np.zeros(count)
        for line in (each for each in ladder.lines if each.product == product and each.part is Part.PRINCIPAL):
            if line.trace and line.daily[: day + 1].any():
                parts += sum_by(
                    kinds, line.trace.amounts((np.arange(len(line.daily)) <= day).astype(np.float64)), count
                )
        for effect in effects:
            if effect.product == product and effect.among is not None:
                parts += effect.daily[: day + 1].sum() * shares(effect.among)
        split: Floats = parts + (gone[day] - parts.sum()) * shares()
        return split

    return np.column_stack([on(int(gone[: day + 1].argmax())) for day in days])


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
