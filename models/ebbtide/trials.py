"""A scenario tried on a plan's workings: its flows, its three funding runs, and how much more it could bear."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.memo import Memo
from ebbtide.core.names import counted, listed, name_key, quoted, suggestion
from ebbtide.core.problems import Problem, refusal
from ebbtide.core.progress import tracked
from ebbtide.core.threads import started
from ebbtide.flows.book import Book
from ebbtide.flows.terms import View
from ebbtide.funding.capacity import Capacity, funding_capacity
from ebbtide.funding.optimum import cheapest_run, largest_multiple, longest_survival, margin
from ebbtide.funding.policy import policy_run, unaided_run
from ebbtide.funding.pools import Pools
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Situation
from ebbtide.funding.sources import Funding
from ebbtide.plan.buckets import Buckets
from ebbtide.plan.products import Product
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress import responses
from ebbtide.stress.aiming import Aim
from ebbtide.stress.checks import shock_warnings
from ebbtide.stress.conditions import SOURCE_KINDS, funding_on, released_in, saleable_in
from ebbtide.stress.outflows import FLOW_KINDS, Basis, Effect, Outflows
from ebbtide.stress.shocks import BASE, Scenario, Shock, of_kinds, scenarios_in
from ebbtide.stress.simulation import Exposure, Simulation, simulate
from ebbtide.stress.situations import Prices, RunSettings, breaking_point_of, market_of, situation_of
from ebbtide.workings import Workings

HARSHER = 0.25
SPANS = {"day": 1, "week": 7, "month": 30}
_KEPT, _BOOKS_KEPT = 128, 3


class Way(StrEnum):
    UNAIDED = "unaided"
    POLICY = "policy"
    CHEAPEST = "cheapest"


@dataclass(frozen=True)
class Outcome:
    """The best that can be done in a scenario, or in one that differs from it in one thing."""

    label: str
    survival_days: int
    margin: float
    peak_need: float
    place: tuple[str, int] | None = None


def scenarios(w: Workings) -> tuple[Scenario, ...]:
    return w.cache.memo.call(scenarios_in, w.table("shocks"), w.table("scenarios"), w.table("patterns"))


def _memo_of(_: Book) -> Memo:
    return Memo()


def _aim(w: Workings) -> Aim:
    return w.cache.memo.call(Aim, w.providers, w.timeline)


def scenario_problems(w: Workings) -> Iterator[Problem]:
    table, found = w.plan["shocks"], scenarios(w)
    if not len(table):
        return
    if not w.scope:  # in one entity or currency, most shocks are expected to find nothing
        inputs = (_aim(w), w.cover, w.planned_flows, w.funding, w.settings.horizon_days)
        yield from w.cache.memo.call(shock_warnings, table, found, *inputs)
    for scenario in found:
        for shock in (shock for shock in scenario.shocks if not shock.entity and not _is_in_scope(w, shock)):
            cause = f"The cash shock of {quoted(scenario.name)} is left out of {w.scope}."
            yield table.problem(
                "warning", shock.row, "entity", cause, "It has no entity, and is in the plan's currency."
            )


def _is_in_scope(w: Workings, shock: Shock) -> bool:
    """A cash shock belongs to no position, so it cannot be narrowed as the others are."""
    is_own = not w.scope.entity or name_key(shock.entity) == name_key(w.scope.entity)
    if shock.kind is ShockKind.CLAIMS:
        return is_own or not shock.entity
    return shock.kind is not ShockKind.CASH or (is_own and w.scope.currency in ("", w.exchange.home))


@dataclass(frozen=True, eq=False)
class Trial:
    workings: Workings
    scenario: Scenario
    severity: float = 1.0
    """Multiplies its runoff, draw and cash shocks."""

    @classmethod
    def named(cls, workings: Workings, name: str, severity: float = 1.0) -> "Trial":
        known = {name_key(scenario.name): scenario for scenario in scenarios(workings)}
        if name_key(name) not in known:
            names = [scenario.name for scenario in known.values()]
            remedy = suggestion(name, names).strip() or f"The scenarios are {listed(names, 30)}."
            raise refusal(f"There is no scenario {quoted(name)}.", remedy)
        return cls(workings, known[name_key(name)], severity)

    @cached_property
    def _memo(self) -> Memo:
        """Many scenarios' steps are kept, and each holds its book. They go together, when the book does."""
        return self.workings.cache.memo.call(_memo_of, self.workings.book, keep=_BOOKS_KEPT)

    @cached_property
    def _shocks(self) -> tuple[Shock, ...]:
        return tuple(shock for shock in self.scenario.shocks if _is_in_scope(self.workings, shock))

    @cached_property
    def _basis(self) -> Basis:
        w = self.workings
        return Basis(
            w.scheduled(View.PLAN),
            w.assumptions,
            w.paths,
            w.planned_flows,
            w.cover,
            _aim(w),
            w.settings.reserve_ratio,
            w.settings.waiting_periods == "enforced",
            w.patterns,
        )

    @cached_property
    def outflows(self) -> Outflows:
        adjusted = [ShockKind.RATES] * any(each.mva_years for each in self.workings.assumptions)
        return self._memo.call(
            Outflows, self._basis, of_kinds(self._shocks, *FLOW_KINDS, *adjusted), keep=_KEPT, doing="Applying shocks"
        )

    @cached_property
    def effects(self) -> list[Effect]:
        return self._memo.call(Outflows.effects, self.outflows, self.severity, keep=_KEPT)

    @property
    def is_idle(self) -> bool:
        """Whether it has shocks to flows, and none of them moves any cash."""
        return bool(of_kinds(self.scenario.shocks, *FLOW_KINDS)) and not self.outflows.effects()

    @cached_property
    def _prices(self) -> tuple[Prices, ...]:
        w, moves = self.workings, of_kinds(self._shocks, ShockKind.PRICE, ShockKind.RATES)
        return tuple(
            self._memo.call(Prices, self._basis, w.run_pools, shock, keep=_KEPT, doing="Repricing") for shock in moves
        )

    @property
    def pools(self) -> Pools:
        return self._memo.call(released_in, self._basis, self.workings.run_pools, self._shocks, keep=_KEPT)

    @cached_property
    def prices(self) -> Floats:
        """By pool and day, the share of its market value that the price and rates shocks leave."""
        whole = np.ones((len(self.workings.run_pools.pools), self.workings.reach + 1))
        kept: Floats = np.prod([whole, *(each.kept for each in self._prices)], axis=0)
        return kept

    def value_kept(self, day: int) -> dict[Product, float]:
        sums: defaultdict[Product, Floats] = defaultdict(lambda: np.zeros(2))
        for at, pool in enumerate(self.workings.run_pools.pools if self._prices else ()):
            sums[pool.product] += np.array([self.prices[at, day], 1]) * max(float(pool.held[day]), 1e-12)
        return {product: float(after / before) for product, (after, before) in sums.items()}

    def _situation(self, horizon: int = 0, funding: Funding | None = None, is_alone: bool = False) -> Situation:
        w, call, basis, settings = self.workings, self._memo.call, self._basis, self.workings.settings
        funding = funding or w.sources_on(w.run_pools)
        switches = settings.credit_lines == "counted", settings.last_resort == "only_if_needed"
        terms = RunSettings(horizon or settings.horizon_days, w.balance_sheet.cash, w.minimum_cash, *switches)
        holdings = call(saleable_in, basis.scheduled, w.run_pools, funding.sold_pools)
        market = call(market_of, basis, w.run_pools, holdings, self._shocks, self._prices, terms, keep=_KEPT)
        ladder = None if is_alone else w.ladder(View.PLAN)
        return call(situation_of, market, funding, ladder, self.outflows, self.severity, terms, keep=2 * _KEPT)

    @cached_property
    def situation(self) -> Situation:
        return self._situation()

    def capacity_by(self, *days: int) -> Capacity:
        """As the plan's, with the sources and prices that the scenario leaves on each of those days."""
        w, buckets = self.workings, Buckets.on(self.workings.timeline, days)
        if not of_kinds(self._shocks, *SOURCE_KINDS, ShockKind.PRICE, ShockKind.RATES):
            return w.capacity_by(*days)
        each = [
            funding_capacity(
                funding_on(w.funding, self._shocks, self.value_kept(day), day), w.timeline, Buckets((day,), (day,))
            )
            for day in buckets.last_days
        ]
        own = {source.index: source for source in w.funding.sources}
        draws = [tuple(replace(draw, source=own[draw.source.index]) for draw in found.draws[0]) for found in each]
        return Capacity(w.funding, tuple(found.open_days[0] for found in each), tuple(draws))

    def through(self, day: int) -> Situation:
        return self._situation(day)

    def run(self, way: Way) -> Run:
        call = self._memo.call
        if way is Way.UNAIDED:
            return unaided_run(self.situation)
        policy = call(policy_run, self.situation, keep=_KEPT)
        return policy if way is Way.POLICY else call(cheapest_run, self.situation, policy, keep=_KEPT, doing="Solving")

    @property
    def breaking_point(self) -> float:
        """Of the scenario as it is written, whatever the severity. Infinite if no multiple breaks it."""
        written = self if self.severity == 1 else replace(self, severity=1.0)
        return self._memo.call(breaking_point_of, written.situation, self.outflows, keep=_KEPT)

    @property
    def longest_survival(self) -> int:
        """The cheapest run's, without the work of finding its orders."""
        return self._memo.call(longest_survival, self.situation, keep=2 * _KEPT)

    def bearable(self, days: int) -> float:
        """The largest outflow, in equal parts over those days, that can be met on each. It replaces the run-offs."""
        w, others = self.workings, tuple(s for s in self.scenario.shocks if s.kind is not ShockKind.RUNOFF)
        days = max(days, w.timeline.first_business_day)
        situation = replace(self, scenario=Scenario("", others))._situation(days)
        pace = np.cumsum(Shock(ShockKind.CASH, 1, last_day=days).spread(w.timeline, days)) * situation.size
        return largest_multiple(situation, lambda multiple: situation.unaided - multiple * pace) * situation.size

    def _outcome(self, label: str, situation: Situation, place: tuple[str, int] | None = None) -> Outcome:
        call = self._memo.call
        spare = call(margin, situation, keep=2 * _KEPT)
        survives = spare >= 0 and situation.unaided[0] >= situation.minimum
        survival = situation.horizon if survives else call(longest_survival, situation, keep=2 * _KEPT)
        return Outcome(label, survival, spare, unaided_run(situation).shortfall, place)

    @cached_property
    def outcome(self) -> Outcome:
        return self._outcome("As it stands", self.situation)

    def with_more_cash(self, amount: float) -> tuple[Outcome, int]:
        """And the days that it lasts unaided."""
        situation = replace(self.situation, unaided=self.situation.unaided + amount) if amount else self.situation
        return self._outcome("", situation), unaided_run(situation).survival_days

    def _ranked(self, outcomes: list[Outcome], sign: int) -> list[Outcome]:
        def harm(each: Outcome) -> tuple[float, ...]:
            spare = round(each.margin / self.situation.size, 8)
            return sign * each.survival_days, sign * spare, -sign * each.peak_need

        return sorted(outcomes, key=harm)

    def with_each_shock_harsher(self) -> list[Outcome]:
        """The one that matters most comes first. A spread changes only the cost, so it is left out."""
        outcomes, shocks = [], self.scenario.shocks
        tried = [each for each in shocks if each.kind is not ShockKind.SPREAD and each.harsher(HARSHER) != each]
        for shock in tracked(tried, "Trying each shock"):
            harsher = Scenario("", tuple(each.harsher(HARSHER) if each is shock else each for each in shocks))
            outcomes.append(
                self._outcome(shock.label, replace(self, scenario=harsher).situation, ("shocks", shock.row))
            )
        return self._ranked(outcomes, 1)

    def with_each_source_readier(self) -> list[Outcome]:
        """The one that buys most comes first."""
        funding, outcomes = self.workings.sources_on(self.workings.run_pools), []
        for source in tracked(funding.sources, "Trying each source"):
            lodged = tuple(replace(each, lodged=math.inf) for each in source.accepts)
            changes = {
                f"Lodge all collateral: {source.name}": replace(source, accepts=lodged),
                f"Cut {counted(source.lead_days, 'lead day')} to none: {source.name}": replace(source, lead_days=0),
            }
            for label, readier in ((label, each) for label, each in changes.items() if each != source):
                sources = tuple(readier if each is source else each for each in funding.sources)
                situation = self._situation(funding=replace(funding, sources=sources))
                outcomes.append(self._outcome(label, situation, ("sources", source.index)))
        return self._ranked(outcomes, -1)

    @cached_property
    def event_day(self) -> int:
        """The first day by which the scenario has taken the most cash."""
        taken: Floats = np.cumsum(self.outflows.daily(self.severity))[: self.workings.settings.horizon_days + 1]
        return max(int(np.argmax(taken >= taken.max() * (1 - 1e-12))), 1)

    def balance_sheets(self, purchased: float = 50) -> dict[str, responses.Sheet]:
        """`purchased` is the percent that the mix borrows."""
        today = responses.before(self.workings.balance_sheet)
        event = responses.after_event(today, self.effects, self.event_day)
        situation = self._situation(self.event_day, is_alone=True)
        shares = {"purchased": 1.0, "stored": 0.0, "mix": purchased / 100}
        answered = {name: responses.after_response(event, situation, share) for name, share in shares.items()}
        return {"before": today, "after_event": event} | answered


