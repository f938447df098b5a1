"""The tables of what is held and owed."""

from ebbtide.plan.builtin import BUILT_IN
from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    CURRENCY,
    ENTITY,
    MONTHLY_TO_ANNUAL,
    days,
    part,
    rate,
    share,
)

# fmt: off
POSITIONS = TableSpec(
    "positions", "Positions",
    "Everything on the balance sheet, one row for each loan, deposit, security or pool. "
    "Balances are positive on both sides: the product says which side.",
    (
        Column("id", Kind.TEXT, "Your own reference, kept as text.",
               headings="position id, account number, account no, account id, acct no, loan number, loan no, "
                        "loan id, deal id, deal number, contract id, reference, ref, account, cusip, isin"),
        Column("product", Kind.PRODUCT, "A built-in product, or one named in the products table.", required=True,
               headings="product type, product name, product code, account type, loan type, instrument, "
                        "instrument type, product description, type, category"),
        Column("balance", Kind.AMOUNT, "The principal outstanding.", required=True,
               headings="current balance, current principal balance, outstanding principal balance, "
                        "unpaid principal balance, current upb, upb, outstanding balance, principal balance, "
                        "outstanding principal, current principal, remaining balance, remaining principal, "
                        "unpaid balance, unpaid principal, outstanding amount, current amount, "
                        "closing balance, ledger balance, outstanding, principal, book value, amount, notional, bal"),
        Column("maturity", Kind.DATE, "The date of the last payment; empty if there is none.",
               headings="maturity date, current maturity, current maturity date, final maturity, final maturity date, "
                        "mat date, matures, matures on, redemption date, final payment date, end date, due date, "
                        "expiry date, expiration date"),
        rate("Interest a year.",
              headings="interest rate, current rate, current interest rate, coupon, coupon rate, int rate, note rate, "
                       "annual rate"),
        Column("repayment", Kind.CHOICE, "How principal is repaid; bullet when empty.",
               headings="repayment type, amortisation, amortization, amortisation type, amortization type, "
                        "repayment method, amortisation method",
               choices={"bullet": "interest only, int only, IO, at maturity",
                        "annuity": "level payment, level pay, french, P&I, principal and interest",
                        "linear": "straight line, equal principal, level principal, fixed principal"}),
        Column("frequency", Kind.CHOICE,
               "How often it pays. When empty, annuity and linear positions pay monthly and a bullet pays at maturity.",
               headings="payment frequency, repayment frequency, coupon frequency, pay frequency, freq",
               choices=MONTHLY_TO_ANNUAL),
        part("payment",
              "An annuity's instalment, interest included, or the principal in each instalment of a linear position. "
              "Worked out when empty. The last payment clears whatever is left.",
              headings="instalment, installment, payment amount, monthly payment, scheduled payment"),
        part("balloon", "Principal due at maturity on top of the last instalment. Used when payment is empty.",
              headings="balloon amount, balloon payment"),
        Column("day_count", Kind.CHOICE, "How a period's interest is counted; 30/360, equal periods, when empty.",
               headings="day count convention, day count basis, accrual basis, interest basis, basis",
               choices={"30/360": "", "30E/360": "eurobond", "act/360": "actual/360, A360",
                        "act/365": "actual/365, A365, act/365F, actual/365 fixed"}),
        Column("accrued", Kind.AMOUNT,
               "Interest earned and not yet paid. Paid with the principal by a position that has no frequency; "
               "otherwise it is already part of the next payment.",
               headings="accrued interest, interest accrued"),
        Column("floating", Kind.FLAG, "Whether the rate floats. Schedules hold today's rate either way.",
               headings="floating rate, variable rate"),
        Column("held_to_maturity", Kind.FLAG, "Whether a security is carried at cost.", headings="htm"),
        days("notice", (
"Days of notice after which a depositor or lender can have the money, or a policy's waiting "
"period."
),
              headings="notice days, notice period"),
        Column("counterparty", Kind.TEXT, "The depositor, lender or borrower.",
               headings="counterparty name, customer, customer name, client, client name, depositor, borrower, "
                        "customer id, customer number, cpty"),
        ENTITY, CURRENCY,
        Column("market_value", Kind.AMOUNT, "What it would sell for; the balance when empty.",
               headings="fair value, mv"),
        part("pledged", "The part of the balance that is pledged.", headings="pledged amount, encumbered"),
        Column("pledged_until", Kind.DATE,
               "When the pledge ends, for the stable funding ratio. When empty, as the borrowing behind it repays.",
               headings="encumbered until, pledge end date"),
        part("insured", "The part of the balance that deposit insurance covers.",
              headings="insured amount, insured balance, covered amount"),
        part("undrawn", "What the customer may still draw on a committed line.",
              headings="undrawn amount, unused commitment, unfunded commitment, unfunded, available credit, "
                       "avail credit, unused credit"),
        Column("collateral", Kind.PRODUCT, "The product behind a secured deal.", headings="collateral product"),
        part("collateral_value", "That collateral's market value; the balance when empty."),
        share("surrender_charge", "The share of a policy's balance kept on surrender."),
        Column("charge_until", Kind.DATE, (
"When that charge has fallen to nothing, in a straight line; never if "
"empty."
)),
        part("policy_loan", "What has been lent against a policy."),
    ),
)

