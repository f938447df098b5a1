"""Required reserves under lagged accounting: a 14-day average, held on average over 14 later days."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ebbtide.core.arrays import Floats, filled
from ebbtide.core.formats import UNITS, date_text
from ebbtide.core.names import counted
from ebbtide.core.problems import Problem
from ebbtide.plan.settings import ReserveSettings, Settings
from ebbtide.plan.table import Table

PERIOD = 14
LAG = timedelta(17)
"""From a computation period's last day, a Monday, to the third Thursday after it (12 CFR 204.5(b))."""
_LEAST_BAND = 50_000
_MOST_PERIODS = 6
_LONGEST_GAP = 6
_DEDUCTED = ("due_from_banks", "in_collection", "vault_cash")


def tranches(base: float, rules: ReserveSettings) -> tuple[float, float]:
    """The requirement on the low tranche, and on what is above it."""
    top = max(rules.low_tranche, rules.exempt)
    return max(min(base, top) - rules.exempt, 0) * rules.low_rate / 100, max(base - top, 0) * rules.rate / 100


@dataclass(frozen=True, eq=False)
class Period:
    end: date
    """Of the computation period."""
    averages: dict[str, float]
    rules: ReserveSettings
    carry: float
    least_band: float

    @property
    def start(self) -> date:
        return self.end - timedelta(PERIOD - 1)

    @property
    def maintenance_start(self) -> date:
        return self.end + LAG

    @property
    def maintenance_end(self) -> date:
        return self.maintenance_start + timedelta(PERIOD - 1)

    @property
    def base(self) -> float:
        return self.averages["transaction_accounts"] - self.averages["due_from_banks"] - self.averages["in_collection"]

    @property
    def gross(self) -> float:
        return sum(tranches(self.base, self.rules))

    @property
    def vault(self) -> float:
        return self.averages["vault_cash"]

    @property
    def net(self) -> float:
        return max(self.gross - self.vault, 0)

    @property
    def band(self) -> float:
        return max(self.net / 10, self.least_band) if self.net else 0.0

    @property
    def minimum(self) -> float:
        return max(self.net - (self.band if self.rules.method == "band" else self.carry), 0)

    @property
    def maximum(self) -> float:
        return self.net + self.band if self.rules.method == "band" else self.minimum + self.gross / 10


@dataclass(frozen=True, eq=False)
class PeriodSoFar:
    """The maintenance period that holds day 1."""

    period: Period
    held: Floats
    """On each of its days that has closed; NaN where the table does not say."""

    @property
    def days_left(self) -> int:
        return PERIOD - len(self.held)

    def to_hold(self, target: float) -> float:
        """The average over the days left that brings the period's average to the target."""
        still = (PERIOD * target - float(self.held.sum())) / self.days_left
        return still if math.isnan(still) else max(still, 0)


@dataclass(frozen=True, eq=False)
class Reserves:
    latest: Period | None
    """The latest 14 days that end on a Monday."""
    periods: tuple[Period, ...]
    """Those of the cycle, the oldest first."""
    progress: PeriodSoFar | None
    problems: tuple[Problem, ...]

    @property
    def requirement(self) -> float:
        period = self.progress.period if self.progress else self.latest
        return period.net if period else 0.0


class _Days:
    def __init__(self, table: Table, as_of: date) -> None:
        dates = table.dates("date")
        past = np.flatnonzero(dates <= np.datetime64(as_of))
        self._table, self._rows = table, past[np.argsort(dates[past])]
        self.dates = dates[self._rows]

    def values(self, column: str, first: date, count: int) -> Floats:
        """A day with no row keeps the day before's, for a few days. NaN where there is none to keep."""
        days = np.datetime64(first) + np.arange(count)
        at = np.searchsorted(self.dates, days, "right") - 1
        values = self._table.numbers(column)[self._rows][at]
        is_known = (at >= 0) & ((days - self.dates[at]).astype(np.int64) <= _LONGEST_GAP)
        return np.where(is_known, values if column == "held" else filled(values, 0), np.nan)


def reserves_of(table: Table, settings: Settings) -> Reserves:
    rules, as_of, days = settings.reserves, settings.as_of, _Days(table, settings.as_of)
    if not len(days.dates):
        return Reserves(None, (), None, ())
    timeline, last_row = settings.timeline, int(settings.timeline.days(days.dates[-1:])[0])
    # The closed days after the last row have its balances.
    last = timeline.date(min(int(timeline.paid_on(np.array([last_row + 1]))[0]) - 1, 0))
    monday = last - timedelta(last.weekday())

    def period(end: date) -> Period | None:
        columns = ("transaction_accounts", *_DEDUCTED)
        averages = {name: float(days.values(name, end - timedelta(PERIOD - 1), PERIOD).mean()) for name in columns}
        is_open = end + LAG + timedelta(PERIOD - 1) > as_of or end == monday
        made = Period(end, averages, rules, rules.carry * is_open, _LEAST_BAND / UNITS[settings.unit])
        return None if math.isnan(made.base) else made

    in_cycle = monday - timedelta((monday - rules.cycle).days % PERIOD)
    periods = tuple(filter(None, (period(in_cycle - timedelta(PERIOD * back)) for back in range(_MOST_PERIODS))))[::-1]
    progress = None
    for each in (each for each in periods if each.maintenance_start <= as_of + timedelta(1) <= each.maintenance_end):
        closed = np.arange((each.maintenance_start - as_of).days, 1)
        is_missing = timeline.is_open(closed) & ~np.isin(timeline.dates(closed), days.dates)
        progress = PeriodSoFar(
            each, np.where(is_missing, np.nan, days.values("held", each.maintenance_start, len(closed)))
        )

    latest, faults = period(monday), []
    for name in (name for name in _DEDUCTED if table.has(name) and table.empty_cells(name).any()):
        faults.append(f"Some days have no {table.spec[name].label.lower()}, and count as 0.")
    if not latest:
        faults.append(f"No reserve requirement is worked out: the 14 days to {date_text(monday)} are not all there.")
    else:
        own = np.arange((latest.start - as_of).days, (latest.end - as_of).days + 1)
        if missing := np.count_nonzero(timeline.is_open(own) & ~np.isin(timeline.dates(own), days.dates)):
            faults.append(
                f"The reserve period lacks {counted(int(missing), 'business day')}. Each keeps the day before's."
            )
        if (as_of - latest.end).days >= PERIOD:
            faults.append(f"The latest reserve period ended on {date_text(latest.end)}. Add the balances since then.")
    problems = tuple(Problem(severity="warning", cause=cause, table="reserves") for cause in faults)
    return Reserves(latest, periods, progress, problems)
