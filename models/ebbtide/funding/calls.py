"""Contingent calls: cash that may be asked for, which funding capacity must keep room for."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.flows.book import Book
from ebbtide.flows.ladder import Ladder, ladder_of
from ebbtide.flows.ladders import flow_lines
from ebbtide.flows.planned import PlannedFlows
from ebbtide.plan.builtin import Assumptions


@dataclass(frozen=True, eq=False)
class Calls:
    drawn: Floats
    """For each position, its undrawn amount times its product's draw rate."""
    flows: Ladder

    @property
    def by_day(self) -> Floats:
        """All that may be called by each day's close. Commitments can be drawn from the first day."""
        return float(self.drawn.sum()) + self.flows.cumulative


def contingent_calls(book: Book, assumptions: tuple[Assumptions, ...], flows: PlannedFlows, reach: int) -> Calls:
    draw_rate = np.array([assumed.draw_rate for assumed in assumptions])[book.product] / 100
    drawn = book.undrawn * draw_rate
    return Calls(drawn, ladder_of(list(flow_lines(flows, flows.contingent, reach)), reach))
