"""The regulatory ratios of a plan's workings: today, month by month in a scenario, and after a proposed deal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from ebbtide.core.calendars import Timeline
from ebbtide.core.formats import number_text
from ebbtide.core.months import month_ends_after
from ebbtide.core.problems import InputError, Problem
from ebbtide.core.progress import tracked
from ebbtide.forecast.needs import MONTHS
from ebbtide.measures.cohorts import Cohort, total
from ebbtide.measures.deals import with_deal
from ebbtide.measures.gathering import cohorts_of
from ebbtide.measures.holdings import Holdings, holdings_of
from ebbtide.measures.lcr import Coverage, coverage_of
from ebbtide.measures.nsfr import StableFunding, stable_funding_of
from ebbtide.measures.projection import Moment, equity_in, projected
from ebbtide.measures.reserves import Reserves, reserves_of
from ebbtide.measures.stock import unmarked_collateral
from ebbtide.measures.weighing import Rulebook
from ebbtide.plan.rules import rule_set
from ebbtide.plan.scope import Scope
from ebbtide.trials import Trial
from ebbtide.workings import Workings

# Each leaves a few weeks over, for a payment that closed days move.
_A_MONTH, _A_YEAR, _TWO_YEARS = 45, 380, 760


@dataclass(frozen=True, eq=False)
class Snapshot:
    date: date
    cash: float
    coverage: Coverage
    stable_funding: StableFunding
    holdings: Holdings | None
    has_lost_equity: bool = False


class Ratios:
    def __init__(self, workings: Workings) -> None:
        self.workings, self._call = workings, workings.cache.memo.call

    @cached_property
    def book(self) -> Rulebook:
        w, settings = self.workings, self.workings.settings
        rules = rule_set(settings.rules, settings.rule_text)
        return self._call(Rulebook, rules, w.catalog, w.table("products"), settings.outflow_adjustment)

    def cohorts(self, reach: int = _A_YEAR) -> tuple[Cohort, ...]:
        w = self.workings
        return self._call(cohorts_of, w.book_terms, w.cover, w.catalog, reach, keep=6, doing="Weighing the book")

    @cached_property
    def reserves(self) -> Reserves:
        return self._call(reserves_of, self.workings.table("reserves"), self.workings.settings)

    @property
    def _reserve_requirement(self) -> float:
        """It is the whole plan's, in its own currency."""
        w = self.workings
        counts = self.book.rules.hqla.less_reserves and not w.scope.entity and w.scope.currency in ("", w.exchange.home)
        return self.reserves.requirement if counts else 0.0

    @cached_property
    def coverage(self) -> Coverage:
        w = self.workings
        inputs = self.book, self.cohorts(_A_MONTH), w.planned_flows, w.timeline, self._reserve_requirement
        return self._call(coverage_of, *inputs, keep=4)

    @cached_property
    def stable_funding(self) -> StableFunding:
        return self._call(stable_funding_of, self.book, self.cohorts(), self.workings.settings.as_of, keep=4)

    def _holdings(self, cohorts: Sequence[Cohort], timeline: Timeline) -> Holdings | None:
        return holdings_of(rules, cohorts, timeline) if (rules := self.book.rules.holdings) else None

    @cached_property
    def holdings(self) -> Holdings | None:
        return self._holdings(self.cohorts(_A_MONTH), self.workings.timeline)

    def collateral_warnings(self) -> Iterator[Problem]:
        """Liquid assets that stand behind a borrowing, but are not marked as pledged, would count twice."""
        cohorts = self.cohorts(_A_MONTH)
        for behind in dict.fromkeys(each.collateral for each in cohorts if each.collateral):
            own = [each for each in cohorts if each.collateral == behind]
            loans, lent = ([each for each in own if each.product.is_asset == side] for side in (False, True))
            claimed, received = (total(some, lambda each: each.collateral_value) for some in (loans, lent))
            is_in_stock = any(
                each.product.answers_to(behind.name) and self.book.level(each.product) for each in cohorts
            )
            if is_in_stock and (unmarked := unmarked_collateral(cohorts, behind) - received) > claimed / 20:
                cause = (
                    f"The LCR's stock may be too high: borrowings are secured on {number_text(unmarked)} more of "
                    f"{behind.label} than is marked as pledged."
                )
                members, remedy = loans[0].members, "Fill in pledged for those assets."
                assert members
                yield members.book.positions.problem("warning", members.positions[0], "collateral", cause, remedy)

    @property
    def today(self) -> Snapshot:
        w = self.workings
        return Snapshot(w.settings.as_of, w.balance_sheet.cash, self.coverage, self.stable_funding, self.holdings)

    def projection(self, trial: Trial) -> list[Snapshot]:
        """Today, and then each of twelve month ends."""
        w, found = self.workings, [self.today]
        cash, flows = w.closing_cash - np.cumsum(trial.outflows.daily(trial.severity)), w.flows_through(_TWO_YEARS)
        paths = {product: path for product, path in zip(w.book.products, w.paths, strict=True) if path}
        for day in tracked(w.timeline.days(month_ends_after(w.settings.as_of, MONTHS)).tolist(), "Projecting ratios"):
            growth = {product: float(path.growth.by_day[day]) for product, path in paths.items()}
            moment = Moment(day, cash[day], growth, w.settings.reserve_ratio, trial.effects, trial.value_kept(day))
            cohorts = projected(self.book, self.cohorts(_TWO_YEARS), w.timeline, moment)
            then = replace(w.timeline, as_of=w.timeline.date(day))
            coverage = coverage_of(self.book, cohorts, flows, then, self._reserve_requirement, day)
            stable = stable_funding_of(self.book, cohorts, then.as_of)
            is_lost = equity_in(cohorts) < 0 < equity_in(self.cohorts(_TWO_YEARS))
            holdings = self._holdings(cohorts, then)
            found.append(Snapshot(then.as_of, float(cash[day]), coverage, stable, holdings, is_lost))
        return found


def after_deals(workings: Workings) -> dict[str, Workings]:
    """Each proposed deal alone, and then all together if they can be."""

    def done(before: Workings, at: int) -> Workings:
        return workings.what_if(with_deal(before.plan, before.within(Scope()).book, before.catalog, at))

    deals, together = workings.table("deals"), workings
    alone = {deals.value(at, "deal"): done(workings, at) for at in range(len(deals))}
    try:
        for at in range(len(deals) if len(deals) > 1 else 0):
            together = done(together, at)
    except InputError:  # they are alternatives, which need the same assets
        return alone
    return alone | ({"All together": together} if len(deals) > 1 else {})
