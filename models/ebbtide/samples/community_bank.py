"""An invented community bank whose loans are outgrowing its deposits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ebbtide.contingency.template import filled_from, with_template
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.samples.bank_history import SHAPES, bank_history
from ebbtide.samples.bank_positions import AS_OF, BANK, CAD_IN_USD, MILLION, TRUST, bank_positions, in_dollars

_SEED = 1868

# fmt: off
_PRODUCTS = (
    ("product", "like", "rollover", "renewal_days", "prepayment", "draw_rate"),
    ("Vault cash", "cash"),
    ("Due from banks", "cash"),
    ("Reserves at the Fed", "central_bank_reserves"),
    ("Treasuries", "government_bond", 100, 730),
    ("Agency MBS", "agency_bond", None, None, 6),
    ("Municipal bonds", "municipal_bond"),
    ("Home loans", "mortgage", None, None, 7),
    ("Commercial property loans", "commercial_mortgage"),
    ("Business loans", "business_loan", None, None, None, 15),
    ("Auto and personal loans", "consumer_loan", 100, 1460),
    ("Premises", "real_estate"),
    ("Personal checking", "retail_current"),
    ("Business checking", "small_business_deposit"),
    ("Savings and money market", "retail_savings"),
    ("Certificates of deposit", "retail_term", 88, 365),
    ("Trust deposits", "corporate_deposit"),
    ("Public funds", "public_deposit"),
    ("Brokered CDs", "brokered_deposit", 50, 180),
    ("Home loan bank advances", "secured_advance"),
    ("Subordinated debt", "debt_issued"),
    ("Standby letters of credit", "guarantee", None, None, None, 10),
)
_FLOWS = (
    ("name", "date", "amount", "direction", "repeat", "category", "kind", "share"),
    ("Payroll, mid-month", "2026-12-15", 0.52, "out", "monthly", "Payroll"),
    ("Payroll, month end", "2026-12-31", 0.52, "out", "monthly", "Payroll"),
    ("Premises, systems and suppliers", "2026-12-04", 0.17, "out", "weekly", "Running costs"),
    ("Interest paid out on savings", "2026-12-31", 0.45, "out", "monthly", "Interest paid out"),
    ("Fee income", "2026-12-31", 0.38, "in", "monthly"),
    ("Income tax", "2026-12-15", 0.7, "out", "quarterly"),
    ("Dividend", "2027-01-20", 1.1, "out", "quarterly"),
    ("New branch at Neap Harbor", "2027-04-15", 3.2, "out"),
    ("Construction loan approved, not closed", "2027-02-26", 9, "out", None, None, "contingent", 60),
    ("County bond proceeds drawn early", "2027-05-14", 8, "out", None, None, "contingent", 25),
)
_SOURCES = (
    ("source", "kind", "limit", "drawn", "lead_days", "rate", "provider", "asset", "haircut", "daily_limit", "term_days", "cutoff", "last_tested"),
    ("Fed funds, Breakwater", "borrow", 12, 0, 0, 4.05, "Breakwater Bankers' Bank", None, None, None, 1, "16:00", "2026-09-15"),
    ("Fed funds, Tern", "borrow", 8, 0, 0, 4.15, "Tern National", None, None, None, 1, "15:00", "2026-03-10"),
    ("Home loan bank", "borrow", 120, 55, 0, 4.2, "Coastal Home Loan Bank", None, None, 20, 7, "14:00", "2026-10-20"),
    ("Treasury repo", "borrow", 20, 0, 1, 4.0, "Sandbar Securities", "Treasuries", 2, None, 1, "11:00", "2026-06-02"),
    ("Agency repo", "borrow", 15, 0, 1, 4.1, "Sandbar Securities", "Agency MBS", 5, None, 1, "11:00", "2026-06-02"),
    ("Brokered CDs", "borrow", 60, 42, 5, 4.45, "Windward Brokers", None, None, 5, 90, "12:00", "2026-08-04"),
    ("Listing service CDs", "borrow", 10, 0, 10, 4.55, "Tidetable Listings", None, None, 0.5, 180, None, "2025-11-12"),
    ("Sell Treasuries", "sell", None, None, 1, None, "Sandbar Securities", "Treasuries", 0.5),
    ("Sell agency MBS", "sell", None, None, 3, None, "Sandbar Securities", "Agency MBS", 2, 10),
    ("Sell municipal bonds", "sell", None, None, 5, None, "Windward Brokers", "Municipal bonds", 6, 2),
    ("Sell home loans", "sell", 15, None, 45, None, "Longshore Mortgage", "Home loans", 9),
    ("Discount window", "borrow", None, None, 0, 4.5, "Federal Reserve", None, None, None, 1, "16:30", "2026-01-13"),
)
_COLLATERAL = (
    ("source", "asset", "haircut", "lodged", "lodging_days"),
    ("Home loan bank", "Home loans", 22),
    ("Home loan bank", "Agency MBS", 6, 10, 2),
    ("Discount window", "Municipal bonds", 8, 6, 2),
    ("Discount window", "Auto and personal loans", 35, 0, 20),
)
_DEALS = (
    ("deal", "action", "product", "amount", "term_days", "rate", "collateral", "haircut"),
    ("Two-year advance", "raise", "Home loan bank advances", 20, 730, 4.3, "Home loans", 22),
    ("Sell some municipals", "sell", "Municipal bonds", 8, None, None, None, 2),
    ("Loan to a cannery", "place", "Business loans", 12, 1095, 7.1),
)
# fmt: on
_CONDITIONS: dict[str, dict[str, Any]] = {
    **{name: {"market": "Fed funds"} for name in ("Fed funds, Breakwater", "Fed funds, Tern")},
    **{name: {"market": "Repo"} for name in ("Treasury repo", "Agency repo")},
    "Brokered CDs": {"closes_on": "downgrade", "credit_line": False, "market": "Wholesale deposits"},
    "Listing service CDs": {"credit_line": False, "market": "Wholesale deposits"},
    "Home loan bank": {"credit_line": True},
    "Discount window": {"last_resort": True},
}
_ON_DEMAND = ("retail_current", "retail_savings", "small_business_deposit", "operational_deposit", "corporate_deposit")
_IN_MILLIONS = ("amount", "limit", "drawn", "daily_limit", "lodged")


def _rows(table: Sequence[Sequence[Any]], **shared: Any) -> list[dict[str, Any]]:
    rows = [dict(zip(table[0], row, strict=False)) | shared for row in table[1:]]
    return [row | {name: round(row[name] * MILLION) for name in _IN_MILLIONS if row.get(name)} for row in rows]


def community_bank(has_records: bool = True) -> Plan:
    random = np.random.default_rng(_SEED)
    positions = bank_positions(random)
    balances = {name: sum(in_dollars(row) for row in positions if row["product"] == name) for name in SHAPES}
    products = [row | {"series": row["product"] if row["product"] in SHAPES else None} for row in _rows(_PRODUCTS)]
    sources = [
        row | {"priority": at} | _CONDITIONS.get(row["source"], {})
        for at, row in enumerate(_rows(_SOURCES, entity=BANK), 1)
    ]
    trust_sale = {"source": "Sell the trust's Treasuries", "kind": "sell", "asset": "Treasuries", "haircut": 0.5}
    plan = Plan.new(
        as_of=AS_OF, name="Saltmarsh Bank (invented sample)", currency="USD", calendar="XFED", rules="us",
        buckets=[1, 7, "1m", "2m", "3m", "6m", "9m", "1y"], minimum_cash=25 * MILLION, insurance_limit=250_000,
        last_resort="only_if_needed",
    )  # fmt: skip
    plan = filled_from(plan, "samples/community-bank-records") if has_records else plan
    plan = (
        with_template(filled_from(plan, "samples/community-bank"))
        .with_rows("positions", positions)
        .with_rows("products", products)
        .with_table(bank_history(balances, random))
        .with_rows("cash_flows", _rows(_FLOWS, entity=BANK))
        .with_rows("sources", [*sources, trust_sale | {"lead_days": 1, "entity": TRUST, "priority": len(sources) + 1}])
        .with_rows("collateral", _rows(_COLLATERAL))
        .with_rows("deals", _rows(_DEALS, entity=BANK))
        .with_rows("exchange_rates", [{"currency": "CAD", "rate": CAD_IN_USD}])
    )
    return plan.with_table(Table(plan["closed_positions"].spec, days_ago(plan, 1).data)) if has_records else plan


def days_ago(plan: Plan, days: int) -> Table:
    """The positions of an earlier close: cash and the deposits on demand have wandered a little since."""
    table, random = plan["positions"], np.random.default_rng(_SEED + 1)
    products, likes = table.names("product"), {row["product"]: row["like"] for row in plan["products"].rows()}
    kinds = np.array([likes.get(name, name) for name in products.names])[products.codes]
    steps = random.normal(0.0006, 0.003, (days, len(products.names))).sum(axis=0)[products.codes]
    is_moved = np.isin(kinds, _ON_DEMAND) & np.isnat(table.dates("maturity"))
    change = np.round(
        table.numbers("balance")
        * steps
        * is_moved
        * (table.names("currency").codes != table.names("currency").code("CAD")),
        2,
    )
    change[np.flatnonzero(kinds == "central_bank_reserves")[0]] = change.sum()
    return table.with_cells(np.arange(len(table)), {"balance": table.numbers("balance") + change})
