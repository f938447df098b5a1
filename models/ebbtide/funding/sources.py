"""Funding sources, resolved against the pools that they can draw on."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import Problem, refuse_errors
from ebbtide.funding.pools import Pool, Pools
from ebbtide.plan.builtin import Group
from ebbtide.plan.products import Catalog
from ebbtide.plan.scope import Selection
from ebbtide.plan.table import Table

USUAL_LODGING_DAYS = 5


@dataclass(frozen=True)
class Accepted:
    """One asset that a source takes."""

    asset: str
    haircut: float
    lodged: float
    lodging_days: int
    pools: tuple[int, ...]

    @property
    def advance(self) -> float:
        """The cash that one unit of market value raises."""
        return 1 - self.haircut / 100


@dataclass(frozen=True)
class Source:
    name: str
    index: int
    sells: bool
    room: float
    """The limit less what is drawn; infinite when there is no limit."""
    daily_limit: float
    lead_days: int
    rate: float
    priority: float
    accepts: tuple[Accepted, ...]
    """Empty for an unsecured source."""
    term_days: int
    entity: str
    provider: str
    is_last_resort: bool
    is_credit_line: bool
    closes_on: tuple[str, ...]
    market: str = ""
    dearest: float = math.inf
    """The highest rate that the plan allows it."""

    def is_too_dear(self, spread: Any = 0.0) -> Any:
        return self.rate + spread > self.dearest + 1e-9

    @property
    def is_unlimited(self) -> bool:
        return not self.accepts and math.isinf(self.room) and math.isinf(self.daily_limit)


@dataclass(frozen=True)
class Cap:
    """The most that some sources, given by their rows, may lend in all."""

    room: float
    sources: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Funding:
    sources: tuple[Source, ...]
    """In order of priority."""
    pools: tuple[Pool, ...]
    problems: tuple[Problem, ...]
    caps: tuple[Cap, ...] = ()
    sale_order: tuple[float, ...] = ()
    """Each pool's place in the order of disposal."""

    @property
    def sold_pools(self) -> tuple[int, ...]:
        return tuple(
            sorted({pool for s in self.sources if s.sells for accepted in s.accepts for pool in accepted.pools})
        )


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _reference_errors(sources: Table, collateral: Table, catalog: Catalog) -> list[Problem]:
    problems, names = [], sources.names("source")
    for table in (sources, collateral):
        for index, row in enumerate(table.rows()):
            product = catalog.find(row["asset"] or "")
            if product and (not product.is_asset or product.group is Group.CASH):
                why = "is already the opening cash" if product.is_asset else "is not an asset"
                cause = f"{quoted(row['asset'])} {why}, so it cannot be pledged or sold."
                problems.append(table.problem("error", index, "asset", cause))
            if names.code(row["source"]) is None:
                remedy = suggestion(row["source"], names.names) or "Add it to the sources table."
                problems.append(
                    table.problem("error", index, "source", f"No source is named {quoted(row['source'])}.", remedy)
                )
    return problems


def _accepted(rows: list[dict[str, Any]], entity: str, rate: float, pools: tuple[Pool, ...]) -> tuple[Accepted, ...]:
    """A row that names a product itself wins over one that names the built-in product it is like."""
    named = {name_key(row["asset"]) for row in rows}

    def covers(asset: str, pool: Pool) -> bool:
        own = name_key(pool.product.name)
        return pool.serves(entity) and (name_key(asset) == own or (pool.product.answers_to(asset) and own not in named))

    return tuple(
        Accepted(
            asset=row["asset"],
            haircut=_or(row["haircut"], 0),
            lodged=_or(row.get("lodged"), math.inf) * rate,
            lodging_days=int(_or(row.get("lodging_days"), USUAL_LODGING_DAYS)),
            pools=tuple(place for place, pool in enumerate(pools) if covers(row["asset"], pool)),
        )
        for row in sorted(rows, key=lambda row: name_key(row["asset"]))
    )


def resolve_sources(selection: Selection, collateral: Table, catalog: Catalog, pools: Pools) -> Funding:
    table = selection.table
    refuse_errors(_reference_errors(table, collateral, catalog))
    listed_assets = defaultdict(list)
    for row in collateral.rows():
        listed_assets[name_key(row["source"])].append(row)

    sources, problems, rows = [], list(pools.problems), table.rows()
    for index, rate in zip(selection.rows.tolist(), selection.exchange_rate.tolist(), strict=True):
        row = rows[index]
        assets = listed_assets[name_key(row["source"])] or ([row] if row["asset"] else [])
        source = Source(
            name=row["source"],
            index=index,
            sells=row["kind"] == "sell",
            room=max(_or(row["limit"], math.inf) - _or(row["drawn"], 0), 0) * rate,
            daily_limit=_or(row["daily_limit"], math.inf) * rate,
            lead_days=int(_or(row["lead_days"], 0)),
            rate=_or(row["rate"], 0),
            priority=_or(row["priority"], math.inf),
            accepts=_accepted(assets, row["entity"] or "", rate, pools.pools),
            term_days=int(_or(row["term_days"], 0)),
            entity=row["entity"] or "",
            provider=row["provider"] or "",
            is_last_resort=bool(row["last_resort"]),
            is_credit_line=bool(_or(row["credit_line"], row["kind"] == "borrow" and not assets)),
            closes_on=tuple(event.strip() for event in (row["closes_on"] or "").split(",") if event.strip()),
            market=row["market"] or "",
        )
        sources.append(source)
        problems += [table.problem("warning", index, *fault) for fault in _faults(source, row, rate, pools.pools)]
    ranked = sorted(sources, key=lambda source: (source.priority, name_key(source.name)))
    return Funding(tuple(ranked), pools.pools, tuple(problems))


def _faults(source: Source, row: dict[str, Any], rate: float, pools: tuple[Pool, ...]) -> list[tuple[str, str, str]]:
    name, faults = quoted(source.name), []
    if source.is_unlimited:
        faults.append(
            ("limit", f"{name} has no limit and no asset, so funding capacity has no end.", "Give it a limit.")
        )
    if _or(row["drawn"], 0) > _or(row["limit"], math.inf):
        faults.append(("drawn", f"{name} is drawn beyond its limit.", "It gives nothing more."))
    if source.accepts and not any(accepted.pools for accepted in source.accepts):
        faults.append(("asset", f"{name} needs assets that no position holds.", "It gives nothing."))
    covered = sum(pools[pool].pledged[0] * each.advance for each in source.accepts for pool in each.pools)
    if source.accepts and not source.sells and _or(row["drawn"], 0) * rate > covered * 1.05:
        cause = f"{name} has more drawn than the assets marked as pledged would secure, so they count as free too."
        faults.append(("drawn", cause, "Fill in pledged for the positions behind it."))
    if row["haircut"] and not source.accepts:
        faults.append(("haircut", f"{name} has a haircut but no asset.", "The haircut is not used."))
    return faults
