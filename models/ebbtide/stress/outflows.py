"""What a scenario adds to the plan ladder's daily flows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ebbtide.core.arrays import Floats, Ints, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import month_of
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.behaviour import Contracted
from ebbtide.flows.ladders import behaviour_of
from ebbtide.flows.patterns import Pattern
from ebbtide.flows.planned import PlannedFlows
from ebbtide.flows.scheduled import Scheduled
from ebbtide.forecast.paths import Path
from ebbtide.funding.pools import usual_renewal
from ebbtide.plan.builtin import Assumptions, Group
from ebbtide.plan.products import Product
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress.aiming import Aim, aimed_flows
from ebbtide.stress.shocks import PAYMENTS, Shock, of_kinds
from ebbtide.stress.slices import Slice, slices_of
from ebbtide.stress.surrenders import Surrenders, kept_by_adjustment

FLOW_KINDS = tuple(kind for kind in ShockKind if kind.acts_on == "flows")


class Cause(Enum):
    RUNOFF = "Run-off"
    NOT_MATURING = "Left early, so not maturing"
    NO_GROWTH = "Forecast rises that stop"
    NOT_RENEWED = "Change in renewals"
    DRAWN = "Commitments drawn"
    NOT_RECEIVED = "Receipts that do not arrive"
    CALLED = "Contingent calls"
    PAID_OUT = "Cash paid out"
    POLICY_LOANS = "Policy loans taken"
    RECOVERED = "Recovered from reinsurers"
    INTEREST = "Change in interest"


@dataclass(frozen=True, eq=False)
class Effect:
    cause: Cause
    subject: str
    daily: Floats
    """Extra cash going out, by day through the reach."""
    product: Product | None = None
    rows: tuple[Ints, Floats] | None = None
    """The positions that share it, and their weights; None where each would need its own schedule."""
    part: str = "all"
    notice: int = 0
    """The days by which a run-off is paid after it is asked for."""
    among: Ints | None = None
    """The positions that it falls on, if not the whole product."""


@dataclass(frozen=True)
class Basis:
    """The plan's workings that scenarios start from."""

    scheduled: Scheduled
    assumptions: tuple[Assumptions, ...]
    paths: tuple[Path | None, ...]
    flows: PlannedFlows
    cover: Cover
    aim: Aim
    reserve_ratio: float
    policies_wait: bool
    patterns: tuple[Pattern | None, ...]


def share_left(shocks: Iterable[Shock], days: int) -> Floats:
    """By day, after each shock has taken its share of what the others leave."""
    left: Floats = np.prod([np.ones(days), *(1 - shock.holds(days) * shock.value / 100 for shock in shocks)], axis=0)
    return left


def renewed_share(shocks: tuple[Shock, ...], usual: float, days: int) -> Floats:
    """Where rollover shocks overlap, the lowest holds."""
    shares = [np.where(shock.holds(days), shock.value / 100, np.nan) for shock in shocks]
    lowest = np.fmin.reduce([np.full(days, np.nan), *shares])
    return np.where(np.isnan(lowest), usual, lowest)


@dataclass(frozen=True, eq=False)
class Behaviour:
    """What some positions pay in a scenario before any run-off, and how that differs from the plan."""

    principal: Floats
    interest: Floats
    principal_change: Floats
    interest_change: Floats
    missed: Floats

    @classmethod
    def of(cls, basis: Basis, place: int, contracted: Contracted, shocks: tuple[Shock, ...]) -> "Behaviour":
        assumed, days = basis.assumptions[place], basis.scheduled.reach + 1
        renewals, prepayment = behaviour_of(basis.scheduled, basis.scheduled.book.products[place], assumed)
        planned = shocked = contracted.paid(renewals, prepayment)
        changes = np.zeros((2, days + 1))
        if rollovers := of_kinds(shocks, ShockKind.ROLLOVER):
            usual = usual_renewal(assumed)
            before = contracted.paid(replace(renewals, share=usual), prepayment)
            after = contracted.paid(replace(renewals, share=renewed_share(rollovers, usual, days)), prepayment)
            changes = np.subtract(after, before) * [[1], [not assumed.series]]
            shocked = planned if assumed.series else after
        missed = (shocked[0] + shocked[1])[:days] * (1 - share_left(of_kinds(shocks, ShockKind.INFLOW), days))
        return cls(shocked[0][:days], shocked[1][:days], changes[0, :days], changes[1, :days], missed)


def _without_rises(path: Path, timeline: Timeline, first_day: int) -> Floats:
    """Its growth by day if it only falls from that day on."""
    growth = path.growth.by_day
    start = min(first_day, len(growth)) - 1
    if not path.is_frequent:
        falls = np.cumsum(np.minimum(np.diff(growth[start:]), 0))
        return np.append(growth[: start + 1], growth[start] + falls)
    # Paydays and weekdays rise and fall in turn. Their falls alone would empty the account, so months are netted.
    days = np.arange(start, len(growth))
    ends = np.unique([start, *days[np.flatnonzero(np.diff(month_of(timeline.dates(days))))], days[-1]])
    monthly = growth[start] + np.cumsum(np.minimum(np.diff(growth[ends], prepend=growth[start]), 0))
    netted = np.interp(timeline.open_days_through(days), timeline.open_days_through(ends), monthly)
    return np.append(growth[:start], np.minimum(netted, np.minimum.accumulate(growth[start:])))


