"""The tables that only insurers use."""

from ebbtide.plan.columns import INSURERS, Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    days,
    share,
)

# fmt: off
PATTERNS = TableSpec(
    "patterns", "Payout patterns",
    "How fast claims are paid. Between two rows they are paid evenly, on business days.",
    (
        Column("pattern", Kind.TEXT, "Its name, for a product or a shock to follow.", required=True, headings="name"),
        days("days", "Days from the plan's date, or from the shock's first day.", lowest=1, required=True),
        share("paid", "The share paid by then, in all.", required=True, headings="cumulative, share"),
    ),
    institutions=INSURERS,
)

CIRCUMSTANCES = TableSpec(
    "circumstances", "Circumstances",
    "How things stand outside and inside the company. The answers suggest how much harsher the scenarios should be.",
    (
        Column("topic", Kind.TEXT, "What is judged.", required=True, headings="question"),
        Column("side", Kind.CHOICE, "Outside the company, or inside it.",
               choices={"outside": "external", "inside": "internal"}),
        Column("answer", Kind.CHOICE, "For liquidity: good counts 0, fair a half, and poor 1.",
               choices={"good": "", "fair": "", "poor": "bad"}),
        Column("weight", Kind.NUMBER, "How much it matters; 1 when empty.", lowest=0, highest=1000),
        Column("note", Kind.TEXT, "Why."),
    ),
    key=("topic",),
    institutions=INSURERS,
)
