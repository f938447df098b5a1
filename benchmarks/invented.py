"""A seeded, invented bank of any size."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide import Plan
from ebbtide.contingency.template import with_template
from ebbtide.core.arrays import Flags, Ints
from ebbtide.plan.builtin import ASSETS, BUILT_IN, DEPOSITS
from ebbtide.plan.table import Table
from ebbtide.plan.tables.book import POSITIONS

AS_OF = date(2026, 12, 31)


class Kind(NamedTuple):
    product: str
    weight: float
    usual_balance: float
    longest_years: int = 0
    repayment: str | None = None
    frequency: str | None = None
    day_count: str | None = None


LOANS = (
    Kind("mortgage", 16, 90_000, 30, "annuity", "monthly"),
    Kind("consumer_loan", 16, 9_000, 6, "annuity", "monthly"),
    Kind("business_loan", 6, 70_000, 8, "linear", "quarterly", "act/360"),
    Kind("commercial_mortgage", 2, 250_000, 10, "bullet", "semiannual"),
)
_OTHERS = (
    Kind("government_bond", 0.2, 3_000_000, 10, "bullet", "semiannual"),
    Kind("retail_current", 22, 14_000),
    Kind("retail_savings", 20, 45_000),
    Kind("retail_term", 15, 60_000, 3),
    Kind("corporate_deposit", 2.8, 300_000),
)


def _numbered(prefix: str, numbers: Ints, empty: Flags | None = None) -> pa.Array:
    return pc.binary_join_element_wise(prefix, pa.array(numbers, mask=empty).cast(pa.string()), "")


def invented_positions(count: int, seed: int, kinds: tuple[Kind, ...]) -> Table:
    """In no order. Each depositor has about two accounts."""
    random, weights = np.random.default_rng(seed), np.array([each.weight for each in kinds])
    kind = random.choice(len(kinds), count, p=weights / weights.sum())

    def of_kind(field: str) -> Any:
        return np.array([getattr(each, field) for each in kinds])[kind]

    years, is_deposit = of_kind("longest_years"), np.array([BUILT_IN[k.product].group in DEPOSITS for k in kinds])
    days = random.integers(1, np.maximum(years * 365, 2))
    columns = {
        "id": _numbered("P", np.arange(count)),
        "balance": (of_kind("usual_balance") * random.lognormal(-0.5, 1, count)).round(2),
        "maturity": np.where(years > 0, np.datetime64(AS_OF) + days, np.datetime64("NaT")),
        "rate": random.uniform(1, 9, count).round(3),
        "counterparty": _numbered("Customer ", random.integers(count // 3 + 1, size=count), ~is_deposit[kind]),
    }
    for field in ("product", "repayment", "frequency", "day_count"):
        columns[field] = pa.array([getattr(each, field) for each in kinds], pa.string()).take(kind)
    return Table.from_columns(POSITIONS, columns)


def invented_bank(count: int, seed: int) -> Plan:
    """With four funding sources, and the scenarios and limits that a new plan starts with."""
    positions = invented_positions(count - 2, seed, LOANS + _OTHERS)
    products, balances = positions.names("product"), positions.numbers("balance")
    is_asset = products.spread([BUILT_IN[name].group in ASSETS for name in products.names], False)
    assets, liabilities = balances[is_asset].sum(), balances[~is_asset].sum()
    cash = round(max(assets * 0.08, liabilities * 1.08 - assets), 2)
    rest = [
        {"id": "Cash", "product": "central_bank_reserves", "balance": cash},
        {"id": "Equity", "product": "equity", "balance": round(assets + cash - liabilities, 2)},
    ]
    sources = [
        {"source": "Overnight", "kind": "borrow", "limit": round(assets / 50), "rate": 4.1},
        {"source": "Repo", "kind": "borrow", "asset": "government_bond", "haircut": 2, "rate": 4},
        {"source": "Advances", "kind": "borrow", "asset": "mortgage", "haircut": 25, "rate": 4.4, "lead_days": 1},
        {"source": "Sell bonds", "kind": "sell", "asset": "government_bond", "haircut": 1, "lead_days": 1},
    ]
    plan = with_template(Plan.new(as_of=AS_OF, name="An invented bank", currency="USD", insurance_limit=250_000))
    return plan.with_table(positions.appended(Table.from_rows(POSITIONS, rest))).with_rows("sources", sources)
