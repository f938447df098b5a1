"""The sources and the collateral as a scenario leaves them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.core.arrays import Floats, Ints, share_of, sum_by
from ebbtide.flows.behaviour import Contracted
from ebbtide.flows.ladders import behaviour_of
from ebbtide.flows.scheduled import Scheduled
from ebbtide.funding.pools import Pools, collateral_values, still_due, usual_renewal, values_repaid, with_releases
from ebbtide.funding.situation import Facility, Lodging, Route, Strip
from ebbtide.funding.sources import Accepted, Funding, Source
from ebbtide.plan.products import Product
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress.aiming import is_aimed_at
from ebbtide.stress.outflows import Basis, Behaviour, renewed_share, share_left
from ebbtide.stress.shocks import Shock, of_kinds

SOURCE_KINDS = tuple(kind for kind in ShockKind if kind.acts_on == "sources")
DAYS_WITHOUT_CREDIT_LINES = 30


@dataclass(frozen=True, eq=False)
class Saleable:
    """For each pool, its free part and its pledged part: what each pays, and the book value that has no maturity."""

    contracted: list[list[Contracted]]
    undated: Floats
    held_to_maturity: Floats


def saleable_in(scheduled: Scheduled, pools: Pools, sold: tuple[int, ...]) -> Saleable:
    """Only the pools that can be sold are scheduled."""
    book, positions = scheduled.book, scheduled.book.positions
    group, count = np.full(len(book), -1), len(pools.pools)
    for at in sold:
        group[pools.pools[at].positions] = at
    pledged = book.pledged_share
    at_cost = positions.flags("held_to_maturity")
    undated, held_to_maturity = (
        np.array([sum_by(group + 1, book.balance * share * chosen, count + 1)[1:] for share in (1 - pledged, pledged)])
        for chosen in (~book.is_dated, at_cost)
    )
    return Saleable(
        [scheduled.of_groups(group, count, share) for share in (1 - pledged, pledged)], undated, held_to_maturity
    )


def released_in(basis: Basis, pools: Pools, shocks: tuple[Shock, ...]) -> Pools:
    """Collateral comes free as the scenario, not the plan, repays the borrowing behind it."""
    scheduled, days = basis.scheduled, basis.scheduled.reach + 1
    hits = {shock: basis.aim.positions(shock) for shock in of_kinds(shocks, ShockKind.ROLLOVER)} if pools.claims else {}
    if not any(hit[claim.positions].any() for hit in hits.values() for claim in pools.claims):
        return pools
    repaid, book = {}, scheduled.book
    for claim in pools.claims:
        assumed, group = basis.assumptions[claim.place], np.full(len(book), -1)
        hit_by = np.column_stack([hit[claim.positions] for hit in hits.values()])
        alike, group[claim.positions] = np.unique(hit_by, axis=0, return_inverse=True)
        renewals, usual = behaviour_of(scheduled, book.products[claim.place], assumed)[0], usual_renewal(assumed)
        repaid[claim] = np.zeros(days + 1)
        for is_hit, due in zip(
            alike, values_repaid(scheduled, group, len(alike), [collateral_values(book)])[0], strict=True
        ):
            own = [shock for shock, so in zip(hits, is_hit, strict=True) if so]
            # It stays pledged for as long as either part of the borrowing is renewed.
            shares = [
                renewed_share(tuple(s for s in own if s.part != other), usual, days)
                for other in ("insured", "uninsured")
            ]
            repaid[claim] += replace(renewals, share=np.maximum(*shares)).paid(due)
    return with_releases(pools, repaid)


def strips_of(
    basis: Basis, pools: Pools, holdings: Saleable, prices: Floats, shocks: tuple[Shock, ...], days: Ints
) -> Iterator[Strip]:
    book = basis.scheduled.book
    hits = {shock: basis.aim.positions(shock) for shock in of_kinds(shocks, ShockKind.ROLLOVER, ShockKind.INFLOW)}
    for at, pool in enumerate(pools.pools):
        place, dated = book.products.index(pool.product), pool.positions[basis.aim.book.is_dated[pool.positions]]
        own = tuple(shock for shock, hit in hits.items() if hit[dated].all())
        left = behaviour_of(basis.scheduled, pool.product, basis.assumptions[place])[1].remaining[:-1]
        freed = np.maximum.accumulate(np.clip(1 - share_of(pool.pledged, pool.pledged_today), 0, 1))
        freed[pool.pledged_today <= 0] = freed[pool.pledged_today > 0].max(initial=0)
        for part, (value, released) in enumerate(
            ((pool.held - pool.pledged_today, 1 + 0 * freed), (pool.pledged_today, freed))
        ):
            worth = np.where(value > 1e-12 * pool.held[0], np.maximum(value, 0) * prices[at], 0)[days]
            if (worth * released[days] > 0).any():
                contracted = holdings.contracted[part][at]
                pays = Behaviour.of(basis, place, contracted, own if contracted.principal.any() else ())
                book_value = still_due(contracted.principal) * left + holdings.undated[part, at]
                receipts, is_at_cost = (
                    pays.principal + pays.interest - pays.missed,
                    holdings.held_to_maturity[part, at] > 0,
                )
                receipts = receipts + np.diff(pool.shrunk, prepend=0.0) * (not part)
                yield Strip(
                    at,
                    pool.label,
                    worth,
                    value[days],
                    released[days],
                    receipts[days],
                    book_value[days],
                    bool(is_at_cost),
                )


def funding_on(funding: Funding, shocks: tuple[Shock, ...], kept: Mapping[Product, float], day: int) -> Funding:
    """The sources and pools on one day, for capacity. `kept` is the share of its value that each product keeps."""

    def shocked(source: Source) -> Source:
        own = tuple(s for s in of_kinds(shocks, *SOURCE_KINDS) if is_aimed_at(s, source) and s.holds(day + 1)[day])
        share = float(share_left(of_kinds(own, ShockKind.SOURCE, ShockKind.EVENT), day + 1)[day])
        delay, spread = (sum(s.value for s in of_kinds(own, kind)) for kind in (ShockKind.DELAY, ShockKind.SPREAD))
        secured = sum(float(pools[at].free[day]) * each.advance for each in source.accepts for at in each.pools)
        room = min(source.room, secured) if source.accepts and share < 1 else source.room
        left = (
            replace(source, room=room * share, daily_limit=source.daily_limit * share)
            if share
            else replace(source, room=0)
        )
        return replace(left, lead_days=source.lead_days + int(delay), rate=source.rate + spread)

    pools = tuple(
        replace(p, held=p.held * kept.get(p.product, 1), pledged=p.pledged * kept.get(p.product, 1))
        for p in funding.pools
    )
    return replace(funding, sources=tuple(map(shocked, funding.sources)), pools=pools)


def _asked_on(arrives: Ints) -> Ints:
    steps, latest = np.arange(len(arrives)), np.full(len(arrives), -1)
    np.maximum.at(latest, arrives[arrives < len(steps)], steps[arrives < len(steps)])
    return np.maximum.accumulate(latest)


@dataclass(frozen=True, eq=False)
class Market:
    days: Ints
    horizon: int
    strips: tuple[Strip, ...]
    prices: Floats
    shocks: tuple[Shock, ...]
    has_credit_lines_at_once: bool

    def _total(self, shocks: tuple[Shock, ...], kind: ShockKind) -> Floats:
        days = self.horizon + 1
        total: Floats = np.sum([np.zeros(days), *(s.holds(days) * s.value for s in of_kinds(shocks, kind))], axis=0)
        return total

    def _lodging(self, accepted: Accepted, asked_on: Ints) -> Lodging | None:
        until = min(int(np.count_nonzero(asked_on < 0)) + accepted.lodging_days, len(self.days))
        if math.isinf(accepted.lodged) or not until or not accepted.pools:
            return None
        lowest = accepted.lodged * np.minimum.accumulate(self.prices[list(accepted.pools)][:, self.days].min(axis=0))
        return Lodging(float(lowest[until - 1]), until, np.minimum(lowest, lowest[until - 1]))

    def _free(self, accepted: Accepted, lodging: Lodging | None) -> Floats:
        free = np.zeros(len(self.days))
        for strip in (each for each in self.strips if each.pool in accepted.pools):
            free += strip.value * strip.released
        if lodging:
            free[: lodging.until] = np.minimum(free[: lodging.until], lodging.market_value)
        return free

    def terms_of(self, source: Source) -> tuple[Facility, list[Route]]:
        """Its routes come with the lowest haircut first."""
        days, own = self.days, tuple(shock for shock in self.shocks if is_aimed_at(shock, source))
        arrives = np.arange(len(days)) + source.lead_days + self._total(own, ShockKind.DELAY)[days].astype(np.int64)
        asked_on, too_dear = _asked_on(arrives), source.is_too_dear(self._total(own, ShockKind.SPREAD)[days])
        share = share_left(of_kinds(own, ShockKind.SOURCE, ShockKind.EVENT), self.horizon + 1)[days] * ~too_dear
        if source.is_credit_line and not self.has_credit_lines_at_once:
            share[days <= DAYS_WITHOUT_CREDIT_LINES] = 0
        taken = sorted((each for each in source.accepts if each.advance > 0), key=lambda each: each.haircut)
        lodgings = {each: self._lodging(each, asked_on) for each in taken}
        secured = sum((self._free(each, lodgings[each]) * each.advance for each in taken), np.zeros(len(days)))
        could_give = np.minimum(source.room, secured) if source.accepts else np.full(len(days), source.room)
        accrued = np.cumsum((source.rate + self._total(own, ShockKind.SPREAD)) / 36_500)
        interest = np.diff(accrued[np.append(days, self.horizon + 1) - 1])
        repayable_from = np.searchsorted(days, days + max(source.term_days, 1))
        facility = Facility(source, asked_on, arrives, too_dear, share, could_give, interest, repayable_from)
        ways = dict.fromkeys(
            (accepted, strip.pool, at if source.sells else None)
            for accepted in taken
            for at, strip in enumerate(self.strips)
            if strip.pool in accepted.pools
        )
        return facility, [Route(facility, *way, lodgings[way[0]]) for way in ways] if source.accepts else [
            Route(facility)
        ]
