"""The tables of drills."""

from dataclasses import replace

from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    days,
    part,
)
from ebbtide.plan.tables.contingency import stage
from ebbtide.plan.tables.funding import SHOCKS

# fmt: off
_DRILL = Column("drill", Kind.TEXT, "The drill's name.", required=True)
_DAY = days("day", "Calendar days from the plan's date. A closed day moves to the next business day.", lowest=1,
            required=True)

SCRIPTS = TableSpec(
    "scripts", "Drill scripts",
    "The news that arrives in a drill. A row with a kind is also a shock, from its day on.",
    (
        Column("script", Kind.TEXT, "The script's name.", required=True),
        _DAY,
        Column("news", Kind.TEXT, "What the team is told that morning.", headings="event, text"),
        stage("The stage that the team should now declare."),
        Column("away", Kind.TEXT, "A role that is out of reach, until the last day."),
        *(replace(SHOCKS[name], required=False) for name in ("kind", "value")),
        *(SHOCKS[name] for name in ("target", "counterparty", "part", "largest", "last_day")),
    ),
)

MOVES = TableSpec(
    "moves", "Moves",
    "A drill's moves, for the drill command.",
    (
        _DAY,
        Column("source", Kind.TEXT, "A funding source.", required=True),
        Column("amount", Kind.AMOUNT, "What is asked for. A negative amount repays."),
        Column("action", Kind.CHOICE, "draw, the default, borrows or sells. lodge starts to lodge all its collateral.",
               choices={"draw": "borrow, sell, ask", "repay": "", "lodge": ""}),
    ),
)

DRILLS = TableSpec(
    "drills", "Drills",
    "Each drill, with the figures that it is played on. Ebbtide fills this in.",
    (
        _DRILL,
        Column("played", Kind.DATE, "When it was started.", required=True, looks_back=True),
        Column("team", Kind.TEXT, "Who played."),
        days("turns", "The business days that have been closed.", required=True),
        Column("minutes", Kind.NUMBER, "The time for each turn; no clock when empty.", lowest=0, highest=600),
        Column("figures", Kind.TEXT, "Cash, sources, collateral, news and actions, packed.", required=True),
    ),
    key=("drill",),
    is_record=True,
)

DRILL_MOVES = TableSpec(
    "drill_moves", "Drill moves",
    "What each team did. Ebbtide fills this in.",
    (
        _DRILL,
        _DAY,
        Column("kind", Kind.CHOICE, "The kind of move.", required=True,
               choices=dict.fromkeys(("draw", "repay", "lodge", "stage", "action", "note", "timeout"), "")),
        Column("subject", Kind.TEXT, "The source, stage, action or note."),
        part("amount", "For a draw or a repayment."),
    ),
    is_record=True,
)

FOLLOW_UPS = TableSpec(
    "follow_ups", "Follow-ups",
    "What drills have found, until it is put right.",
    (
        Column("finding", Kind.TEXT, "What to put right.", required=True),
        Column("owner", Kind.TEXT, "The role that answers for it."),
        Column("due", Kind.DATE, "The deadline."),
        Column("done", Kind.DATE, "When it was done.", looks_back=True),
        replace(_DRILL, required=False, help="The drill that found it."),
    ),
)
