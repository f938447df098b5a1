"""What the liquidity plan adds to the sources: borrowing limits, the highest premiums and the order of disposal."""

import math
from dataclasses import replace

from ebbtide.core.formats import number_text
from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import Problem
from ebbtide.flows.book import Book
from ebbtide.funding.sources import Cap, Funding, Source
from ebbtide.plan.builtin import Group
from ebbtide.plan.table import Table


def owed_by(whole: Book, entity: str | None) -> float:
    entities = whole.positions.table.names("entity")
    is_own = entities.codes == entities.code(entity) if entity else True
    return float((whole.payable * whole.in_groups({Group.BORROWING}) * is_own).sum())


def borrowing_rooms(limits: Table, whole: Book) -> tuple[tuple[str, float], ...]:
    """For each row, its entity and what today's borrowing leaves of its limit."""
    return tuple((row["entity"] or "", max(row["limit"] - owed_by(whole, row["entity"]), 0)) for row in limits.rows())


def market_row(markets: Table, source: Source) -> int | None:
    """A row that names the source itself wins over one for its market."""
    keys = [name_key(name) for name in markets.data["market"].to_pylist()]
    return next((keys.index(key) for key in map(name_key, (source.name, source.market)) if key in keys), None)


def _within_premium(source: Source, markets: Table) -> Source:
    if (at := market_row(markets, source)) is None:
        return source
    premium, base = markets.value(at, "premium"), markets.value(at, "base_rate")
    if source.sells:
        return replace(
            source, accepts=tuple(replace(a, pools=()) if a.haircut > premium else a for a in source.accepts)
        )
    return replace(source, dearest=(source.rate if base is None else base) + premium)


def restrained(
    funding: Funding, markets: Table, disposal: Table, rooms: tuple[tuple[str, float], ...], rate: float
) -> Funding:
    """`rate` is the worth of the sources' currency in the plan's."""
    if not (len(markets) or len(disposal) or rooms):
        return funding
    sources = tuple(_within_premium(source, markets) for source in funding.sources)
    loans = [source for source in sources if not source.sells]
    caps = [
        Cap(room / rate, tuple(s.index for s in loans if not entity or name_key(entity) == name_key(s.entity)))
        for entity, room in rooms
    ]
    orders = {name_key(row["asset"]): row["order"] for row in disposal.rows()}
    ranks = [
        orders.get(name_key(p.product.name), orders.get(name_key(p.product.like), math.inf)) for p in funding.pools
    ]
    return replace(funding, sources=sources, caps=tuple(cap for cap in caps if cap.sources), sale_order=tuple(ranks))


def restraint_warnings(funding: Funding, markets: Table, limits: Table, whole: Book) -> list[Problem]:
    """A misspelt name would otherwise bind nothing, without a word."""
    problems, used = [], {market_row(markets, source) for source in funding.sources}
    known = [name for source in funding.sources for name in (source.market, source.name) if name]
    for at, name in enumerate(markets.data["market"].to_pylist()):
        if at not in used and name_key(name) not in map(name_key, known):
            remedy = suggestion(name, known).strip() or "Fill in market for its sources."
            problems.append(markets.problem("warning", at, "market", f"No source is in {quoted(name)}.", remedy))
    borrowers = [source.entity for source in funding.sources if not source.sells]
    for at, row in enumerate(limits.rows()):
        entity, owed = row["entity"], owed_by(whole, row["entity"])
        is_known = not entity or whole.positions.table.names("entity").code(entity) is not None
        if entity and name_key(entity) not in map(name_key, borrowers) and ("" in borrowers or not is_known):
            cause = f"No source that borrows has the entity {quoted(entity)}, so this limit binds nothing."
            problems.append(limits.problem("warning", at, "entity", cause, suggestion(entity, borrowers).strip()))
        if owed > row["limit"]:
            cause = f"Borrowing of {number_text(owed)} is already over this limit."
            problems.append(limits.problem("warning", at, "limit", cause, "Nothing more is borrowed under it."))
    return problems