def base_trial(workings: Workings) -> Trial:
    """It stands even if the shocks table is at fault."""
    return Trial(workings, Scenario(BASE))


def main_trial(workings: Workings) -> Trial:
    """The one that the daily figures follow."""
    key = name_key(workings.settings.main_scenario)
    return (
        next((each for each in trials(workings) if name_key(each.scenario.name) == key), base_trial(workings))
        if key
        else base_trial(workings)
    )


def trials(workings: Workings) -> list[Trial]:
    return [Trial(workings, scenario) for scenario in scenarios(workings)]


def solved(many: list[Trial], with_breaking_points: bool = False) -> list[Trial]:
    """The same trials, with their slow results made side by side: the solver frees the interpreter's lock."""

    def solve(trial: Trial) -> None:
        trial.run(Way.CHEAPEST)
        if with_breaking_points:
            _ = trial.breaking_point

    for trial in tracked(many, "Running scenarios"):
        trial.run(Way.POLICY)
    with started(solve, many) as futures:
        for future in tracked(futures, "Solving scenarios"):
            future.result()
    return many


def simulation(w: Workings) -> Simulation | None:
    paths, held = dict(zip(w.book.products, w.paths, strict=True)), w.settings.reserve_ratio / 100
    exposures = [
        Exposure(past, path.fitted, past.balance * (1 - held * product.is_transaction_account))
        for product, past in w.deposits.items()
        if past.balance > 0 and (path := paths[product])
    ]
    cash = w.closing_cash[: w.settings.horizon_days + 1]
    return simulate(exposures, w.timeline, cash, w.minimum_cash, w.settings.confidence)
