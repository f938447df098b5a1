"""The liquidity coverage ratio as figures, laid out as banks disclose it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ebbtide.core.formats import number_text
from ebbtide.measures.holdings import Holdings
from ebbtide.measures.lcr import Coverage
from ebbtide.measures.stock import TIERS, Stock
from ebbtide.measures.weighing import Weighed
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_text, ratio_figure, total_of
from ebbtide.statements.weighed import (
    OVERRIDE_NOTE,
    factor_figure,
    gathered,
    line_figure,
    lines_figure,
    marked,
    uncovered_alert,
)
from ebbtide.workings import Workings

LCR_KEYS = ("hqla", "outflows", "inflows", "add_on", "net_outflows", "ratio")
PLANNING_ONLY = "A planning figure, not a regulatory return."


def _cap_figures(stock: Stock) -> list[Figure]:
    def tiers(amounts: Sequence[float]) -> str:
        return ", ".join(f"{name.lower()} {number_text(each)}" for name, each in zip(TIERS, amounts, strict=True))

    method = f"Measured after haircuts, with secured deals that end within 30 days unwound: {tiers(stock.adjusted)}."
    if stock.rules.formula == "us":
        method += f" Or, if that takes more, on what is held: {tiers(stock.tiers)}."
    names = (f"{stock.rules.level_2b_cap:g}% cap on level 2B", f"{stock.rules.level_2_cap:g}% cap on level 2")
    return [Figure(f"Over the {name}", 0.0 - over, method) for name, over in zip(names, stock.excess, strict=True)]


def stock_figure(stock: Stock) -> Figure:
    tiers = [line_figure(tier, [piece for piece in stock.held if piece.line == tier]) for tier in TIERS]
    method = "Unpledged liquid assets at market value, after haircuts and caps."
    return total_of("Stock of liquid assets", [*tiers, *_cap_figures(stock)], method)


def waterfall(stock: Stock) -> list[Figure]:
    """From all that is held to the stock."""
    held = lines_figure("Holdings at market value", (*stock.held, *stock.pledged), False)
    pledged = lines_figure("Pledged", stock.pledged, False).negated()
    haircuts = lines_figure("Haircuts", [replace(each, factor=100 - each.factor) for each in stock.held]).negated()
    return [held, pledged, haircuts, *_cap_figures(stock)]


def _net_parts(coverage: Coverage, outflows: Figure, inflows: Figure) -> dict[str, Figure]:
    cap, adjustment = coverage.book.rules.lcr.inflow_cap, coverage.book.adjustment
    over_cap = Figure("Inflows over the cap", inflows.value - coverage.counted_inflow, f"Beyond {cap:g}% of outflows.")
    cumulative = np.cumsum(coverage.mismatch)
    method = (
        f"The peak of the cumulative net outflow of dated items, {number_text(max(cumulative.max(), 0))} on day "
        f"{cumulative.argmax()}, less what is left on day 30, {number_text(max(cumulative[-1], 0))} (12 CFR 249.30(b))."
    )
    add_on = Figure("Maturity mismatch add-on", coverage.add_on, method)
    before = outflows.value - coverage.counted_inflow + add_on.value
    relief = Figure("Outflow adjustment", coverage.net_outflow - before, f"{adjustment:g}% of the rest counts.")
    return {"over_cap": over_cap, "add_on": add_on, "relief": relief}


def lcr_figures(coverage: Coverage) -> dict[str, Figure]:
    """Those of LCR_KEYS, and the other parts of the net outflows."""
    outflows = lines_figure("Outflows", coverage.outflows, method="What can leave within 30 days × its rate.")
    inflows = lines_figure("Inflows", coverage.inflows, method="What is received within 30 days × its rate.")
    parts, stock = _net_parts(coverage, outflows, inflows), stock_figure(coverage.stock)
    net = total_of("Net outflows", [outflows, inflows.negated("Less inflows"), *parts.values()], "Over 30 days.")
    ratio = ratio_figure("Liquidity coverage ratio", stock, net, f"{coverage.book.rules.name} rules.")
    return {"hqla": stock, "outflows": outflows, "inflows": inflows, "net_outflows": net, "ratio": ratio} | parts


def _row(label: str, pieces: Sequence[Weighed], style: Style = Style.LINE) -> Row:
    figure = line_figure if style is Style.LINE else lines_figure
    cells = [
        figure(label, pieces, False),
        factor_figure(pieces) if style is Style.LINE else None,
        figure(label, pieces),
    ]
    return Row(marked(label, pieces) if style is Style.LINE else label, cells, style, uncovered_alert(label, 1))


def _result(figure: Figure, style: Style = Style.LINE, alert: str = "") -> Row:
    return Row(figure.label, [None, None, figure], style, {2: alert} if alert else {})


def _outflow_rows(coverage: Coverage) -> Iterator[Row]:
    order = list(dict.fromkeys(line.section for line in reversed(coverage.book.rules.lcr.outflows)))[::-1]
    sections = gathered(coverage.outflows, lambda piece: piece.section)
    for section in sorted(sections, key=[*order, *sections].index):
        yield _row(section, sections[section], Style.TOTAL)
        lines = gathered(sections[section], lambda piece: piece.line).items()
        yield from (_row(line, own) for line, own in sorted(lines, key=lambda each: each[1][0].factor))


def against_minimum(name: str, ratio: float, minimum: float, spare: str) -> tuple[str, bool]:
    """`spare` is the size of the surplus or the shortfall."""
    if is_below(ratio, minimum):
        return (
            f"The {name} is {percent_text(math.floor(ratio * 10) / 10)}, {spare} short of the {minimum:g}% minimum.",
            True,
        )
    return f"The {name} is {percent_text(ratio)}, with {spare} to spare over the {minimum:g}% minimum.", False


def lcr_statement(w: Workings, coverage: Coverage) -> Statement:
    figures, stock, rules = lcr_figures(coverage), coverage.stock, coverage.book.rules
    spare = w.money.short(abs(stock.amount - coverage.net_outflow * rules.lcr.minimum / 100))
    headline, is_short = against_minimum("LCR", coverage.ratio, rules.lcr.minimum, spare)
    tiers = gathered(stock.held, lambda piece: piece.line)
    rows = [
        _result(figures["ratio"], Style.RESULT, "Below the minimum" * is_short),
        Row(figures["hqla"].label, [lines_figure("Unpledged", stock.held, False), None, figures["hqla"]], Style.RESULT),
        *(_row(tier, tiers[tier]) for tier in TIERS if tier in tiers),
        *(_result(figure) for figure in _cap_figures(stock) if figure.value),
        _row("Outflows", coverage.outflows, Style.RESULT),
        *_outflow_rows(coverage),
        _row("Inflows", coverage.inflows, Style.RESULT),
        *(_row(line, own) for line, own in gathered(coverage.inflows, lambda piece: piece.line).items()),
        _result(figures["net_outflows"], Style.RESULT),
        _result(total_of("Outflows less inflows", [figures["outflows"], figures["inflows"].negated("Less inflows")])),
        *(_result(figures[key]) for key in ("over_cap", "add_on", "relief") if figures[key].value),
    ]
    if math.isnan(coverage.ratio):
        headline = "Nothing can flow out within 30 days, so there is no LCR."
    has_overrides = any(piece.is_override for piece in (*stock.held, *coverage.outflows))
    note = f"{rules.name} rules. {PLANNING_ONLY}" + OVERRIDE_NOTE * has_overrides
    columns = ["Unweighted", "Factor", "Weighted"]
    return Statement("Liquidity coverage ratio", columns, rows, w.money, headline, note, is_short)


def holdings_figures(holdings: Holdings) -> dict[str, Figure]:
    assets = lines_figure("Specified liquid assets", holdings.assets, method="Unpledged, at market value.")
    base = lines_figure("Liabilities and commitments", holdings.base)
    return {"assets": assets, "base": base, "ratio": ratio_figure("Minimum liquidity holdings", assets, base)}


def holdings_statement(w: Workings, holdings: Holdings) -> Statement:
    figures, minimum = holdings_figures(holdings), holdings.rules.minimum
    spare = w.money.short(abs(figures["assets"].value - figures["base"].value * minimum / 100))
    headline, is_short = against_minimum("holdings ratio", holdings.ratio, minimum, spare)
    rows = [Row("Holdings ratio", [figures["ratio"]], Style.RESULT, {0: "Below the minimum"} if is_short else {})]
    for total in (figures["assets"], figures["base"]):
        rows += [Row(total.label, [total], Style.TOTAL), *(Row(part.label, [part]) for part in total.parts())]
    note = f"{holdings.rules.reference}. {PLANNING_ONLY}"
    return Statement("Minimum liquidity holdings", ["Amount"], rows, w.money, headline, note, is_short)
