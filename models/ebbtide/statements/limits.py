"""Limits, indicators and the stage that they set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any

from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import counted, listed
from ebbtide.plan.tables.contingency import STAGES
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, words
from ebbtide.workings import Workings

STALE_DAYS = 35


class Status(StrEnum):
    OK = "ok"
    WARNING = "warning"
    BREACH = "breach"
    UNKNOWN = "unknown"


def has_crossed(value: float, line: float | None, direction: str) -> bool:
    return line is not None and (is_below(value, line) if direction == "min" else is_below(-value, -line))


@dataclass(frozen=True, eq=False)
class Watched:
    """A limit or an indicator, with its value today."""

    row: dict[str, Any]
    at: int
    figure: Figure

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.figure.value)

    def crosses(self, line: str) -> bool:
        return self.is_known and has_crossed(self.figure.value, self.row[line], self.row["direction"])

    def written(self, value: float, money: Money) -> str:
        """Another value, in the way that its own is written."""
        text = self.figure.text
        return f"{value:,.6g}" + "%" * text.endswith("%") if text else money.short(value)

    def line_figure(self, line: str) -> Figure | None:
        if (value := self.row[line]) is None:
            return None
        return Figure(line.capitalize(), value, text=self.figure.text and self.written(value, Money()))


class Limit(Watched):
    @property
    def status(self) -> Status:
        crossed = next((status for status in (Status.BREACH, Status.WARNING) if self.crosses(status)), Status.OK)
        return crossed if self.is_known else Status.UNKNOWN

    @property
    def stage(self) -> str:
        return {Status.OK: "normal", Status.BREACH: self.row["stage"] or "stress"}.get(self.status, "watch")

    def reason(self, money: Money) -> str:
        if self.status is Status.UNKNOWN:
            why = "has no bound to judge" if math.isinf(self.figure.value) else "cannot be worked out"
            return f"{self.row['limit']} {why}"
        side, line = "below" if self.row["direction"] == "min" else "above", self.written(self.row[self.status], money)
        name = "limit" if self.status is Status.BREACH else "warning line"
        return (
            f"{self.row['limit']} stands at {self.figure.text or money.short(self.figure.value)}, {side} its "
            f"{name} of {line}"
        )


@dataclass(frozen=True, eq=False)
class Indicator(Watched):
    readings: Sequence[tuple[date, float]]
    """The oldest first. The last is its value."""

    @property
    def stage(self) -> str:
        return next((stage for stage in reversed(STAGES[1:]) if self.crosses(stage)), "normal")

    @property
    def trend(self) -> str:
        if len(self.readings) < 2 or not self.is_known:
            return ""
        (_, before), (_, now) = self.readings[-2:]
        is_worse = has_crossed(now, before, self.row["direction"])
        return "Worse" if is_worse else "Better" if has_crossed(before, now, self.row["direction"]) else "Steady"

    def reason(self, money: Money) -> str:
        line = self.written(self.row[self.stage], money)
        return (
            f"{self.row['indicator']} stands at {self.figure.text or money.short(self.figure.value)}, past its "
            f"{self.stage} line of {line}"
        )


@dataclass(frozen=True, eq=False)
class Watch:
    limits: Sequence[Limit]
    indicators: Sequence[Indicator]
    money: Money

    @property
    def causes(self) -> list[Limit | Indicator]:
        """The worst first."""
        every: list[Limit | Indicator] = [*self.limits, *self.indicators]
        return sorted((each for each in every if each.stage != "normal"), key=lambda each: -STAGES.index(each.stage))

    @property
    def stage(self) -> str | None:
        """None if nothing is being watched."""
        if not self.limits and not any(each.is_known for each in self.indicators):
            return None
        return self.causes[0].stage if self.causes else "normal"

    @property
    def headline(self) -> str:
        if not self.stage:
            return "There is no stage: the plan has no limits, and no indicator has a value."
        reasons = [each.reason(self.money) for each in self.causes]
        more = f", and {counted(len(reasons) - 2, 'other sign')}" * (len(reasons) > 2)
        return f"The stage is {self.stage}: {'; '.join(reasons[:2]) or 'nothing has crossed a line'}{more}."


def limits_statement(watch: Watch) -> Statement:
    rows = []
    for each in watch.limits:
        side = "At least" if each.row["direction"] == "min" else "At most"
        cells = [each.figure, words(side), each.line_figure("warning"), each.line_figure("breach")]
        cells += map(words, (each.status.capitalize().replace("Ok", "OK"), each.row["owner"]))
        alerts = {} if each.status is Status.OK else {4: each.reason(watch.money)}
        rows.append(Row(each.row["limit"], cells, alerts=alerts, place=("limits", each.at)))
    names = {status: [each.row["limit"] for each in watch.limits if each.status is status] for status in Status}
    told = {Status.BREACH: "Breached", Status.UNKNOWN: "Unknown", Status.WARNING: "Past the warning line"}
    headline = " ".join(f"{words}: {listed(names[status], 3)}." for status, words in told.items() if names[status])
    headline = headline or (f"All {len(rows)} limits hold." if len(rows) > 1 else "The limit holds.")
    note = "Limits are judged on the whole plan, or their own entity. A value exactly on a line has not crossed it."
    columns, is_alarming = (
        ["Value", "Must be", "Warning", "Limit", "Status", "Owner"],
        bool(names[Status.BREACH] or names[Status.UNKNOWN]),
    )
    return Statement("Limits", columns, rows, watch.money, headline, note, is_alarming, text_columns=(4, 5))


def indicators_statement(watch: Watch, as_of: date) -> Statement:
    rows, stale = [], []
    for each in watch.indicators:
        when = each.readings[-1][0] if each.readings else None
        stale += [each.row["indicator"]] * (not when or (as_of - when).days > STALE_DAYS)
        before = None
        if len(each.readings) > 1:
            day, value = each.readings[-2]
            before = Figure(
                "Before",
                value,
                f"On {date_text(day)}.",
                text=each.figure.text and each.written(round(value, 2), watch.money),
            )
        cells = [each.figure, before, *(each.line_figure(stage) for stage in STAGES[1:])]
        cells += map(
            words,
            (each.stage.capitalize() if each.is_known else "Unknown", each.trend, date_text(when) if when else ""),
        )
        alerts = {5: each.reason(watch.money)} if each.stage != "normal" else {}
        rows.append(Row(each.row["indicator"], cells, alerts=alerts, place=("indicators", each.at)))
    past = [each.row["indicator"] for each in watch.indicators if each.stage != "normal"]
    headline = f"Past a line: {listed(past, 3)}." if past else "No indicator is past a line."
    warnings = [f"No value in the last {STALE_DAYS} days: {listed(stale, 3)}."] * bool(stale)
    columns = ["Value", "Before", "Watch", "Stress", "Crisis", "Stage", "Trend", "As of"]
    return Statement(
        "Early-warning indicators", columns, rows, watch.money, headline, "", bool(past), warnings, (5, 6, 7)
    )


def deadline_text(days: float | None) -> str:
    return f"Within {counted(int(days), 'business day')}" if days else "The same day"


def stage_statement(w: Workings, watch: Watch) -> Statement:
    rows, actions, reached = [], w.table("actions").rows(), STAGES.index(watch.stage or "normal")
    for rank, stage in enumerate(STAGES):
        is_due = rank == reached or 0 < rank < reached
        own = [(at, row) for at, row in enumerate(actions) if row["stage"] == stage]
        rows.append(
            Row(stage.capitalize() + ": now" * (rank == reached), style=Style.RESULT if is_due else Style.HEADING)
        )
        for cause in (each for each in watch.causes if each.stage == stage):
            place, why = ("limits" if isinstance(cause, Limit) else "indicators", cause.at), cause.reason(watch.money)
            cells = [replace(cause.figure, text=why), words(cause.row["owner"]), None]
            rows.append(Row("Because", cells, alerts={0: why}, place=place))
        for at, row in own:
            cells = [words(row["action"]), words(row["owner"]), words(deadline_text(row["within_days"]) * bool(rank))]
            rows.append(Row("Do now" if is_due and rank else "Action", cells, place=("actions", at)))
    note = "A warning or an unknown limit sets watch. A breach sets stress, unless the limit names another stage."
    columns = ["What", "Owner", "Deadline"]
    return Statement(
        "Stage and actions", columns, rows, Money(), watch.headline, note, reached > 1, text_columns=range(3)
    )


def plain_figure(label: str, value: float) -> Figure:
    """For a value whose unit is not known."""
    return Figure(
        label, value, text=f"{value:,.6g}" if math.isfinite(value) and abs(value) < 1e6 else number_text(value, 0)
    )
