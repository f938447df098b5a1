"""Balance sheet ratios, the financing gap and the liquidity index, as figures."""

import math
from collections.abc import Collection
from datetime import date

import numpy as np

from ebbtide.core.arrays import Flags, Floats
from ebbtide.core.formats import number_text
from ebbtide.core.months import add_months, as_dates
from ebbtide.core.names import listed, name_key
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import ASSETS, DEPOSITS, Assumptions, Group
from ebbtide.statements.balance_sheet import balance_figure, product_figures
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_figure, ratio_figure, total_of
from ebbtide.workings import Workings

AVERAGE_DAYS = (30, 90, 365)
FINANCING_KEYS = ("financing_gap", "financing_requirement")
_SHORT_TERM = ("central_bank_reserves", "interbank_loan", "reverse_repo")


def _sum(book: Book, label: str, chosen: Flags, amounts: Floats | None = None, method: str = "") -> Figure:
    return total_of(label, product_figures(book, (book.balance if amounts is None else amounts) * chosen), method)


def _of(book: Book, label: str, *groups: Group) -> Figure:
    return _sum(book, label, book.in_groups(groups))


def _non_core_dependence(book: Book, cover: Cover, as_of: date) -> Figure:
    maturity = book.positions.dates("maturity")
    is_large_term = book.in_groups(DEPOSITS) & book.is_dated & (cover.insured < book.payable * (1 - 1e-9))
    is_non_core = book.in_groups({Group.BORROWING}) | book.where(lambda p: p.like == "brokered_deposit") | is_large_term
    securities, is_near = book.in_groups({Group.SECURITY}), maturity <= add_months(as_dates(as_of), 12)
    method = "Borrowing, brokered deposits, and term deposits that are not known to be wholly insured."
    funding = _sum(book, "Non-core funding", is_non_core, method=method)
    short = _sum(book, "Short-term investments", book.where(lambda p: p.like in _SHORT_TERM) | (securities & is_near))
    net = total_of("Net non-core funding", [funding, short.negated("Less short-term investments")])
    long = _sum(book, "Long-term assets", book.in_groups({Group.LOAN}) | (securities & ~is_near))
    return ratio_figure("Net non-core dependence", net, long)


def share_figures(w: Workings) -> dict[str, Figure]:
    return w.cache.memo.call(_share_figures, w.book, w.cover, w.settings.as_of)


def _share_figures(book: Book, cover: Cover, as_of: date) -> dict[str, Figure]:
    everything = np.ones(len(book), np.bool_)
    assets, loans, deposits = (
        balance_figure(book, "assets"),
        _of(book, "Loans", Group.LOAN),
        _of(book, "Deposits", *DEPOSITS),
    )
    securities = _of(book, "Securities", Group.SECURITY)
    pledged = np.maximum(book.balance, 0) * book.pledged_share
    method = "Deposits of unknown cover are counted as uninsured." * bool(cover.unknown.any())
    uninsured = _sum(book, "Uninsured deposits", everything, cover.uninsured + cover.unknown)
    owed = _sum(book, "Deposits in credit", book.in_groups(DEPOSITS), book.payable)
    commitments = _sum(book, "Undrawn commitments and guarantees", everything, book.undrawn)
    brokered = _sum(book, "Brokered deposits", book.where(lambda product: product.like == "brokered_deposit"))
    in_use = _sum(book, "Pledged securities", book.in_groups({Group.SECURITY}), pledged)
    return {
        "loans_to_deposits": ratio_figure("Loans to deposits", loans, deposits),
        "loans_to_assets": ratio_figure("Loans to assets", loans, assets),
        "core_deposits_to_assets": ratio_figure(
            "Core deposits to assets", _of(book, "Core deposits", Group.CORE_DEPOSIT), assets
        ),
        "cash_to_assets": ratio_figure("Cash to assets", balance_figure(book, "cash"), assets),
        "securities_to_assets": ratio_figure("Securities to assets", securities, assets),
        "commitments_to_assets": ratio_figure("Commitments to assets", commitments, assets),
        "deposits_to_liabilities": ratio_figure(
            "Deposits to liabilities", deposits, balance_figure(book, "liabilities")
        ),
        "borrowing_to_assets": ratio_figure("Borrowing to assets", _of(book, "Borrowing", Group.BORROWING), assets),
        "non_core_dependence": _non_core_dependence(book, cover, as_of),
        "brokered_share": ratio_figure("Brokered share of deposits", brokered, deposits),
        "uninsured_share": ratio_figure("Uninsured share of deposits", uninsured, owed, method),
        "pledged_share": ratio_figure("Pledged share of securities", in_use, securities),
    }


def _average_levels(w: Workings, days: int) -> dict[str, float]:
    """For each series whose history covers those days, its average over them as a share of its latest value."""
    each_day, levels = w.timeline.dates(np.arange(1 - days, 1)).astype(np.int64), {}
    for key, series in w.series.items():
        dates = series.dates.astype(np.int64)
        if len(dates) and dates[0] <= each_day[0] and series.values[-1] > 0:
            levels[key] = float(np.interp(each_day, dates, series.values).mean() / series.values[-1])
    return levels


