"""The balance sheet as figures."""

from collections.abc import Collection

from ebbtide.core.arrays import Floats
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import ASSETS, LIABILITIES, Group
from ebbtide.statements.figures import Figure, Row, Statement, Style, row_figures, total_of
from ebbtide.workings import Workings


def product_figures(book: Book, amounts: Floats, groups: Collection[Group] = frozenset(Group)) -> list[Figure]:
    """An amount for each position, summed by product."""

    def figure(place: int, total: float) -> Figure:
        label = book.products[place].label
        return Figure(label, total, expand=lambda: row_figures(book.positions, amounts * (book.product == place)))

    totals = book.by_product(amounts).tolist()
    return [figure(place, total) for place, total in enumerate(totals) if book.products[place].group in groups]


_SECTIONS: dict[str, tuple[str, Collection[Group], str]] = {
    "assets": ("Assets", ASSETS, "The balances of all assets, cash included."),
    "liabilities": ("Liabilities", LIABILITIES, "The balances of deposits, borrowing and other liabilities."),
    "equity": ("Equity", {Group.EQUITY}, "The balances of equity positions."),
    "cash": ("Cash", {Group.CASH}, "Cash and central bank reserves at the close of the plan's date."),
}
_COVER = {
    "insured": ("Insured deposits", "The insured column, or else each depositor's share of the cover limit."),
    "uninsured": ("Uninsured deposits", "The part of deposits known to be beyond the cover."),
    "unknown": ("Deposits of unknown cover", "They have no insured amount, and no counterparty or cover limit."),
}
BALANCE_KEYS, COVER_KEYS = tuple(_SECTIONS), tuple(_COVER)


def balance_figure(book: Book, key: str) -> Figure:
    label, groups, method = _SECTIONS[key]
    return total_of(label, product_figures(book, book.balance, groups), method)


def cover_figure(workings: Workings, key: str) -> Figure:
    label, method = _COVER[key]
    return total_of(label, product_figures(workings.book, getattr(workings.cover, key)), method)


def balance_statement(workings: Workings) -> Statement:
    rows = []
    for key in ("assets", "liabilities"):
        total = balance_figure(workings.book, key)
        rows += [Row(total.label, style=Style.HEADING), *(Row(part.label, [part]) for part in total.parts())]
        rows.append(Row(f"Total {key}", [total], Style.TOTAL))
    rows.append(Row("Equity", [balance_figure(workings.book, "equity")], Style.TOTAL))
    if cover := [figure for key in _COVER if (figure := cover_figure(workings, key)).value]:
        rows += [Row("Deposit insurance", style=Style.HEADING), *(Row(figure.label, [figure]) for figure in cover)]
    sheet, short = workings.balance_sheet, workings.money.short
    headline = f"Assets of {short(sheet.assets)}, of which {short(sheet.cash)} is cash."
    return Statement("Balance sheet", ["Balance"], rows, workings.money, headline)
