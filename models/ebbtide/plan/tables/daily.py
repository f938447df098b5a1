"""The tables of the daily routine."""

from dataclasses import replace

from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.tables.book import POSITIONS

# fmt: off
_WHEN = Column("when", Kind.TEXT, "The time on the clock.", required=True)
_BY = Column("by", Kind.TEXT, "The user.")

WORKSHEET = TableSpec(
    "worksheet", "Worksheet",
    "Ticks and corrections on each day's worksheet. They change the worksheet and its advice, and nothing else.",
    (
        Column("date", Kind.DATE, "The day of the worksheet.", required=True),
        Column("item", Kind.TEXT, "One of its rows, Statement balance, or a flow that the plan lacks.", required=True),
        Column("amount", Kind.AMOUNT, "In place of the plan's. Negative for cash that goes out."),
        Column("settled", Kind.FLAG, "Whether it has been paid or received."),
    ),
    key=("date", "item"),
)

CLOSES = TableSpec(
    "closes", "Closes",
    "Each signed-off day. A later row for the same date supersedes an earlier one. Ebbtide fills this in.",
    (
        Column("date", Kind.DATE, "The plan's date.", required=True, looks_back=True),
        _WHEN, _BY,
        Column("note", Kind.TEXT, "The user's note."),
        Column("figures", Kind.TEXT, "The figures, forecasts, changed assumptions and bridge, packed.", required=True),
    ),
    is_record=True,
)

LAST_CLOSE = TableSpec(
    "last_close", "Last close",
    "The assumptions and forecasts of the latest close, for the bridge from it. Ebbtide fills this in.",
    (Column("inputs", Kind.TEXT, "Packed.", required=True),),
    is_record=True,
)

CLOSED_POSITIONS = TableSpec(
    "closed_positions", "Closed positions",
    "The positions of the latest close, for the bridge from it. It has the columns of the positions table.",
    # A product may have been removed since, so its name is plain text here.
    tuple(replace(each, kind=Kind.TEXT) if each.kind is Kind.PRODUCT else each for each in POSITIONS.columns),
    is_record=True,
)

CHANGES = TableSpec(
    "changes", "Change log",
    "Each change to a setting or an assumption. Ebbtide fills this in.",
    (
        _WHEN, _BY,
        Column("table", Kind.TEXT, "The table, or settings.", required=True),
        Column("item", Kind.TEXT, "The row or the setting."),
        Column("field", Kind.TEXT, "The column."),
        Column("old", Kind.TEXT, "What it was."),
        Column("new", Kind.TEXT, "What it became."),
    ),
    is_record=True,
)
