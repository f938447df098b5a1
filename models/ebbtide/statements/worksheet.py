"""The day's worksheet, the ten days after it and the large maturities, as figures."""

from dataclasses import replace

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.core.names import listed
from ebbtide.daily.worksheet import DAYS_AHEAD, STATEMENT, Item, Worksheet
from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View, can_pay
from ebbtide.funding.run import Order
from ebbtide.statements.balance_sheet import balance_figure
from ebbtide.statements.daily import WEEKDAYS, day_figures, is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, dated, total_of, words
from ebbtide.statements.ladder import subject_figure
from ebbtide.workings import Workings

_MATURITIES_SHOWN, _MATURITY_DAYS = 6, 30


def _item_figure(sheet: Worksheet, item: Item) -> Figure:
    days = range(sheet.day, sheet.day + 1)
    parts = [subject_figure([line], days).named(line.part.value) for line in item.lines]
    signed = [
        part if line.side is Side.SOURCES else part.negated() for part, line in zip(parts, item.lines, strict=True)
    ]
    return total_of(item.name, [*signed, Figure("Correction", item.amount - item.planned, "Entered on the worksheet.")])


def _flows(sheet: Worksheet, is_known: bool) -> tuple[Figure, list[Item]]:
    items = sorted((each for each in sheet.items if each.is_known == is_known), key=lambda each: -abs(each.planned))
    return total_of(
        "Known flows" if is_known else "Expected flows", [_item_figure(sheet, each) for each in items]
    ), items


def _opening(sheet: Worksheet) -> Figure:
    books = balance_figure(sheet.workings.book, "cash").named("Cash in the books")
    return total_of("Opening cash", [books, Figure("Difference to the statement", sheet.opening - books.value)])


def projected_close(sheet: Worksheet) -> Figure:
    parts = [_opening(sheet), _flows(sheet, True)[0], _flows(sheet, False)[0]]
    return total_of("Projected close", parts, "Before anything is borrowed or placed.")


def cutoff_of(w: Workings, order: Order) -> str:
    return str(w.plan["sources"].value(order.route.source.index, "cutoff") or "")


def _orders(sheet: Worksheet) -> list[tuple[Order, float]]:
    """One for each source and day of payment."""
    gathered: dict[tuple[int, int], list[Order]] = {}
    for order in sheet.orders:
        gathered.setdefault((order.route.source.index, order.paid_on), []).append(order)
    return [(own[0], sum(each.cash for each in own)) for own in gathered.values()]


def _order_text(sheet: Worksheet, order: Order, cash: float) -> str:
    w, source = sheet.workings, order.route.source
    text = f"{'raise' if source.sells else 'borrow'} {w.money.short(cash)} from {source.name}"
    text += f" by {cutoff}" if (cutoff := cutoff_of(w, order)) else ""
    return text + f", for {date_text(w.timeline.date(order.paid_on), False)}" * (order.paid_on > sheet.day)


def advice(sheet: Worksheet) -> tuple[str, bool]:
    """And whether the sources fall short."""
    w, short, run = sheet.workings, sheet.workings.money.short, sheet.run
    steps = [_order_text(sheet, *each) for each in _orders(sheet)]
    steps += [f"start lodging {short(value)} of {asset} for {name}" for (name, asset), value in run.to_lodge.items()]
    if sheet.to_place and short(sheet.to_place) != short(0):
        longer = sheet.to_place_for_longer
        steps.append(
            f"place up to {short(sheet.to_place)} overnight"
            + f", or {short(longer)} for {DAYS_AHEAD} business days" * bool(longer)
        )
    nothing = "nothing need be borrowed or placed" if run.survives else "no order placed today would help"
    text = f"{listed(steps, 3) or nothing}."
    if not run.survives:
        day = run.survival_days + 1
        text += f" The sources leave {date_text(w.timeline.date(day), False)} {short(run.shortfalls[day])} short."
    return f"{WEEKDAYS[sheet.date.weekday()]} {date_text(sheet.date)}: {text}", not run.survives


