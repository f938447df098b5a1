"""The community bank's balance sheet, drawn from a seeded generator. Every name is invented."""

from __future__ import annotations  # or naming a generator would load numpy.random

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np

AS_OF = date(2026, 11, 30)
BANK, TRUST = "Saltmarsh Bank", "Saltmarsh Trust"
CAD_IN_USD = 0.73
MILLION = 1e6

_PLACES = ("Alder Point", "Brackwater", "Cinder Cove", "Dunlin", "Eelgrass", "Fennel Bay", "Gannet Hill", "Heron Reach",
           "Isling", "Juniper Sound", "Kittiwake", "Larkspit", "Marram", "Neap Harbor", "Osprey Ledge", "Plover")  # fmt: skip
_TRADES = ("Boatworks", "Cannery", "Dairy", "Freight", "Growers", "Hardware", "Lumber", "Marina", "Medical Group",
           "Millworks", "Orchards", "Packing", "Realty", "Seafoods", "Supply", "Textiles")  # fmt: skip
_FIRMS = tuple(f"{place} {trade}" for place in _PLACES for trade in _TRADES)
_PUBLIC = tuple(f"{place} {body}" for place in _PLACES[:5] for body in ("County", "School District", "Water Authority"))
_HOUSEHOLDS = tuple(f"Household {number:04}" for number in range(1, 1400))


@dataclass(frozen=True)
class _Line:
    """Positions of one product that add up to `millions`."""

    product: str
    code: str
    count: int
    millions: float
    rate: float = 0
    days: tuple[int, int] | None = None
    holders: tuple[str, ...] = ()
    spread: float = 0.7
    terms: dict[str, Any] = field(default_factory=dict)
    shares: dict[str, float] = field(default_factory=dict)
    """Columns that are a share of the balance."""


_MONTHLY = {"repayment": "annuity"}
_COUPONS = {"frequency": "semiannual"}
# fmt: off
_LINES = (
    _Line("Vault cash", "CSH", 1, 7),
    _Line("Reserves at the Fed", "FED", 1, 44, terms={"rate": 3.9}),
    _Line("Due from banks", "DUE", 1, 3, terms={"entity": TRUST}),
    _Line("Due from banks", "CAD", 1, 2, terms={"currency": "CAD"}),
    _Line("Treasuries", "UST", 16, 58, 3.4, (45, 1800), spread=0.3, terms=_COUPONS, shares={"market_value": 0.985, "pledged": 0.55}),
    _Line("Treasuries", "TRS", 5, 12, 3.8, (60, 700), spread=0.3, terms=_COUPONS | {"entity": TRUST}, shares={"market_value": 0.995}),
    _Line("Agency MBS", "MBS", 30, 66, 3.1, (3000, 9000), spread=0.3, terms=_MONTHLY, shares={"market_value": 0.91, "pledged": 0.25}),
    _Line("Municipal bonds", "MUN", 24, 27, 2.9, (500, 5000), spread=0.3, terms=_COUPONS | {"held_to_maturity": True}, shares={"market_value": 0.93}),
    _Line("Home loans", "HML", 900, 236, 5.3, (2500, 10800), _HOUSEHOLDS, 0.5, _MONTHLY, {"pledged": 0.3}),
    _Line("Commercial property loans", "CRE", 150, 198, 6.6, (150, 3000), _FIRMS, 0.8, _MONTHLY | {"day_count": "act/360"}, {"balloon": 0.7}),
    _Line("Business loans", "BUS", 280, 124, 7.4, (60, 1800), _FIRMS, 0.9, {"repayment": "linear", "frequency": "quarterly", "day_count": "act/360", "floating": True}, {"undrawn": 0.45}),
    _Line("Business loans", "XBL", 8, 5, 6.9, (200, 1400), _FIRMS, 0.4, {"repayment": "linear", "day_count": "act/365", "currency": "CAD"}),
    _Line("Auto and personal loans", "CON", 850, 24, 8.6, (90, 2100), _HOUSEHOLDS, 0.5, _MONTHLY),
    _Line("Premises", "PRM", 1, 14),
    _Line("other_asset", "OTH", 1, 17),
    _Line("Personal checking", "CHK", 700, 118, 0.1, None, _HOUSEHOLDS, 1.0),
    _Line("Business checking", "BCK", 230, 131, 0.3, None, _FIRMS, 1.1),
    _Line("Business checking", "XCK", 9, 6, 0.2, None, _FIRMS, 0.5, {"currency": "CAD"}),
    _Line("Savings and money market", "SAV", 650, 189, 2.1, None, _HOUSEHOLDS, 0.9),
    _Line("Trust deposits", "TRD", 20, 12, 2.6, None, _FIRMS, 0.5, {"notice": 31, "entity": TRUST}),
    _Line("Certificates of deposit", "CDS", 600, 122, 3.9, (1, 540), _HOUSEHOLDS, 0.6, shares={"accrued": 0.012}),
    _Line("Public funds", "PUB", 15, 58, 2.8, None, _PUBLIC, 0.7),
    _Line("Brokered CDs", "BRK", 7, 42, 4.3, (40, 330), ("Sandbar Securities", "Windward Brokers"), 0.2, shares={"accrued": 0.015, "insured": 1}),
    _Line("Home loan bank advances", "ADV", 5, 55, 4.2, (70, 620), ("Coastal Home Loan Bank",), 0.2, {"frequency": "quarterly", "day_count": "act/360", "collateral": "Home loans"}, {"collateral_value": 1.28}),
    _Line("Subordinated debt", "SUB", 1, 10, 6.25, (1900, 2000), ("Lanternfish Capital",), terms=_COUPONS),
    _Line("other_liability", "OTL", 1, 8),
    _Line("Standby letters of credit", "SLC", 12, 9, holders=_FIRMS),
)
# fmt: on
_ASSET_LINES = 15