PRODUCTS = TableSpec(
    "products", "Products",
    "Your own product names, each like a built-in product, and what you assume about them. "
    "An empty cell takes the built-in product's default.",
    (
        Column("product", Kind.TEXT, "The name as your files write it. A built-in name changes that product.",
               required=True, headings="product name, product type, product code, name"),
        Column("like", Kind.CHOICE, "The built-in product that it takes its side and defaults from.", required=True,
               headings="built in, maps to, treat as",
               choices={product.name: product.label for product in BUILT_IN.values()}),
        Column("series", Kind.TEXT,
               "The history or outlook whose percentage growth the product follows in the plan ladder."),
        share("rollover", "The share of principal falling due that is renewed in the plan ladder.",
               headings="rollover rate, renewal rate"),
        days("renewal_days", "The term of each renewal.", lowest=1),
        share("prepayment", "The share of an asset's balance repaid early in a year, in the plan ladder.",
               headings="prepayment rate, cpr"),
        share("draw_rate", "The share of undrawn commitments expected to be drawn."),
        Column("hqla_level", Kind.CHOICE, "Its level as a high-quality liquid asset, in place of the rule set's.",
               choices={"1": "level 1, L1", "2A": "level 2A, L2A", "2B": "level 2B, L2B", "2B-RMBS": "", "none": ""}),
        share("outflow_rate",
              "In the liquidity coverage ratio, in place of the rule set's: a liability's run-off, or the draw on an "
              "asset's or a guarantee's undrawn amount."),
        share("fire_sale", "The discount on a forced sale."),
        days("days_to_cash", "The days that a sale takes."),
        Column("mva_years", Kind.NUMBER, "For a policy with a market value adjustment, the years that it adjusts for.",
               lowest=0, highest=100, headings="mva duration"),
        Column("pattern", Kind.TEXT, "The payout pattern on which its undated balance is paid in the plan ladder."),
    ),
    key=("product",),
)

CASH_FLOWS = TableSpec(
    "cash_flows", "Cash flows",
    "Payments that no position makes, such as payroll, tax and dividends, and calls that may come.",
    (
        Column("name", Kind.TEXT, "What the payment is.", required=True, headings="description, flow, item"),
        Column("date", Kind.DATE, "When it is due, or first due if it repeats.", required=True,
               headings="due date, value date, payment date, start date"),
        Column("amount", Kind.AMOUNT, "A negative amount goes the other way.", required=True, headings="value"),
        Column("direction", Kind.CHOICE, "Whether cash comes in or goes out.", required=True, headings="in out",
               choices={"in": "inflow, receipt, receive, incoming", "out": "outflow, payment, pay, outgoing"}),
        Column("kind", Kind.CHOICE,
               "Planned flows, the default, are in the plan ladder. Contingent ones are set against funding capacity.",
               choices={"planned": "", "contingent": ""}),
        share("share", "The part expected; 100 when empty.", headings="probability"),
        Column("repeat", Kind.CHOICE, "How often it recurs. A month end recurs on month ends.",
               headings="frequency, repeats, recurrence", choices={"weekly": "week, W, 1W", **MONTHLY_TO_ANNUAL}),
        Column("until", Kind.DATE, "The last day on which it can recur.", headings="end date"),
        Column("category", Kind.TEXT, "Flows of one category share a line in the ladder."),
        Column("section", Kind.CHOICE, "Its place in an insurer's cash-flow worksheet; operations when empty.",
               choices={"operations": "operating", "investment": "investing", "financing": ""}),
        share("lcr_rate", "The share of the amount counted in the liquidity coverage ratio; 0 when empty."),
        ENTITY, CURRENCY,
    ),
)

EXCHANGE_RATES = TableSpec(
    "exchange_rates", "Exchange rates",
    "A rate for each currency other than the plan's own.",
    (
        Column("currency", Kind.CURRENCY, "The other currency.", required=True, headings=CURRENCY.headings),
        Column("rate", Kind.NUMBER, "What one unit of it is worth in the plan's currency.", required=True,
               lowest=1e-12, headings="exchange rate, fx rate, spot, spot rate"),
    ),
    key=("currency",),
)

IMPORTS = TableSpec(
    "imports", "Import choices",
    "How each table was last imported, so that the next file with the same headings reads the same way. "
    "Ebbtide fills this in; remove a table's rows to forget them.",
    (
        Column("table", Kind.TEXT, "The table that was imported.", required=True),
        Column("option", Kind.CHOICE,
               "The file, a fingerprint of its headings (shape) or contents (digest), or an option of the import. "
               "Stale marks positions that a new day left as they were.",
               required=True,
               choices=dict.fromkeys(
                   ("file", "shape", "digest", "append", "sheet", "dates", "decimal", "encoding", "map", "set",
                    "fractions", "stale"), "")),
        Column("column", Kind.TEXT, "The column concerned, for map, set and fractions."),
        Column("value", Kind.TEXT, "What was chosen."),
        Column("part", Kind.WHOLE, "Counts a table's files, if later ones were added to the first.", lowest=1,
               highest=1e6),
    ),
)
