"""A ladder: lines of daily cash flows, on two sides."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.plan.products import Product
from ebbtide.plan.scope import Selection


class Side(Enum):
    USES = "uses"
    SOURCES = "sources"

    @property
    def other(self) -> "Side":
        return Side.SOURCES if self is Side.USES else Side.USES


class Part(Enum):
    PRINCIPAL = "Principal"
    INTEREST = "Interest"
    PREPAYMENT = "Early repayment"
    RENEWAL_INTEREST = "Interest on renewals"
    NEW_BUSINESS = "New business"
    FALL = "Fall in balances"
    PLANNED = "Planned"


@dataclass(frozen=True, eq=False)
class Trace:
    """Finds the rows behind a line."""

    table: Selection
    amounts: Callable[[Floats], Floats]
    """Given 1 for each day counted and 0 for the rest, each row's part of the line on those days."""


@dataclass(frozen=True, eq=False)
class Line:
    side: Side
    subject: str
    """A product, or the category or name of planned flows."""
    part: Part
    daily: Floats
    """By day, from day 0. The last entry holds everything after the reach."""
    method: str
    product: Product | None = None
    trace: Trace | None = None
    pieces: tuple[tuple[str, Floats], ...] = ()
    """For a line that no rows are behind, the daily amounts that add up to it."""


@dataclass(frozen=True, eq=False)
class Ladder:
    lines: tuple[Line, ...]
    reach: int

    def side(self, side: Side) -> Floats:
        return sum((line.daily for line in self.lines if line.side is side), np.zeros(self.reach + 2))

    @cached_property
    def uses(self) -> Floats:
        return self.side(Side.USES)

    @cached_property
    def sources(self) -> Floats:
        return self.side(Side.SOURCES)

    @cached_property
    def gap(self) -> Floats:
        """Uses less sources, so a positive gap needs funding."""
        return self.uses - self.sources

    @cached_property
    def cumulative(self) -> Floats:
        return np.cumsum(self.gap)


def ladder_of(lines: list[Line], reach: int) -> Ladder:
    return Ladder(tuple(line for line in lines if line.daily.any()), reach)
