"""What each tab of the Forecast page shows. These run off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.charts.book import forecast_plot, history_trace, recent_plot
from ebbtide.charts.plots import Plot, Tone, Trace, marker, places, seconds
from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import name_key, quoted
from ebbtide.forecast.drains import FEWEST_PERIODS, Span
from ebbtide.forecast.result import BAND, Forecast
from ebbtide.statements import forecast as statements
from ebbtide.statements.drains import core_statement, drain_percents, drains_statement
from ebbtide.statements.figures import Statement
from ebbtide.statements.needs import needs_statement, view_statement
from ebbtide.workings import Workings
from ebbtide_desktop.pages.page import table_remedies
from ebbtide_desktop.widgets.answer import Answer, Need

_STALE_DAYS = 31
_ORIGINS_DRAWN = 12
_TIE = [("Tie products to series…", lambda desk: desk.ties_wanted.emit())]
NO_HISTORY = Need(
    "No history yet",
    "A forecast needs past balances: daily, weekly, monthly or quarterly, with a column or a row for each series.",
    table_remedies("history", "history"),
)
_NOTHING_TIED = Need("No product follows a series", "Tie your deposits and loans to their series to see this.", _TIE)
_NO_DRAINS = Need(
    "No deposit history to measure",
    f"This needs deposits that are tied to a history with at least {FEWEST_PERIODS} days, weeks or months, "
    "and more than a year of it for the stable core.",
    _TIE,
)


@dataclass(frozen=True)
class Findings(Answer):
    forecast: Forecast


def _column(statement: Statement, heading: str) -> Floats:
    at = list(statement.columns).index(heading)
    return np.array([figure.value if (figure := row.cells[at]) else np.nan for row in statement.rows])


def of_fit(view: Callable[[Forecast], Answer | Need]) -> Callable[[Workings, str], Answer | Need]:
    def calculate(w: Workings, series: str) -> Answer | Need:
        if name_key(series) not in w.series:
            return replace(NO_HISTORY, title=f"{quoted(series)} has an outlook, but no history")
        return view(w.forecasts([series])[0])

    return calculate


def forecast(w: Workings, series: str) -> Answer | Need:
    year_on = np.datetime64(w.timeline.date(365))
    if name_key(series) not in w.series:
        path = w.path(series)
        headline = statements.change_headline(series, path.level_today, path.future, year_on)
        line = Trace("Outlook", "line", seconds(path.future.dates), path.future.total)
        statement = replace(statements.components_statement(series, path.future, None, headline), money=w.money)
        return Answer(statement, [Plot([line], w.money)])
    fitted = w.forecasts([series])[0]
    headline = statements.change_headline(series, fitted.latest, fitted.future, year_on)
    if (w.timeline.origin - fitted.past.dates[-1]).astype(np.int64) > _STALE_DAYS:
        headline += f" That is from its last value, on {date_text(fitted.past.dates[-1])}."
    if name_key(series) in w.outlooks:
        headline += " The plan follows your outlook instead."
    elif not w.tied_balance(series):
        headline += " No product follows it yet."
    statement = statements.components_statement(series, fitted.future, fitted, headline)
    warnings = [problem.cause for problem in fitted.problems if problem.severity == "warning"][:2]
    statement = replace(statement, warnings=warnings)
    return Answer(statement, [forecast_plot(fitted)])


def parts(fitted: Forecast) -> Answer:
    dates = seconds(np.append(fitted.past.dates, fitted.future.dates))

    def part(name: str, tone: Tone) -> Trace:
        values = np.append(getattr(fitted.past, name), getattr(fitted.future, name))
        return Trace(name.capitalize(), "line", dates, values, tone)

    now = marker("", float(seconds(fitted.past.dates[-1])))
    level, swings = (
        [history_trace(fitted, "muted"), part("trend", "accent")],
        [part("seasonal", "second"), part("cyclical", "third")],
    )
    return Answer(statements.parts_statement(fitted), [recent_plot(fitted, [*each, now]) for each in (level, swings)])


def seasons(fitted: Forecast) -> Answer:
    plots = []
    for index in fitted.seasonal_indexes:
        spots = places(len(index.labels))
        bars = Trace(f"Index by {index.by}", "bars", spots, index.percent, "second", base=100.0)
        plots.append(Plot([bars], Money(), index.labels))
    return Answer(statements.seasons_statement(fitted), plots)


def back_test(fitted: Forecast) -> Answer | Need:
    if not (test := fitted.back_test):
        return Need("Too short to test", f"{quoted(fitted.name)} has too little history to forecast from past dates.")
    drawn = list(range(len(test.origins)))[:: -max(len(test.origins) // _ORIGINS_DRAWN, 1)]
    past = [
        Trace("Past forecasts", "line", seconds(test.dates[at]), test.forecast[at], is_read_out=False) for at in drawn
    ]
    statement, steps = statements.back_test_statement(fitted, test), places(len(test.error))
    tones: dict[str, Tone] = dict(zip(statement.columns, ("accent", "muted", "second"), strict=True))
    errors = [Trace(name, "line", steps, _column(statement, name), tone) for name, tone in tones.items()]
    labels = [f"{step + 1}\n{row.label}" for step, row in enumerate(statement.rows)]
    over_history = replace(
        recent_plot(fitted, [history_trace(fitted), *past]), first_shown=float(seconds(test.origins.min()))
    )
    return Answer(statement, [over_history, Plot(errors, statement.money, labels, title="Error by step ahead")])


def findings(fitted: Forecast) -> Answer:
    traces, past = [history_trace(fitted)], fitted.past
    kinds: dict[str, tuple[str, Tone]] = {
        "gap": ("Gap", "third"), "outlier": ("Outlier", "error"), "jump": ("Level jump", "second"),
    }  # fmt: skip
    values = np.where(np.isnan(fitted.observed), past.total, fitted.observed)
    for kind, (name, tone) in kinds.items():
        if len(at := np.flatnonzero(np.isin(past.dates, [f.date for f in fitted.findings if f.kind == kind] or []))):
            traces.append(Trace(name, "points", seconds(past.dates[at]), values[at], tone))
    return Findings(
        statements.findings_statement(fitted), [replace(recent_plot(fitted, traces), first_shown=None)], fitted
    )


def in_the_plan(w: Workings, series: str) -> Answer | Need:
    if not w.tied_balance(series):
        return replace(_NOTHING_TIED, title=f"No product follows {quoted(series)}")
    statement = view_statement(w, series)
    tones: dict[str, Tone] = {"Model": "muted", "Outlook": "third", "In the plan": "accent"}
    spots = places(len(statement.rows))
    traces = [
        Trace(name, "line" if tone == "accent" else "dashes", spots, _column(statement, name), tone)
        for name, tone in tones.items()
        if name in statement.columns
    ]
    return Answer(statement, [Plot(traces, statement.money, _month_labels(statement))])


def _month_labels(statement: Statement) -> list[str]:
    return [row.label.partition(" ")[2] for row in statement.rows]


def needs(w: Workings) -> Answer | Need:
    if not w.needs.moves:
        return _NOTHING_TIED
    statement, found, spots = needs_statement(w), w.needs, places(len(w.needs.dates))
    band = [Trace(f"{BAND}% band", "band", spots, found.upper, base=found.lower)] * bool(
        (found.upper > found.lower).any()
    )
    traces = [
        *band,
        Trace("Need", "bars", spots, found.need, width=0.45),
        Trace("Change in loans", "line", spots, found.loans, "second"),
        Trace("Change in deposits", "line", spots, found.deposits, "third"),
    ]
    return Answer(statement, [Plot(traces, w.money, _month_labels(statement))])


def drains(w: Workings, span: Span) -> Answer | Need:
    if not (statement := drains_statement(w, span)):
        return _NO_DRAINS
    found = w.drains[span] or next(each for each in w.drains.values() if each)
    counts, edges = np.histogram(found.percent, bins=int(np.clip(2 * np.sqrt(len(found.percent)), 8, 50)))
    name, middles = f"Past {found.span}s", (edges[:-1] + edges[1:]) / 2
    bars = Trace(name, "bars", middles, counts.astype(np.float64), width=0.9 * float(edges[1] - edges[0]))
    marks: dict[str, tuple[str, Tone]] = {
        "mean": ("Mean", "text"), "p95": ("95th", "third"), "p99": ("99th", "second"), "worst": ("Worst", "error"),
    }  # fmt: skip
    lines = [
        marker(f"{marks[key][0]} {number_text(percent)}%", percent, marks[key][1])
        for key, percent in drain_percents(found).items()
    ]
    title = "Net drain in percent of deposits"
    return Answer(
        statement, [Plot([bars, *lines], Money(decimals=0), x_text=lambda x: f"{number_text(x)}%", title=title)]
    )


def core(w: Workings) -> Answer | Need:
    if not (statement := core_statement(w)):
        return _NO_DRAINS
    spots = places(len(statement.rows) - 1)
    traces = [
        Trace("Stable core", "bars", spots, _column(statement, "Stable core")[1:], width=0.3, offset=-0.16),
        Trace("Volatile", "bars", spots, _column(statement, "Volatile")[1:], "second", width=0.3, offset=0.16),
    ]
    return Answer(statement, [Plot(traces, w.money, [row.label for row in statement.rows[1:]], names_every_bar=True)])
