"""Past closes, read from the plan's records. The keys of their packed figures are part of the file format."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.core.packing import unpacked
from ebbtide.core.problems import InputError, refusal
from ebbtide.daily.bridge import Bridge, bridge_of, joined
from ebbtide.daily.rolling import Forecasts
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.workings import Workings

_KEYS = {"measures", "limits", "indicators", "series", "stage", "bridge", "assumptions", "money"}


@dataclass(frozen=True, eq=False)
class Close:
    row: int
    date: date
    when: str
    by: str
    note: str
    figures: dict[str, Any]
    is_superseded: bool

    @property
    def measures(self) -> dict[str, float]:
        measures: dict[str, float] = self.figures["measures"]
        return measures

    @property
    def bridge(self) -> Bridge | None:
        """From the close that was recorded before it."""
        return Bridge(**found) if (found := self.figures["bridge"]) else None


def _unpacked(table: Table, at: int, column: str, keys: set[str]) -> dict[str, Any]:
    try:
        if isinstance(values := unpacked(table.value(at, column)), dict) and keys <= values.keys():
            return values
    except ValueError:
        pass
    cause = "This record is damaged, or comes from a newer Ebbtide."
    raise InputError(
        table.problem("error", at, column, cause, "Open the backup, or remove the row from a plan folder.")
    )


def closes_in(table: Table) -> tuple[Close, ...]:
    rows = table.data.drop_columns("figures").to_pylist()
    last = {row["date"]: at for at, row in enumerate(rows)}
    return tuple(
        Close(
            at,
            row["date"],
            row["when"],
            row["by"] or "",
            row["note"] or "",
            _unpacked(table, at, "figures", _KEYS),
            last[row["date"]] != at,
        )
        for at, row in enumerate(rows)
    )


def closes(w: Workings) -> tuple[Close, ...]:
    """In the order in which they were recorded, superseded ones too."""
    return w.cache.memo.call(closes_in, w.table("closes"))


def closes_in_force(w: Workings) -> list[Close]:
    """Only those in today's unit and currency can be set side by side."""
    money = [w.settings.unit, w.exchange.home]
    return [each for each in closes(w) if not each.is_superseded and each.figures["money"] == money]


def close_on(w: Workings, day: date) -> Close:
    if found := next((each for each in closes_in_force(w) if each.date == day), None):
        return found
    raise refusal(f"There is no close of {date_text(day)}.", "`ebbtide run PLAN --only closes` lists them.")


def close_before(w: Workings, day: date | None = None) -> Close | None:
    """The latest before that day or the plan's, or else the day's own."""
    day = day or w.settings.as_of
    past = [each for each in closes_in_force(w) if each.date <= day]
    return next((each for each in reversed(past) if each.date < day), past[-1] if past else None)


def last_closed(w: Workings) -> Workings | None:
    """The plan as it was at the latest close, following the forecasts of that day."""
    if not len(table := w.table("last_close")):
        return None
    inputs = _unpacked(table, 0, "inputs", {"settings", "tables", "growths"})
    plan = Plan.new(**inputs["settings"])
    for name, rows in inputs["tables"].items():
        plan = plan.with_rows(name, rows)
    plan = plan.with_table(Table(plan["positions"].spec, w.plan["closed_positions"].data))
    growths = {
        key: (np.array(growth, np.float64), is_frequent) for key, (growth, is_frequent) in inputs["growths"].items()
    }
    return Forecasts(growths).followed_by(plan, w)


def bridge_between(w: Workings, first: Close, last: Close | None) -> Bridge:
    """With no last close, to the plan as it stands."""
    if last and last.row < first.row:
        raise refusal("The second close must be the later one.")
    links: Sequence[Bridge | None] = [each.bridge for each in closes(w)[first.row + 1 : last.row + 1 if last else None]]
    if last:
        return joined(first.measures, last.measures, links)
    if not (before := last_closed(w)):
        raise refusal("The plan has lost the inputs of its last close.", "Close the day again.")
    latest = bridge_of(before, w.as_written())
    return joined(first.measures, latest.end, [*links, latest])
