"""Collateral as figures: each pool today, and what stays free over time."""

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import date_text
from ebbtide.funding.pools import Pool, market_values
from ebbtide.statements.figures import Figure, Row, Statement, Style, row_figures, total_of
from ebbtide.statements.ladder import bucket_headings, shown_buckets
from ebbtide.workings import Workings

POOL_KEYS = ("market_value", "pledged", "free", "lodged", "raises_today", "raises_in_a_week")


def _taken(workings: Workings) -> list[int]:
    return sorted(
        {pool for source in workings.funding.sources for accepted in source.accepts for pool in accepted.pools}
    )


def _lodged(workings: Workings, place: int) -> Figure:
    pools, left, parts = workings.funding.pools, float(workings.funding.pools[place].free[0]), []
    for source in (each for each in workings.funding.sources if not each.sells):
        for accepted in (each for each in source.accepts if place in each.pools and left > 0):
            share = pools[place].free[0] / sum(pools[each].free[0] for each in accepted.pools)
            parts.append(Figure(source.name, min(accepted.lodged * share, left), place=("sources", source.index)))
            left -= parts[-1].value
    return total_of(
        "Lodged", parts, "Free, and already with a lender. A lender with no lodged amount counts as having all."
    )


def pool_figures(workings: Workings) -> dict[str, list[Figure]]:
    """For each pool that a source takes, those of POOL_KEYS."""
    book, (value, pledged), found = workings.book, market_values(workings.book), {}

    def of_positions(label: str, total: float, amounts: Floats, pool: Pool) -> Figure:
        def rows() -> list[Figure]:
            return row_figures(book.positions, amounts * np.isin(np.arange(len(book)), pool.positions))

        return Figure(label, float(total), expand=rows)

    for place in _taken(workings):
        pool = workings.funding.pools[place]
        held, tied = (
            of_positions("Market value", pool.held[0], value, pool),
            of_positions("Pledged", pool.pledged[0], pledged, pool),
        )
        method = "After haircuts, lead times and limits, with all pools in use together."
        raises = [
            total_of(
                "It could raise", [Figure(draw.source.name, draw.cash) for draw in draws if draw.pool == place], method
            )
            for draws in workings.capacity_by(1, 7).draws
        ]
        found[pool.label] = [
            held,
            tied,
            total_of("Free", [held, tied.negated("Less pledged")]),
            _lodged(workings, place),
            *raises,
        ]
    return found


def _with_totals(label: str, rows: list[Row], columns: int) -> list[Row]:
    totals = [
        total_of(label, [cell.named(row.label) for row in rows if (cell := row.cells[at])]) for at in range(columns)
    ]
    return [Row(label, totals, Style.TOTAL), *rows]


def pools_statement(workings: Workings) -> Statement:
    rows = _with_totals("All pools", [Row(*each) for each in pool_figures(workings).items()], len(POOL_KEYS))
    free, _, today, week = (workings.money.short(cell.value) for cell in rows[0].cells[2:] if cell)
    headline = (
        f"{free} of collateral is free. It could raise {today} on the next business day, and {week} within a week."
    )
    columns = [
        "Market\nvalue",
        "Pledged",
        "Free",
        "Free and\nlodged",
        "Could raise\nin a day",
        "Could raise\nin a week",
    ]
    return Statement("Collateral today", columns, rows, workings.money, headline, "The assets that some source takes.")


def _free_figure(today: Figure, pool: Pool, day: int) -> Figure:
    parts = [
        today.named("Free today"),
        Figure("Repaid by then", float(pool.held[day] - pool.held[0])),
        Figure(
            "No longer pledged", float(pool.pledged[0] - pool.pledged[day]), "Repaid, or freed as a borrowing repays."
        ),
    ]
    return total_of(pool.label, parts, "Unpledged market value still outstanding, before haircuts.")


def collateral_statement(workings: Workings) -> Statement:
    days = [0, *(workings.buckets.last_days[bucket] for bucket in shown_buckets(workings))]
    pools, today = [workings.funding.pools[place] for place in _taken(workings)], pool_figures(workings)
    rows = [Row(pool.label, [_free_figure(today[pool.label][2], pool, day) for day in days]) for pool in pools]
    first, last = (workings.money.short(sum(pool.free[day] for pool in pools)) for day in (0, days[-1]))
    headline = f"Free collateral goes from {first} today to {last} by {date_text(workings.timeline.date(days[-1]))}."
    columns = [f"Today\n{date_text(workings.settings.as_of)}", *bucket_headings(workings)]
    note = "Unpledged market value still outstanding at each edge, before haircuts."
    return Statement(
        "Collateral over time",
        columns,
        _with_totals("Free collateral", rows, len(days)),
        workings.money,
        headline,
        note,
    )
