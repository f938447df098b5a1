"""Every table, declared once. Import, checks, the editor, storage, templates and the reference all read this."""

from typing import Any

from ebbtide.core.names import listed, loose_key, quoted, suggestion
from ebbtide.core.problems import refusal
from ebbtide.plan.builtin import BUILT_IN
from ebbtide.plan.columns import Column, Kind, TableSpec

LONGEST_DAYS = 36_525


def _share(name: str, text: str, **more: Any) -> Column:
    return Column(name, Kind.PERCENT, text, lowest=0, highest=100, **more)


def _days(name: str, text: str, lowest: int = 0, **more: Any) -> Column:
    return Column(name, Kind.WHOLE, text, lowest=lowest, highest=LONGEST_DAYS, **more)


def _part(name: str, text: str, **more: Any) -> Column:
    return Column(name, Kind.AMOUNT, text, lowest=0, **more)


def _rate(text: str, **more: Any) -> Column:
    return Column("rate", Kind.PERCENT, text, lowest=-50, highest=500, **more)


_ENTITY = Column("entity", Kind.TEXT, "The subsidiary or branch.", headings="legal entity, subsidiary, company, branch")
_CURRENCY = Column(
    "currency", Kind.CURRENCY, "The currency of the row's amounts; the plan's own when empty.",
    headings="ccy, currency code, cur, curr",
)  # fmt: skip
_SERIES_HEADINGS = "series name, product, name, account, item, category, unique id, variable"
_DATE_HEADINGS = "observation date, as of, as of date, balance date, period, time period, month, quarter, week, day, ds"
_MONTHLY_TO_ANNUAL = {
    "monthly": "month, M, 1M, mthly",
    "quarterly": "quarter, Q, 3M, qtrly",
    "semiannual": "semiannually, half yearly, S, SA, 6M",
    "annual": "annually, yearly, year, A, Y, 12M, 1Y",
}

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
        _rate("Interest a year.",
              headings="interest rate, current rate, current interest rate, coupon, coupon rate, int rate, note rate, "
                       "annual rate"),
        Column("repayment", Kind.CHOICE, "How principal is repaid; bullet when empty.",
               headings="repayment type, amortisation, amortization, amortisation type, amortization type, "
                        "repayment method, amortisation method",
               choices={"bullet": "interest only, IO, at maturity", "annuity": "level payment, french, P&I",
                        "linear": "straight line, equal principal, level principal"}),
        Column("frequency", Kind.CHOICE,
               "How often it pays. When empty, annuity and linear positions pay monthly and a bullet pays at maturity.",
               headings="payment frequency, repayment frequency, coupon frequency, pay frequency, freq",
               choices=_MONTHLY_TO_ANNUAL),
        _part("payment",
              "An annuity's instalment, interest included, or the principal in each instalment of a linear position. "
              "Worked out when empty. The last payment clears whatever is left.",
              headings="instalment, installment, payment amount, monthly payment, scheduled payment"),
        _part("balloon", "Principal due at maturity on top of the last instalment. Used when payment is empty.",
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
        _days("notice", "Days of notice after which a depositor or lender can have the money.",
              headings="notice days, notice period"),
        Column("counterparty", Kind.TEXT, "The depositor, lender or borrower.",
               headings="counterparty name, customer, customer name, client, client name, depositor, borrower, "
                        "customer id, customer number, cpty"),
        _ENTITY, _CURRENCY,
        Column("market_value", Kind.AMOUNT, "What it would sell for; the balance when empty.",
               headings="fair value, mv"),
        _part("pledged", "The part of the balance that is pledged.", headings="pledged amount, encumbered"),
        _part("insured", "The part of the balance that deposit insurance covers.",
              headings="insured amount, insured balance, covered amount"),
        _part("undrawn", "What the customer may still draw on a committed line.",
              headings="undrawn amount, unused commitment, unfunded commitment, unfunded, available credit"),
        Column("collateral", Kind.PRODUCT, "The product behind a secured deal.", headings="collateral product"),
        _part("collateral_value", "That collateral's market value; the balance when empty."),
        _share("surrender_charge", "The share of a policy's balance kept on surrender."),
        _part("policy_loan", "What has been lent against a policy."),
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
        _share("rollover", "The share of principal falling due that is renewed in the plan ladder.",
               headings="rollover rate, renewal rate"),
        _days("renewal_days", "The term of each renewal.", lowest=1),
        _share("prepayment", "The share of an asset's balance repaid early in a year, in the plan ladder.",
               headings="prepayment rate, cpr"),
        _share("draw_rate", "The share of undrawn commitments expected to be drawn."),
        Column("hqla_level", Kind.CHOICE, "Its level as a high-quality liquid asset.",
               choices={"1": "level 1, L1", "2A": "level 2A, L2A", "2B": "level 2B, L2B", "2B-RMBS": "", "none": ""}),
        _share("outflow_rate", "Its run-off in the liquidity coverage ratio, in place of the rule's."),
        _share("fire_sale", "The discount on a forced sale."),
        _days("days_to_cash", "The days that a sale takes."),
    ),
    key=("product",),
)

