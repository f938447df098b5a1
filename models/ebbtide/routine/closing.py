"""Closing the day: a record of its figures, and of the forecasts and assumptions in force."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.core.packing import packed, unpacked
from ebbtide.core.problems import InputError, refusal, refuse_errors
from ebbtide.daily.accuracy import AHEAD
from ebbtide.daily.bridge import bridge_of, read
from ebbtide.daily.changes import ASSUMPTIONS, time_now, user_name
from ebbtide.daily.closes import closes, last_closed
from ebbtide.daily.rolling import Forecasts
from ebbtide.daily.worksheet import Worksheet
from ebbtide.files.fingerprint import fingerprint
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.results.keys import problems_of
from ebbtide.results.watching import watch_of
from ebbtide.statements.insurer import lowest_figure
from ebbtide.trials import trials
from ebbtide.workings import Workings


def _filled_cells(table: Table) -> list[dict[str, Any]]:
    return [{name: value for name, value in row.items() if value is not None} for row in table.rows()]


def _series(w: Workings) -> dict[str, Any]:
    """Each balance, and where it was expected to be on a few days ahead."""
    days = w.timeline.paid_on(np.array(list(AHEAD.values()))).tolist()
    paths = {
        path.growth.series: w.tied_balance(path.growth.series) * (1 + path.growth.by_day) for path in w.paths if path
    }
    return {
        name: {"balance": path[0], "ahead": [(w.timeline.date(day), path[day]) for day in days]}
        for name, path in (paths | {"Cash": w.closing_cash}).items()
    }


def _figures(w: Workings) -> dict[str, Any]:
    watch, settings, sheet = watch_of(w), w.settings, Worksheet(w)
    limits = {
        each.row["limit"]: {
            "value": each.figure.value,
            "text": each.figure.text,
            "status": each.status.value,
            "breach": each.row["breach"],
        }
        for each in watch.limits
    }
    grid = (
        {each.scenario.name: lowest_figure(each).value for each in trials(w)[1:]}
        if settings.institution != "bank"
        else {}
    )
    return {
        "money": [settings.unit, w.exchange.home],
        "fingerprint": fingerprint(w.plan),
        "measures": read(w).values,
        "minimum_cash": settings.minimum_cash,
        "worksheet": {"statement": sheet.statement, "closing": sheet.closing},
        "stage": watch.stage,
        "limits": limits,
        "indicators": {
            each.row["indicator"]: each.figure.value
            for each in watch.indicators
            if each.row["measure"] and each.is_known
        },
        "series": _series(w),
        **({"grid": grid, "target_ratio": settings.target_ratio} if grid else {}),
    }


def with_close(workings: Workings, note: str = "", by: str = "") -> Plan:
    """A close holds only the assumptions that changed since the one before, so that years of them stay small."""
    w = workings.as_written()
    plan, settings, before, bridge = w.plan, w.settings, last_closed(w), None
    refuse_errors(problems_of(w))
    if not len(plan["positions"]):
        raise refusal("There are no positions to close on.")
    if (past := closes(w)) and past[-1].date > settings.as_of:
        raise refusal(
            f"{date_text(past[-1].date)} is already closed, so an earlier day cannot be.",
            "Check the plan's date. If that close is misdated, open the backup, or remove it in a plan folder.",
        )
    with suppress(InputError):  # over a year on, or in another unit: later bridges say that it is not explained
        bridge = asdict(bridge_of(before, w)) if before else None
    tables = {name: _filled_cells(plan[name]) for name in (*ASSUMPTIONS, "exchange_rates", "reserves")}
    inputs = unpacked(packed({"settings": settings.model_dump(), "tables": tables, "growths": Forecasts.of(w).growths}))
    old = unpacked(plan["last_close"].value(0, "inputs")) if before else {"settings": {}, "tables": {}}
    changed = {name: rows for name in ASSUMPTIONS if (rows := inputs["tables"][name]) != old["tables"].get(name, [])}
    changed["settings"] = {
        name: value for name, value in inputs["settings"].items() if value != old["settings"].get(name)
    }
    figures = packed(_figures(w) | {"bridge": bridge, "assumptions": changed})
    row = {"date": settings.as_of, "when": time_now(), "by": by or user_name(), "note": note, "figures": figures}
    return (
        plan.with_table(plan["closes"].appended(Table.from_rows(plan["closes"].spec, [row])))
        .with_rows("last_close", [{"inputs": packed(inputs)}])
        .with_table(Table(plan["closed_positions"].spec, plan["positions"].data))
    )
