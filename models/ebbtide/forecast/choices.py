"""What the desk has chosen for a series' forecast: its model, its driver, and rulings on its findings."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import InputError
from ebbtide.forecast.result import Model, Ruling
from ebbtide.forecast.series import Periods, Series
from ebbtide.plan.table import Table


def rows_of(table: Table, series: str, column: str = "series") -> Ints:
    names = table.names(column)
    return np.flatnonzero(names.codes == names.code(series))


def chosen_model(models: Table, series: str) -> Model:
    rows = rows_of(models, series)
    return Model(models.value(rows[0], "model") or Model.AUTO) if len(rows) else Model.AUTO


def rulings_on(rulings: Table, series: str) -> tuple[Ruling, ...]:
    own = rulings.take(rows_of(rulings, series)).rows()
    return tuple(Ruling(row["date"], row["treat"]) for row in sorted(own, key=lambda row: row["date"]))


def chosen_driver(models: Table, drivers: Table, history: Mapping[str, Series], series: str) -> Series | None:
    """The driver's history with the desk's path for it. Where both have a date, the drivers table prevails."""
    rows = rows_of(models, series)
    if not len(rows) or not (name := models.value(rows[0], "driver")):
        return None
    path, past = drivers.take(rows_of(drivers, name, "driver")), history.get(name_key(name))
    if name_key(name) == name_key(series):
        raise InputError(models.problem("error", rows[0], "driver", "A series cannot be its own driver."))
    if not (len(path) or past):
        known = [*drivers.names("driver").names, *(each.name for each in history.values())]
        remedy = suggestion(name, known).strip() or "Add its values to the drivers table, or clear the cell."
        raise InputError(models.problem("error", rows[0], "driver", f"There is no driver {quoted(name)}.", remedy))
    dates, values = path.dates("date"), path.numbers("value")
    if past:
        dates, values = np.append(dates, past.dates), np.append(values, past.values)
    dates, first = np.unique(dates, return_index=True)
    return Series.of(name, dates, values[first])


def with_choice(models: Table, series: str, **cells: str | None) -> Table:
    """A row that is left with no choice is removed."""
    rows = rows_of(models, series)
    row = (models.take(rows).rows() or [{"series": series}])[0] | cells
    is_default = row.get("model") in (None, Model.AUTO) and not row.get("driver")
    return models.without(rows).appended(Table.from_rows(models.spec, [] if is_default else [row]))


def with_ruling(rulings: Table, series: str, periods: Periods, days: list[date], treat: str | None) -> Table:
    """It replaces any ruling in the same periods. No `treat` only takes those back."""
    rows = rows_of(rulings, series)
    same = rows[np.isin(periods.numbers(rulings.dates("date")[rows]), periods.numbers(np.array(days, "datetime64[D]")))]
    new = [{"series": series, "date": day, "treat": treat} for day in days if treat]
    return rulings.without(same).appended(Table.from_rows(rulings.spec, new))
