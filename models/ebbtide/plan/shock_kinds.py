"""The kinds of shock. The shocks table, its checks and its labels all read this."""

import math
from enum import StrEnum
from typing import Self


class ShockKind(StrEnum):
    """Its name in the table, its words around the value, and the value's range if it is no percentage."""

    RUNOFF = "runoff", "{}% run-off"
    DRAW = "draw", "{}% drawn"
    CASH = "cash", "{} paid out", -math.inf, math.inf
    CONTINGENT = "contingent", "{}% of calls"
    ROLLOVER = "rollover", "{}% renewed"
    INFLOW = "inflow", "{}% not received"
    PRICE = "price", "Prices down {}%", -100, 100
    RATES = "rates", "Yields up {} points", -20, 50
    SOURCE = "source", "{}% of funding lost"
    DELAY = "delay", "{} more lead days", 0, 3660
    SPREAD = "spread", "{} points dearer", -50, 500
    EVENT = "event", "{}% closed on"
    LOANS = "loans", "{}% taken as policy loans"
    CLAIMS = "claims", "Claims of {}% of equity", 0, 10_000

    words: str
    lowest: float
    highest: float

    def __new__(cls, name: str, words: str = "", lowest: float = 0, highest: float = 100) -> Self:
        kind = str.__new__(cls, name)
        kind._value_, kind.words, kind.lowest, kind.highest = name, words, lowest, highest
        return kind
