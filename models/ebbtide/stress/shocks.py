"""The shocks table as scenarios."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ebbtide.core.arrays import Flags, Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.formats import exact_text, number_text
from ebbtide.core.names import name_key, quoted
from ebbtide.core.problems import Problem, refuse_errors
from ebbtide.flows.patterns import Pattern, pattern_named
from ebbtide.plan.builtin import BUILT_IN
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.plan.table import Table

BASE = "base"


PAYMENTS = (ShockKind.CASH, ShockKind.CLAIMS)


@dataclass(frozen=True)
class Shock:
    kind: ShockKind
    value: float
    target: str = ""
    counterparty: str = ""
    part: str = "all"
    first_day: int = 1
    last_day: int | None = None
    entity: str = ""
    largest: int = 0
    is_optional: bool = False
    row: int = 0
    pattern: Pattern | None = None
    recovered: float = 0.0
    recovery_days: int = 0

    @property
    def label(self) -> str:
        amount = number_text(self.value) if self.kind is ShockKind.CASH else f"{self.value:.4g}"
        part, largest = self.part * (self.part != "all"), f"{self.largest} largest" * bool(self.largest)
        target = BUILT_IN[self.target].label.lower() if self.target in BUILT_IN else self.target.replace("_", " ")
        aims = ", ".join(filter(None, [target, part, self.counterparty, largest, self.entity]))
        later = f", from day {self.first_day}" * (self.first_day > 1)
        words = self.kind.words.format(amount)
        words = words.replace("points", "point").replace("days", "day") if amount == "1" else words
        return words + f": {aims}" * bool(aims) + later

    def holds(self, days: int) -> Flags:
        """For that many days from day 0."""
        numbers = np.arange(days)
        return (numbers >= self.first_day) & (numbers <= (self.last_day or days))

    def spread(self, timeline: Timeline, reach: int) -> Floats:
        """By day: equal parts on its business days, or all of it on the next one if they are closed."""
        if self.pattern:
            return self.pattern.by_day(timeline, reach, self.first_day)
        days = np.arange(self.first_day, (self.last_day or self.first_day) + 1)
        days = open_days if len(open_days := days[timeline.is_open(days)]) else timeline.paid_on(days[:1])
        return np.bincount(days[days <= reach], minlength=reach + 1) / len(days)

    def harsher(self, by: float) -> "Shock":
        """`by` is a fraction of the harm that it does: for a rollover, of the share that is not renewed."""
        if self.kind is ShockKind.ROLLOVER:
            return replace(self, value=max(100 - (100 - self.value) * (1 + by), 0))
        value = self.value + (1 if self.kind is ShockKind.DELAY else abs(self.value) * by)
        return replace(self, value=min(value, self.kind.highest))


@dataclass(frozen=True)
class Scenario:
    name: str
    shocks: tuple[Shock, ...] = ()
    about: str = field(default="", compare=False)
    basis: str = field(default="", compare=False)


def of_kinds(shocks: tuple[Shock, ...], *kinds: ShockKind) -> tuple[Shock, ...]:
    return tuple(shock for shock in shocks if shock.kind in kinds)


def shock_errors(table: Table, scenario: str, shock: Shock) -> list[Problem]:
    lowest, highest, kind = shock.kind.lowest, shock.kind.highest, shock.kind
    of_positions = kind in (ShockKind.RUNOFF, ShockKind.ROLLOVER)
    faults = {
        ("scenario", f"{quoted(BASE)} is the plan with no shocks. Give this scenario another name."): name_key(scenario)
        == BASE,
        ("value", f"{exact_text(shock.value)} is not between {lowest:g} and {highest:g}."): not lowest
        <= shock.value
        <= highest,
        ("value", "A delay is a whole number of business days."): kind is ShockKind.DELAY and shock.value % 1,
        ("last_day", "It ends before it starts."): (shock.last_day or shock.first_day) < shock.first_day,
        ("part", f"A {kind} shock cannot be aimed at a part of a deposit."): shock.part != "all" and not of_positions,
        ("kind", "Only cash and claims follow a pattern, or are recovered."): (shock.pattern or shock.recovered)
        and kind not in PAYMENTS,
        ("target", "An event needs its name as the target."): kind is ShockKind.EVENT and not shock.target,
    }
    return [table.problem("error", shock.row, *fault) for fault, is_so in faults.items() if is_so]


def shock_in(row: dict[str, Any], at: int) -> Shock:
    texts: dict[str, Any] = {name: row[name] for name in ("target", "counterparty", "part", "entity") if row.get(name)}
    days: dict[str, Any] = {
        name: int(row[name]) for name in ("first_day", "last_day", "largest", "recovery_days") if row.get(name)
    }
    days["recovered"] = row.get("recovered") or 0.0
    return Shock(ShockKind(row["kind"]), row["value"], is_optional=bool(row.get("optional")), row=at, **texts | days)


def scenarios_in(shocks: Table, notes: Table, patterns: Table) -> tuple[Scenario, ...]:
    """`base` first, then the rest in the order of their first rows."""
    found: dict[str, tuple[str, list[Shock]]] = {}
    errors = []
    for at, row in enumerate(shocks.rows()):
        shock = replace(shock_in(row, at), pattern=pattern_named(patterns, shocks, at) if row["pattern"] else None)
        errors += shock_errors(shocks, row["scenario"], shock)
        found.setdefault(name_key(row["scenario"]), (row["scenario"], []))[1].append(shock)
    refuse_errors(errors)
    words = {name_key(row["scenario"]): (row["about"] or "", row["basis"] or "") for row in notes.rows()}
    named = (Scenario(name, tuple(own), *words.get(key, ())) for key, (name, own) in found.items())
    return (Scenario(BASE, about="The plan ladder as it stands, with no shocks."), *named)
