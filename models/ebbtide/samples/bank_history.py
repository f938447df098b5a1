"""The community bank's past balances: invented, with the seasons, paydays and noise of real ones."""

from __future__ import annotations  # or naming a generator would load numpy.random

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.calendars import business_days
from ebbtide.core.months import MONTH_END, as_dates, date_in, month_and_day, month_of
from ebbtide.plan.table import Table
from ebbtide.plan.tables.forecasts import HISTORY
from ebbtide.samples.bank_positions import AS_OF


@dataclass(frozen=True)
class _Shape:
    """All in percent."""

    frequency: str
    years: int
    growth: float
    season: tuple[float, ...]
    """At each month end, from January."""
    cycle: float
    noise: float
    paydays: float = 0


SHAPES = {
    "Personal checking": _Shape(
        "daily", 4, 0.5, (-1, 1.5, 3.5, 1, 0, -0.5, -2, -2.5, -1.5, -0.5, 0.5, 1.5), 1, 0.2, 1.6
    ),
    "Business checking": _Shape("daily", 4, 1, (-2, -4, -5, -7, -3, 1, 4, 6, 4, 3, 2, 1), 1.5, 0.35, -1.2),
    "Savings and money market": _Shape(
        "weekly", 6, -1.5, (0, 0.5, 1.5, 0.5, 0, -0.5, -1, -1, -0.5, 0, 0, 0.5), 2, 0.15
    ),
    "Public funds": _Shape("monthly", 8, 2, (12, 4, -5, -11, -16, -6, 2, -8, -10, 3, 16, 19), 2, 1.5),
    "Home loans": _Shape(
        "monthly", 8, 6, (-0.6, -0.9, -0.8, -0.4, 0.1, 0.6, 0.9, 0.9, 0.6, 0.2, -0.2, -0.4), 1.2, 0.12
    ),
    "Commercial property loans": _Shape(
        "monthly", 8, 9, (-0.3, -0.4, -0.2, 0, 0.2, 0.4, 0.3, 0.2, 0.1, -0.1, -0.3, 0.1), 1.5, 0.25
    ),
    "Business loans": _Shape("monthly", 8, 8, (-3, -2, 0, 3, 5.5, 6, 3.5, 0.5, -2, -3.5, -4, -4), 2, 0.5),
}


def _dates(shape: _Shape) -> Dates:
    end = as_dates(AS_OF)
    if shape.frequency == "monthly":
        return date_in(month_of(end) - np.arange(12 * shape.years)[::-1], MONTH_END)
    days: Dates = end - np.arange(365 * shape.years)[::-1]
    if shape.frequency == "weekly":
        return days[np.is_busday(days, weekmask="Wed")]
    return days[np.is_busday(days, busdaycal=business_days("XFED"))]


def _levels(shape: _Shape, dates: Dates, random: np.random.Generator) -> Floats:
    years = (dates - dates[-1]).astype(np.int64) / 365.25
    months, day = month_and_day(dates)
    season = np.interp(months % 12 + day / 31, np.arange(1, 13), shape.season, period=12)
    paydays = shape.paydays * (np.exp(-((day - 1) % 15) / 5) - 0.35)
    cycle = shape.cycle * np.sin(2 * np.pi * years / 4.5 + random.uniform(0, 2 * np.pi))
    noise = random.normal(0, shape.noise, len(dates))
    for at in range(1, len(noise)):
        noise[at] += 0.9 * noise[at - 1]
    levels: Floats = np.exp((shape.growth * years + season + paydays + cycle + noise) / 100)
    return levels / float(levels[-1])


def bank_history(balances: dict[str, float], random: np.random.Generator) -> Table:
    """Each series ends on its product's balance."""
    dates = {name: _dates(shape) for name, shape in SHAPES.items()}
    values = [(balances[name] * _levels(shape, dates[name], random)).round(2) for name, shape in SHAPES.items()]
    names = [name for name in SHAPES for _ in dates[name]]
    every_date = np.concatenate(list(dates.values()))
    return Table.from_columns(HISTORY, {"series": names, "date": every_date, "value": np.concatenate(values)})
