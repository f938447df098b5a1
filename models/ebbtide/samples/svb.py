"""Silicon Valley Bank's run. The balances and withdrawals are as reported; all else is assumed."""

from datetime import date

from ebbtide.plan.plan import Plan

_UNINSURED = 151_500
_BASIS = (
    "The balances are its parent's at the end of 2022, and the withdrawals are as reported. Assumed: that those "
    "balances still held, that no security was pledged or lodged, all haircuts and lead times, and that nothing else paid."
)


def svb_2023() -> Plan:
    far = date(2029, 12, 31)
    positions = [
        {"product": "cash", "balance": 13_803},
        {"product": "Securities for sale", "balance": 26_069, "maturity": far},
        {"product": "Securities held to maturity", "balance": 91_321, "market_value": 76_169, "maturity": far, "held_to_maturity": True},
        {"product": "business_loan", "balance": 73_614, "maturity": far},
        {"product": "other_asset", "balance": 6_986},
        {"product": "corporate_deposit", "balance": 173_109, "insured": 173_109 - _UNINSURED},
        {"product": "Short-term borrowing", "balance": 13_565, "maturity": date(2023, 6, 30)},
        {"product": "debt_issued", "balance": 5_370, "maturity": far},
        {"product": "other_liability", "balance": 3_454},
        {"product": "equity", "balance": 16_295},
    ]  # fmt: skip
    likes = {"Securities for sale": "government_bond", "Securities held to maturity": "agency_bond", "Short-term borrowing": "secured_advance"}  # fmt: skip
    securities = {"Securities for sale": 3, "Securities held to maturity": 5}
    window = "Discount window (assumed terms)"
    sources = [
        {"source": window, "kind": "borrow", "rate": 4.75, "priority": 1, "last_resort": True},
        *(
            {"source": f"Sell {name.lower()} (assumed terms)", "kind": "sell", "asset": name, "haircut": 2, "lead_days": 2, "priority": 2}
            for name in securities
        ),
    ]  # fmt: skip
    collateral = [{"source": window, "asset": name, "haircut": cut, "lodged": 0, "lodging_days": 3} for name, cut in securities.items()]  # fmt: skip
    shocks = [
        {"scenario": "The run", "kind": "runoff", "value": 100 * amount / _UNINSURED, "part": "uninsured", "first_day": day}
        for day, amount in ((1, 42_000), (2, 100_000))
    ]  # fmt: skip
    about = "42 billion was withdrawn on 9 March 2023, and 100 billion more was queued for the next day."
    plan = Plan.new(
        as_of=date(2023, 3, 8), name="Silicon Valley Bank, 2023 (sample, partly assumed)", currency="USD", unit="millions",
        calendar="XFED", rules="us", buckets=[1, 2, 7, 30], horizon_days=30,
    )  # fmt: skip
    return (
        plan.with_rows("positions", positions)
        .with_rows("products", [{"product": name, "like": like} for name, like in likes.items()])
        .with_rows("sources", sources)
        .with_rows("collateral", collateral)
        .with_rows("shocks", shocks)
        .with_rows("scenarios", [{"scenario": "The run", "about": about, "basis": _BASIS}])
    )