class Outflows:
    """Run-offs, draws and cash shocks can be scaled by a multiple without slicing the book again."""

    def __init__(self, basis: Basis, shocks: tuple[Shock, ...]) -> None:
        self._basis, self._book = basis, basis.scheduled.book
        self._timeline, self._reach = basis.scheduled.timeline, basis.scheduled.reach
        equity = max(float(self._book.balance[self._book.in_groups({Group.EQUITY})].sum()), 0)
        self._spreads = {
            shock: shock.value
            * shock.spread(self._timeline, self._reach)
            * (equity / 100 if shock.kind is ShockKind.CLAIMS else 1)
            for shock in of_kinds(shocks, ShockKind.RUNOFF, ShockKind.DRAW, ShockKind.LOANS, *PAYMENTS)
        }
        of_positions = of_kinds(
            shocks, ShockKind.RUNOFF, ShockKind.DRAW, ShockKind.ROLLOVER, ShockKind.INFLOW, ShockKind.LOANS
        )
        values = Surrenders.of(self._book, self._timeline)
        slices = slices_of(basis.scheduled, basis.aim, basis.cover, of_positions, values.today, basis.policies_wait)
        self._slices = {
            each: Behaviour.of(basis, each.place, each.contracted, each.shocks)
            for each in (slices if of_positions else ())
        }
        self._withdrawable = {
            each: self._by_day(each, values, of_kinds(shocks, ShockKind.RATES)) for each in self._slices
        }
        self._maturing = {each: self._falling_due(each) for each in self._slices}
        self._fixed = [*self._of_behaviour(), *self._of_planned_flows(shocks)]
        starts: dict[int, int] = {}
        for each in self._slices:
            for shock in (shock for shock in of_kinds(each.shocks, ShockKind.RUNOFF) if shock.value):
                starts[each.place] = min(shock.first_day, starts.get(each.place, shock.first_day))
        self._stopped = {
            p: _without_rises(path, self._timeline, day) for p, day in starts.items() if (path := basis.paths[p])
        }
        self._balances = self._book.by_product(self._book.payable)
        self._pay_days = {
            notice: np.minimum(self._timeline.paid_on(np.arange(self._reach + 1) + notice), self._reach + 1)
            for notice in {each.notice for each in self._slices}
        }

    def _by_day(self, each: Slice, values: Surrenders, rates: tuple[Shock, ...]) -> Floats:
        """What the whole slice would pay if it were asked for on each day."""
        product, days = self._book.products[each.place], self._reach + 1
        if product.group is not Group.POLICY:
            return np.full(days, each.withdrawable.sum())
        kept = kept_by_adjustment(product, self._basis.assumptions[each.place].mva_years, rates, days)
        return values.by_day(each.positions, each.shares, kept)

    def _falling_due(self, each: Slice) -> tuple[Floats, Floats]:
        """By day, what would be paid in any case: of its balance, and as a share of what can be withdrawn."""
        basis, behaviour = self._basis, self._slices[each]
        is_tied, pattern = basis.paths[each.place] is not None, basis.patterns[each.place]
        if pattern and not is_tied and not basis.aim.book.is_dated[each.positions].any():
            shares = pattern.by_day(self._timeline, self._reach)
            return each.balance * shares, shares
        maturing = behaviour.principal_change if is_tied else behaviour.principal
        if not (each.by_value and (whole := each.withdrawable.sum())):
            return maturing, maturing / (each.balance or 1)
        valued = Behaviour.of(basis, each.place, each.by_value, each.shocks)
        return maturing, (valued.principal_change if is_tied else valued.principal) / whole

    def _of_behaviour(self) -> Iterator[Effect]:
        for each, behaviour in self._slices.items():
            product = self._book.products[each.place]
            sign = -1 if product.is_asset else 1
            yield Effect(
                Cause.NOT_RENEWED,
                product.label,
                sign * behaviour.principal_change,
                product,
                part=each.part,
                among=each.positions,
            )
            yield Effect(Cause.INTEREST, product.label, sign * behaviour.interest_change)
            yield Effect(Cause.NOT_RECEIVED, product.label, behaviour.missed, product)

    def _of_planned_flows(self, shocks: tuple[Shock, ...]) -> Iterator[Effect]:
        flows, days = self._basis.flows, self._reach + 1
        if not (shocks := of_kinds(shocks, ShockKind.CONTINGENT, ShockKind.INFLOW)):
            return
        hits = {shock: aimed_flows(shock, flows.table) for shock in shocks}
        for row in np.unique(flows.row).tolist():
            own, aimed = flows.row == row, tuple(shock for shock in shocks if hits[shock][row])
            daily, name = sum_by(flows.day[own], flows.outflow[own], days), flows.table.value(row, "name")
            if flows.contingent[own].any():
                shares = [shock.holds(days) * shock.value / 100 for shock in of_kinds(aimed, ShockKind.CONTINGENT)]
                yield Effect(Cause.CALLED, name, np.maximum(daily, 0) * np.minimum(sum(shares), 1))
            else:
                missed = 1 - share_left(of_kinds(aimed, ShockKind.INFLOW), days)
                yield Effect(Cause.NOT_RECEIVED, name, np.maximum(-daily, 0) * missed)

    def _taken(self, shocks: tuple[Shock, ...], multiple: float) -> Floats:
        """The share asked for on each day, which never adds up to more than all."""
        so_far: Floats = np.cumsum(sum((self._spreads[shock] for shock in shocks), np.zeros(self._reach + 1)))
        taken: Floats = np.diff(np.minimum(multiple * so_far / 100, 1), prepend=0.0)
        return taken

    def _of_slice(self, each: Slice, multiple: float) -> Iterator[Effect]:
        product, behaviour = self._book.products[each.place], self._slices[each]
        if draws := of_kinds(each.shocks, ShockKind.DRAW):
            drawn = self._taken(draws, multiple) * each.undrawn.sum()
            yield Effect(Cause.DRAWN, product.label, drawn, product, (each.positions, each.undrawn))
        runs, loans = (of_kinds(each.shocks, kind) for kind in (ShockKind.RUNOFF, ShockKind.LOANS))
        if not (runs or loans):
            return
        (maturing, falls_due), value = self._maturing[each], self._withdrawable[each]
        asked, lent = self._taken(runs, multiple), self._taken(loans, 1)
        still_held, staying, owing = 1 - (np.cumsum(falls_due) - falls_due), 1 - np.cumsum(asked), np.cumsum(lent)
        # Only those who stay borrow, and a loan comes off whatever the policy later pays.
        yield Effect(Cause.POLICY_LOANS, product.label, value * staying * (lent * still_held - owing * falls_due))
        if runs:
            paid, due = (
                sum_by(self._pay_days[each.notice], amounts, self._reach + 2)[:-1]
                for amounts in (asked, asked * value * (1 - owing + lent))
            )
            rows = None if maturing.any() or np.ptp(value) else (each.positions, each.withdrawable)
            yield Effect(
                Cause.RUNOFF, product.label, due * still_held, product, rows, each.part, each.notice, each.positions
            )
            yield Effect(
                Cause.NOT_MATURING,
                product.label,
                -np.cumsum(paid) * maturing,
                product,
                part=each.part,
                among=each.positions,
            )
            yield Effect(
                Cause.INTEREST, product.label, paid * still_held * each.accrued - np.cumsum(paid) * behaviour.interest
            )

    def _of_forecasts(self, others: list[Effect]) -> Iterator[Effect]:
        gone: defaultdict[Product | None, Floats] = defaultdict(lambda: np.zeros(self._reach + 1))
        for effect in others:
            if effect.cause in (Cause.RUNOFF, Cause.NOT_RENEWED, Cause.NOT_MATURING):
                gone[effect.product] += np.cumsum(effect.daily)
        for place, stopped in self._stopped.items():
            product, balance, path = self._book.products[place], self._balances[place], self._basis.paths[place]
            assert path
            change = np.maximum(balance * stopped, gone[product] - balance)  # no more can leave than there is
            net = 1 - self._basis.reserve_ratio / 100 * product.is_transaction_account
            yield Effect(
                Cause.NO_GROWTH,
                product.label,
                np.diff(balance * path.growth.by_day - change, prepend=0.0) * net,
                product,
            )

    def _of_payment(self, shock: Shock, multiple: float) -> Iterator[Effect]:
        paid = multiple * self._spreads[shock]
        yield Effect(Cause.PAID_OUT, shock.label, paid)
        if shock.recovered:
            days = np.minimum(self._timeline.paid_on(np.arange(len(paid)) + shock.recovery_days), len(paid))
            yield Effect(Cause.RECOVERED, shock.label, -sum_by(days, paid, len(paid) + 1)[:-1] * shock.recovered / 100)

    def effects(self, multiple: float = 1.0) -> list[Effect]:
        effects = [*self._fixed, *(effect for each in self._slices for effect in self._of_slice(each, multiple))]
        cash = [
            effect
            for shock in of_kinds(tuple(self._spreads), *PAYMENTS)
            for effect in self._of_payment(shock, multiple)
        ]
        return [
            effect
            for effect in (*effects, *cash, *(self._of_forecasts(effects) if multiple else ()))
            if effect.daily.any()
        ]

    def daily(self, multiple: float = 1.0, cause: Cause | None = None) -> Floats:
        chosen = (effect.daily for effect in self.effects(multiple) if cause in (None, effect.cause))
        return sum(chosen, np.zeros(self._reach + 1))
