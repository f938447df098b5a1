"""The desk's own view of a series, from the outlook table."""

from datetime import date

import numpy as np

from ebbtide.core.arrays import filled
from ebbtide.core.months import months_between
from ebbtide.forecast.choices import rows_of
from ebbtide.forecast.result import Components
from ebbtide.plan.table import Table


def outlook_components(outlook: Table, series: str, as_of: date, balance: float) -> Components:
    """The series' rows after the plan's date, in order. `balance` is that of all the products tied to it."""
    rows = rows_of(outlook, series)
    rows = rows[outlook.dates("date")[rows] > np.datetime64(as_of)]
    own = outlook.take(rows[np.argsort(outlook.dates("date")[rows])])
    years = months_between(as_of, own.dates("date")) / 12
    return Components(
        dates=own.dates("date"),
        trend=balance * (1 + filled(own.numbers("growth"), 0) / 100) ** years,
        seasonal=balance * (filled(own.numbers("seasonal_index"), 100) - 100) / 100,
        cyclical=filled(own.numbers("cyclical"), 0),
    )
