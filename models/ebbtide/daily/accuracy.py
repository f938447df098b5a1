"""Forecast against actual, from the forecasts as they stood at each close."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ebbtide.daily.closes import Close

AHEAD = {"a day": 1, "a week": 7, "a month": 30, "a quarter": 91}
FEWEST, MATERIAL = 5, 0.001


@dataclass(frozen=True)
class Miss:
    made: date
    due: date
    forecast: float
    actual: float


@dataclass(frozen=True)
class Accuracy:
    series: str
    ahead: str
    misses: tuple[Miss, ...]

    @property
    def errors(self) -> list[float]:
        """Positive where the forecast was too high."""
        return [each.forecast - each.actual for each in self.misses]

    @property
    def apart(self) -> list[float]:
        """The errors of forecasts whose spans do not overlap, since those that do miss together."""
        errors, free = list[float](), date.min
        for each in self.misses:
            if each.made >= free:
                errors, free = [*errors, each.forecast - each.actual], each.due
        return errors

    @property
    def bias(self) -> str | None:
        """Too high, too low, or none, by a two-sided t-test at 5%. None with too few to tell."""
        from scipy.special import stdtrit  # slow to import

        if len(errors := self.apart) < FEWEST:
            return None
        mean, least = float(np.mean(errors)), MATERIAL * max(abs(each.actual) for each in self.misses)
        margin = stdtrit(len(errors) - 1, 0.975) * float(np.std(errors, ddof=1)) / math.sqrt(len(errors))
        return "none" if abs(mean) <= max(margin, least) else "too high" if mean > 0 else "too low"


def accuracies(closes: Sequence[Close]) -> list[Accuracy]:
    """A forecast counts once the day that it was for has been closed too."""
    by_date = {each.date.isoformat(): each.figures["series"] for each in closes}
    found: dict[tuple[str, str], list[Miss]] = {}
    for close in closes:
        for name, own in close.figures["series"].items():
            for ahead, (due, forecast) in zip(AHEAD, own["ahead"], strict=False):
                if actual := by_date.get(due, {}).get(name):
                    found.setdefault((name, ahead), []).append(
                        Miss(close.date, date.fromisoformat(due), forecast, actual["balance"])
                    )
    return [Accuracy(*key, tuple(misses)) for key, misses in found.items()]
