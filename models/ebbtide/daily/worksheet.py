"""The desk's worksheet for the next business day: what will move, where cash will close, and what to do about it."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from ebbtide.core.arrays import Floats, filled
from ebbtide.core.names import counted, name_key
from ebbtide.core.problems import Problem
from ebbtide.flows.ladder import Line, Part, Side
from ebbtide.flows.terms import View
from ebbtide.funding.policy import policy_run
from ebbtide.funding.run import Order, Run
from ebbtide.measures.reserves import PeriodSoFar
from ebbtide.plan.plan import Plan
from ebbtide.ratios import Ratios
from ebbtide.trials import base_trial
from ebbtide.workings import Workings

STATEMENT = "Statement balance"
DAYS_AHEAD = 10
_EXPECTED = (Part.NEW_BUSINESS, Part.FALL, Part.PREPAYMENT)


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    lines: tuple[Line, ...]
    planned: float
    """Positive for cash that comes in."""
    corrected: float | None
    is_settled: bool
    is_known: bool

    @property
    def amount(self) -> float:
        return self.planned if self.corrected is None else self.corrected


class Worksheet:
    def __init__(self, w: Workings) -> None:
        """The ticks and corrections are the whole plan's, so one entity or currency has none."""
        self.workings, self.day = w, w.timeline.first_business_day
        self.date = w.timeline.date(self.day)
        rows = [] if w.scope else w.table("worksheet").rows()
        self._entries = {name_key(row["item"]): row for row in rows if row["date"] == self.date}
        self.statement: float | None = self._entries.pop(name_key(STATEMENT), {}).get("amount")
        self.opening = w.balance_sheet.cash if self.statement is None else self.statement

    @cached_property
    def items(self) -> list[Item]:
        gathered: dict[tuple[str, bool], list[Line]] = {}
        for line in (each for each in self.workings.ladder(View.PLAN).lines if each.daily[self.day]):
            is_known = line.part not in _EXPECTED
            way = ("received" if line.side is Side.SOURCES else "paid") if is_known else "forecast"
            gathered.setdefault((f"{line.subject}, {way}", is_known), []).append(line)
        items, entries = [], dict(self._entries)
        for (name, is_known), lines in gathered.items():
            planned = math.fsum(each.daily[self.day] * (1 if each.side is Side.SOURCES else -1) for each in lines)
            entry = entries.pop(name_key(name), {})
            items.append(Item(name, tuple(lines), planned, entry.get("amount"), bool(entry.get("settled")), is_known))
        others = (row for row in entries.values() if row["amount"] is not None)
        return items + [Item(row["item"], (), 0.0, row["amount"], bool(row["settled"]), True) for row in others]

    @property
    def closing(self) -> float:
        return self.opening + math.fsum(each.amount for each in self.items)

    @property
    def correction(self) -> float:
        return self.closing - float(self.workings.closing_cash[self.day])

    @cached_property
    def _reserves(self) -> PeriodSoFar | None:
        progress = None if self.workings.scope else Ratios(self.workings).reserves.progress
        return progress if progress and progress.period.minimum else None

    @cached_property
    def reserve_target(self) -> float | None:
        """The cash at which the central bank balance is the average still to hold, if other cash stays as it is."""
        if not (progress := self._reserves):
            return None
        w, minimum = self.workings, progress.period.minimum
        held = filled(progress.held, float(np.fmin.reduce(progress.held, initial=minimum)))
        at_bank = float(w.book.balance @ w.book.where(lambda product: product.like == "central_bank_reserves"))
        return w.balance_sheet.cash - at_bank + replace(progress, held=held).to_hold(minimum)

    @property
    def warnings(self) -> list[Problem]:
        if not (self._reserves and (unknown := int(np.isnan(self._reserves.held).sum()))):
            return []
        cause = f"The reserve target is an estimate: what was held is not known for {counted(unknown, 'day')}."
        remedy = "Each is taken at the period's minimum or its lowest day, whichever is less. Fill in held."
        return [Problem(severity="warning", cause=cause, remedy=remedy, table="reserves")]

    @property
    def floor(self) -> float:
        return max(self.workings.minimum_cash, self.reserve_target or -math.inf)

    @cached_property
    def days(self) -> list[int]:
        """Today, and the business days after it."""
        days = np.arange(1, self.workings.reach + 1)
        found: list[int] = days[self.workings.timeline.is_open(days)][: DAYS_AHEAD + 1].tolist()
        return found

    @cached_property
    def cash(self) -> Floats:
        """By day, before any funding."""
        return self.workings.closing_cash + self.correction * (np.arange(len(self.workings.closing_cash)) >= self.day)

    @cached_property
    def run(self) -> Run:
        """The policy over the next ten days. The reserve target holds for today alone."""
        situation = base_trial(self.workings).through(self.days[-1])
        days, extra = np.arange(situation.horizon + 1), self.floor - situation.minimum
        unaided = self.cash[: len(days)] - extra * ((days >= self.day) & (days < self.days[1]))
        return policy_run(
            replace(situation, unaided=np.where(days < self.day, np.maximum(unaided, situation.minimum), unaided))
        )

    @property
    def orders(self) -> list[Order]:
        """Those that must be placed today, whenever they pay."""
        return [each for each in self.run.orders() if each.ask_on == self.day and each.cash > 0]

    @property
    def to_place(self) -> float:
        """Overnight."""
        return max(self.closing - self.floor, 0)

    @property
    def to_place_for_longer(self) -> float:
        """What is spare on every one of the days ahead, if today's floor holds."""
        return min(self.to_place, max(float(self.cash[self.days].min()) - self.floor, 0))


def with_entry(plan: Plan, day: date, item: str, **cells: Any) -> Plan:
    rows = plan["worksheet"].rows()
    own = [row for row in rows if row["date"] == day and name_key(row["item"] or "") == name_key(item)]
    entry = {"date": day, "item": item, "amount": None, "settled": None} | (own[0] if own else {}) | cells
    is_blank = entry["amount"] is None and not entry["settled"]
    return plan.with_rows("worksheet", [row for row in rows if row not in own] + [entry] * (not is_blank))
