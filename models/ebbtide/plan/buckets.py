"""Bucket edges: how they are written, the presets, and the days that they fall on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import add_months, as_dates
from ebbtide.core.names import counted, quoted

Edge = int | str

MOST_BUCKETS = 400
LONGEST_YEARS = 50
STANDARD: tuple[Edge, ...] = (1, 7, 30, 90, 180, 365)
PRESETS: dict[str, tuple[Edge, ...]] = {
    "Standard": STANDARD,
    "Daily for a month": tuple(range(1, 32)),
    "Monthly for a year": tuple(f"{month}m" for month in range(1, 13)),
    "30/90/365": (30, 90, 365),
    # Regulation (EU) 2021/451, Annex XXII. Its last bucket, beyond five years, is the ladder's "later".
    "C 66.01": (1, 2, 3, 4, 5, 6, 7, "2w", "3w", 30, "5w", "2m", "3m", "4m", "5m", "6m", "9m", "12m", "2y", "5y"),
}
_NOUNS = {"d": "day", "w": "week", "m": "month", "y": "year"}
_USUAL_DAYS = {"d": 1.0, "w": 7.0, "m": 365.25 / 12, "y": 365.25}


def _split(edge: object) -> tuple[int, str]:
    match = re.fullmatch(r"(\d{1,6})\s*(d|w|m|y|days?|weeks?|months?|years?)?", str(edge).strip().lower())
    if not match or int(match[1]) == 0:
        raise ValueError(f'{quoted(str(edge))} is not a bucket edge. Write days (30), or "2w", "3m" or "1y"')
    return int(match[1]), (match[2] or "d")[0]


def checked_edges(edges: Sequence[object]) -> tuple[Edge, ...]:
    """The edges in their usual spelling. Raises ValueError if they make no ladder."""
    if not 1 <= len(edges) <= MOST_BUCKETS:
        raise ValueError(f"give between 1 and {MOST_BUCKETS} bucket edges")
    parts = [_split(edge) for edge in edges]
    lengths = [count * _USUAL_DAYS[unit] for count, unit in parts]
    for (shorter, before), (longer, after) in pairwise(zip(lengths, edges, strict=True)):
        if longer <= shorter:
            raise ValueError(f"the edges must rise, but {after} follows {before}")
    if lengths[-1] > LONGEST_YEARS * _USUAL_DAYS["y"]:
        raise ValueError(f"the last edge is more than {LONGEST_YEARS} years away")
    return tuple(count if unit == "d" else f"{count}{unit}" for count, unit in parts)


def edge_label(edge: Edge) -> str:
    count, unit = _split(edge)
    return "Overnight" if edge == 1 else counted(count, _NOUNS[unit])


def edge_day(edge: Edge, timeline: Timeline) -> int:
    count, unit = _split(edge)
    if unit in "dw":
        return count * int(_USUAL_DAYS[unit])
    return int(timeline.days(add_months(as_dates(timeline.as_of), count * (12 if unit == "y" else 1)))[0])


@dataclass(frozen=True)
class Buckets:
    """Each bucket runs from the day after the previous edge through its own. Two edges can share a day."""

    edges: tuple[Edge, ...]
    last_days: tuple[int, ...]

    @classmethod
    def on(cls, timeline: Timeline, edges: tuple[Edge, ...]) -> "Buckets":
        days = [max(edge_day(edge, timeline), timeline.first_business_day) for edge in edges]
        return cls(edges, tuple(np.maximum.accumulate(days).tolist()))

    def __len__(self) -> int:
        return len(self.edges)

    @property
    def days(self) -> Ints:
        return np.array(self.last_days, dtype=np.int64)

    @property
    def spans(self) -> list[range]:
        return [range(before + 1, last + 1) for before, last in pairwise((0, *self.last_days))]

    def sums(self, daily: Floats) -> Floats:
        return np.array([daily[span.start : span.stop].sum() for span in self.spans])