def worksheet_statement(sheet: Worksheet, most: int | None = None) -> Statement:
    """Beyond the `most` largest of each kind, the flows are added up in one row."""
    w, opening, closing = sheet.workings, _opening(sheet), projected_close(sheet)
    difference = opening.value - w.balance_sheet.cash
    is_out = abs(difference) * w.money.ones >= 0.005
    state = (
        "Not reconciled"
        if sheet.statement is None
        else f"{w.money.short(difference)} off the books"
        if is_out
        else "Agrees"
    )
    rows = [Row("Opening cash", [opening, words(state)], Style.TOTAL, {1: "The statement differs"} if is_out else {})]
    for is_known in (True, False):
        total, items = _flows(sheet, is_known)
        settled = f"{sum(each.is_settled for each in items)} of {len(items)} settled" * (is_known and bool(items))
        rows.append(Row(total.label, [total, words(settled)], Style.TOTAL))
        for item in items[:most]:
            marks = ["Corrected" if item.lines else "Added"] * (item.corrected is not None) + [
                "✓ Settled"
            ] * item.is_settled
            rows.append(Row(item.name, [_item_figure(sheet, item), words(", ".join(marks))], place=("worksheet", 0)))
        if most and (rest := items[most:]):
            rows.append(
                Row("Smaller flows", [total_of("Smaller flows", [_item_figure(sheet, each) for each in rest]), None])
            )
    is_short = is_below(closing.value, sheet.floor)
    spare = f"{w.money.short(abs(closing.value - sheet.floor))} {'short' if is_short else 'to spare'}"
    rows.append(Row(closing.label, [closing, words(spare)], Style.RESULT, {1: "Below its floor"} if is_short else {}))
    rows.append(Row("Minimum cash", [Figure("Minimum cash", w.minimum_cash), None]))
    if sheet.reserve_target is not None:
        method = "The average still to hold at the central bank, plus today's other cash."
        rows.append(Row("Reserve target", [Figure("Reserve target", sheet.reserve_target, method), None]))
    for order, cash in _orders(sheet):
        when = ", ".join(
            filter(
                None,
                [cutoff_of(w, order), date_text(w.timeline.date(order.paid_on), False) * (order.paid_on > sheet.day)],
            )
        )
        figure = Figure(
            order.route.source.name, cash, "By the policy order.", place=("sources", order.route.source.index)
        )
        rows.append(Row(f"Ask today: {order.route.source.name}", [figure, words(when)], Style.TOTAL))
    for (name, asset), value in sheet.run.to_lodge.items():
        figure = Figure(name, value, "The market value that the next ten days need, beyond what is lodged.")
        rows.append(Row(f"Lodge today: {name}", [figure, words(asset)], Style.TOTAL))
    headline, is_alarming = advice(sheet)
    warnings = [f"The {STATEMENT.lower()} differs from the books. The worksheet starts from the statement."] * is_out
    if sheet.to_place and not w.minimum_cash and not w.scope:
        warnings.append("No minimum cash is set, so all cash counts as spare, notes and coin too. Set it in Settings.")
    warnings += [each.cause for each in sheet.warnings]
    return Statement("Worksheet", ["Amount", "Status"], rows, w.money, headline, "", is_alarming, warnings, [1])


def ahead_statement(sheet: Worksheet) -> Statement:
    w, rows = sheet.workings, []
    for day in sheet.days[1:]:
        *_, net, closing = day_figures(w, day)
        closing = (
            total_of(closing.label, [closing, Figure("Today's corrections", sheet.correction)])
            if sheet.correction
            else closing
        )
        alerts, when = (
            {1: "Below the minimum cash"} if is_below(closing.value, w.minimum_cash) else {},
            w.timeline.date(day),
        )
        rows.append(
            Row(f"{WEEKDAYS[when.weekday()]} {date_text(when, False)}", [net, closing], alerts=alerts, day=when)
        )
    return Statement("The next ten business days", ["Net position", "Closing cash"], rows, w.money)


def maturities_statement(w: Workings) -> Statement:
    book, maturity = w.book, w.book.positions.dates("maturity")
    is_near = (maturity <= w.timeline.origin + _MATURITY_DAYS) & can_pay(book) & (book.payable > 0)
    paying = w.scheduled(View.PLAN).terms.position
    near = paying[is_near[paying]]
    shown, rows = near[np.argsort(-book.payable[near], kind="stable")[:_MATURITIES_SHOWN]], []
    for at in sorted(shown.tolist(), key=lambda at: maturity[at]):
        product = book.products[book.product[at]]
        name = ", ".join(
            filter(None, [product.label, book.positions.value(at, "counterparty") or book.positions.value(at, "id")])
        )
        figure = Figure(
            name,
            float(book.payable[at]),
            "Today's balance, before any renewal.",
            place=("positions", int(book.positions.rows[at])),
        )
        rows.append(
            Row(
                name, [dated(maturity[at].item()), figure if product.is_asset else replace(figure, value=-figure.value)]
            )
        )
    return Statement(f"Large maturities within {_MATURITY_DAYS} days", ["Matures", "Balance"], rows, w.money)