def _rows(line: _Line, random: np.random.Generator) -> list[dict[str, Any]]:
    sizes = random.lognormal(0, line.spread, line.count)
    rows = []
    for number, size in enumerate((sizes / sizes.sum() * line.millions * MILLION).round(2).tolist(), 1):
        row = {"id": f"{line.code}-{number:04}", "product": line.product, "balance": size, "entity": BANK} | line.terms
        row |= {column: round(size * share, 2) for column, share in line.shares.items()}
        if line.rate:
            row["rate"] = round(line.rate * float(random.uniform(0.85, 1.15)), 2)
        if line.days:
            row["maturity"] = AS_OF + timedelta(int(random.integers(*line.days)))
        if line.holders:
            row["counterparty"] = line.holders[int(random.integers(len(line.holders)))]
        if line.code in ("UST", "MBS"):  # behind the public funds, whose agreements are renewed each year
            row["pledged_until"] = date(2027, 9, 30)
        if line.code == "SLC":
            row |= {"balance": 0.0, "undrawn": size}
        rows.append(row)
    return rows


def in_dollars(row: dict[str, Any]) -> float:
    return float(row["balance"]) * (CAD_IN_USD if row.get("currency") == "CAD" else 1)


def bank_positions(random: np.random.Generator) -> list[dict[str, Any]]:
    drawn = [_rows(line, random) for line in _LINES]
    assets, others = ([row for rows in part for row in rows] for part in (drawn[:_ASSET_LINES], drawn[_ASSET_LINES:]))
    equity = [
        {
            "id": f"EQ-{number}",
            "product": "equity",
            "entity": entity,
            "balance": round(
                sum(in_dollars(row) for row in assets if row["entity"] == entity)
                - sum(in_dollars(row) for row in others if row["entity"] == entity),
                2,
            ),
        }
        for number, entity in enumerate((BANK, TRUST), 1)
    ]
    return [*assets, *others, *equity]
