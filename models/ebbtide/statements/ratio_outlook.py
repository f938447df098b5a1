"""The ratios beyond today's total: month by month, by entity and currency, after a deal, and what the buffer costs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebbtide.core.arrays import Floats, filled
from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.plan.builtin import Group
from ebbtide.plan.scope import Scope
from ebbtide.ratios import Ratios, Snapshot, after_deals
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_text
from ebbtide.statements.lcr import holdings_figures, lcr_figures
from ebbtide.statements.nsfr import nsfr_figures
from ebbtide.statements.stress import days_text
from ebbtide.trials import Outcome, Trial, Way
from ebbtide.workings import Workings

_COLUMNS = ["LCR", "NSFR", "Liquid\nassets", "Net\noutflows", "Available\nfunding", "Required\nfunding"]
_MORE_CASH = (0.01, 0.025, 0.05, 0.1, 0.2)


def ratios_of(snapshot: Snapshot) -> dict[str, tuple[Figure, float]]:
    """Each ratio that the rule set has, by its key, with its minimum."""
    rules = snapshot.coverage.book.rules
    found = {
        "lcr": (lcr_figures(snapshot.coverage)["ratio"], rules.lcr.minimum),
        "nsfr": (nsfr_figures(snapshot.stable_funding)["ratio"], rules.nsfr.minimum),
    }
    if holdings := snapshot.holdings:
        found["holdings"] = holdings_figures(holdings)["ratio"], holdings.rules.minimum
    return found


def first_breaches(snapshots: Sequence[Snapshot]) -> dict[str, Snapshot | None]:
    each = [(snapshot, ratios_of(snapshot)) for snapshot in snapshots]
    return {
        key: next((s for s, found in each if is_below(found[key][0].value, found[key][1])), None) for key in each[0][1]
    }


def _row(label: str, snapshot: Snapshot, style: Style = Style.LINE) -> Row:
    lcr, nsfr, ratios = lcr_figures(snapshot.coverage), nsfr_figures(snapshot.stable_funding), ratios_of(snapshot)
    cells = [lcr["ratio"], nsfr["ratio"], lcr["hqla"], lcr["net_outflows"], nsfr["available"], nsfr["required"]]
    places = dict(zip((0, 1, len(cells)), ratios.values(), strict=False))
    alerts = {at: f"Below {minimum:g}%" for at, (figure, minimum) in places.items() if is_below(figure.value, minimum)}
    return Row(label, [*cells, ratios["holdings"][0]] if snapshot.holdings else cells, style, alerts)


def _columns(snapshot: Snapshot) -> list[str]:
    return _COLUMNS + ["Minimum\nholdings"] * bool(snapshot.holdings)


def _name(key: str) -> str:
    return "holdings ratio" if key == "holdings" else key.upper()


def projection_statement(trial: Trial, snapshots: Sequence[Snapshot]) -> Statement:
    w, (today, *later) = trial.workings, snapshots
    rows = [
        _row("Today", today, Style.RESULT),
        *(replace(_row(date_text(each.date), each), day=each.date) for each in later),
    ]
    breaches = [
        f"the {_name(key)} is below its minimum {'today' if each is today else f'on {date_text(each.date)}'}"
        for key, each in first_breaches(snapshots).items()
        if each
    ]
    where = f"In {quoted(trial.scenario.name)}" if trial.scenario.shocks else "Along the plan"
    lowest = min(
        (each for each in snapshots if not math.isnan(each.coverage.ratio)),
        key=lambda s: s.coverage.ratio,
        default=None,
    )
    low = f"; the LCR's low is {percent_text(lowest.coverage.ratio)} on {date_text(lowest.date)}" if lowest else ""
    headline = f"{where}, {listed(breaches) or 'no ratio is below its minimum at any month end for a year'}{low}."
    if not lowest and all(math.isnan(each.stable_funding.ratio) for each in snapshots):
        headline = "The plan has no outflows and needs no stable funding, so there are no ratios."
    note = "Before any new funding. New business is like today's, and cash below zero stands as overnight borrowing."
    short = [each for each in later if each.cash < 0]
    warnings = [
        f"Cash is below zero on {date_text(each.date)}: the ratios then assume borrowing." for each in short[:1]
    ]
    if gone := next((each for each in later if each.has_lost_equity), None):
        warnings.append(
            f"Planned flows and losses use up all equity by {date_text(gone.date)}. "
            "If those flows are really new loans or deposits, the ratios mislead: give them a forecast instead."
        )
    title = f"Ratios month by month, {trial.scenario.name}"
    return Statement(title, _columns(today), rows, w.money, headline, note, bool(breaches), warnings)


def scopes_statement(w: Workings) -> Statement:
    """A currency's amounts are shown at the plan's exchange rate."""
    whole = w.within(Scope())
    rows = [_row("The whole plan", Ratios(whole).today, Style.RESULT)]
    rows += [_row(name, Ratios(w.within(Scope(entity=name))).today) for name in whole.entities]
    for name in whole.currencies if len(whole.currencies) > 1 else ():
        row, rate = _row(name, Ratios(w.within(Scope(currency=name))).today), whole.exchange.rate(name)
        cells = [
            c if not c or c.text else Figure(c.label, c.value * rate, f"At {rate:g} for one {name}.") for c in row.cells
        ]
        rows.append(replace(row, cells=cells))
    short = [row.label for row in rows if row.alerts]
    headline = f"Below a minimum: {listed(short)}." if short else "No entity or currency is below a minimum."
    note = "Each has its own caps, so the parts need not add up. The minimums may not apply to a part on its own."
    columns = _columns(Ratios(whole).today)
    return Statement("Ratios by entity and currency", columns, rows, whole.money, headline, note, bool(short))


def _survival_cells(outcome: Outcome, horizon: int) -> list[Figure]:
    days = outcome.survival_days
    return [
        Figure("Survival", days, "With the best funding.", text=days_text(days, horizon)),
        Figure("Margin", outcome.margin, "The most that cash could be lower on every day and still last."),
    ]


def deal_figures(trial: Trial) -> dict[str, list[Figure]]:
    """The LCR, the NSFR, survival and the margin: as it stands, and after each deal."""
    found = {}
    for name, w in ({"": trial.workings} | after_deals(trial.workings)).items():
        ratios, outcome = Ratios(w), replace(trial, workings=w).outcome
        lcr, nsfr = lcr_figures(ratios.coverage)["ratio"], nsfr_figures(ratios.stable_funding)["ratio"]
        found[name] = [lcr, nsfr, *_survival_cells(outcome, w.settings.horizon_days)]
    return found


def deals_statement(trial: Trial) -> Statement:
    figures = deal_figures(trial)
    before, rows = figures.pop(""), list[Row]()

    def change(at: int, after: Sequence[Figure]) -> Figure:
        moved, unit = after[at].value - before[at].value, (" points", " points", " days", "")[at]
        text = f"{'+' * (moved > 0)}{number_text(moved, 1 if at < 2 else 0)}" if unit else ""
        return Figure(f"Change in {after[at].label.lower()}", moved, f"In{unit}." * bool(unit), text=text)

    for name, after in figures.items():
        cells = [cell for at in range(len(after)) for cell in (after[at], change(at, after))]
        rows.append(Row(name, cells, Style.TOTAL if len(rows) == len(trial.workings.plan["deals"]) else Style.LINE))
    name, after = list(figures.items())[-1]
    moves = [f"the {key} from {before[at].text} to {after[at].text}" for at, key in enumerate(("LCR", "NSFR"))]
    headline = f"{quoted(name)} takes {listed(moves)}. In {quoted(trial.scenario.name)}, cash lasts {after[2].text}"
    headline += " days" * after[2].text.startswith("all") + "."
    columns = [heading for name in ("LCR", "NSFR", "Survival", "Margin") for heading in (name, "Change")]
    rows.insert(0, Row("As it stands", [cell for figure in before for cell in (figure, None)], Style.RESULT))
    note = "The cash moves at the central bank today. Survival and the margin are with the best funding."
    sheets = {name: w.balance_sheet for name, w in after_deals(trial.workings).items()}
    overdrawn = [
        quoted(name) for name, sheet in sheets.items() if sheet.cash < min(trial.workings.balance_sheet.cash, 0)
    ]
    warnings = [f"There is not the cash for {listed(overdrawn)}: the ratios leave out how it is funded."] * bool(
        overdrawn
    )
    if len(figures) == len(trial.workings.plan["deals"]) > 1:
        warnings.append("They cannot all be done: they need the same assets.")
    return Statement("Proposed deals", columns, rows, trial.workings.money, headline, note, warnings=warnings)


def _average_rate(w: Workings, weights: Floats) -> float:
    return float(weights @ filled(w.book.positions.numbers("rate"), 0) / weights.sum()) if weights.sum() > 0 else 0.0


def buffer_statement(trial: Trial) -> Statement:
    """The buffer is cash and the unpledged assets with a level. More or less of it is cash that is not lent."""
    w, rules = trial.workings, Ratios(trial.workings).book
    book, short, horizon = w.book, w.money.short, w.settings.horizon_days
    free = np.maximum(book.balance - filled(book.positions.amounts("pledged"), 0), 0)
    buffer = free * book.where(lambda p: p.group is Group.CASH or (p.is_asset and bool(rules.level(p))))
    lent, earned = _average_rate(w, book.balance * book.in_groups({Group.LOAN})), _average_rate(w, buffer)
    on_cash, spare = _average_rate(w, free * book.in_groups({Group.CASH})), w.balance_sheet.cash - w.minimum_cash
    cost, today, rows = float(buffer.sum()) * (lent - earned) / 100, trial.outcome, []
    less = [-spare, -spare / 2] if spare > 0 else []
    for more in (*less, 0.0, *(share * w.balance_sheet.assets for share in _MORE_CASH if w.balance_sheet.assets > 0)):
        (outcome, unaided), extra = trial.with_more_cash(more), more * (lent - on_cash) / 100
        days = unaided - trial.run(Way.UNAIDED).survival_days
        method = f"The buffer × ({lent:.2f}% on loans − {earned:.2f}% on it), and the change at {on_cash:.2f}% on cash."
        cells = [
            Figure("Buffer", float(buffer.sum()) + more, "Cash, and the unpledged assets that have a level."),
            Figure("Yield given up a year", cost + extra, method),
            *_survival_cells(outcome, horizon),
            Figure("Survival unaided", unaided, "With no funding.", text=days_text(unaided, horizon)),
            Figure("A year's cost of each day", extra / days, "The change in cost ÷ the change in days unaided.")
            if days
            else None,
        ]
        label = f"{short(abs(more))} {'more' if more > 0 else 'less'} cash" if more else "As it stands"
        rows.append(Row(label, cells, Style.LINE if more else Style.RESULT))
    lasts = ("all " * (today.survival_days == horizon)) + counted(today.survival_days, "day")
    headline = f"The {short(buffer.sum())} buffer gives up {short(cost)} a year against lending it. "
    headline += f"In {quoted(trial.scenario.name)}, cash lasts {lasts} with funding."
    note = "Yields are the positions' own rates. What the loans would repay, or raise as collateral, is left out."
    warnings = ["No cash position has a rate, so cash is taken to earn nothing."] * (not on_cash)
    warnings += ["No loan has a rate, so there is no yield to give up."] * (not lent)
    columns = ["Buffer", "Yield given up\na year", "Survival\nfunded", "Margin\nfunded", "Survival\nunaided"]
    columns.append("A year's cost\nof each day")
    return Statement("The price of liquidity", columns, rows, w.money, headline, note, warnings=warnings)
