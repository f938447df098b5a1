"""An insurer's liquidity ratios: liquid assets over demand, for each scenario and horizon."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.flows.terms import View
from ebbtide.funding.pools import market_values
from ebbtide.plan.buckets import edge_label
from ebbtide.plan.builtin import Group
from ebbtide.plan.scope import Scope
from ebbtide.statements.balance_sheet import balance_figure, product_figures
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_figure, row_figures, total_of, words
from ebbtide.statements.ladder import bucket_headings, cumulative_figure, shown_buckets
from ebbtide.statements.stress import cause_figure
from ebbtide.stress.outflows import Cause
from ebbtide.stress.shocks import BASE
from ebbtide.stress.surrenders import Surrenders
from ebbtide.trials import Trial, trials
from ebbtide.workings import Workings

GRID_KEYS = ("liquid_assets", "demand", "ratio")
_DEMANDS = {Cause.RUNOFF: "Surrenders", Cause.POLICY_LOANS: "Policy loans", Cause.PAID_OUT: "Claims and cash calls"}
_SCORES = {"good": 0.0, "fair": 0.5, "poor": 1.0}
_NOTE = "Liquid assets ÷ demand, each in all by that day. An asset counts once: by sale, or by what it has repaid."


def scenario_label(trial: Trial) -> str:
    return "Going concern" if trial.scenario.name == BASE else trial.scenario.name


def _asset_figures(trial: Trial, day: int) -> list[Figure]:
    """The free market value of what can be sold by that day, the market loss and the liquidation loss."""
    w, assumed = trial.workings, dict(zip(trial.workings.book.products, trial.workings.assumptions, strict=True))
    parts: list[dict[str, float]] = [{}, {}, {}]
    for pool, kept in zip(trial.pools.pools, trial.prices[:, day].tolist(), strict=True):
        own, free = assumed[pool.product], float(pool.free[day])
        amounts = (free, free * (kept - 1), -free * kept * own.fire_sale / 100) if own.days_to_cash <= day else ()
        for part, amount in zip(parts, amounts, strict=False):
            part[pool.product.label] = part.get(pool.product.label, 0) + amount
    names = {
        "Assets that can be sold by then": "Unpledged and still outstanding, at today's market value.",
        "Market loss": "From the scenario's prices and rates.",
        "Liquidation loss": "Each product's fire_sale, on what is left.",
    }
    figures = [
        total_of(name, [Figure(*each) for each in part.items()], how)
        for (name, how), part in zip(names.items(), parts, strict=True)
    ]
    return [balance_figure(w.book, "cash"), *figures]


def cell_figures(trial: Trial, day: int) -> dict[str, Figure]:
    """Those of GRID_KEYS, and the net cash flow."""
    causes = {cause: cause_figure(trial, cause, day) for cause in Cause}
    demands = [causes.pop(cause).named(name) for cause, name in _DEMANDS.items()]
    windfalls = [each.negated() for each in demands if each.value < 0]
    planned = cumulative_figure(trial.workings.ladder(View.PLAN), day).negated("The plan's flows")
    flow = total_of("Net cash flow", [planned, *(each.negated() for each in causes.values()), *windfalls])
    none_in, none_out = Figure("Net cash inflow", 0.0), Figure("Net cash outflow", 0.0)
    liquid = total_of(
        "Liquid assets", [*_asset_figures(trial, day), flow.named(none_in.label) if flow.value > 0 else none_in]
    )
    demands = [each if each.value >= 0 else Figure(each.label, 0.0) for each in demands]
    demand = total_of("Demand", [*demands, flow.negated(none_out.label) if flow.value < 0 else none_out])
    value = liquid.value / demand.value if demand.value > 1e-12 * abs(liquid.value) else math.nan
    text = (
        "no demand" if math.isnan(value) else number_text(math.floor(value * 100 + 1e-9) / 100)
    )  # never rounded up to 1
    ratio = Figure(
        "Liquidity ratio", value, "Liquid assets ÷ demand.", lambda: [liquid, demand], text=text, is_sum=False
    )
    return {"liquid_assets": liquid, "demand": demand, "ratio": ratio, "net_cash_flow": flow}


def lowest_figure(trial: Trial) -> Figure:
    ratios = [cell_figures(trial, day)["ratio"] for day in trial.workings.buckets.last_days]
    return min(ratios, key=lambda each: np.nan_to_num(each.value, nan=np.inf)).named("Lowest liquidity ratio")


def _ratio_row(label: str, trial: Trial, style: Style = Style.LINE) -> Row:
    w = trial.workings
    cells = [cell_figures(trial, w.buckets.last_days[at])["ratio"] for at in shown_buckets(w)]
    alerts = {at: "Below the target" for at, cell in enumerate(cells) if is_below(cell.value, w.settings.target_ratio)}
    return Row(label, cells, style, alerts)


def _grid(w: Workings, title: str, rows: Sequence[Row], note: str = "") -> Statement:
    edges, target = [edge_label(w.buckets.edges[at]).lower() for at in shown_buckets(w)], w.settings.target_ratio
    short = [f"{quoted(row.label)} at {edges[min(row.alerts)]}" for row in rows if row.alerts]
    headline = (
        f"Below the target of {target:g}: {listed(short, 3)}."
        if short
        else f"No ratio is below the target of {target:g}."
    )
    waived = " Waiting periods are waived." * (w.settings.waiting_periods == "waived")
    return Statement(
        title,
        bucket_headings(w),
        rows,
        Money(),
        headline,
        f"{_NOTE}{waived} {note}".strip(),
        bool(short),
        exact=w.money,
    )


def grid_statement(w: Workings, severity: float = 1.0) -> Statement:
    rows = [_ratio_row(scenario_label(each), replace(each, severity=severity)) for each in trials(w)]
    return _grid(
        w, "Liquidity ratios", rows, f"Surrenders and claims are {severity:.2f} times as written." * (severity != 1)
    )


def entities_statement(trial: Trial) -> Statement:
    whole = trial.workings.within(Scope())
    rows = [_ratio_row("The whole plan", replace(trial, workings=whole), Style.RESULT)]
    rows += [_ratio_row(name, replace(trial, workings=whole.within(Scope(name)))) for name in whole.entities]
    return _grid(whole, f"{scenario_label(trial)}, by entity", rows, "Enter each segment as an entity.")


def parts_statement(trial: Trial) -> Statement:
    w, top = trial.workings, _ratio_row("Liquidity ratio", trial, Style.RESULT)
    cells, rows = [cell_figures(trial, w.buckets.last_days[at]) for at in shown_buckets(w)], [top]
    for key in GRID_KEYS[:2]:
        totals = [each[key] for each in cells]
        parts = zip(*(each.expand() for each in totals if each.expand), strict=True)
        rows += [
            Row(totals[0].label, totals, Style.TOTAL),
            *(Row(own[0].label, own) for own in parts if any(f.value for f in own)),
        ]
    headline = (
        f"In {quoted(scenario_label(trial))}, the lowest ratio is {lowest_figure(trial).text}, against a target "
        f"of {w.settings.target_ratio:g}."
    )
    note = " ".join(filter(None, [trial.scenario.about, trial.scenario.basis]))
    return Statement(
        f"{scenario_label(trial)}: liquid assets and demand",
        bucket_headings(w),
        rows,
        w.money,
        headline,
        note,
        bool(top.alerts),
    )


def _product_figure(w: Workings, label: str, place: int, amounts: Floats) -> Figure:
    own = amounts * (w.book.product == place)
    return Figure(label, float(own.sum()), expand=lambda: row_figures(w.book.positions, own))


def demand_statement(w: Workings) -> Statement:
    book, values, rows = w.book, Surrenders.of(w.book, w.timeline), []
    notice, is_policy = book.positions.numbers("notice"), book.in_groups({Group.POLICY})
    cashable = book.where(lambda p: p.is_cashable) & (np.isnat(book.positions.dates("maturity")) | ~np.isnan(notice))
    loans = values.balance - values.charge - values.today
    columns = {
        "Balance": values.balance,
        "Not cashable": -values.balance * ~cashable,
        "Charges": -values.charge * cashable,
        "Policy loans": -loans * cashable,
        "Surrender value": values.today * cashable,
    }
    for place, product in (each for each in enumerate(book.products) if each[1].group is Group.POLICY):
        waits, years = notice[(book.product == place) & (notice > 0)], w.assumptions[place].mva_years
        terms = [f"Waits up to {counted(int(waits.max()), 'day')}"] if len(waits) else []
        terms += [f"Adjusted over {years:g} years"] if years else []
        cells = [_product_figure(w, label, place, amounts) for label, amounts in columns.items()]
        rows.append(Row(product.label, [*cells, words("; ".join(terms))]))
    totals = [total_of(label, product_figures(book, amounts * is_policy)) for label, amounts in columns.items()]
    headline = (
        f"Of {w.money.short(totals[0].value)} of policies, {w.money.short(totals[-1].value)} could be surrendered "
        "today."
    )
    note = (
        "Other calls are in the scenarios: borrowing that is not renewed, undrawn guarantees and contingent cash flows."
    )
    return Statement(
        "Demand liabilities",
        [*columns, "Terms"],
        [Row("All policies", totals, Style.TOTAL), *rows],
        w.money,
        headline,
        note,
        text_columns=[5],
    )


def assets_statement(w: Workings) -> Statement:
    book, (value, pledged), rows = w.book, market_values(w.book), []
    lost = (value - pledged) * np.array([each.fire_sale for each in w.assumptions])[book.product] / 100
    columns = {
        "Market value": value,
        "Pledged": -pledged,
        "Liquidation loss": -lost,
        "Realisable": value - pledged - lost,
    }
    places = [place for place, product in enumerate(book.products) if product.is_asset]
    for place in sorted(places, key=lambda place: w.assumptions[place].days_to_cash):
        days = w.assumptions[place].days_to_cash
        cells = [_product_figure(w, label, place, amounts) for label, amounts in columns.items()]
        rows.append(Row(book.products[place].label, [*cells, Figure("Days to cash", days, text=f"{days:g}")]))
    quick = sum(row.cells[3].value for row in rows if row.cells[3] and row.cells[4] and row.cells[4].value <= 7)
    is_asset = book.where(lambda product: product.is_asset)
    totals = [total_of(label, product_figures(book, amounts * is_asset)) for label, amounts in columns.items()]
    headline = f"{w.money.short(quick)} could be realised within a week, of {w.money.short(totals[0].value)} in all."
    note = "The days and discounts are assumptions: set Days to cash and Fire sale in Products."
    return Statement(
        "Assets by time to cash",
        [*columns, "Days to cash"],
        [Row("All assets", totals, Style.TOTAL), *rows],
        w.money,
        headline,
        note,
    )


def short_term_assets(w: Workings) -> Figure:
    book, (value, pledged) = w.book, market_values(w.book)
    is_short = book.in_groups({Group.SECURITY}) & (book.positions.dates("maturity") <= w.timeline.origin + 365)
    kept = np.array([1 - each.fire_sale / 100 for each in w.assumptions])[book.product]
    amounts = (value - pledged) * kept * (is_short | book.in_groups({Group.CASH}))
    return total_of("Short-term assets", product_figures(book, amounts), "Cash, and free securities due within a year.")


def severity_figure(w: Workings) -> Figure:
    rows = [row for row in w.table("circumstances").rows() if row["answer"]]
    weights = [1.0 if row["weight"] is None else row["weight"] for row in rows]
    mean = float(np.average([_SCORES[row["answer"]] for row in rows], weights=weights)) if sum(weights) else math.nan
    method = f"1 + {w.settings.harshest:g}% × the weighted average of the answers: good 0, fair a half, poor 1."
    value = 1 + w.settings.harshest / 100 * mean
    return Figure("Suggested severity", value, method, text=number_text(value))


def circumstances_statement(w: Workings) -> Statement:
    rows, severity, table = [], severity_figure(w), w.table("circumstances").rows()
    whole = sum(1 if row["weight"] is None else row["weight"] for row in table if row["answer"]) or 1
    for at, row in enumerate(table):
        weight = 1 if row["weight"] is None else row["weight"]
        adds = w.settings.harshest * weight * _SCORES[row["answer"]] / whole if row["answer"] else None
        cells = [words((row[name] or "").capitalize()) for name in ("side", "answer")]
        cells += [
            Figure("Weight", weight, text=f"{weight:g}"),
            None if adds is None else percent_figure("Adds", adds),
            words(row["note"]),
        ]
        rows.append(
            Row(row["topic"], cells, alerts={1: "Poor"} if row["answer"] == "poor" else {}, place=("circumstances", at))
        )
    headline = f"The answers suggest scenarios {severity.text} times as harsh."
    unanswered = sum(not row["answer"] for row in table)
    headline = (
        "Answer each topic to see how much harsher the scenarios should be." if math.isnan(severity.value) else headline
    )
    warnings = [f"Not answered, and left out: {counted(unanswered, 'topic')}."] * (0 < unanswered < len(table))
    note = f"{severity.method} Change the weights here, and the {w.settings.harshest:g}% in Settings."
    return Statement(
        "Circumstances",
        ["Side", "Answer", "Weight", "Adds", "Note"],
        rows,
        Money(),
        headline,
        note,
        False,
        warnings,
        (0, 1, 4),
    )
