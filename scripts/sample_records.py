"""Makes the community bank's past drill and closes: `python scripts/sample_records.py`.

They are stored because working them out would make the sample fit its forecasts before it opens.
"""

from pathlib import Path

import numpy as np
import tomli_w

from ebbtide import Plan
from ebbtide.drills.board import board_of
from ebbtide.drills.play import MoveKind
from ebbtide.drills.records import Drill, drills_in, with_day_closed, with_move, with_new_drill
from ebbtide.routine.closing import with_close
from ebbtide.samples.community_bank import community_bank, days_ago
from ebbtide.workings import Workings

RECORDS = Path(__file__).resolve().parent.parent / "resources/ebbtide_resources/samples/community-bank-records.toml"
_CLOSES = 12
_MOVES: dict[int, list[tuple[MoveKind, str, float | None]]] = {
    1: [(MoveKind.STAGE, "watch", None), (MoveKind.ACTION, "Report the cash position daily", None)],
    2: [
        (MoveKind.LODGE, "Home loan bank", None),
        (MoveKind.ACTION, "Confirm lines and lodge spare collateral", None),
        (MoveKind.ACTION, "Tell the supervisors", None),
    ],
    3: [
        (MoveKind.NOTE, "We hoped that the outflow would be brief.", None),
        (MoveKind.DRAW, "Fed funds, Breakwater", 12e6),
    ],
    4: [
        (MoveKind.STAGE, "stress", None),
        (MoveKind.ACTION, "Convene the crisis team", None),
        (MoveKind.ACTION, "Call the twenty largest providers", None),
        (MoveKind.ACTION, "Stop new lending", None),
        (MoveKind.DRAW, "Home loan bank", 20e6),
    ],
    7: [(MoveKind.DRAW, "Treasury repo", 20e6)],
    9: [(MoveKind.DRAW, "Home loan bank", 20e6)],
    11: [(MoveKind.DRAW, "Home loan bank", 15e6)],
}


def _latest(plan: Plan) -> Drill:
    return drills_in(plan["drills"], plan["drill_moves"])[-1]


def with_drill(plan: Plan) -> Plan:
    board = board_of(Workings(plan), "base", "Downgrade", 14)
    plan = with_new_drill(plan, board, plan.settings.as_of, "The crisis team")
    while not (drill := _latest(plan)).is_over:
        for move in _MOVES.get(drill.day, ()):
            plan = with_move(plan, drill, *move)
        plan = with_day_closed(plan, drill)
    return plan


def with_closes(plan: Plan) -> Plan:
    timeline, closed = plan.settings.timeline, plan
    days = [day for day in range(-1, -30, -1) if timeline.is_open(np.array([day]))[0]][:_CLOSES]
    for back, day in reversed(list(enumerate(days, 1))):
        earlier = closed.with_settings(as_of=timeline.date(day)).with_table(days_ago(plan, back))
        closed = with_close(Workings(earlier), by="The treasury desk")
    stamps = [f"{timeline.date(day)} 17:30:00-05:00" for day in reversed(days)]
    return closed.with_table(closed["closes"].with_cells(np.arange(_CLOSES), {"when": stamps}))


def main() -> None:
    plan = with_closes(with_drill(community_bank(has_records=False)))
    tables = {
        table.spec.name: [{name: value for name, value in row.items() if value is not None} for row in table.rows()]
        for table in plan.tables
        if table.spec.is_record
        and len(table)
        and table.spec.name != "closed_positions"  # the sample makes those itself
    }
    RECORDS.write_text(f"# Invented. Written by scripts/{Path(__file__).name}.\n\n{tomli_w.dumps(tables)}", "utf-8")


if __name__ == "__main__":
    main()
