"""Minimum liquidity holdings: specified liquid assets as a share of liabilities and commitments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ebbtide.core.calendars import Timeline
from ebbtide.measures.cohorts import Cohort, Portion
from ebbtide.measures.weighing import Weighed, is_among, percent_of, piece_of, weighted_sum
from ebbtide.plan.builtin import LIABILITIES, Group
from ebbtide.plan.rules import HoldingsRules


@dataclass(frozen=True, eq=False)
class Holdings:
    rules: HoldingsRules
    assets: tuple[Weighed, ...]
    base: tuple[Weighed, ...]

    @property
    def ratio(self) -> float:
        return percent_of(weighted_sum(self.assets), weighted_sum(self.base))


def holdings_of(rules: HoldingsRules, cohorts: Sequence[Cohort], timeline: Timeline) -> Holdings:
    assets, placed, base, basis = [], [], [], rules.reference
    for cohort in cohorts:
        days = np.arange(len(cohort.principal))
        is_free = cohort.portion is not Portion.PLEDGED and cohort.term != "overdue"
        if is_free and is_among(cohort.product, rules.products):
            found = cohort.market_value, cohort.traced(lambda book: book.market_value)
            assets.append(piece_of(cohort, "Cash and securities", found, 100, basis))
        elif is_free and is_among(cohort.product, rules.placed):
            is_near = (timeline.open_days_through(timeline.paid_on(days)) <= rules.business_days) | (
                cohort.term == "open"
            )
            placed.append(piece_of(cohort, "Deposits at banks, net", cohort.paying(is_near), 100, basis))
        if cohort.product.group in LIABILITIES:
            base.append(piece_of(cohort, "Liabilities", cohort.paying(True), 100, basis))
        if cohort.undrawn and cohort.product.group is not Group.GUARANTEE:
            base.append(
                piece_of(cohort, "Commitments", (cohort.undrawn, cohort.traced(lambda book: book.undrawn)), 100, basis)
            )
    taken = min(sum(c.balance for c in cohorts if is_among(c.product, rules.taken)), weighted_sum(placed))
    placed += [Weighed("Deposits at banks, net", "Less other banks' placements", -taken, 100, basis)] * (taken > 0)
    return Holdings(rules, (*assets, *placed), tuple(base))
