"""Past closes as figures: what moved, trends, forecast against actual, and the log of changes."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.daily.accuracy import FEWEST, MATERIAL, accuracies
from ebbtide.daily.bridge import GAP_DAYS, MEASURES, OTHERS, STEPS, Bridge
from ebbtide.daily.closes import Close, bridge_between, closes, closes_in_force
from ebbtide.statements.figures import Figure, Row, Statement, percent_figure, percent_text, words
from ebbtide.workings import Workings

MEASURE_NAMES = dict(zip(MEASURES, ("Cash", f"Gap within {GAP_DAYS} days", "LCR", "Days that cash lasts"), strict=True))
_STEP_NAMES = dict(zip(STEPS, ("Time passing", "Balances", "Assumptions"), strict=True))
_METHODS = (
    "The earlier plan, moved to the later date as it expected to move.",
    "The later positions in place of those expected, under the earlier assumptions and forecasts.",
    "The later assumptions, settings and forecasts in place of the earlier ones.",
)
_MOST_ROWS = 500


def measure_figure(measure: str, label: str, value: float, is_change: bool = False) -> Figure:
    sign = "+" * (is_change and value > 0)
    texts = {
        "lcr": sign + (number_text(value, 1) if is_change else percent_text(value)),
        "survival": sign + number_text(value, 0),
    }
    return Figure(label, value, text=texts.get(measure, ""))


def step_figures(bridge: Bridge, measure: str) -> list[Figure]:
    def figure(step: str, method: str) -> Figure:
        parts = [measure_figure(measure, *each, True) for each in bridge.steps[measure][step].items()]
        whole = measure_figure(measure, _STEP_NAMES[step], math.fsum(each.value for each in parts), True)
        return Figure(whole.label, whole.value, method, lambda: parts, text=whole.text)

    return [figure(*each) for each in zip(STEPS, _METHODS, strict=True)]


def _main_movers(bridge: Bridge, measure: str, money: Money) -> str:
    sums: dict[str, float] = {}
    for name, amount in (each for movers in bridge.steps[measure].values() for each in movers.items()):
        sums[name] = sums.get(name, 0) + amount
    named = sorted(((n, a) for n, a in sums.items() if n != OTHERS), key=lambda each: -abs(each[1]))[:3]
    figures = [measure_figure(measure, *each, True) for each in named]
    texts = [(each.label, each.text or "+" * (each.value > 0) + money.short(each.value)) for each in figures]
    return "; ".join(f"{name} {text}" for name, text in texts if text.strip("+−0."))


def bridge_statement(bridge: Bridge, money: Money, first: date, last: date | None) -> Statement:
    """With no last date, it ends on the plan as it stands."""
    rows = []
    for measure, name in MEASURE_NAMES.items():
        ends = [measure_figure(measure, name, each[measure]) for each in (bridge.start, bridge.end)]
        if measure in bridge.steps:
            rows.append(
                Row(
                    name,
                    [ends[0], *step_figures(bridge, measure), ends[1], words(_main_movers(bridge, measure, money))],
                )
            )
        elif any(math.isfinite(each.value) for each in ends):
            rows.append(Row(name, [ends[0], None, None, None, ends[1], words("It has no value on the way")]))
    change, steps = bridge.end["cash"] - bridge.start["cash"], step_figures(bridge, "cash")
    since = f"From {date_text(first)} to {date_text(last)}" if last else f"Since {date_text(first)}"
    causes = listed(
        f"{'+' * (each.value > 0)}{money.short(each.value)} from {each.label.lower()}"
        for each in steps[: 2 + bool(money.short(steps[2].value).strip("−0."))]
    )
    headline = f"{since}, cash {'rose' if change > 0 else 'fell'} by {money.short(abs(change))}: {causes}."
    headline = headline if money.short(abs(change)).strip("0.") else f"{since}, cash did not move."
    columns = [date_text(first), *_STEP_NAMES.values(), date_text(last) if last else "Now", "Largest movers"]
    note = "A positive gap needs funding. Cash lasts by the policy, in the main scenario. The LCR moves in points."
    return Statement("What moved", columns, rows, money, headline, note, text_columns=[5])


def moved_statement(w: Workings, first: Close, last: Close | None) -> tuple[Statement, Bridge]:
    bridge = bridge_between(w, first, last)
    return bridge_statement(bridge, w.as_written().money, first.date, last.date if last else None), bridge


def closes_statement(w: Workings) -> Statement:
    rows, every = [], closes(w)
    measures = [each for each in MEASURES if each != "lcr" or w.settings.institution == "bank"]
    for each in every[::-1][:_MOST_ROWS]:
        is_comparable = each.figures["money"] == [w.settings.unit, w.exchange.home]
        cells = [measure_figure(m, MEASURE_NAMES[m], each.measures[m]) if is_comparable else None for m in measures]
        note = " ".join(["Superseded."] * each.is_superseded + ["In another unit."] * (not is_comparable) + [each.note])
        texts = (
            (each.figures["stage"] or "").capitalize(),
            f"{each.by}, {each.when[:16]}".removeprefix(", "),
            note.strip(),
        )
        rows.append(Row(date_text(each.date), [*cells, *map(words, texts)], day=each.date))
    is_closed = every[-1].date == w.settings.as_of
    headline = (
        f"{date_text(w.settings.as_of)} is {'closed' if is_closed else 'not closed yet'}. "
        f"{counted(len(closes_in_force(w)), 'day')} on record."
    )
    columns = [*(MEASURE_NAMES[each] for each in measures), "Stage", "Closed by", "Note"]
    note = "A close is never changed. Closing the same day again supersedes it."
    return Statement(
        "Closes", columns, rows, w.as_written().money, headline, note, text_columns=range(len(measures), len(columns))
    )


def trend_series(past: Sequence[Close]) -> dict[str, list[tuple[Figure, float]]]:
    """For each main figure, limit and ratio of the grid: its value and its limit at each close."""

    def of(close: Close) -> dict[str, tuple[Figure, float]]:
        figures = close.figures
        found = {name: (measure_figure(m, name, close.measures[m]), math.nan) for m, name in MEASURE_NAMES.items()}
        found["Cash"] = found["Cash"][0], figures["minimum_cash"]
        found |= {
            n: (Figure(n, each["value"], text=each["text"]), each["breach"]) for n, each in figures["limits"].items()
        }
        ratios = ((f"Lowest ratio: {n}", value) for n, value in figures.get("grid", {}).items())
        return found | {n: (Figure(n, value, text=number_text(value)), figures["target_ratio"]) for n, value in ratios}

    every = [of(each) for each in past]
    series = {n: [each.get(n, (Figure(n, math.nan), math.nan)) for each in every] for n in every[-1]}
    return {name: own for name, own in series.items() if any(math.isfinite(figure.value) for figure, _ in own)}


def trends_statement(w: Workings) -> Statement:
    past, rows = closes_in_force(w), []
    shown = sorted({max(len(past) - back, 0) for back in (1, 2, 6, 22, 64)})
    for name, own in trend_series(past).items():
        statuses = {n: past[at].figures["limits"].get(name, {}).get("status", "ok") for n, at in enumerate(shown)}
        figure, line = own[-1]
        limit = (
            None
            if math.isnan(line)
            else Figure("Limit", line, text=figure.text and f"{line:,.6g}" + "%" * figure.text.endswith("%"))
        )
        rows.append(
            Row(
                name,
                [*(own[at][0] for at in shown), limit],
                alerts={n: s.capitalize() for n, s in statuses.items() if s != "ok"},
            )
        )
    crossed = sum(any(each["status"] == "breach" for each in close.figures["limits"].values()) for close in past)
    headline = f"Over {counted(len(past), 'close')}, "
    headline += f"a limit was in breach on {crossed}." if crossed else "no limit was in breach."
    columns = [*(date_text(past[at].date) for at in shown), "Limit"]
    return Statement(
        "Trends", columns, rows, w.as_written().money, headline, "Each close keeps the limits that it was judged on."
    )


def accuracy_statement(w: Workings) -> Statement | None:
    if not (found := accuracies(closes_in_force(w))):
        return None
    rows = []
    for each in sorted(found, key=lambda each: (each.series != "Cash", each.series)):
        parts = [
            Figure(f"For {date_text(miss.due)}", error / len(each.misses))
            for miss, error in zip(each.misses, each.errors, strict=True)
        ]
        mean, size = float(np.mean(each.errors)), float(np.abs(each.errors).mean())
        level = float(np.mean([abs(miss.actual) for miss in each.misses])) or math.nan
        cells = [
            Figure("Forecasts", len(each.misses), text=str(len(each.misses))),
            Figure("Average error", mean, "Forecast less actual.", lambda own=parts: own),  # type: ignore[misc]
            Figure("Average miss", size, "Whichever way it went."),
            percent_figure("Of the balance", 100 * size / level, decimals=2),
            words((each.bias or "too few to tell").capitalize()),
        ]
        rows.append(
            Row(
                f"{each.series}, {each.ahead} ahead", cells, alerts={} if each.bias in (None, "none") else {4: "Biased"}
            )
        )
    biased = [quoted(row.label) for row in rows if row.alerts]
    is_tested = any(each.bias for each in found)
    headline = (
        f"Biased: {listed(biased, 3)}."
        if biased
        else "No forecast shows a bias."
        if is_tested
        else "It is too soon to look for a bias."
    )
    note = f"A bias needs {FEWEST} forecasts that do not overlap, a t-test at 5%, and {MATERIAL:.1%} of the balance."
    note += " Cash is forecast before any funding."
    columns = ["Forecasts", "Average\nerror", "Average\nmiss", "Of the\nbalance", "Bias"]
    return Statement(
        "Forecast against actual", columns, rows, w.as_written().money, headline, note, bool(biased), text_columns=[4]
    )


def changes_statement(w: Workings) -> Statement:
    log = w.table("changes")
    rows = [
        Row(row["when"][:16], [words(row[name]) for name in ("by", "table", "item", "field", "old", "new")])
        for row in log.data.slice(max(len(log) - _MOST_ROWS, 0)).to_pylist()[::-1]
    ]
    headline = f"{counted(len(log), 'change')} to settings and assumptions, the latest first."
    return Statement(
        "Change log", ["By", "Table", "Item", "Field", "Old", "New"], rows, Money(), headline, text_columns=range(6)
    )
