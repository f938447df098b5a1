"""Ladders as figures: by product, by kind of payment and down to the position."""

from collections.abc import Sequence

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.flows.ladder import Ladder, Line, Side
from ebbtide.flows.scheduled import Scheduled
from ebbtide.flows.terms import View, can_pay
from ebbtide.plan.buckets import edge_label
from ebbtide.plan.builtin import ASSETS, LIABILITIES
from ebbtide.statements.balance_sheet import product_figures
from ebbtide.statements.figures import Figure, Row, Statement, Style, row_figures, total_of
from ebbtide.workings import Workings

_SIDES = {
    Side.USES: ("Uses", "All cash that goes out."),
    Side.SOURCES: ("Sources", "All cash that comes in."),
}
_NOTES = {
    View.CONTRACTUAL: "Principal and interest as contracted. Deposits with no maturity all fall due on day 1.",
    View.PLAN: "As the desk expects: renewals, planned flows and forecasts count. "
    "Deposits with no maturity stay, and no interest is paid on them.",
}


def _line_figure(line: Line, days: range) -> Figure:
    window = slice(days.start, days.stop)

    def expand() -> list[Figure]:
        if not line.trace:
            return [Figure(label, float(daily[window].sum())) for label, daily in line.pieces]
        counted = np.zeros(len(line.daily))
        counted[window] = 1
        return row_figures(line.trace.table, line.trace.amounts(counted))

    return Figure(line.part.value, float(line.daily[window].sum()), line.method, expand)


def subjects(ladder: Ladder, side: Side) -> list[list[Line]]:
    """The lines on one side, gathered by product or category."""
    gathered: dict[object, list[Line]] = {}
    for line in ladder.lines:
        if line.side is side:
            gathered.setdefault(line.product or line.subject, []).append(line)
    return list(gathered.values())


def subject_figure(lines: Sequence[Line], days: range) -> Figure:
    if not lines[0].product:
        return _line_figure(lines[0], days).named(lines[0].subject)
    return total_of(lines[0].subject, [_line_figure(line, days) for line in lines])


def side_figure(ladder: Ladder, side: Side, days: range) -> Figure:
    label, method = _SIDES[side]
    daily = ladder.uses if side is Side.USES else ladder.sources
    value = float(daily[days.start : days.stop].sum())
    return Figure(label, value, method, lambda: [subject_figure(lines, days) for lines in subjects(ladder, side)])


def gap_figure(ladder: Ladder, days: range, label: str = "Gap") -> Figure:
    parts = [side_figure(ladder, Side.USES, days), side_figure(ladder, Side.SOURCES, days).negated("Less sources")]
    return total_of(label, parts, "Uses less sources. A positive gap needs funding.")


def cumulative_figure(ladder: Ladder, last_day: int) -> Figure:
    return gap_figure(ladder, range(1, last_day + 1), "Cumulative gap")


def later_days(workings: Workings) -> range:
    return range(workings.buckets.last_days[-1] + 1, workings.reach + 2)


def outside_figure(workings: Workings, side: Side) -> Figure:
    """Balances that the contractual ladder does not schedule."""
    return workings.cache.memo.call(_outside_figure, workings.scheduled(View.CONTRACTUAL), side, keep=4)


def _outside_figure(scheduled: Scheduled, side: Side) -> Figure:
    book = scheduled.book
    outside = can_pay(book) & book.in_groups(ASSETS if side is Side.SOURCES else LIABILITIES)
    outside[scheduled.terms.position] = False
    overdue = scheduled.book_terms.is_overdue
    parts = [
        total_of(label, product_figures(book, book.payable * (outside & chosen)))
        for label, chosen in (("No maturity", ~overdue), ("Overdue", overdue))
    ]
    return total_of("Outside the buckets", parts, "Balances with no maturity, and overdue assets. They pay nothing.")


def shown_buckets(workings: Workings) -> list[int]:
    """On a Friday, days 1 to 3 all end on Monday. Only the first of such buckets can hold anything."""
    return [place for place, span in enumerate(workings.buckets.spans) if len(span)]


def bucket_headings(workings: Workings) -> list[str]:
    buckets = workings.buckets
    return [
        f"{edge_label(buckets.edges[place])}\n{date_text(workings.timeline.date(buckets.last_days[place]))}"
        for place in shown_buckets(workings)
    ]


def _headline(workings: Workings, ladder: Ladder) -> tuple[str, bool]:
    short, timeline, last = workings.money.short, workings.timeline, workings.buckets.last_days[-1]
    cumulative, cash = ladder.cumulative[: last + 1], workings.balance_sheet.cash
    if (peak := cumulative.max()) <= 0:
        end = date_text(timeline.date(last))
        ahead = f"sources stay ahead of uses, by {short(-cumulative[-1])} on {end}"
        return f"No gap to fund: {ahead if cumulative[-1] else f'sources cover uses through {end}'}.", False
    when = date_text(timeline.date(int(cumulative.argmax())))
    if peak <= cash:
        return f"The cumulative gap peaks at {short(peak)} on {when}, within today's cash of {short(cash)}.", False
    return f"The cumulative gap peaks at {short(peak)} on {when}, {short(peak - cash)} more than today's cash.", True


def ladder_statement(workings: Workings, view: View) -> Statement:
    ladder, columns = workings.ladder(view), bucket_headings(workings)
    spans = [workings.buckets.spans[place] for place in shown_buckets(workings)]
    cumulative: list[Figure | None] = [cumulative_figure(ladder, span.stop - 1) for span in spans]
    if view is View.CONTRACTUAL:
        spans, columns, cumulative = [*spans, later_days(workings)], [*columns, "Later"], [*cumulative, None]
    rows = [
        Row("Gap (uses − sources)", [gap_figure(ladder, span) for span in spans], Style.RESULT),
        Row("Cumulative gap", cumulative, Style.RESULT),
    ]
    for side, (label, _) in _SIDES.items():
        rows.append(Row(label, [side_figure(ladder, side, span) for span in spans], Style.TOTAL))
        for lines in subjects(ladder, side):
            cells = [subject_figure(lines, span) for span in spans]
            if any(cell.value for cell in cells):
                rows.append(Row(lines[0].subject, cells))
    if view is View.CONTRACTUAL:
        outside = {"Assets": outside_figure(workings, Side.SOURCES), "Liabilities": outside_figure(workings, Side.USES)}
        if any(figure.value for figure in outside.values()):
            rows.append(Row("Outside the buckets", style=Style.HEADING))
            rows += [Row(label, [*[None] * (len(spans) - 1), each]) for label, each in outside.items() if each.value]
    headline, is_alarming = _headline(workings, ladder)
    note = _NOTES[view] if workings.settings.institution == "bank" else _NOTES[view].partition(" Deposits")[0]
    title = f"{view.value.capitalize()} ladder"
    return Statement(title, columns, rows, workings.money, headline, note, is_alarming and view is View.PLAN)
