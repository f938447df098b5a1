"""Starting a new day: the date, the remembered files, the history, and what needs attention."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import listed, name_key, quoted
from ebbtide.core.problems import Problem, refusal, refuse_errors, worst_first
from ebbtide.daily.closes import closes
from ebbtide.files.control_totals import control_totals
from ebbtide.files.remembering import imports_of, last_import, with_stale_positions
from ebbtide.forecast.series import regular
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.plan.tables.book import POSITIONS
from ebbtide.results.keys import problems_of
from ebbtide.results.watching import watch_of
from ebbtide.routine.rereading import Reread, reread
from ebbtide.workings import Workings

_DAILY = ("positions", "exchange_rates", "reserves")
_SCALES = 1000.0 ** np.arange(-3, 4)
_NEAR = 0.25
"""A series that is further than this from its products' balance is in another unit, or measures something else."""


@dataclass(frozen=True)
class NewDay:
    plan: Plan
    attention: list[Problem]
    """Warnings, and then notes of what was done."""


def next_day(plan: Plan) -> date:
    return plan.settings.timeline.date(plan.settings.timeline.first_business_day)


def _warning(cause: str, remedy: str = "", table: str = "") -> Problem:
    return Problem(severity="warning", cause=cause, remedy=remedy, table=table)


def _with_balances(w: Workings) -> tuple[Plan, list[Problem]]:
    """Adds today's balance to each tied series whose period ends before the next business day."""
    rows, unlike, as_of = [], [], w.timeline.origin
    tied = {name_key(each.series) for each in w.assumptions}
    for series in (
        each for key, each in w.series.items() if key in tied and len(each.dates) > 1 and each.dates[-1] < as_of
    ):
        periods, balance = regular(series, w.settings.calendar).periods, w.tied_balance(series.name)
        number = periods.numbers(np.array([as_of]))
        if number[0] < 1 or not as_of <= periods.dates(number)[0] < as_of + w.timeline.first_business_day:
            continue
        scale = next(
            (each for each in _SCALES if abs(balance * each - series.values[-1]) <= _NEAR * series.values[-1]),
            None,
        )
        unlike += [quoted(series.name)] * (scale is None)
        rows += [{"series": series.name, "date": as_of, "value": balance * scale}] if scale else []
    history = w.plan["history"]
    told = [Problem(severity="note", cause=f"Added to the history: {listed(row['series'] for row in rows)}.")] * bool(
        rows
    )
    told += [
        _warning(f"Not added to the history, which is far from the balance: {listed(unlike)}.", table="history")
    ] * bool(unlike)
    return w.plan.with_table(history.appended(Table.from_rows(history.spec, rows))) if rows else w.plan, told


def _without_old_balances(before: Workings, plan: Plan, found: Reread) -> Plan:
    """When a corrected export is read, what the first one added to the history gives way."""
    if before.settings.as_of != plan.settings.as_of or "history" in found.fresh:
        return plan
    history, tied = plan["history"], {name_key(each.series) for each in before.assumptions}
    added = [
        at
        for at in np.flatnonzero(history.dates("date") == before.timeline.origin).tolist()
        if name_key(name := history.value(at, "series")) in tied
        and np.isclose(history.value(at, "value"), before.tied_balance(name) * _SCALES, 1e-12, 0).any()
    ]
    return plan.with_table(history.without(added)) if added else plan


def _stale(found: Reread) -> Iterator[Problem]:
    for name in _DAILY:
        if name in found.unchanged:
            yield _warning(
                f"Stale data: {listed(found.unchanged[name])} holds just what it held before.", "Export it again.", name
            )
    for name, late in found.late.items():
        if not (name in _DAILY and name in found.unchanged):
            yield _warning(f"Stale data: {listed(late)} is the latest, and is named after an earlier day.", table=name)
    if "positions" not in (*found.fresh, *found.unchanged):
        yield _warning(
            "Stale data: no file of positions was read, so the balances are the old ones.", "Import them.", "positions"
        )


def _jumps(before: Plan, found: Reread) -> Iterator[Problem]:
    for name in found.fresh:
        for total in (each for each in control_totals(before[name], found.plan[name]) if each.has_jumped):
            old, new = (
                "none" if np.isnan(each) else number_text(each, 0 if total.is_count else 2)
                for each in (total.before, total.after)
            )
            yield _warning(f"{total.label} jumped from {old} to {new}.", table=name)


def _now_past(before: Plan, after: Plan) -> Iterator[Problem]:
    flows = after["cash_flows"]
    for at, row in enumerate(flows.rows()):
        if not row["repeat"] and row["date"] and before.settings.as_of < row["date"] <= after.settings.as_of:
            cause = f"{quoted(row['name'] or '')} of {date_text(row['date'])} is now past, and no longer counts."
            yield flows.problem("warning", at, "date", cause, "Remove it, or move its date if it is still to come.")


def _crossed(w: Workings) -> Iterator[Problem]:
    watch, past = watch_of(w), closes(w)
    then = past[-1].figures["limits"] if past else {}
    for each in watch.causes:
        was = then.get(each.row.get("limit", ""), {}).get("status")
        yield _warning(f"{each.reason(watch.money)}." + " It was within its lines at the last close." * (was == "ok"))


def start_day(w: Workings, as_of: date | None = None, files: Mapping[str, list[Path]] | None = None) -> NewDay:
    """All or nothing: it raises InputError if a file cannot be read. The same date again only reads the files."""
    before, as_of = w.plan, as_of or next_day(w.plan)
    if as_of < before.settings.as_of:
        raise refusal(
            f"The plan is already as of {date_text(before.settings.as_of)}.", "Go back with the as_of setting."
        )
    found = reread(before.with_settings(as_of=as_of), files or {})
    plan, attention = (
        found.plan,
        [*_stale(found), *found.problems, *_jumps(before, found), *_now_past(before, found.plan)],
    )
    if (past := closes(w)) and past[-1].date < before.settings.as_of < as_of:
        attention.append(_warning(f"{date_text(before.settings.as_of)} was not closed."))
    if "positions" in found.fresh and "positions" not in (*found.unchanged, *found.late):
        plan, told = _with_balances(Workings(_without_old_balances(w, plan, found), None, w.cache))
        attention += told
    elif before.settings.as_of < as_of and last_import(plan, POSITIONS):
        plan = with_stale_positions(plan, before.settings.as_of)
    after = Workings(plan, None, w.cache)
    refuse_errors(problems := problems_of(after))
    attention += [
        *_crossed(after),
        *(each for each in problems if each.severity == "warning" and each.table not in ("cash_flows", "imports")),
    ]
    for name in found.fresh:
        read = listed(each.file.name for each in imports_of(plan, plan[name].spec) if each.file)
        attention.append(Problem(severity="note", cause=f"Read again: {name}, from {read}."))
    return NewDay(plan, worst_first(attention))
