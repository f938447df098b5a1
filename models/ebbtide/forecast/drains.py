"""Net deposit drains: how much has left in a day, a week and a month, and the core that has stayed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints, share_of
from ebbtide.core.months import add_months
from ebbtide.forecast.result import Ruling
from ebbtide.forecast.series import Frequency, Regular

YEARS_USED = 5
FEWEST_PERIODS = 6


class Span(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


_COARSEST = {Span.DAY: Frequency.DAILY, Span.WEEK: Frequency.WEEKLY, Span.MONTH: Frequency.MONTHLY}


@dataclass(frozen=True, eq=False)
class Deposits:
    """A series' recent past, and today's balance of the deposits that follow it."""

    series: str
    balance: float
    frequency: Frequency
    dates: Dates
    values: Floats
    stretch: Ints
    """Rises at each jump that the user has ruled on: a merger is no deposit flow, so nothing is measured across it."""

    @classmethod
    def of(cls, series: str, balance: float, grid: Regular, rulings: Sequence[Ruling]) -> "Deposits":
        values, jumps = grid.values.copy(), np.zeros(len(grid.values), dtype=np.int64)
        for ruling in rulings:
            at = int(grid.periods.numbers(np.array([ruling.date], "datetime64[D]"))[0]) + len(values) - 1
            if 0 <= at < len(values):
                jumps[at] = ruling.treat == "jump"
                values[at] = {"outlier": np.nan, "zero": np.nan_to_num(values[at])}.get(ruling.treat, values[at])
        recent = slice(-YEARS_USED * grid.periods.frequency.per_year - 1, None)
        return cls(series, balance, grid.periods.frequency, grid.dates[recent], values[recent], jumps.cumsum()[recent])

    def measures(self, span: Span) -> bool:
        return self.frequency.per_year >= _COARSEST[span].per_year

    def drains(self, starts: Dates, ends: Dates) -> Floats:
        """The fall between two dates as a share of the first balance; NaN where either is unknown."""
        first, last = (np.searchsorted(self.dates, dates, side="right") - 1 for dates in (starts, ends))
        is_recent = (ends - self.dates[-1]).astype(np.int64) <= 365 // self.frequency.per_year + 3
        known = (first >= 0) & is_recent & (self.stretch[first] == self.stretch[last]) & (self.values[first] > 0)
        return np.where(known, share_of(self.values[first] - self.values[last], self.values[first]), np.nan)

    def deepest_falls(self, periods: int) -> Floats:
        """From each date with so many periods after it, the deepest fall within them, as a share."""
        falls = np.zeros(max(len(self.values) - periods, 0))
        for ahead in range(1, periods + 1):
            falls = np.fmax(falls, self.drains(self.dates[: len(falls)], self.dates[ahead : ahead + len(falls)]))
        is_whole = (self.values[: len(falls)] > 0) & (self.stretch[: len(falls)] == self.stretch[periods:])
        shares: Floats = np.minimum(falls[is_whole], 1)
        return shares


def covering(values: Floats, confidence: float) -> float:
    """The least of the values that covers at least that percent of them. Nothing is interpolated."""
    return float(np.sort(values)[max(math.ceil(round(len(values) * confidence / 100, 9)), 1) - 1])


@dataclass(frozen=True, eq=False)
class Drains:
    """Every past period's net drain, in percent of the deposits; a negative one is a net inflow."""

    span: Span
    deposits: tuple[Deposits, ...]
    """Those whose history is frequent enough to measure it."""
    ends: Dates
    percent: Floats

    @property
    def balance(self) -> float:
        return math.fsum(each.balance for each in self.deposits)

    @property
    def mean(self) -> float:
        return float(self.percent.mean())

    @property
    def worst(self) -> float:
        return float(self.percent.max())

    @property
    def worst_date(self) -> np.datetime64:
        return np.datetime64(self.ends[self.percent.argmax()])

    def percentile(self, confidence: float) -> float:
        return covering(self.percent, confidence)

    def cover(self, confidence: float) -> float:
        """The cash that would have met the drain in that percent of periods, on today's balances."""
        return max(self.percentile(confidence), 0) / 100 * self.balance


def net_drains(deposits: Sequence[Deposits], span: Span) -> Drains | None:
    """The series are weighted by today's balances and added date by date, so they offset each other as they did."""
    used = tuple(each for each in deposits if each.measures(span) and each.balance > 0)
    if not used:
        return None
    coarsest = min(used, key=lambda each: each.frequency.per_year)
    starts, ends = coarsest.dates[:-1], coarsest.dates[1:]
    if coarsest.frequency is not _COARSEST[span]:
        starts = ends - np.timedelta64(7, "D") if span is Span.WEEK else add_months(ends, -1)
    total = sum(each.balance for each in used)
    percent = 100 * np.sum([each.drains(starts, ends) * each.balance / total for each in used], axis=0)
    known = ~np.isnan(percent)
    return Drains(span, used, ends[known], percent[known]) if known.sum() >= FEWEST_PERIODS else None


def volatile_share(deposits: Deposits, confidence: float) -> float:
    """The fall within a year that is not exceeded from that percent of past dates; NaN with too little history."""
    falls = deposits.deepest_falls(deposits.frequency.per_year)
    return covering(falls, confidence) if len(falls) >= FEWEST_PERIODS else np.nan
