"""Payments summed into a row for each group and a column for each day.

Column 0 is day 0, and stays empty; the last column holds everything after the reach.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.threads import side_by_side
from ebbtide.flows.schedules import blocks
from ebbtide.flows.terms import Terms

_MANY = 100_000
_LANES = 2  # whatever the number of cores, so that every machine adds in the same order


class Tally(NamedTuple):
    of: Literal["principal", "interest"]
    weights: Floats | None = None
    """For each entry of the terms."""


def day_sums(
    terms: Terms, reach: int, group: Ints, count: int, tallies: Sequence[Tally], as_due: bool = False
) -> list[Floats]:
    """`group` is below `count`, for each entry of the terms."""
    lanes = _LANES if len(terms) >= _MANY else 1

    def of_lane(lane: int) -> list[Floats]:
        own = slice(lane * len(terms) // lanes, (lane + 1) * len(terms) // lanes)
        weighed = [Tally(each.of, None if each.weights is None else each.weights[own]) for each in tallies]
        return _summed(
            Terms(terms.of_book, terms.position[own], terms.end[own]), reach, group[own], count, weighed, as_due
        )

    return list(np.sum(side_by_side(of_lane, range(lanes), len(terms) // lanes), axis=0))


def _summed(terms: Terms, reach: int, group: Ints, count: int, tallies: Sequence[Tally], as_due: bool) -> list[Floats]:
    sums = [np.zeros(count * (reach + 2)) for _ in tallies]
    wanted = [
        (total, each) for total, each in zip(sums, tallies, strict=True) if each.weights is None or each.weights.any()
    ]
    for entries, starts, rounds in blocks(terms, terms.of_book.timeline, reach, group, as_due) if wanted else ():
        rows = group.take(entries.take(starts)) * (reach + 2)
        weights = [None if each.weights is None else each.weights.take(entries) for _, each in wanted]
        for paid in rounds:
            runs = len(paid.day)
            slots = rows[:runs] + paid.day
            for (total, tally), weight in zip(wanted, weights, strict=True):
                amounts = getattr(paid, tally.of)
                amounts = amounts if weight is None else amounts * weight[: len(amounts)]
                np.add.at(total, slots, amounts if runs == len(amounts) else np.add.reduceat(amounts, starts[:runs]))
    return [total.reshape(count, reach + 2) for total in sums]
