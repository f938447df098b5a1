"""The ratios beyond today's total: month by month, and by entity and currency."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ebbtide.core.formats import date_text
from ebbtide.core.names import listed, quoted
from ebbtide.plan.scope import Scope
from ebbtide.ratios import Ratios, Snapshot
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_text
from ebbtide.statements.lcr import holdings_figures, lcr_figures
from ebbtide.statements.nsfr import nsfr_figures
from ebbtide.trials import Trial
from ebbtide.workings import Workings

_COLUMNS = ["LCR", "NSFR", "Liquid\nassets", "Net\noutflows", "Available\nfunding", "Required\nfunding"]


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
