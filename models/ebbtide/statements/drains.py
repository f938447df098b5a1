"""Net deposit drains, and each deposit's stable core, as figures."""

import math

from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.forecast.drains import YEARS_USED, Drains, Span, volatile_share
from ebbtide.plan.builtin import DEPOSITS
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.workings import Workings

DRAIN_KEYS = ("cover", "mean", "p95", "p99", "worst", "deposits")
CORE_KEYS = ("balance", "core", "volatile")


def drain_percents(drains: Drains) -> dict[str, float]:
    return {"mean": drains.mean, "p95": drains.percentile(95), "p99": drains.percentile(99), "worst": drains.worst}


def drain_figures(workings: Workings, drains: Drains) -> dict[str, Figure]:
    """Those of DRAIN_KEYS, as amounts on today's balances."""
    confidence, periods = workings.settings.confidence, counted(len(drains.percent), f"past {drains.span}")
    products = [Figure(p.label, each.balance) for p, each in workings.deposits.items() if each in drains.deposits]
    method = f"Those tied to a history that is frequent enough to show one {drains.span}."
    figures = {"deposits": total_of("Deposits measured", products, method)}
    words = {
        "mean": ("Mean drain", f"the mean of {periods}"),
        "p95": ("95th percentile", f"not exceeded in 95% of {periods}"),
        "p99": ("99th percentile", f"not exceeded in 99% of {periods}"),
        "worst": ("Worst case", f"the worst of {periods}, which ended on {date_text(drains.worst_date)}"),
    }
    for key, percent in drain_percents(drains).items():
        method = f"Today's {number_text(drains.balance)} × {number_text(percent, 4)}%, {words[key][1]}."
        figures[key] = Figure(words[key][0], percent / 100 * drains.balance, method)
    method = f"It would have met the net drain in {confidence:g}% of {periods}, on today's balances."
    if len(drains.percent) * (100 - confidence) < 100:
        method += " With so few, that is simply the worst of them."
    return figures | {"cover": Figure(f"Cash to cover {confidence:g}%", drains.cover(confidence), method)}


def direction(workings: Workings) -> str | None:
    """Growing, shrinking or steady, by the mean drain over the longest span that is measured."""
    if not (measured := [drains for drains in workings.drains.values() if drains]):
        return None
    mean = measured[-1].mean
    return "steady" if abs(mean) < 0.005 else "shrinking" if mean > 0 else "growing"


def _headline(workings: Workings, drains: Drains) -> str:
    confidence, short = workings.settings.confidence, workings.money.short
    longest = [each for each in workings.drains.values() if each][-1]
    pace = "" if direction(workings) == "steady" else f" by {abs(longest.mean):.2f}% a {longest.span}"
    return (
        f"Deposits are {direction(workings)}{pace}. {short(drains.cover(confidence))} covers a {drains.span}'s net "
        f"drain {confidence:g}% of the time; the worst was {number_text(drains.worst)}%."
    )


def drains_statement(workings: Workings, span: Span = Span.MONTH) -> Statement | None:
    """`span` is that of the headline. None if no history measures any."""
    measured = {each: drains for each, drains in workings.drains.items() if drains}
    if not measured:
        return None
    figures, chosen = [drain_figures(workings, each) for each in measured.values()], measured.get(span)
    chosen = chosen or next(iter(measured.values()))
    styles = {"cover": Style.RESULT, "deposits": Style.TOTAL}
    rows = [
        Row(figures[0][key].label, [each[key] for each in figures], styles.get(key, Style.LINE)) for key in DRAIN_KEYS
    ]
    total, short = workings.balance_sheet.total(DEPOSITS), workings.money.short
    note = f"Withdrawals less additions over up to {YEARS_USED} years, scaled to today's balances."
    if not math.isclose(total, chosen.balance):
        note += f" Only {short(chosen.balance)} of {short(total)} of deposits has a history that shows a {chosen.span}."
    columns = [f"In a {each}" for each in measured]
    return Statement("Net deposit drains", columns, rows, workings.money, _headline(workings, chosen), note)


def core_figures(workings: Workings) -> dict[str, list[Figure]]:
    """For each deposit product that is tied to a history, those of CORE_KEYS; NaN with too little of it."""
    confidence, figures = workings.settings.confidence, {}
    for product, deposits in workings.deposits.items():
        share, series = volatile_share(deposits, confidence), quoted(deposits.series)
        method = (
            f"{share:.2%} of the balance: from {confidence:g}% of past dates, {series} fell no further within a year."
        )
        method = f"{series} has too little history beyond one year to tell." if math.isnan(share) else method
        balance = Figure("Balance", deposits.balance, "Today's balance.")
        volatile = Figure("Volatile", deposits.balance * share, method)
        core = total_of("Stable core", [balance, volatile.negated("Less the volatile part")], "What has stayed.")
        figures[product.label] = [balance, core, volatile]
    return figures


def core_statement(workings: Workings) -> Statement | None:
    figures = core_figures(workings)
    known = {label: cells for label, cells in figures.items() if not math.isnan(cells[2].value)}
    if not known:
        return None
    columns, short = ["Balance", "Stable core", "Volatile"], workings.money.short
    totals = [total_of(name, [cells[at].named(p) for p, cells in known.items()]) for at, name in enumerate(columns)]
    rows = [Row("All that can be measured", totals, Style.TOTAL), *(Row(*each) for each in figures.items())]
    headline = "Of {}, {} is a stable core and {} is volatile.".format(*(short(total.value) for total in totals))
    confidence = workings.settings.confidence
    note = f"The volatile part is the fall within a year, at {confidence:g}% confidence. A run can go deeper."
    if unknown := [label for label in figures if label not in known]:
        note += f" Too little history: {listed(unknown)}."
    return Statement("Stable core", columns, rows, workings.money, headline, note)
