"""Collateral pools: the unpledged market value of each asset product, day by day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.core.arrays import Dates, Flags, Floats, Ints, filled, ranked, share_of, sum_by
from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import name_key
from ebbtide.core.problems import Problem
from ebbtide.flows.book import Book
from ebbtide.flows.day_sums import Tally, day_sums
from ebbtide.flows.ladders import Growth, behaviour_of
from ebbtide.flows.scheduled import Scheduled
from ebbtide.flows.terms import is_overdue
from ebbtide.plan.builtin import ASSETS, LIABILITIES, Assumptions, Group
from ebbtide.plan.products import Product

_TRANCHES = 2


@dataclass(frozen=True, eq=False)
class Pool:
    """One product of one entity. Arrays hold market value at each day's close, from day 0."""

    product: Product
    entity: str
    positions: Ints
    held: Floats
    pledged: Floats
    pledged_today: Floats
    """What is left of the part that is pledged today, whether or not it has come free."""
    shrunk: Floats
    """What a falling forecast has taken off it, beyond its repayments. The plan ladder counts that as cash."""
    tranche: str

    @property
    def free(self) -> Floats:
        return np.maximum(self.held - self.pledged, 0)

    @property
    def label(self) -> str:
        return self.product.label + f" ({self.entity})" * bool(self.entity) + self.tranche

    def serves(self, entity: str) -> bool:
        """One entity cannot pledge another's assets. A row with no entity is taken to be the group's."""
        return not entity or not self.entity or name_key(entity) == name_key(self.entity)


@dataclass(frozen=True, eq=False)
class Holding:
    """A product's market value by contract, before the desk's assumptions."""

    place: int
    entity: str
    positions: Ints
    held: Floats
    pledged: Floats
    undated_held: float
    undated_pledged: float
    tranche: str


@dataclass(frozen=True, eq=False)
class Claim:
    """Collateral behind the borrowings of one product, by the day on which they fall due."""

    place: int
    entity: str
    collateral: str
    falling_due: Floats
    positions: Ints


@dataclass(frozen=True, eq=False)
class Contracts:
    holdings: tuple[Holding, ...]
    claims: tuple[Claim, ...]


@dataclass(frozen=True, eq=False)
class Pools:
    pools: tuple[Pool, ...]
    claims: dict[Claim, Floats]
    """Each claim's share in each pool."""
    problems: tuple[Problem, ...]


def values_repaid(scheduled: Scheduled, group: Ints, count: int, values: list[Floats]) -> list[Floats]:
    """Each of the values, summed by group and by the day on which the principal behind it repays."""
    terms = scheduled.terms.take(scheduled.terms.own(group) >= 0)
    tallies = [Tally("principal", terms.own(value) / terms.balance) for value in values]
    return day_sums(terms, scheduled.reach, terms.own(group), count, tallies)


def _grouped(key: Ints, included: Flags) -> tuple[Ints, Ints]:
    """Each position's group, -1 if it is left out, and the first position of each group."""
    group, rows = np.full(len(key), -1), np.flatnonzero(included)
    _, first, group[rows] = ranked(key[rows])
    return group, rows[first]


def still_due(repaid: Floats) -> Floats:
    return np.cumsum(repaid[::-1])[::-1][1:]


def market_values(book: Book) -> tuple[Floats, Floats]:
    """Each position's market value, and the part of that which is pledged."""
    value = book.market_value
    return value, value * book.pledged_share


def collateral_values(book: Book) -> Floats:
    return filled(book.positions.amounts("collateral_value"), book.payable)


def _tranches(scheduled: Scheduled, products: tuple[int, ...], horizon: int) -> Dates:
    """For each free position of those products that matures within the horizon, the last date of its tranche."""
    book, ends = scheduled.book, np.full(len(scheduled.book), np.datetime64("NaT", "D"))
    maturity = book.positions.dates("maturity")
    is_short = (maturity <= scheduled.timeline.origin + horizon) & ~(book.positions.numbers("pledged") > 0)
    for place in products:
        own = is_short & (book.product == place)
        dates = np.unique(maturity[own])
        edges = np.array([part[-1] for part in np.array_split(dates, _TRANCHES) if len(part)], "datetime64[D]")
        ends[own] = edges[np.searchsorted(edges, maturity[own])]
    return ends


