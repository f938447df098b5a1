"""Monthly needs as figures, and the way from a series' forecast to the balance that the plan uses."""

import numpy as np

from ebbtide.core.arrays import Dates
from ebbtide.core.formats import date_text, number_text
from ebbtide.core.months import month_ends_after
from ebbtide.core.names import name_key, quoted
from ebbtide.forecast.needs import MONTHS, Move
from ebbtide.forecast.result import BAND
from ebbtide.plan.scope import Scope
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.workings import Workings

NEEDS_KEYS = ("loans", "reserves", "deposits", "need")


def _move_figure(move: Move, month: int) -> Figure:
    growth = move.change[month] / move.balance if move.balance else 0
    method = f"Today's {number_text(move.balance)} × {growth:.4%}, the growth of {quoted(move.series)}."
    return Figure(move.product.label, float(move.change[month]), method)


def needs_figures(workings: Workings, month: int) -> list[Figure]:
    """In the order of NEEDS_KEYS."""
    moves = workings.needs.moves
    loans = total_of("Change in loans", [_move_figure(m, month) for m in moves if m.product.is_asset])
    deposits = total_of("Change in deposits", [_move_figure(m, month) for m in moves if not m.product.is_asset])
    method = f"{workings.settings.reserve_ratio:g}% of the change in transaction accounts."
    reserves = total_of(
        "Change in reserves", [Figure(m.product.label, float(m.reserves[month])) for m in moves], method
    )
    parts = [loans, reserves, deposits.negated("Less the change in deposits")]
    return [
        loans,
        reserves,
        deposits,
        total_of("Need", parts, "Change in loans + change in reserves − change in deposits."),
    ]


def needs_statement(workings: Workings) -> Statement:
    needs, short = workings.needs, workings.money.short
    peak, has_band = int(needs.need.argmax()), bool((needs.upper > needs.lower).any())
    edges = {f"Lower {BAND}%": needs.lower, f"Upper {BAND}%": needs.upper} if has_band else {}
    method = "From each series' own band, taking different series as independent."
    rows = [
        Row(
            date_text(day),
            [*needs_figures(workings, month), *(Figure(k, float(edge[month]), method) for k, edge in edges.items())],
            Style.RESULT if month == peak and needs.need[peak] > 0 else Style.LINE,
            day=day.item(),
        )
        for month, day in enumerate(needs.dates)
    ]
    if needs.need[peak] > 0:
        worst = int(needs.upper.argmax()) if has_band else peak
        band = f", and could reach {short(needs.upper[worst])}" if has_band else ""
        band += f" on {date_text(needs.dates[worst])}" * (worst != peak)
        headline = f"The need peaks at {short(needs.need[peak])} on {date_text(needs.dates[peak])}{band}."
    else:
        headline = "No need at any month end: the tied products bring in at least as much as they take."
    note = "Cumulative from the plan's date, for the products tied to a series."
    return Statement(
        "Monthly liquidity needs",
        ["Loans", "Reserves", "Deposits", "Need", *edges],
        rows,
        workings.money,
        headline,
        note,
    )


def month_ends(workings: Workings) -> Dates:
    return month_ends_after(workings.settings.as_of, MONTHS)


def view_statement(workings: Workings, series: str) -> Statement:
    """The model's figure beside the desk's own, for all the products tied to a series, in every entity."""
    whole, key = workings.within(Scope()), name_key(series)
    path, balance, dates = whole.path(series), whole.tied_balance(series), month_ends(whole)
    has_model = key in whole.series and len(whole.series[key].dates) > 1
    model, has_outlook = whole.fitted_path(series).growth.by_day if has_model else None, key in whole.outlooks

    def figures(day: int) -> list[Figure]:
        def moved(label: str, growth: float) -> Figure:
            return Figure(label, balance * (1 + growth), f"Today's {number_text(balance)}, moved by {growth:.4%}.")

        bases = [] if model is None else [moved("Model", float(model[day]))]
        bases += [moved("Outlook", float(path.unadjusted[day]))] if has_outlook else []
        parts = [
            Figure(a.reason, balance * float(a.by_day[day]), place=("adjustments", a.row)) for a in path.adjustments
        ]
        adjustments = total_of("Adjustments", parts, "The desk's dated adjustments in force.")
        return [*bases, adjustments, total_of("In the plan", [bases[-1], adjustments], "What the plan ladder follows.")]

    cells = [figures(day) for day in whole.timeline.days(dates).tolist()]
    rows, short = [Row(date_text(day), each) for day, each in zip(dates, cells, strict=True)], whole.money.short
    headline = f"The plan takes {series} from {short(balance)} to {short(cells[-1][-1].value)} by {rows[-1].label}"
    is_own = model is not None and not np.allclose(model, path.growth.by_day, rtol=0, atol=1e-4)
    headline += f"; the model alone gives {short(cells[-1][0].value)}." if is_own else "."
    note = "The balance of all the products tied to the series, in every entity."
    return Statement(f"{series} in the plan", [figure.label for figure in cells[0]], rows, whole.money, headline, note)
