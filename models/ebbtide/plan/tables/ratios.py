"""The tables that only the ratios read."""

from ebbtide.plan.columns import BANKS, Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    DATE_HEADINGS,
    ENTITY,
    days,
    part,
    rate,
    share,
)

# fmt: off
RESERVES = TableSpec(
    "reserves", "Reserve balances",
    "Each day's balances for the reserve requirement. A day with no row keeps the balances of the day before.",
    (
        Column("date", Kind.DATE, "The day of the balances.", required=True, headings=DATE_HEADINGS, looks_back=True),
        part("transaction_accounts", "Gross transaction accounts.", required=True,
             headings="transaction deposits, demand deposits"),
        part("due_from_banks", "Demand balances at other banks, which are deducted.", headings="due from"),
        part("in_collection", "Cash items in collection, which are deducted.",
             headings="cash items in process of collection, cipc, items in collection"),
        part("vault_cash", "Notes and coin, which count towards the requirement."),
        Column("held", Kind.AMOUNT, "The closing balance at the central bank.",
               headings="reserve balance, fed balance, central bank balance"),
    ),
    key=("date",),
    institutions=BANKS,
)


def _peer(name: str, text: str, headings: str = "") -> Column:
    return Column(name, Kind.NUMBER, text, headings=headings)


PEERS = TableSpec(
    "peers", "Peers",
    "Other banks' published figures, a row for each bank and date. Only ratios are compared, so a row may be in any "
    "unit. The FDIC's field codes are recognised.",
    (
        Column("bank", Kind.TEXT, "The bank's name.", required=True, headings="name, bank name, institution, peer"),
        Column("date", Kind.DATE, "The day of the figures.", required=True, looks_back=True,
               headings=f"repdte, report date, {DATE_HEADINGS}"),
        Column("id", Kind.TEXT, "Tells two banks of one name apart.", headings="cert, certificate, rssd, idrssd, lei"),
        _peer("assets", "Total assets.", "asset, total assets"),
        _peer("loans", "Net loans and leases.", "lnlsnet, net loans, net loans and leases, total loans"),
        _peer("cash", "Cash and balances due from banks.", "chbal"),
        _peer("securities", "All securities.", "sc, total securities"),
        _peer("pledged", "Securities that are pledged.", "scpledge, pledged securities"),
        _peer("deposits", "Total deposits.", "dep, total deposits"),
        _peer("core_deposits", "Core deposits.", "coredep"),
        _peer("brokered", "Brokered deposits.", "bro, brokered deposits"),
        _peer("uninsured", "Uninsured deposits.", "depunins, uninsured deposits"),
        _peer("equity", "Total equity.", "eq, total equity"),
        _peer("commitments", "Unused commitments.", "uc, unused commitments"),
        _peer("hqla", "The stock of liquid assets.", "liquid assets"),
        _peer("outflows", "Weighted outflows over 30 days."),
        _peer("inflows", "Weighted inflows over 30 days."),
        _peer("available", "Available stable funding.", "available stable funding, asf"),
        _peer("required", "Required stable funding.", "required stable funding, rsf"),
    ),
    institutions=BANKS,
)

DEALS = TableSpec(
    "deals", "Proposed deals",
    "Deals to weigh before they are done. They change no other result.",
    (
        Column("deal", Kind.TEXT, "A name for it.", required=True, headings="name"),
        Column("action", Kind.CHOICE, "raise takes a deposit or borrows; place lends or buys; sell sells an asset.",
               required=True, choices={"raise": "borrow", "place": "lend, buy", "sell": ""}),
        Column("product", Kind.PRODUCT, "What is raised, placed or sold.", required=True),
        Column("amount", Kind.AMOUNT, "The cash that changes hands.", required=True, lowest=1e-9),
        days("term_days", "Days to its maturity; it has none when empty.", lowest=1, headings="days, term"),
        rate("Interest a year."),
        share("insured_share", "The share of a deposit that is insured; 0 when empty."),
        Column("collateral", Kind.PRODUCT, "The product behind a secured deal."),
        Column("haircut", Kind.PERCENT, "The share of the collateral's value, or a sale's, that raises nothing.",
               lowest=0, highest=99),
        ENTITY,
    ),
    key=("deal",),
    institutions=BANKS,
)
