"""Measures each limit and indicator."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ebbtide.core.formats import date_text
from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import InputError, Problem
from ebbtide.daily.closes import closes_in_force
from ebbtide.results.measures import measure
from ebbtide.statements.figures import Figure, percent_figure
from ebbtide.statements.limits import Indicator, Limit, Watch, has_crossed, plain_figure
from ebbtide.workings import Workings


def _measured(w: Workings, row: dict[str, Any]) -> Figure:
    whole = w.as_written(row.get("entity") or "")
    figure = measure(whole, row["measure"])
    lines = (row.get(name) or 0 for name in ("warning", "breach", "watch", "stress", "crisis"))
    if name_key(row["measure"]).endswith("survivaldays") and figure.value == w.settings.horizon_days < max(lines):
        method = f"Cash lasts for the whole horizon of {figure.value:g} days, which ends before its line."
        return Figure(figure.label, math.nan, method, text="n/a")
    if not row.get("of"):
        return figure
    base = measure(whole, row["of"])
    value = 100 * figure.value / base.value if base.value > 0 else math.nan
    return percent_figure(figure.label, value, f"As a percentage of {base.label.lower()}.", figure, base)


def _or_unknown(w: Workings, row: dict[str, Any]) -> Figure:
    try:
        return _measured(w, row)
    except InputError as error:
        return Figure("Unknown", math.nan, error.problems[0].message, text="n/a")


def _indicator(w: Workings, at: int, row: dict[str, Any]) -> Indicator:
    as_of, name = w.settings.as_of, row["indicator"]
    own = [each for each in w.table("readings").rows() if name_key(each["indicator"]) == name_key(name)]
    readings = {each["date"]: each["value"] for each in own if each["date"] <= as_of}
    if row["measure"]:
        figure, past = _or_unknown(w, row), (each for each in closes_in_force(w) if each.date < as_of)
        readings |= {each.date: each.figures["indicators"][name] for each in past if name in each.figures["indicators"]}
        readings |= {as_of: figure.value} if math.isfinite(figure.value) else {}
    elif readings:
        figure = replace(plain_figure(name, readings[max(readings)]), method=f"Read on {date_text(max(readings))}.")
    else:
        figure = replace(plain_figure(name, math.nan), method="It has no reading yet.")
    return Indicator(row, at, figure, sorted(readings.items()))


def watch_of(w: Workings) -> Watch:
    """One that cannot be measured is unknown, and the rest still show."""
    limits = [Limit(row, at, _or_unknown(w, row)) for at, row in enumerate(w.table("limits").rows())]
    indicators = [_indicator(w, at, row) for at, row in enumerate(w.table("indicators").rows())]
    return Watch(limits, indicators, w.as_written().money)


def watch_problems(w: Workings) -> Iterator[Problem]:
    for table, lines in (
        (w.table("limits"), ("warning", "breach")),
        (w.table("indicators"), ("watch", "stress", "crisis")),
    ):
        for at, row in enumerate(table.rows()):
            try:
                if row["measure"]:
                    _measured(w, row)
            except InputError as error:  # a fault that has no place of its own is in this row's key
                yield from (
                    p if p.place else table.problem("error", at, "measure", p.cause, p.remedy) for p in error.problems
                )
            given = [line for line in lines if row[line] is not None]
            if any(has_crossed(row[a], row[b], row["direction"]) for a, b in pairwise(given)):
                cause = f"For a {row['direction']}, its lines are in the wrong order."
                yield table.problem("warning", at, given[0], cause, "Check them, and the direction.")
    known, readings = w.table("indicators").names("indicator"), w.table("readings")
    for name in (name for name in readings.names("indicator").names if known.code(name) is None):
        at = readings.data["indicator"].to_pylist().index(name)
        yield readings.problem(
            "warning", at, "indicator", f"No indicator is named {quoted(name)}.", suggestion(name, known.names)
        )
