"""Builds the contractual ladder and the plan ladder."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, sum_by
from ebbtide.core.formats import number_text
from ebbtide.core.names import name_key, quoted
from ebbtide.flows.behaviour import Prepayment, Renewals
from ebbtide.flows.ladder import Ladder, Line, Part, Side, Trace, ladder_of
from ebbtide.flows.patterns import Pattern
from ebbtide.flows.planned import PlannedFlows
from ebbtide.flows.scheduled import Scheduled
from ebbtide.plan.builtin import Assumptions
from ebbtide.plan.products import Product


@dataclass(frozen=True, eq=False)
class Growth:
    """A series' forecast change since day 0, as a fraction of its level then, for each day through the reach."""

    series: str
    by_day: Floats
    adjustments: tuple[tuple[str, Floats], ...] = ()
    """The reason for each of the desk's adjustments, and its part of `by_day`."""


def _repaying_side(product: Product) -> Side:
    return Side.SOURCES if product.is_asset else Side.USES


def behaviour_of(scheduled: Scheduled, product: Product, assumed: Assumptions) -> tuple[Renewals, Prepayment]:
    """A product tied to a series moves by its forecast instead of renewing."""
    timeline, reach = scheduled.timeline, scheduled.reach
    return (
        Renewals(timeline, reach, 0 if assumed.series else assumed.rollover / 100, int(assumed.renewal_days)),
        Prepayment(timeline, reach, assumed.prepayment / 100 if product.is_asset else 0),
    )


def _product_lines(scheduled: Scheduled, place: int, assumed: Assumptions) -> list[Line]:
    product = scheduled.book.products[place]
    renewals, prepayment = behaviour_of(scheduled, product, assumed)
    left, principal = prepayment.remaining_at_opening, scheduled.principal[place]

    def line(part: Part, daily: Floats, method: str, amounts: Callable[[Floats], Floats]) -> Line:
        trace = Trace(scheduled.book.positions, amounts)
        return Line(_repaying_side(product), product.label, part, daily, method, product, trace)

    early = ", on what is not repaid early" if prepayment.share else ""
    renewed = f", less the {assumed.rollover:g}% renewed for {renewals.term} days at a time"
    renewed *= bool(np.any(renewals.share))
    return [
        line(
            Part.PRINCIPAL,
            renewals.paid(principal * left),
            f"Principal falling due{early}{renewed}.",
            lambda counted: scheduled.by_position(place, renewals.paid_weights(counted) * left),
        ),
        line(
            Part.PREPAYMENT,
            prepayment.prepaid(principal),
            f"{assumed.prepayment:g}% a year of what is outstanding.",
            lambda counted: scheduled.by_position(place, prepayment.prepaid_weights(counted)),
        ),
        line(
            Part.INTEREST,
            scheduled.interest[place] * left,
            f"Interest as contracted, at today's rates{early}.",
            lambda counted: scheduled.by_position(place, None, counted * left),
        ),
        line(
            Part.RENEWAL_INTEREST,
            renewals.interest(scheduled.rated_principal[place] * left),
            "Renewed principal × its position's rate × days ÷ 365, paid when it falls due again.",
            lambda counted: scheduled.by_position(place, None, None, renewals.interest_weights(counted) * left),
        ),
    ]


def contractual_ladder(scheduled: Scheduled) -> Ladder:
    places = range(len(scheduled.book.products))
    return ladder_of([line for p in places for line in _product_lines(scheduled, p, Assumptions())], scheduled.reach)


