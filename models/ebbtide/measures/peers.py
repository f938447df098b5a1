"""Peers' ratios, with their median and quartiles on each date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.names import name_key, quoted
from ebbtide.core.problems import refuse_errors
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table

_Columns = Callable[[str], Floats]
_INFLOW_CAP = 0.75
PEER_RATIOS: dict[str, tuple[str, str, Callable[[_Columns], Floats]]] = {
    "loans_to_deposits": ("Loans to deposits", "loans", lambda of: of("deposits")),
    "loans_to_assets": ("Loans to assets", "loans", lambda of: of("assets")),
    "core_deposits_to_assets": ("Core deposits to assets", "core_deposits", lambda of: of("assets")),
    "cash_to_assets": ("Cash to assets", "cash", lambda of: of("assets")),
    "securities_to_assets": ("Securities to assets", "securities", lambda of: of("assets")),
    "commitments_to_assets": ("Commitments to assets", "commitments", lambda of: of("assets")),
    "deposits_to_liabilities": ("Deposits to liabilities", "deposits", lambda of: of("assets") - of("equity")),
    "brokered_share": ("Brokered share of deposits", "brokered", lambda of: of("deposits")),
    "uninsured_share": ("Uninsured share of deposits", "uninsured", lambda of: of("deposits")),
    "pledged_share": ("Pledged share of securities", "pledged", lambda of: of("securities")),
    "lcr": ("LCR", "hqla", lambda of: of("outflows") - np.minimum(of("inflows"), _INFLOW_CAP * of("outflows"))),
    "nsfr": ("NSFR", "available", lambda of: of("required")),
}
# Financial year 2023, in A$ millions, all dated at the end of September although CBA's year ends in June.
_AUSTRALIAN = {
    "CBA": (189_419, 163_258, 18_601, 860_999, 693_453),
    "NAB": (209_561, 166_940, 17_275, 646_508, 556_016),
    "ANZ": (267_905, 256_283, 54_755, 625_285, 537_430),
    "Westpac": (181_882, 149_208, 13_008, 707_893, 615_341),
}


@dataclass(frozen=True, eq=False)
class Spread:
    """One ratio on one date."""

    date: date
    banks: Mapping[str, tuple[float, int]]
    """Each peer's value and row."""
    own: float
    """The bank's own row in the table; NaN if it has none."""

    @property
    def quartiles(self) -> list[float]:
        """Interpolated between ranks, as a spreadsheet's QUARTILE is."""
        quartiles: list[float] = np.percentile([value for value, _ in self.banks.values()], [25, 50, 75]).tolist()
        return quartiles


def peer_spreads(table: Table, own_name: str, as_of: date) -> dict[str, list[Spread]]:
    """By ratio and date. The bank itself is no peer, and figures after the plan's date are left out."""
    rows = table.data.select(["bank", "id", "date"]).to_pylist()
    names = [f"{row['bank']} ({row['id']})" if row["id"] else row["bank"] for row in rows]
    first: dict[tuple[str, date], int] = {}
    repeats = [at for at, row in enumerate(rows) if first.setdefault((name_key(names[at]), row["date"]), at) != at]
    remedy = "Keep one, or tell them apart by id."
    refuse_errors(
        table.errors(np.array(repeats), "bank", lambda at: f"{quoted(names[at])} has two rows for one date.", remedy)
    )
    spreads = {}
    for key, (_, top, bottom) in PEER_RATIOS.items():
        whole = bottom(table.numbers)
        values = 100 * table.numbers(top) / np.where(whole > 0, whole, np.nan)
        banks: dict[date, dict[str, tuple[float, int]]] = {}
        own: dict[date, float] = {}
        for at in (at for at in np.flatnonzero(~np.isnan(values)).tolist() if rows[at]["date"] <= as_of):
            if name_key(own_name) in (name_key(rows[at]["bank"]), name_key(rows[at]["id"] or names[at])):
                own[rows[at]["date"]] = float(values[at])
            else:
                banks.setdefault(rows[at]["date"], {})[names[at]] = float(values[at]), at
        if banks:
            spreads[key] = [Spread(day, banks[day], own.get(day, np.nan)) for day in sorted(banks)]
    return spreads


def with_australian_peers(plan: Plan) -> Plan:
    columns, held = ("hqla", "outflows", "inflows", "available", "required"), plan["peers"].names("bank")
    rows = [
        {"bank": bank, "date": date(2023, 9, 30), **dict(zip(columns, figures, strict=True))}
        for bank, figures in _AUSTRALIAN.items()
        if held.code(bank) is None
    ]
    return plan.with_rows("peers", plan["peers"].rows() + rows)
