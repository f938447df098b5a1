"""An import's control totals as figures."""

import math
from collections.abc import Sequence

from ebbtide.core.formats import Money
from ebbtide.core.names import listed
from ebbtide.files.control_totals import ControlTotal
from ebbtide.statements.figures import Figure, Row, Statement


def control_statement(totals: Sequence[ControlTotal]) -> Statement:
    has_before = any(not math.isnan(total.before) for total in totals)
    columns = ["In the plan now", "After the import", "Change %"] if has_before else ["After the import"]
    rows = []
    for total in totals:
        values = [total.before, total.after, total.change] if has_before else [total.after]
        cells = [
            None if math.isnan(value) else Figure(name, value) for name, value in zip(columns, values, strict=True)
        ]
        alerts = (
            {0 if math.isnan(total.after) else 2: "Gone, or moved by more than a tenth"} if total.has_jumped else {}
        )
        rows.append(Row(total.label, cells, alerts=alerts))
    jumped = [total.label for total in totals if total.has_jumped]
    headline = f"Moved by more than a tenth: {listed(jumped, 3)}." if jumped else ""
    return Statement("Control totals", columns, rows, Money(), headline, is_alarming=bool(jumped))
