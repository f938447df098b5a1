"""The one way that amounts and dates are written for people."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

UNITS = {"ones": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
NO_VALUE = "n/a"
NO_LIMIT = "no limit"
_SUFFIXES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
_MOST_SHOWN = 1e8


def number_text(value: float, decimals: int = 2) -> str:
    if math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        return NO_LIMIT
    text = f"{abs(value):,.{decimals}f}"
    return f"−{text}" if value < 0 and text.strip("0.,") else text


def exact_text(value: float) -> str:
    """Every digit that the number holds, with no grouping and no exponent."""
    return np.format_float_positional(value, trim="-")


def short_text(value: float, decimals: int = 1) -> str:
    """41,000,000 as 41.0m."""
    for size, suffix in _SUFFIXES:
        if math.isfinite(value) and abs(value) >= size * 0.99995:
            return number_text(value / size, decimals) + suffix
    return number_text(value, 0 if value == 0 else 2 if abs(value) < 10 else decimals)


def date_text(day: date | np.datetime64, year: bool = True) -> str:
    """14 Jan 2027, whatever the system's language: it reads the same in every country."""
    when: date = day if isinstance(day, date) else day.astype("datetime64[D]").astype(object)
    text = f"{when.day} {MONTH_NAMES[when.month - 1]}"
    return f"{text} {when.year}" if year else text


@dataclass(frozen=True)
class Money:
    """How a plan's amounts are shown. Tables divide them by `scale` so that a large bank's still fit."""

    currency: str = ""
    unit: str = "ones"
    scale: float = 1.0
    decimals: int = 2
    caption: str = ""
    """Stands in place of the currency and scale, where those are not known."""

    @classmethod
    def fitting(cls, size: float, currency: str = "", unit: str = "ones") -> "Money":
        scale = 1.0
        while abs(size) / scale >= _MOST_SHOWN and UNITS[unit] * scale < max(UNITS.values()):
            scale *= 1000
        shown = abs(size) / scale
        return cls(currency, unit, scale, 0 if shown >= 1e5 else 1 if shown >= 1e3 else 2)

    @property
    def heading(self) -> str:
        """The currency and scale of a table, as in "USD thousands"."""
        unit = next(name for name, size in UNITS.items() if size == UNITS[self.unit] * self.scale)
        return self.caption or (self.currency if unit == "ones" else f"{self.currency} {unit}".strip())

    @property
    def exact(self) -> "Money":
        return Money(self.currency, self.unit)

    @property
    def ones(self) -> float:
        return UNITS[self.unit]

    def cell(self, value: float) -> str:
        return number_text(value / self.scale, self.decimals)

    def short(self, value: float, decimals: int = 1) -> str:
        return short_text(value * UNITS[self.unit], decimals)
