"""The kinds of shock. The shocks table, its checks and its labels all read this."""

import math
from enum import StrEnum
from typing import Self


class ShockKind(StrEnum):
    """Its name in the table, what it acts on, its words around the value, and its range if that is no percentage."""

    RUNOFF = "runoff", "flows", "{}% run-off"
    DRAW = "draw", "flows", "{}% drawn"
    CASH = "cash", "flows", "{} paid out", -math.inf, math.inf
    CONTINGENT = "contingent", "flows", "{}% of calls"
    ROLLOVER = "rollover", "flows", "{}% renewed"
    INFLOW = "inflow", "flows", "{}% not received"
    PRICE = "price", "prices", "Prices down {}%", -100, 100
    RATES = "rates", "prices", "Yields up {} points", -20, 50
    SOURCE = "source", "sources", "{}% of funding lost"
    DELAY = "delay", "sources", "{} more lead days", 0, 3660
    SPREAD = "spread", "sources", "{} points dearer", -50, 500
    EVENT = "event", "sources", "{}% closed on"
    LOANS = "loans", "flows", "{}% taken as policy loans"
    CLAIMS = "claims", "flows", "Claims of {}% of equity", 0, 10_000

    acts_on: str
    words: str
    lowest: float
    highest: float

    def __new__(cls, name: str, acts_on: str = "", words: str = "", lowest: float = 0, highest: float = 100) -> Self:
        kind = str.__new__(cls, name)
        kind._value_, kind.acts_on, kind.words, kind.lowest, kind.highest = name, acts_on, words, lowest, highest
        return kind
