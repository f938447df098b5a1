"""Puts a scenario's flows and its market together, in steps that can each be remembered."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.flows.ladder import Ladder
from ebbtide.funding.optimum import largest_multiple
from ebbtide.funding.pools import Pools
from ebbtide.funding.situation import Route, Situation
from ebbtide.funding.sources import Funding
from ebbtide.stress.conditions import SOURCE_KINDS, Market, Saleable, released_in, strips_of
from ebbtide.stress.outflows import Basis, Outflows
from ebbtide.stress.prices import value_kept
from ebbtide.stress.shocks import Shock, of_kinds


@dataclass(frozen=True)
class RunSettings:
    """The settings that a funding run reads."""

    horizon: int
    cash: float
    minimum: float
    has_credit_lines_at_once: bool
    spares_last_resort: bool


class Prices:
    """What one shock leaves of each pool's value. It compares by identity, as an array cannot."""

    def __init__(self, basis: Basis, pools: Pools, shock: Shock) -> None:
        self.kept = value_kept(basis.scheduled, basis.aim, pools, shock)


def _in_order(routes: list[Route], funding: Funding) -> tuple[Route, ...]:
    """Sales keep their turns among the sources, but take them in the order of disposal."""

    def is_sale(route: Route) -> bool:
        return route.strip is not None and bool(funding.sale_order)

    sales = iter(sorted(filter(is_sale, routes), key=lambda route: funding.sale_order[route.pool or 0]))
    return tuple(next(sales) if is_sale(route) else route for route in routes)


def situation_of(
    market: Market,
    funding: Funding,
    ladder: Ladder | None,
    outflows: Outflows,
    severity: float,
    terms: RunSettings,
) -> Situation:
    """With no ladder, the scenario's own flows alone."""
    planned = ladder.cumulative[: terms.horizon + 1] if ladder else 0
    unaided = terms.cash - planned - np.cumsum(outflows.daily(severity))[: terms.horizon + 1]
    found = [market.terms_of(source) for source in funding.sources]
    facilities, routes = (
        tuple(each for each, _ in found),
        _in_order([route for _, own in found for route in own], funding),
    )
    rest = market.strips, terms.spares_last_resort, funding.caps
    return Situation(market.days, unaided, terms.minimum, facilities, routes, *rest)


def market_of(
    basis: Basis,
    pools: Pools,
    holdings: Saleable,
    shocks: tuple[Shock, ...],
    prices: tuple[Prices, ...],
    terms: RunSettings,
) -> Market:
    days: Ints = np.arange(1, terms.horizon + 1)
    days = days[basis.scheduled.timeline.is_open(days)]
    kept = np.prod([np.ones((len(pools.pools), basis.scheduled.reach + 1)), *(each.kept for each in prices)], axis=0)
    strips = tuple(strips_of(basis, released_in(basis, pools, shocks), holdings, kept, shocks, days))
    return Market(days, terms.horizon, strips, kept, of_kinds(shocks, *SOURCE_KINDS), terms.has_credit_lines_at_once)


def breaking_point_of(situation: Situation, outflows: Outflows) -> float:
    days = situation.horizon + 1
    calm = situation.unaided + np.cumsum(outflows.daily())[:days]
    return largest_multiple(situation, lambda multiple: calm - np.cumsum(outflows.daily(multiple))[:days])
