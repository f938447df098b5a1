"""A forecast as figures: its parts, its seasons, its back-test and its findings."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import counted, listed
from ebbtide.forecast.result import BAND, BackTest, Components, Finding, Forecast
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of

_MOST_PAST_ROWS = 3000
_TREATMENTS = {
    "gap": {True: "filled in", False: "taken as a true zero"},
    "outlier": {True: "left out", False: "kept as ordinary data"},
    "jump": {True: "not taken for growth", False: "kept as ordinary data"},
}
_PARTS = {
    "trend": "The underlying level and its growth.",
    "seasonal": "What the time of year, month or week adds.",
    "cyclical": "The slow swing around the trend.",
}


def series_money(future: Components) -> Money:
    """A history's unit is its own, so its figures are shown unscaled and with no currency."""
    size = float(np.abs(future.total).max(initial=0))
    return Money(decimals=0 if size >= 1e5 else 1 if size >= 1e3 else 2, caption="In the series' own unit")


def change_headline(name: str, now: float, future: Components, until: np.datetime64) -> str:
    at = min(int(np.searchsorted(future.dates, until)), len(future.dates) - 1)
    level, decimals = float(future.total[at]), series_money(future).decimals
    target = f"{number_text(level, decimals)} by {date_text(future.dates[at])}"
    if now <= 0 or abs(level / now - 1) < 0.0005:
        return f"{name} is expected at {target}."
    return f"{name} is expected to {'rise' if level > now else 'fall'} {abs(level / now - 1):.1%}, to {target}."


def components_statement(name: str, future: Components, fitted: Forecast | None, headline: str = "") -> Statement:
    rows = []
    for at, day in enumerate(future.dates):
        parts = [Figure(key.capitalize(), float(getattr(future, key)[at]), method) for key, method in _PARTS.items()]
        edges = {"Lower": fitted.lower, "Upper": fitted.upper} if fitted else {}
        band = [Figure(label, float(edge[at]), f"An edge of the {BAND}% band.") for label, edge in edges.items()]
        rows.append(Row(date_text(day), [total_of("Forecast", parts, "Trend + seasonal + cyclical."), *band, *parts]))
    columns = ["Forecast", *([f"Lower {BAND}%", f"Upper {BAND}%"] if fitted else []), "Trend", "Seasonal", "Cyclical"]
    note = fitted.method if fitted else "The desk's own view, from the outlook table."
    return Statement(name, columns, rows, series_money(future), headline, note)


def parts_statement(forecast: Forecast) -> Statement:
    """The history, newest first, taken apart."""
    past, irregular, rows = forecast.past, forecast.irregular, []
    for at in range(len(past.dates))[::-1][:_MOST_PAST_ROWS]:
        parts = [Figure(key.capitalize(), float(getattr(past, key)[at]), method) for key, method in _PARTS.items()]
        rest = Figure("Irregular", float(irregular[at]), "What the three parts leave unexplained.")
        actual = total_of("Actual", [*parts, rest], "Trend + seasonal + cyclical + irregular.")
        is_known = not np.isnan(rest.value)
        rows.append(Row(date_text(past.dates[at]), [actual, *parts, rest] if is_known else [None, *parts, None]))
    money = series_money(forecast.future)
    swings = {key: float(np.ptp(getattr(past, key)[-forecast.periods.frequency.per_year - 1 :])) for key in _PARTS}
    moved = listed(f"{key} {number_text(swing, money.decimals)}" for key, swing in swings.items())
    headline = f"What moved {forecast.name} in its last year, from low to high: {moved}."
    columns = ["Actual", "Trend", "Seasonal", "Cyclical", "Irregular"]
    return Statement("Parts", columns, rows, money, headline, forecast.method)


def seasons_statement(forecast: Forecast) -> Statement:
    rows, peaks = [], []
    for index in forecast.seasonal_indexes:
        method = f"The usual level in percent of the trend, by {index.by}. 100 is no effect."
        rows.append(Row(f"By {index.by}", style=Style.HEADING))
        rows += [
            Row(name, [Figure(name, float(p), method)]) for name, p in zip(index.labels, index.percent, strict=True)
        ]
        peaks.append((float(np.ptp(index.percent)), index))
    headline = f"{forecast.name} shows no season, or has too little history to tell."
    if peaks and max(swing for swing, _ in peaks) >= 0.01:
        index = max(peaks, key=lambda peak: peak[0])[1]
        high, low = (
            f"{index.labels[at]} ({index.percent[at]:.1f})" for at in (index.percent.argmax(), index.percent.argmin())
        )
        headline = f"The strongest season is by {index.by}: highest at {high}, lowest at {low}."
    return Statement("Seasonal index", ["Index"], rows, Money(), headline, "100 is no seasonal effect.")


def _against(test: BackTest, naive: Floats, name: str) -> list[str]:
    known = ~np.isnan(naive + test.error)
    if not naive[known].sum() > 0:
        return []
    change = test.error[known].sum() / naive[known].sum() - 1
    return [f'{abs(change):.0%} {"more" if change > 0 else "less"} than "{name}"']


def back_test_statement(forecast: Forecast, test: BackTest) -> Statement:
    errors = {"This forecast": test.error, "No change": test.no_change_error, "Same as last year": test.last_year_error}
    method = f"The mean absolute error of forecasts made from {counted(len(test.origins), 'past date')}."
    rows = [
        Row(
            f"{counted(step + 1, forecast.periods.frequency.period)} ahead",
            [Figure(label, float(error[step]), method) for label, error in errors.items()],
        )
        for step in range(len(test.error))
    ]
    compared = _against(test, test.no_change_error, "no change") + _against(
        test, test.last_year_error, "same as last year"
    )
    headline = f"Past forecasts missed by {listed(compared)}." if compared else "There is too little change to compare."
    if not np.isnan(test.held):
        headline += f" The {BAND}% band held {test.held:.0f}% of outcomes."
    blend = listed((f"{name} {weight:.0f}%" for name, weight in forecast.weights if weight >= 0.5), 10)
    note = f"{method} The blend: {blend}." if blend else method
    money = series_money(forecast.future)
    return Statement("Back-test", list(errors), rows, replace(money, decimals=money.decimals + 1), headline, note)


def finding_text(forecast: Forecast, finding: Finding) -> str:
    """What it is, and what is done about it."""
    kind = "level jump" if finding.kind == "jump" else finding.kind
    length = f" of {counted(finding.periods, forecast.periods.frequency.period)}" if finding.periods > 1 else ""
    done = _TREATMENTS[finding.kind][finding.handled]
    return f"{date_text(finding.date)}: {kind}{length}, {done}{' (your ruling)' * finding.by_user}"


def findings_statement(forecast: Forecast) -> Statement:
    """A row for each finding, in their own order."""
    method = "How far the value was from the one expected."
    rows = [
        Row(finding_text(forecast, each), [None if each.kind == "gap" else Figure("Size", each.size, method)])
        for each in forecast.findings
    ]
    counts = Counter(each.kind for each in forecast.findings)
    found = listed(counted(count, "level jump" if kind == "jump" else kind) for kind, count in counts.items())
    headline = f"{forecast.name} has {found or 'no gaps, outliers or level jumps'}."
    note = (
        "Gaps are filled in, outliers are left out, and level jumps are not taken for growth, unless you overrule them."
    )
    return Statement("Findings", ["Size"], rows, series_money(forecast.future), headline, note)