def financing_figures(w: Workings, days: int = 0) -> dict[str, Figure]:
    """Today's, or on the average balances of so many days. A product with no history stands at today's balance."""
    levels = _average_levels(w, days) if days else {}
    scales = tuple(levels.get(name_key(assumed.series), 1.0) for assumed in w.assumptions)
    return w.cache.memo.call(_financing_figures, w.book, scales, keep=2 * len(AVERAGE_DAYS))


def _financing_figures(book: Book, scales: tuple[float, ...]) -> dict[str, Figure]:
    amounts = book.balance * np.array(scales)[book.product]

    def of(label: str, groups: Collection[Group]) -> Figure:
        return _sum(book, label, book.in_groups(groups), amounts)

    loans, core = of("Loans", {Group.LOAN}), of("Core deposits", {Group.CORE_DEPOSIT})
    gap = total_of("Financing gap", [loans, core.negated("Less core deposits")], "Loans less core deposits.")
    liquid = of("Cash and securities", {Group.CASH, Group.SECURITY})
    need = total_of("Financing requirement", [gap, liquid], "What must be borrowed: the gap, plus liquid assets.")
    return {"loans": loans, "core": core, "financing_gap": gap, "liquid": liquid, "financing_requirement": need}


def _sale_values(book: Book, assumptions: tuple[Assumptions, ...]) -> tuple[Figure, Figure]:
    value, is_asset = book.market_value, book.in_groups(ASSETS)
    kept = 1 - np.array([assumed.fire_sale for assumed in assumptions])[book.product] / 100
    return _sum(book, "Forced-sale value", is_asset, value * kept), _sum(book, "Market value", is_asset, value)


def _index_figure(label: str, forced: Figure, market: Figure) -> Figure:
    value, method = forced.value / market.value if market.value > 0 else math.nan, "Forced-sale value ÷ market value."
    return Figure(label, value, method, lambda: [forced, market], text=number_text(value, 4), is_sum=False)


def ratio_figures(w: Workings) -> dict[str, Figure]:
    financing = {key: figure for key, figure in financing_figures(w).items() if key in FINANCING_KEYS}
    index = _index_figure("Liquidity index", *w.cache.memo.call(_sale_values, w.book, w.assumptions))
    return share_figures(w) | financing | {"liquidity_index": index}


def shares_statement(w: Workings) -> Statement:
    figures = share_figures(w)
    rows = [Row(figure.label, [figure, *figure.parts()]) for figure in figures.values()]
    headline = "Loans are {} of deposits. Of deposits, {} is uninsured and {} brokered.".format(
        *(figures[key].text for key in ("loans_to_deposits", "uninsured_share", "brokered_share"))
    )
    note = "Deposits of unknown cover are counted as uninsured." * bool(w.cover.unknown.any())
    return Statement("Balance sheet ratios", ["Ratio", "Amount", "Of"], rows, w.money, headline, note)


def average_periods(w: Workings) -> list[int]:
    """Those that the history of at least one product covers."""
    tied = {name_key(assumed.series) for assumed in w.assumptions}
    return [days for days in AVERAGE_DAYS if tied & _average_levels(w, days).keys()]


def financing_statement(w: Workings) -> Statement:
    periods = average_periods(w)
    figures = [financing_figures(w, days) for days in (0, *periods)]
    rows = [
        Row(today.label, [each[key] for each in figures], Style.RESULT if key in FINANCING_KEYS else Style.LINE)
        for key, today in figures[0].items()
    ]
    gap, need = (w.money.short(figures[0][key].value) for key in FINANCING_KEYS)
    headline = f"The financing gap is {gap}. With cash and securities to fund too, the requirement is {need}."
    covered = _average_levels(w, max(periods, default=1))
    counts = (Group.LOAN, Group.CORE_DEPOSIT, Group.CASH, Group.SECURITY)
    products = zip(w.book.products, w.assumptions, strict=True)
    still = [p.label for p, assumed in products if p.group in counts and name_key(assumed.series) not in covered]
    note = "Tie products to their history to see it on average balances."
    if periods:
        note = "Averages follow each product's history." + f" At today's balance: {listed(still, 5)}." * bool(still)
    columns = ["Today", *(f"Average of\n{days} days" for days in periods)]
    return Statement("Financing gap", columns, rows, w.money, headline, note)


def index_statement(w: Workings) -> Statement:
    forced, market = w.cache.memo.call(_sale_values, w.book, w.assumptions)
    index, sold = _index_figure("Liquidity index", forced, market), {part.label: part for part in forced.parts()}
    rows = [Row("All assets", [market, None, forced, index], Style.RESULT)]
    for part in market.parts():
        own = sold.get(part.label, Figure(part.label, 0.0))
        discount = percent_figure("Discount", 100 * (1 - own.value / part.value), "The product's fire sale discount.")
        rows.append(Row(part.label, [part, discount, own, _index_figure("Part of the index", own, market)]))
    headline = (
        f"The liquidity index is {index.text}: a forced sale would lose {w.money.short(market.value - forced.value)}."
    )
    columns = ["Market value", "Discount", "Forced-sale value", "Part of the index"]
    note = "The discounts are assumptions: set Fire sale in Products. Pledged assets are included."
    return Statement("Liquidity index", columns, rows, w.money, headline, note)