def collateral_contracts(scheduled: Scheduled, split: tuple[int, ...] = (), horizon: int = 0) -> Contracts:
    """The `split` products get a few more pools, by maturity, so that a run can choose which to sell."""
    book, positions = scheduled.book, scheduled.book.positions
    entities = positions.table.names("entity")
    entity, entity_names = entities.codes[positions.rows], [*entities.names, ""]
    key = book.product * len(entity_names) + entity + 1

    can_pledge = book.in_groups(ASSETS - {Group.CASH}) & ~is_overdue(book, scheduled.timeline)
    ends = _tranches(scheduled, split, horizon)
    sooner = np.where(np.isnat(ends), 0, np.clip(horizon + 1 - scheduled.timeline.days(ends), 1, horizon + 1))
    group, first = _grouped(key * (horizon + 2) + sooner, can_pledge)  # the longest comes first
    values = list(market_values(book))
    held, pledged = values_repaid(scheduled, group, len(first), values)
    undated = can_pledge & ~book.is_dated
    staying = [sum_by(group[undated], value[undated], len(first)) for value in values]
    holdings = [
        Holding(
            int(book.product[at]), entity_names[entity[at]], np.flatnonzero(group == g),
            still_due(held[g]), still_due(pledged[g]), float(staying[0][g]), float(staying[1][g]),
            "" if np.isnat(ends[at]) else f", due by {date_text(ends[at])}",
        )
        for g, at in enumerate(first)
    ]  # fmt: skip

    behind = positions.table.names("collateral")
    collateral = behind.codes[positions.rows]
    group, first = _grouped(key * (len(behind.names) + 1) + collateral, book.in_groups(LIABILITIES) & (collateral >= 0))
    (due,) = values_repaid(scheduled, group, len(first), [collateral_values(book)])
    claims = [
        Claim(
            int(book.product[at]),
            entity_names[entity[at]],
            behind.names[collateral[at]],
            due[g],
            np.flatnonzero(group == g),
        )
        for g, at in enumerate(first)
    ]
    return Contracts(tuple(holdings), tuple(claims))


def collateral_pools(
    scheduled: Scheduled, contracts: Contracts, assumptions: tuple[Assumptions, ...], growths: tuple[Growth | None, ...]
) -> Pools:
    """Pools shrink as their assets repay, and what is pledged comes free as the borrowing behind it is repaid."""
    products, pools = scheduled.book.products, []
    for holding in contracts.holdings:
        product, growth = products[holding.place], growths[holding.place]
        left = behaviour_of(scheduled, product, assumptions[holding.place])[1].remaining[:-1]
        held, pledged = holding.held * left + holding.undated_held, holding.pledged * left + holding.undated_pledged
        lowest = np.maximum(1 + np.minimum.accumulate(growth.by_day), 0) if growth else np.inf
        shrunk = np.maximum(held - held[0] * lowest, 0) if held[0] > 0 else 0 * held
        pledged = np.minimum(pledged, held - shrunk) if shrunk.any() else pledged
        pools.append(
            Pool(product, holding.entity, holding.positions, held - shrunk, pledged, pledged, shrunk, holding.tranche)
        )

    marked = np.array([pool.pledged[0] for pool in pools])
    shares, repaid = {}, {}
    for claim in contracts.claims:
        behind = marked * [pool.product.answers_to(claim.collateral) and pool.serves(claim.entity) for pool in pools]
        shares[claim], assumed = share_of(behind, np.array(behind.sum())), assumptions[claim.place]
        renewals = behaviour_of(scheduled, products[claim.place], assumed)[0]
        # A borrowing that follows a forecast is replaced, and keeps its collateral.
        repaid[claim] = replace(renewals, share=usual_renewal(assumed)).paid(claim.falling_due)
    claimed = sum((share * claim.falling_due.sum() for claim, share in shares.items()), np.zeros(len(pools)))
    problems = tuple(_unmarked(scheduled.book, shares, claimed > marked * 1.05))
    return with_releases(Pools(tuple(pools), shares, problems), repaid)


def usual_renewal(assumed: Assumptions) -> float:
    """A tied product replaces all that falls due, which is a rollover of 100%."""
    return 1.0 if assumed.series else assumed.rollover / 100


def with_releases(pools: Pools, repaid: dict[Claim, Floats]) -> Pools:
    """`repaid` is, for each claim, the collateral that comes free on each day."""

    def freed(at: int, pool: Pool) -> Pool:
        back = sum(share[at] * np.cumsum(repaid[claim])[:-1] for claim, share in pools.claims.items())
        needed = sum(share[at] * claim.falling_due.sum() for claim, share in pools.claims.items())
        # What has come free may have repaid meanwhile, so it never frees what another borrowing still needs.
        return replace(pool, pledged=np.clip(np.maximum(pool.pledged_today, needed) - back, 0, pool.pledged_today))

    return replace(pools, pools=tuple(freed(*each) for each in enumerate(pools.pools)))


def _unmarked(book: Book, shares: dict[Claim, Floats], overclaimed: Flags) -> Iterator[Problem]:
    for claim, share in shares.items():
        is_held = any(product.answers_to(claim.collateral) for product in book.products)
        if is_held and claim.falling_due.any() and (not share.any() or overclaimed[share > 0].any()):
            cause = (
                f"{book.products[claim.place].label} are secured on {number_text(claim.falling_due.sum())} of "
                f"{claim.collateral}, but the secured borrowings need more of it than is marked as pledged."
            )
            remedy = "Fill in pledged for those assets, or they will count as free collateral too."
            yield book.positions.problem("warning", claim.positions[0], "collateral", cause, remedy)
