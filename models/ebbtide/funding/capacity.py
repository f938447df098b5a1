"""Funding capacity: the most that all sources together can pay by each bucket's edge."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.calendars import Timeline
from ebbtide.funding.sources import Accepted, Funding, Source
from ebbtide.plan.buckets import Buckets

_DUST = 1e-12


@dataclass(frozen=True)
class Draw:
    """Cash that a source pays against one pool, or unsecured."""

    source: Source
    accepted: Accepted | None
    pool: int | None
    cash: float


@dataclass(frozen=True)
class _Route:
    """A way to raise cash: one variable of the programme."""

    source: Source
    accepted: Accepted | None = None
    pool: int | None = None
    needs_lodging: bool = False

    @property
    def advance(self) -> float:
        return self.accepted.advance if self.accepted else 1.0

    @property
    def delay(self) -> int:
        return self.source.lead_days + (self.accepted.lodging_days if self.accepted and self.needs_lodging else 0)


@dataclass(frozen=True, eq=False)
class Capacity:
    funding: Funding
    open_days: tuple[int, ...]
    """The business days through each edge."""
    draws: tuple[tuple[Draw, ...], ...]
    """For each edge, one way to raise the most. Where there are several, it favours the first priorities."""

    @property
    def available(self) -> Floats:
        return np.array([math.fsum(draw.cash for draw in draws) for draws in self.draws])

    def of_source(self, source: Source) -> Floats:
        return np.array([math.fsum(draw.cash for draw in draws if draw.source is source) for draws in self.draws])


def most_by_limits(source: Source, open_days: int, delay: int | None = None) -> float:
    """A source asked on day 1 with a lead of n days pays from the (n + 1)th business day."""
    paying_days = open_days - (source.lead_days if delay is None else delay)
    return min(source.room, source.daily_limit * paying_days) if paying_days > 0 and not source.is_too_dear() else 0.0


def _shares_a_limit(funding: Funding, source: Source) -> bool:
    return bool(source.accepts) or any(source.index in cap.sources for cap in funding.caps)


def _shared_draws(funding: Funding, day: int, open_days: int) -> list[Draw]:
    """Of the sources that compete, for collateral or for room under a borrowing limit."""
    from ebbtide.funding.programme import Programme  # the solver is slow to load, and the window opens without it

    free = [float(pool.free[day]) for pool in funding.pools]
    routes = [
        route
        for source in funding.sources
        for accepted in source.accepts
        for pool in accepted.pools
        for needs_lodging in ((False, True) if math.isfinite(accepted.lodged) else (False,))
        if (route := _Route(source, accepted, pool, needs_lodging)).delay < open_days and free[pool] > 0
    ]
    routes += [_Route(source) for source in funding.sources if not source.accepts and _shares_a_limit(funding, source)]
    if not routes:
        return []
    # Each variable is the market value that a route uses, or the cash if it is unsecured.
    rooms = [min(cap.room, sum(most_by_limits(s, open_days) for s in funding.sources)) for cap in funding.caps]
    size = max(1e-6, *rooms, *(free[route.pool] for route in routes if route.pool is not None))
    programme = Programme(size)
    used = programme.columns(len(routes))

    def at_most(weights: dict[int, float], highest: float) -> None:
        programme.row(used[list(weights)], np.array(list(weights.values())), highest=highest)

    by_pool: defaultdict[int, dict[int, float]] = defaultdict(dict)
    by_source: defaultdict[Source, dict[int, float]] = defaultdict(dict)
    lodged: defaultdict[tuple[int, Accepted], dict[int, float]] = defaultdict(dict)
    for at, route in enumerate(routes):
        by_source[route.source][at] = route.advance
        if route.pool is not None:
            by_pool[route.pool][at] = 1
        if route.accepted and not route.needs_lodging:
            lodged[route.source.index, route.accepted][at] = 1
    for cap in funding.caps:
        if weights := {at: route.advance for at, route in enumerate(routes) if route.source.index in cap.sources}:
            at_most(weights, cap.room)
    for pool, weights in by_pool.items():
        at_most(weights, free[pool])
    for (_, accepted), weights in lodged.items():
        at_most(weights, accepted.lodged)
    for source, weights in by_source.items():
        # Collateral that arrives late has fewer days of the daily limit left to it.
        for delay in {routes[at].delay for at in weights}:
            late = {at: advance for at, advance in weights.items() if routes[at].delay >= delay}
            at_most(late, most_by_limits(source, open_days, delay))

    advances = np.array([route.advance for route in routes])
    programme.row(used, advances, lowest=float(programme.minimise(used, -advances) @ advances))
    preference = np.array([len(funding.sources) - funding.sources.index(route.source) for route in routes])
    cash: defaultdict[tuple[Source, Accepted | None, int | None], float] = defaultdict(float)
    for route, raised in zip(routes, programme.minimise(used, -advances * preference) * advances, strict=True):
        cash[route.source, route.accepted, route.pool] += float(raised)
    return [Draw(*key, raised) for key, raised in cash.items() if raised > _DUST * size]


def funding_capacity(funding: Funding, timeline: Timeline, buckets: Buckets) -> Capacity:
    open_days = tuple(timeline.open_days_through(buckets.days).tolist())

    def draws(day: int, opened: int) -> tuple[Draw, ...]:
        alone = [
            Draw(s, None, None, most_by_limits(s, opened)) for s in funding.sources if not _shares_a_limit(funding, s)
        ]
        return (*alone, *_shared_draws(funding, day, opened))

    return Capacity(funding, open_days, tuple(map(draws, buckets.last_days, open_days)))
