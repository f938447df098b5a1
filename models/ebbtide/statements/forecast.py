"""Forecasts and monthly needs as figures."""

import numpy as np

from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import quoted
from ebbtide.forecast.needs import Move
from ebbtide.forecast.result import BAND, Components, Forecast
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.workings import Workings

NEEDS_KEYS = ("loans", "reserves", "deposits", "need")
_PARTS = {
    "trend": "The underlying level and its growth.",
    "seasonal": "What the time of year, month or week adds.",
    "cyclical": "The slow swing around the trend.",
}


def series_money(future: Components) -> Money:
    """A history's unit is its own, so its figures are shown unscaled and with no currency."""
    size = float(np.abs(future.total).max(initial=0))
    return Money(decimals=0 if size >= 1e5 else 1 if size >= 1e3 else 2)


def change_headline(name: str, now: float, future: Components, until: np.datetime64) -> str:
    at = min(int(np.searchsorted(future.dates, until)), len(future.dates) - 1)
    level, decimals = float(future.total[at]), series_money(future).decimals
    target = f"{number_text(level, decimals)} by {date_text(future.dates[at])}"
    if now <= 0 or abs(level / now - 1) < 0.0005:
        return f"{name} is expected at {target}."
    return f"{name} is expected to {'rise' if level > now else 'fall'} {abs(level / now - 1):.1%}, to {target}."


def components_statement(name: str, future: Components, fitted: Forecast | None, headline: str = "") -> Statement:
    rows = []
    for at, day in enumerate(future.dates):
        parts = [Figure(key.capitalize(), float(getattr(future, key)[at]), method) for key, method in _PARTS.items()]
        edges = {"Lower": fitted.lower, "Upper": fitted.upper} if fitted else {}
        band = [Figure(label, float(edge[at]), f"An edge of the {BAND}% band.") for label, edge in edges.items()]
        rows.append(Row(date_text(day), [total_of("Forecast", parts, "Trend + seasonal + cyclical."), *band, *parts]))
    columns = ["Forecast", *([f"Lower {BAND}%", f"Upper {BAND}%"] if fitted else []), "Trend", "Seasonal", "Cyclical"]
    note = fitted.method if fitted else "The desk's own view, from the outlook table."
    return Statement(name, columns, rows, series_money(future), headline, note)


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
        )
        for month, day in enumerate(needs.dates)
    ]
    if needs.need[peak] > 0:
        band = f", and could reach {short(needs.upper[peak])}" if has_band else ""
        headline = f"The need peaks at {short(needs.need[peak])} on {date_text(needs.dates[peak])}{band}."
    else:
        headline = "No need at any month end: deposits grow at least as fast as loans and reserves."
    note = "Cumulative from the plan's date, for the products tied to a series."
    return Statement(
        "Monthly liquidity needs",
        ["Loans", "Reserves", "Deposits", "Need", *edges],
        rows,
        workings.money,
        headline,
        note,
    )
