"""An import's control totals as figures."""

import math
from collections.abc import Sequence

from ebbtide.core.formats import Money
from ebbtide.core.names import listed, quoted
from ebbtide.files.control_totals import ControlTotal
from ebbtide.statements.figures import Figure, Row, Statement


def _row(total: ControlTotal, has_before: bool) -> Row:
    def figure(value: float, is_count: bool = total.is_count) -> Figure | None:
        return None if math.isnan(value) else Figure(total.label, value, text=f"{value:,.0f}" if is_count else "")

    cells = [figure(total.before), figure(total.after), figure(total.change, is_count=False)]
    alerts = (
        {0: "The import removes it"} if total.is_gone else {2: "Moved by more than a tenth"} if total.has_jumped else {}
    )
    return Row(total.label, cells if has_before else cells[1:2], alerts=alerts)


def control_statement(totals: Sequence[ControlTotal]) -> Statement:
    has_before = any(not math.isnan(total.before) for total in totals)
    columns = ["In the plan now", "After the import", "Change %"] if has_before else ["After the import"]
    gone = listed((quoted(total.label.removesuffix(", latest")) for total in totals if total.is_gone), 3)
    moved = listed((total.label for total in totals if total.has_jumped and not total.is_gone), 3)
    headline = " ".join(
        [
            *[f"This removes from the plan: {gone}."] * bool(gone),
            *[f"Moved by more than a tenth: {moved}."] * bool(moved),
        ]
    )
    rows = [_row(total, has_before) for total in totals]
    return Statement("Control totals", columns, rows, Money(), headline, is_alarming=bool(headline))
