"""Which positions, planned flows and sources a shock is aimed at."""

import numpy as np

from ebbtide.core.arrays import Flags
from ebbtide.core.calendars import Timeline
from ebbtide.core.names import name_key
from ebbtide.flows.providers import Providers
from ebbtide.flows.terms import is_overdue
from ebbtide.funding.sources import Source
from ebbtide.plan.builtin import ASSETS, DEPOSITS, LIABILITIES, Group
from ebbtide.plan.products import Product
from ebbtide.plan.scope import Selection
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress.shocks import Shock

GROUPS: dict[str, frozenset[Group]] = {
    "deposits": DEPOSITS,
    "core_deposits": frozenset({Group.CORE_DEPOSIT}),
    "other_deposits": frozenset({Group.OTHER_DEPOSIT}),
    "borrowings": frozenset({Group.BORROWING}),
    "policies": frozenset({Group.POLICY}),
    "securities": frozenset({Group.SECURITY}),
    "loans": frozenset({Group.LOAN}),
}
PLANNED = "planned"
SOURCE_GROUPS = ("unsecured", "secured", "sales")
_GROUP_BY_KEY = {name_key(name): groups for name, groups in GROUPS.items()}


class Aim:
    """The positions of one book that each shock hits."""

    def __init__(self, providers: Providers, timeline: Timeline) -> None:
        self.book, self._providers, self._timeline = providers.book, providers, timeline

    def _is_named(self, column: str, name: str) -> Flags:
        names = self.book.positions.table.names(column)
        found: Flags = self.book.positions.own(names.codes) == names.code(name)
        return found

    def _can_suffer(self, shock: Shock) -> Flags:
        book, positions = self.book, self.book.positions
        if shock.kind is ShockKind.DRAW:
            return positions.numbers("undrawn") > 0
        assets: Flags = book.in_groups(ASSETS - {Group.CASH})
        has_balance: Flags = book.payable != 0
        current = has_balance & ~is_overdue(book, self._timeline)
        if shock.kind in (ShockKind.RUNOFF, ShockKind.LOANS):
            may_leave = ~book.is_dated | ~np.isnan(positions.numbers("notice"))
            may_leave &= book.where(lambda product: product.is_cashable or product.answers_to(shock.target))
            return (
                book.in_groups({Group.POLICY, *(DEPOSITS if shock.kind is ShockKind.RUNOFF else ())})
                & may_leave
                & current
            )
        if shock.kind is ShockKind.ROLLOVER:
            falls_due = (book.is_dated | book.in_groups({Group.BORROWING})) & has_balance
            return falls_due & (book.in_groups(LIABILITIES) | (assets & bool(shock.target)))
        if shock.kind is ShockKind.RATES:
            return assets & current & book.is_dated & ~positions.flags("floating")
        return assets & current & (book.is_dated | (shock.kind is ShockKind.PRICE))

    def positions(self, shock: Shock) -> Flags:
        hit = self._can_suffer(shock) & self.book.where(lambda product: self._is_target(product, shock.target))
        if shock.entity:
            hit &= self._is_named("entity", shock.entity)
        if shock.counterparty:
            group = self._providers.named(shock.counterparty)
            hit &= self._is_named("counterparty", shock.counterparty) | (self._providers.group == group)
        if shock.largest:
            hit &= np.isin(self._providers.group, self._providers.ranked[: shock.largest])
        return hit

    def _is_target(self, product: Product, target: str) -> bool:
        """A product of the user's own that has a group's name wins over the group."""
        if not target or any(each.answers_to(target) for each in self.book.products):
            return not target or product.answers_to(target)
        return product.group in _GROUP_BY_KEY.get(name_key(target), ())


def _is(wanted: str, *names: str) -> bool:
    return not wanted or name_key(wanted) in map(name_key, names)


def aimed_flows(shock: Shock, flows: Selection) -> Flags:
    """By row."""
    is_aimed = not (shock.counterparty or shock.largest)
    hit = [
        is_aimed
        and _is(shock.target, PLANNED, flows.value(at, "name"), flows.value(at, "category"))
        and _is(shock.entity, flows.value(at, "entity"))
        for at in range(len(flows))
    ]
    return np.array(hit, dtype=np.bool_)


def is_aimed_at(shock: Shock, source: Source) -> bool:
    group = SOURCE_GROUPS[2 if source.sells else bool(source.accepts)]
    if shock.kind is ShockKind.EVENT:
        is_target = _is(shock.target, *source.closes_on)
    else:
        # A last resort stays open when markets shut, unless a shock names it.
        is_target = _is(shock.target, source.name, *([] if source.is_last_resort else [group]))
    can_suffer = not shock.largest and not (shock.kind is ShockKind.SPREAD and source.sells)
    return is_target and can_suffer and _is(shock.entity, source.entity) and _is(shock.counterparty, source.provider)