def _forecast_lines(
    product: Product, balance: float, runoff: Floats, growth: Growth, reserve_ratio: float
) -> Iterator[Line]:
    """New business is the forecast change plus what runs off, so that nothing counts twice."""

    def moves(by_day: Floats) -> Floats:
        return np.append(np.diff(balance * by_day, prepend=0.0), 0.0)

    change = moves(growth.by_day)
    adjusted = [(f"Adjustment: {reason}", moves(by_day)) for reason, by_day in growth.adjustments]
    pieces = [
        (f"Forecast change in {quoted(growth.series)}", change - sum(daily for _, daily in adjusted)),
        *adjusted,
        ("Replaces what runs off", np.append(runoff[:-1], 0.0)),
        (f"Held in reserve at {reserve_ratio:g}%", -change * reserve_ratio / 100 * product.is_transaction_account),
    ]
    total = np.sum([daily for _, daily in pieces], axis=0)
    method = f"Today's {number_text(balance)} moves by the percentage growth of {quoted(growth.series)}"
    method += ", and what runs off is replaced."
    repaying = _repaying_side(product)
    for side, part, sign in ((repaying.other, Part.NEW_BUSINESS, 1), (repaying, Part.FALL, -1)):
        on_side = sign * (sign * total > 0)
        kept = tuple((label, daily * on_side) for label, daily in pieces if daily.any())
        yield Line(side, product.label, part, total * on_side, method, product, pieces=kept)


def flow_lines(flows: PlannedFlows, chosen: Flags, reach: int) -> Iterator[Line]:
    """A line for each side of each category, or of each name where there is no category."""
    table = flows.table
    categories, names = (table.table.names(column) for column in ("category", "name"))
    labels = [*categories.names, *names.names]
    first_spelling: dict[str, int] = {}
    same_as = np.array([first_spelling.setdefault(name_key(label), at) for at, label in enumerate(labels)], np.int64)
    subject = same_as[np.where(categories.codes >= 0, categories.codes, len(categories.names) + names.codes)]
    key = subject[table.rows][flows.row] * 2 + (flows.outflow < 0)

    def line(payments: Ints) -> Line:
        row, day, amount = flows.row[payments], flows.day[payments], np.abs(flows.outflow[payments])
        label, is_inflow = divmod(int(key[payments[0]]), 2)
        trace = Trace(table, lambda counted: sum_by(row, amount * counted[day], len(table)))
        daily, method = sum_by(day, amount, reach + 2), "Each flow's amount × its share, on the day that it is paid."
        return Line(Side.SOURCES if is_inflow else Side.USES, labels[label], Part.PLANNED, daily, method, trace=trace)

    order = np.flatnonzero(chosen)[np.argsort(key[chosen], kind="stable")]
    return (line(payments) for payments in np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(payments))


def _payout_line(scheduled: Scheduled, place: int, pattern: Pattern) -> Line:
    book, shares = scheduled.book, pattern.by_day(scheduled.timeline, scheduled.reach)
    product, shares = book.products[place], np.append(shares, max(1 - shares.sum(), 0))
    amounts = book.payable * (book.product == place)
    amounts[scheduled.terms.position] = 0
    trace, method = (
        Trace(book.positions, lambda counted: amounts * (shares @ counted)),
        f"Paid on the pattern {quoted(pattern.name)}.",
    )
    return Line(_repaying_side(product), product.label, Part.PRINCIPAL, amounts.sum() * shares, method, product, trace)


def plan_ladder(
    scheduled: Scheduled,
    assumptions: tuple[Assumptions, ...],
    growths: tuple[Growth | None, ...],
    patterns: tuple[Pattern | None, ...],
    flows: PlannedFlows,
    reserve_ratio: float,
) -> Ladder:
    """`assumptions`, `growths` and `patterns` have an entry for each of the book's products."""
    book, lines = scheduled.book, []
    balances = book.by_product(book.payable)
    for place, (product, assumed, growth) in enumerate(zip(book.products, assumptions, growths, strict=True)):
        own = _product_lines(scheduled, place, assumed)
        own += (
            [_payout_line(scheduled, place, pattern)] if (pattern := patterns[place]) and not product.is_asset else []
        )
        lines += own
        if growth:
            runoff = np.sum([line.daily for line in own if line.part in (Part.PRINCIPAL, Part.PREPAYMENT)], axis=0)
            lines += _forecast_lines(product, balances[place], runoff, growth, reserve_ratio)
    return ladder_of([*lines, *flow_lines(flows, ~flows.contingent, scheduled.reach)], scheduled.reach)
