"""The tables of funding sources and scenarios."""

from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.plan.tables.common import (
    CURRENCY,
    ENTITY,
    days,
    part,
    rate,
    share,
)

# fmt: off
SOURCES = TableSpec(
    "sources", "Funding sources",
    "Where cash can be raised: lines to borrow on and assets to sell.",
    (
        Column("source", Kind.TEXT, "The source's name.", required=True,
               headings="source name, funding source, facility, name"),
        Column("kind", Kind.CHOICE, "Whether it borrows or sells.", required=True, headings="type",
               choices={"borrow": "borrowing, loan, line", "sell": "sale, asset sale"}),
        part("limit", "The size of the line; no limit when empty.",
              headings="line limit, credit limit, facility limit, limit amount, facility size, line size, "
                       "facility amount, commitment, commitment amount, committed amount, size"),
        part("drawn", "The part of the limit in use. The debt itself belongs in positions.",
              headings="drawn amount, drawn balance, used, amount used, utilised, amount utilised, "
                       "outstanding balance, amount outstanding, outstanding"),
        days("lead_days", "Business days from asking to cash; 0, the same day, when empty.",
              headings="lead time, days to fund"),
        rate("Interest a year on what is borrowed.", headings="interest rate, cost"),
        Column("asset", Kind.PRODUCT,
               "The product that is pledged or sold. A built-in product covers those like it. "
               "For several products, use the collateral table.", headings="collateral"),
        share("haircut", "The share of the asset's market value that raises nothing."),
        Column("priority", Kind.WHOLE, "The order of use: 1 is first.", lowest=0, highest=1e6, headings="order, rank"),
        part("daily_limit", "The most that it pays on one business day."),
        days("term_days", "The shortest loan."),
        Column("cutoff", Kind.TEXT, "The latest time of day to ask.", headings="cutoff time"),
        Column("provider", Kind.TEXT, "Who provides it.", headings="lender, counterparty"),
        ENTITY, CURRENCY,
        Column("last_tested", Kind.DATE, "When it was last drawn or tested.", looks_back=True),
        days("test_every", "The days between tests; 365 when empty.", lowest=1),
        Column("market", Kind.TEXT, "Its market, for the highest premium."),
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
        share("haircut", "The share of market value that raises nothing.", required=True),
        part("lodged", "The market value already with the lender, in the source's currency; all of it when empty."),
        days("lodging_days", "Business days to lodge the rest; 5 when empty."),
    ),
    key=("source", "asset"),
)

SHOCKS = TableSpec(
    "shocks", "Shocks",
    "What goes wrong in each scenario. The rows that share a scenario's name happen together.",
    (
        Column("scenario", Kind.TEXT, "The scenario's name.", required=True, headings="scenario name, name"),
        Column("kind", Kind.CHOICE, "What happens.", required=True, headings="shock, shock kind, type",
               choices={kind.value: "" for kind in ShockKind}),
        Column("value", Kind.NUMBER,
               "A percentage; but an amount for cash, points for rates and spread, and business days for delay.",
               required=True, headings="size, amount"),
        Column("target", Kind.TEXT,
               "A product, a group of products, a source, or an event; all that the kind applies to when empty."),
        Column("counterparty", Kind.TEXT, "Only this counterparty's or group's positions, or this provider's sources."),
        Column("part", Kind.CHOICE, "Only this part of each deposit, for runoff and rollover.",
               choices={"all": "", "insured": "", "uninsured": ""}),
        days("first_day", "The day that it starts; 1 when empty.", lowest=1, headings="from day, start day"),
        days("last_day", (
"When empty, the first day for runoff, draw, loans, cash and claims, and the horizon for the "
"rest."
),
              lowest=1, headings="to day, end day"),
        Column("entity", Kind.TEXT, "Only this entity's positions, flows or sources.", headings=ENTITY.headings),
        Column("largest", Kind.WHOLE, "Only the positions of this many of the largest fund providers.",
               lowest=1, highest=1e6),
        Column("pattern", Kind.TEXT, "For cash and claims: the payout pattern to follow, in place of equal parts."),
        share("recovered", "For cash and claims: the share that reinsurers pay back."),
        days("recovery_days", "How long after each payment they do."),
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
