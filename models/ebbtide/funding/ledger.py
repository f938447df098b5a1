"""The day-by-day ledger. Every way of funding goes through it, and it cuts each move to what the source can give."""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from operator import itemgetter

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Facility, Lodging, Route, Situation


class Bind(Enum):
    LEAD = "its lead time"
    CUT = "the scenario's cut"
    PREMIUM = "the highest premium"
    LIMIT = "its limit"
    CAP = "the borrowing limit"
    DAILY = "its daily limit"
    LODGED = "what is lodged"
    POOL = "its collateral"


_Limits = Iterator[tuple[Bind, float]]


class Ledger:
    """On each step: `open_day`, any repayments, `call_in`, then any draws. Routes are given by their place."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.step, self._aid = situation, -1, 0.0
        routes, shape = situation.routes, (len(situation.routes), situation.steps)
        self.owed, self._sold = [0.0] * len(routes), [0.0] * len(situation.strips)
        self._raised, self._repaid, self._in_term = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._lost = np.zeros(situation.steps)
        self._given: defaultdict[Facility, float] = defaultdict(float)
        self._given_today: defaultdict[Facility, float] = defaultdict(float)
        self._lodged_in_use: defaultdict[Lodging | None, float] = defaultdict(float)
        self._pledged: defaultdict[int | None, float] = defaultdict(float)
        self._past_the_cut = {facility: np.zeros(situation.steps) for facility in situation.facilities}
        self._routes_of = {facility: situation.routes_of(facility) for facility in situation.facilities}
        self._free: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(situation.steps))
        for strip in situation.strips:
            self._free[strip.pool] += strip.value * strip.released
        self._pledged_in_term = {pool: np.zeros(situation.steps) for pool in self._free}

    @property
    def spare(self) -> float:
        """Cash above the minimum; negative if it is short."""
        return self._aid - float(self.situation.need[self.step])

    def open_day(self) -> None:
        self.step += 1
        self._given_today.clear()
        sold = zip(self._sold, self.situation.strips, strict=True)
        self._lost[self.step] = lost = sum(share * strip.receipts[self.step] for share, strip in sold if share)
        self._aid -= float(lost)

    def call_in(self) -> None:
        """Repays what a source no longer lends, or its collateral no longer covers: the last priority first."""
        for at in (at for at in reversed(range(len(self.owed))) if self.owed[at]):
            route = self.situation.routes[at]
            uncovered = 0.0 if route.pool is None else self._pledged[route.pool] - self._free[route.pool][self.step]
            if (due := max(-self._room_after_cut(route.facility), uncovered * route.advance)) > 0:
                self.repay(at, due)

    def _room_after_cut(self, facility: Facility) -> float:
        return float(facility.cap[self.step] + self._past_the_cut[facility][self.step]) - self._given[facility]

    # What a route can give

    def _loan_limits(self, route: Route) -> _Limits:
        facility, step = route.facility, self.step
        yield Bind.CUT, self._room_after_cut(facility)
        if (end := facility.repayable_from[step]) > step + 1:  # it must fit on every day of its term
            term = np.arange(step, end)
            bound = self.situation.still_in_term(route, step, term)
            term, bound = term[bound > 0], bound[bound > 0]
            in_term = self._in_term[self._routes_of[facility]][:, term].sum(axis=0)
            room = (facility.cap[term] + self._past_the_cut[facility][term] - in_term) / bound
            yield Bind.CUT, float(room[(term < facility.cut_at) | (step >= facility.cut_at)].min())
            if route.pool is not None:
                free = self._free[route.pool][term] - self._pledged_in_term[route.pool][term]
                yield Bind.POOL, float(((free + self.situation.dust / 100) / bound).min()) * route.advance

    def _sale_limits(self, route: Route) -> _Limits:
        facility, step = route.facility, self.step
        for steps, most in facility.sale_caps:
            if step in steps:
                yield Bind.CUT, most - float(self._raised[self._routes_of[facility]][:, steps].sum())
        if route.strip is not None:
            strip = self.situation.strips[route.strip]
            share, promised = strip.released[step] - self._sold[route.strip], self._pledged_in_term[strip.pool]
            if len(later := step + np.flatnonzero(promised[step:] * strip.value[step:] > 0)):
                free = (self._free[strip.pool] - promised)[later] + self.situation.dust / 100
                share = min(share, (free / strip.value[later]).min())
            yield Bind.POOL, float(share * strip.value[step]) * route.advance

    def _limits(self, route: Route, as_if_asked: bool) -> _Limits:
        facility, step = route.facility, self.step
        if not facility.share[step] or (facility.asked_on[step] < 0 and not as_if_asked):
            yield Bind.LEAD if facility.share[step] else Bind.PREMIUM if facility.too_dear[step] else Bind.CUT, 0.0
            return
        yield Bind.LIMIT, route.source.room - self._given[facility]
        for cap in (cap for cap in self.situation.caps if route.source.index in cap.sources):
            yield Bind.CAP, cap.room - sum(owed for f, owed in self._given.items() if f.source.index in cap.sources)
        if route.pool is not None:
            yield Bind.POOL, (float(self._free[route.pool][step]) - self._pledged[route.pool]) * route.advance
        if route.lodging and step < route.lodging.until:
            yield Bind.LODGED, (float(route.lodging.later[step]) - self._lodged_in_use[route.lodging]) * route.advance
        yield Bind.DAILY, route.source.daily_limit * float(facility.share[step]) - self._given_today[facility]
        yield from self._sale_limits(route) if route.source.sells else self._loan_limits(route)

    def can_give(self, at: int, as_if_asked: bool = False) -> tuple[Bind, float]:
        """What holds the route back, and how much more it has to give today. `as_if_asked` waives its lead time."""
        tightest = Bind.LIMIT, np.inf
        for limit in self._limits(self.situation.routes[at], as_if_asked):
            if limit[1] <= self.situation.dust / 10:
                return limit[0], 0.0
            tightest = min(tightest, limit, key=itemgetter(1))
        return tightest

    # Moves

    def draw(self, at: int, wanted: float, as_if_asked: bool = False) -> float:
        """Borrows or sells, and gives the cash that it raised."""
        if (cash := min(wanted, self.can_give(at, as_if_asked)[1])) <= 0:
            return 0.0
        route, step = self.situation.routes[at], self.step
        self._raised[at, step] += cash
        self._given_today[route.facility] += cash
        self._move(at, cash)
        if route.strip is not None:
            strip = self.situation.strips[route.strip]
            self._sold[route.strip] += (share := cash / route.advance / float(strip.value[step]))
            self._free[strip.pool] -= share * strip.value
        elif not route.source.sells and (end := route.facility.repayable_from[step]) > step + 1:
            term = np.arange(step, end)
            bound = cash * self.situation.still_in_term(route, step, term)
            self._in_term[at, term] += bound
            self._past_the_cut[route.facility][term] += bound * (
                (step < route.facility.cut_at) & (term >= route.facility.cut_at)
            )
            if route.pool is not None:
                self._pledged_in_term[route.pool][term] += bound / route.advance
        return cash

    def repay(self, at: int, wanted: float) -> float:
        """Only what is past its term."""
        if (cash := min(wanted, self.owed[at] - float(self._in_term[at, self.step]))) <= 0:
            return 0.0
        self._repaid[at, self.step] += cash
        self._move(at, -cash)
        return cash

    def _move(self, at: int, cash: float) -> None:
        route = self.situation.routes[at]
        self._aid += cash
        self._given[route.facility] += cash
        self._lodged_in_use[route.lodging] += cash / route.advance
        if not route.source.sells:
            self.owed[at] += cash
            self._pledged[route.pool] += cash / route.advance

    def close(self) -> Run:
        return Run(self.situation, self._raised, self._repaid, self._lost)


def replayed(situation: Situation, raised: Floats, repaid: Floats, steps: int | None = None) -> Ledger:
    """The ledger after those moves, by route and step, have been put through it."""
    ledger = Ledger(situation)
    for step in range(situation.steps if steps is None else steps):
        ledger.open_day()
        for at in np.flatnonzero(repaid[:, step] > 0).tolist():
            ledger.repay(at, float(repaid[at, step]))
        ledger.call_in()
        for at in np.flatnonzero(raised[:, step] > 0).tolist():
            ledger.draw(at, float(raised[at, step]))
    return ledger


def binds(run: Run, step: int) -> list[tuple[Bind, float]]:
    """For each route at the close of a step of a run, what `can_give` says."""
    ledger = replayed(run.situation, run.raised, run.repaid, step + 1)
    return [ledger.can_give(at) for at in range(len(run.situation.routes))]
