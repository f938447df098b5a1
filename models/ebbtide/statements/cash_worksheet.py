"""An insurer's cash-flow worksheet, and the least short-term holding that its past swings call for."""

import math
from collections.abc import Iterator

import numpy as np

from ebbtide.core.names import name_key, quoted
from ebbtide.flows.ladder import Line, Part, Side
from ebbtide.flows.ladders import flow_lines
from ebbtide.flows.terms import View
from ebbtide.forecast.drains import FEWEST_PERIODS, covering
from ebbtide.forecast.series import regular
from ebbtide.plan.buckets import edge_day
from ebbtide.plan.builtin import Group
from ebbtide.plan.tables.book import CASH_FLOWS
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.statements.insurer import short_term_assets
from ebbtide.statements.ladder import subject_figure
from ebbtide.workings import Workings

SECTIONS = tuple(CASH_FLOWS["section"].choices)
BOTTOM_LINE = "Cash flow before unplanned asset sales"
_COLUMNS = ("Next week", "Weeks 2 to 13", "Months 4 to 6")


def spans(w: Workings) -> list[range]:
    return [range(1, 8), range(8, 92), range(92, edge_day("6m", w.timeline) + 1)]


def _placed(w: Workings) -> Iterator[tuple[str, str, Line]]:
    """Each line of the plan ladder with its section, and the name of its row."""
    for line in w.ladder(View.PLAN).lines:
        if product := line.product:
            if line.part in (Part.INTEREST, Part.RENEWAL_INTEREST):
                yield "operations", "Investment income" if product.is_asset else "Interest", line
            else:
                is_operating = product.group in (Group.POLICY, Group.OTHER_LIABILITY)
                yield (
                    "investment" if product.is_asset else "operations" if is_operating else "financing",
                    line.subject,
                    line,
                )
    flows = w.planned_flows
    section = np.maximum(flows.table.choices("section"), 0)[flows.row]
    for at, name in enumerate(SECTIONS):
        yield from (
            (name, line.subject, line) for line in flow_lines(flows, ~flows.contingent & (section == at), w.reach)
        )


def worksheet_rows(w: Workings) -> dict[str, list[Row]]:
    """By section. The first row of each is its net figure."""
    placed, found = list(_placed(w)), {}

    def summed(label: str, rows: list[Row], style: Style) -> Row:
        return Row(
            label, [total_of(label, [cell for row in rows if (cell := row.cells[at])]) for at in range(3)], style
        )

    def row(label: str, lines: list[Line], sign: int) -> Row:
        alike = [
            [each for each in lines if each.subject == subject]
            for subject in dict.fromkeys(each.subject for each in lines)
        ]
        cells = [total_of(label, [subject_figure(own, days) for own in alike]) for days in spans(w)]
        return Row(label, [each if sign > 0 else each.negated() for each in cells])

    for section in SECTIONS:
        rows, subtotals = [], []
        for side, way, sign in ((Side.SOURCES, "in", 1), (Side.USES, "out", -1)):
            own = [(label, line) for name, label, line in placed if name == section and line.side is side]
            lines = [row(label, [line for each, line in own if each == label], sign) for label in dict(own)]
            lines = [line for line in lines if any(cell and cell.value for cell in line.cells)]
            subtotals.append(summed(f"Cash {way}", lines, Style.TOTAL))
            rows += [subtotals[-1], *lines] if lines else []
        found[section] = [summed(f"Net {section}", subtotals, Style.RESULT), *rows]
    return found | {"net": [summed(BOTTOM_LINE, [rows[0] for rows in found.values()], Style.RESULT)]}


def least_holding(w: Workings) -> Figure:
    """The deepest that cash has run down within a quarter, from that share of past dates."""
    name, confidence = w.settings.flow_series, w.settings.confidence
    series, label = w.series.get(name_key(name)), "Least short-term holding"
    if series and len(series.dates) > FEWEST_PERIODS:
        grid = regular(series, w.settings.calendar)
        periods = max(round(grid.periods.frequency.per_year / 4), 1)
        if len(grid.values) >= periods:
            falls = np.maximum(
                -np.lib.stride_tricks.sliding_window_view(grid.values, periods).cumsum(axis=1).min(axis=1), 0
            )
            if len(known := falls[~np.isnan(falls)]) >= FEWEST_PERIODS:
                method = (
                    f"From {confidence:g}% of {len(known)} past dates, {quoted(name)} took no more than this "
                    "within a quarter."
                )
                return Figure(label, covering(known, confidence), method)
    return Figure(
        label, math.nan, f"Add each past period's net cash flow to the history, as the series {quoted(name)}."
    )


def worksheet_statement(w: Workings) -> Statement:
    rows, least, held = (
        [row for own in worksheet_rows(w).values() for row in own],
        least_holding(w),
        short_term_assets(w),
    )
    net, short = math.fsum(cell.value for cell in rows[-1].cells if cell), w.money.short
    headline = f"Over six months, {short(abs(net))} {'comes in' if net >= 0 else 'goes out'} before any unplanned sale."
    is_short, note = held.value < least.value, least.method
    if not math.isnan(least.value):
        headline += f" Past swings call for {short(least.value)} in short-term assets, and {short(held.value)} is held."
    return Statement("Cash-flow worksheet", _COLUMNS, rows, w.money, headline, note, is_short)