HISTORY = TableSpec(
    "history", "History",
    "Past balances to forecast from: daily, weekly, monthly or quarterly. "
    "A file with a column or a row for each series reads as this too.",
    (
        Column("series", Kind.TEXT, "The name of the series.", required=True, headings=_SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day of the balance. A month or quarter reads as its last day.", required=True,
               headings=_DATE_HEADINGS, looks_back=True),
        Column("value", Kind.NUMBER, "The balance, in any unit: only its percentage growth reaches the plan.",
               required=True, headings="balance, amount, closing balance, obs value, y"),
    ),
    key=("series", "date"),
)

OUTLOOK = TableSpec(
    "outlook", "Outlook",
    "The desk's own view of a series, used in place of its fitted forecast. The value m months on is "
    "balance × (1 + growth)^(m/12) + balance × (seasonal index − 100%) + cyclical.",
    (
        Column("series", Kind.TEXT, "The series that products are tied to.", required=True, headings=_SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day that the row describes.", required=True, headings=_DATE_HEADINGS),
        Column("growth", Kind.PERCENT, "Trend growth a year; 0 when empty.", lowest=-100, highest=1000,
               headings="growth rate, trend growth"),
        Column("seasonal_index", Kind.PERCENT, "100, or empty, is no seasonal effect.", lowest=0, highest=1000,
               headings="seasonal"),
        Column("cyclical", Kind.AMOUNT, "An amount added, in the plan's currency and unit.",
               headings="cyclical amount"),
    ),
    key=("series", "date"),
)

ADJUSTMENTS = TableSpec(
    "adjustments", "Adjustments",
    "Moves that the desk knows of and no history could foresee, added to a series' forecast or outlook.",
    (
        Column("series", Kind.TEXT, "The series that products are tied to.", required=True, headings=_SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day that the balance moves.", required=True, headings="start date, from"),
        Column("amount", Kind.AMOUNT,
               "Added to the tied products' balance, in the plan's currency and unit; negative for a fall.",
               required=True, headings="adjustment, change"),
        Column("reason", Kind.TEXT, "Why. It is shown wherever the amount counts.", required=True,
               headings="note, comment, description"),
        Column("until", Kind.DATE, "The day that it reverses; never when empty.", headings="end date, to"),
    ),
)

MODELS = TableSpec(
    "models", "Forecast models",
    "A model or a driver of your choice for a series. One with no row is forecast by a blend of models.",
    (
        Column("series", Kind.TEXT, "A series in the history.", required=True, headings="series name"),
        Column("model", Kind.CHOICE, "One model, to be used alone; auto when empty.",
               choices={"auto": "automatic", "regression": "calendar regression", "stl": "", "ets": "",
                        "unobserved": "unobserved components, ucm", "arima": ""}),
        Column("driver", Kind.TEXT,
               "A series in the drivers table or the history, such as a policy rate, for the cyclical part to follow."),
    ),
    key=("series",),
)

DRIVERS = TableSpec(
    "drivers", "Drivers",
    "The desk's path for each driver. Its past may stand here too, or in the history under the same name.",
    (
        Column("driver", Kind.TEXT, "The driver's name.", required=True, headings="series, name"),
        Column("date", Kind.DATE, "The day of the value.", required=True, headings=_DATE_HEADINGS),
        Column("value", Kind.NUMBER, "Its level, in any unit. The last one holds from then on.", required=True,
               headings="rate, level"),
    ),
    key=("driver", "date"),
)

RULINGS = TableSpec(
    "rulings", "Rulings",
    "Your word on a date in a series' history. It overrules what the forecast finds there, or adds a finding.",
    (
        Column("series", Kind.TEXT, "A series in the history.", required=True, headings="series name"),
        Column("date", Kind.DATE, "A day in the period concerned.", required=True, looks_back=True),
        Column("treat", Kind.CHOICE,
               "keep: ordinary data. outlier: left out. jump: a lasting shift, such as a merger. "
               "zero: a gap that was a true zero.", required=True, headings="treat as, ruling",
               choices={"keep": "", "outlier": "", "jump": "", "zero": ""}),
    ),
    key=("series", "date"),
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
        _share("share", "The part expected; 100 when empty.", headings="probability"),
        Column("repeat", Kind.CHOICE, "How often it recurs. A month end recurs on month ends.",
               headings="frequency, repeats, recurrence", choices={"weekly": "week, W, 1W", **_MONTHLY_TO_ANNUAL}),
        Column("until", Kind.DATE, "The last day on which it can recur.", headings="end date"),
        Column("category", Kind.TEXT, "Flows of one category share a line in the ladder."),
        _share("lcr_rate", "The share counted in the liquidity coverage ratio; 0 when empty."),
        _ENTITY, _CURRENCY,
    ),
)

SOURCES = TableSpec(
    "sources", "Funding sources",
    "Where cash can be raised: lines to borrow on and assets to sell.",
    (
        Column("source", Kind.TEXT, "The source's name.", required=True,
               headings="source name, funding source, facility, name"),
        Column("kind", Kind.CHOICE, "Whether it borrows or sells.", required=True, headings="type",
               choices={"borrow": "borrowing, loan, line", "sell": "sale, asset sale"}),
        _part("limit", "The size of the line; no limit when empty.",
              headings="line limit, credit limit, facility limit, limit amount, facility size, line size, "
                       "facility amount, commitment, commitment amount, committed amount, size"),
        _part("drawn", "The part of the limit in use. The debt itself belongs in positions.",
              headings="drawn amount, drawn balance, used, amount used, utilised, amount utilised, "
                       "outstanding balance, amount outstanding, outstanding"),
        _days("lead_days", "Business days from asking to cash; 0, the same day, when empty.",
              headings="lead time, days to fund"),
        _rate("Interest a year on what is borrowed.", headings="interest rate, cost"),
        Column("asset", Kind.PRODUCT,
               "The product that is pledged or sold. A built-in product covers those like it. "
               "For several products, use the collateral table.", headings="collateral"),
        _share("haircut", "The share of the asset's market value that raises nothing."),
        Column("priority", Kind.WHOLE, "The order of use: 1 is first.", lowest=0, highest=1e6, headings="order, rank"),
        _part("daily_limit", "The most that it pays on one business day."),
        _days("term_days", "The shortest loan."),
        Column("cutoff", Kind.TEXT, "The latest time of day to ask.", headings="cutoff time"),
        Column("provider", Kind.TEXT, "Who provides it.", headings="lender, counterparty"),
        _ENTITY, _CURRENCY,
        Column("last_tested", Kind.DATE, "When it was last drawn or tested.", looks_back=True),
        Column("last_resort", Kind.FLAG, "Whether it is a source of last resort, such as the discount window."),
        Column("credit_line", Kind.FLAG,
               "Whether the credit_lines setting covers it. When empty, any borrowing with no collateral is one."),
        Column("closes_on", Kind.TEXT,
               "Events that close it, between commas, such as downgrade. A scenario's event shock names one."),
    ),
    key=("source",),
)

COLLATERAL = TableSpec(
    "collateral", "Collateral",
    "The products that a source takes, each at its own haircut, in place of the source's own asset.",
    (
        Column("source", Kind.TEXT, "A source from the funding sources table.", required=True,
               headings="source name, funding source, facility"),
        Column("asset", Kind.PRODUCT, "A product that it takes. A built-in product covers those like it.",
               required=True, headings="product, collateral"),
        _share("haircut", "The share of market value that raises nothing.", required=True),
        _part("lodged", "The market value already with the lender, in the source's currency; all of it when empty."),
        _days("lodging_days", "Business days to lodge the rest; 5 when empty."),
    ),
    key=("source", "asset"),
)

SHOCKS = TableSpec(
    "shocks", "Shocks",
    "What goes wrong in each scenario. The rows that share a scenario's name happen together.",
    (
        Column("scenario", Kind.TEXT, "The scenario's name.", required=True, headings="scenario name, name"),
        Column("kind", Kind.CHOICE, "What happens.", required=True, headings="shock, shock kind, type",
               choices=dict.fromkeys(("runoff", "draw", "cash", "contingent", "rollover", "inflow", "price", "rates",
                                      "source", "delay", "spread", "event"), "")),
        Column("value", Kind.NUMBER,
               "A percentage; but an amount for cash, points for rates and spread, and business days for delay.",
               required=True, headings="size, amount"),
        Column("target", Kind.TEXT,
               "A product, a group of products, a source, or an event; all that the kind applies to when empty."),
        Column("counterparty", Kind.TEXT, "Only this counterparty's positions, or this provider's sources."),
        Column("part", Kind.CHOICE, "Only this part of each deposit, for runoff and rollover.",
               choices={"all": "", "insured": "", "uninsured": ""}),
        _days("first_day", "The day that it starts; 1 when empty.", lowest=1, headings="from day, start day"),
        _days("last_day", "When empty, the first day for runoff, draw and cash, and the horizon for the rest.",
              lowest=1, headings="to day, end day"),
        Column("entity", Kind.TEXT, "Only this entity's positions, flows or sources.", headings=_ENTITY.headings),
        Column("largest", Kind.WHOLE, "Only the positions of this many of the largest fund providers.",
               lowest=1, highest=1e6),
        Column("optional", Kind.FLAG, "Yes if it is no fault that the plan holds nothing for it to act on."),
    ),
)

SCENARIOS = TableSpec(
    "scenarios", "Scenario notes",
    "What each scenario of the shocks table stands for. A scenario needs no row here.",
    (
        Column("scenario", Kind.TEXT, "The scenario's name.", required=True, headings="scenario name, name"),
        Column("about", Kind.TEXT, "The story, in a sentence.", headings="description"),
        Column("basis", Kind.TEXT, "Where its figures come from, and which are assumptions."),
    ),
    key=("scenario",),
)

EXCHANGE_RATES = TableSpec(
    "exchange_rates", "Exchange rates",
    "A rate for each currency other than the plan's own.",
    (
        Column("currency", Kind.CURRENCY, "The other currency.", required=True, headings=_CURRENCY.headings),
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
               "The file, a fingerprint of its headings (shape), or an option of the import command.", required=True,
               choices=dict.fromkeys(
                   ("file", "shape", "sheet", "dates", "decimal", "encoding", "map", "set", "fractions"), "")),
        Column("column", Kind.TEXT, "The column concerned, for map, set and fractions."),
        Column("value", Kind.TEXT, "What was chosen."),
    ),
)

TABLES = {
    spec.name: spec
    for spec in (
        POSITIONS, PRODUCTS, CASH_FLOWS, SOURCES, COLLATERAL, SHOCKS, SCENARIOS, EXCHANGE_RATES,
        HISTORY, OUTLOOK, ADJUSTMENTS, MODELS, DRIVERS, RULINGS, IMPORTS,
    )
}
# fmt: on


def find_spec(name: str) -> TableSpec | None:
    key = loose_key(name)
    return next((spec for spec in TABLES.values() if key in (loose_key(spec.name), loose_key(spec.title))), None)


def spec_named(name: str) -> TableSpec:
    if spec := find_spec(name):
        return spec
    remedy = suggestion(name, TABLES) or f"The tables are {listed(TABLES, len(TABLES))}."
    raise refusal(f"There is no table {quoted(name)}.", remedy)
