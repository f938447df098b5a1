"""Two worked examples from banking textbooks. Their dates, balance sheets and lead times are invented."""

from datetime import date
from typing import Any

from ebbtide.core.months import month_ends_after
from ebbtide.plan.plan import Plan

_AS_OF = date(2026, 12, 31)
_IN_EACH_BUCKET = (date(2027, 1, 15), date(2027, 3, 15), date(2027, 9, 15))

# Each line has an amount for days 1 to 30, 31 to 90 and 91 to 365.
_MATURING = {
    "interbank_loan": (8, 16.5, 36.5),
    "government_bond": (7.5, 10.5, 40),
    "other_security": (2.5, 1, 12.5),
    "business_loan": (80, 262, 903),
    "retail_term": (5.5, 8, 34),
    "corporate_deposit": (40, 70, 100),
    "financial_deposit": (10, 10, 30),
}
_EXPECTED = {
    "Commercial lending": ("out", (60, 112, 686)),
    "Consumer lending": ("out", (22, 46, 210)),
    "Property and other lending": ("out", (31, 23, 223)),
    "Growth in demand deposits": ("in", (-6.5, 105.5, 10)),
    "Growth in NOW accounts": ("in", (0.4, 5.5, 7)),
    "Growth in money market accounts": ("in", (1.6, 3, 6)),
}
_CALLS = {"Standby letters of credit": (50, (10, 10, 10)), "Loan commitments": (20, (125, 25, 25))}
_LINES_NOW = {"Fed funds": 20, "Repos": 10, "CDs, local": 50, "CDs, national": 20, "CDs, Eurodollar": 20}
_LINES_AFTER_90_DAYS = {"Fed funds, term": 10, "CDs, local, later": 10, "CDs, national, later": 5}


def textbook_gap() -> Plan:
    positions = [
        {"product": "cash", "balance": 40},
        {"product": "agency_bond", "balance": 40, "maturity": date(2030, 12, 31)},
        {"product": "retail_current", "balance": 1030},
        {"product": "equity", "balance": 122.5},
        *(
            {"product": product, "balance": amount, "maturity": day}
            for product, amounts in _MATURING.items()
            for day, amount in zip(_IN_EACH_BUCKET, amounts, strict=True)
        ),
    ]
    flows = [
        {"name": name, "date": day, "amount": amount, "direction": direction}
        for name, (direction, amounts) in _EXPECTED.items()
        for day, amount in zip(_IN_EACH_BUCKET, amounts, strict=True)
    ]
    calls = [
        {"name": name, "date": day, "amount": amount, "direction": "out", "kind": "contingent", "share": share}
        for name, (share, amounts) in _CALLS.items()
        for day, amount in zip(_IN_EACH_BUCKET, amounts, strict=True)
    ]
    sources: list[dict[str, Any]] = [
        *({"source": name, "kind": "borrow", "limit": limit} for name, limit in _LINES_NOW.items()),
        *(
            {"source": name, "kind": "borrow", "limit": limit, "lead_days": 90}
            for name, limit in _LINES_AFTER_90_DAYS.items()
        ),
        {"source": "Sale of assets", "kind": "sell", "asset": "agency_bond"},
    ]
    plan = Plan.new(
        as_of=_AS_OF, name="Textbook gap (sample)", currency="USD", unit="millions", calendar="none",
        buckets=[30, 90, 365], minimum_cash=10,
    )  # fmt: skip
    return (
        plan.with_rows("positions", positions).with_rows("cash_flows", [*flows, *calls]).with_rows("sources", sources)
    )


# Growth a year, then each month's seasonal index and cyclical amount.
_OUTLOOK = {
    "Deposits": (
        6,
        (99, 102, 105, 107, 101, 96, 93, 95, 97, 101, 104, 100),
        (-3, 8, 7, 10, 1, -8, -15, -9, -4, 0, 3, 0),
    ),
    "Loans": (
        12,
        (101, 97, 95, 94, 97, 102, 108, 106, 103, 99, 98, 100),
        (6, -9, -18, -21, -15, -3, 9, 17, 11, 5, 0, 0),
    ),
}


def textbook_needs() -> Plan:
    positions = [
        {"product": "cash", "balance": 160},
        {"product": "government_bond", "balance": 440, "maturity": date(2030, 12, 31)},
        {"product": "business_loan", "balance": 1400},
        {"product": "retail_current", "balance": 1600},
        {"product": "debt_issued", "balance": 250, "maturity": date(2031, 12, 31)},
        {"product": "equity", "balance": 150},
    ]
    products = [
        {"product": "retail_current", "like": "retail_current", "series": "Deposits"},
        {"product": "business_loan", "like": "business_loan", "series": "Loans"},
    ]
    outlook = [
        {"series": series, "date": day, "growth": growth, "seasonal_index": index, "cyclical": amount}
        for series, (growth, indexes, amounts) in _OUTLOOK.items()
        for day, index, amount in zip(month_ends_after(_AS_OF, 12), indexes, amounts, strict=True)
    ]
    plan = Plan.new(
        as_of=_AS_OF, name="Textbook needs (sample)", currency="USD", unit="millions", calendar="none",
        buckets=[f"{month}m" for month in range(1, 13)], reserve_ratio=10,
    )  # fmt: skip
    return plan.with_rows("positions", positions).with_rows("products", products).with_rows("outlook", outlook)
