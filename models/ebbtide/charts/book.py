"""The charts of ladders, capacity, forecasts and scenarios."""

from collections.abc import Sequence

import numpy as np

from ebbtide.charts.plots import Plot, Tone, Trace, level, places, seconds
from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money
from ebbtide.flows.terms import View
from ebbtide.forecast.result import BAND, Forecast
from ebbtide.statements.forecast import series_money
from ebbtide.statements.ladder import bucket_headings, shown_buckets
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings

_WAY_TONES: dict[Way, Tone] = {Way.UNAIDED: "third", Way.POLICY: "second", Way.CHEAPEST: "accent"}
_YEARS_SHOWN = 4


def horizon_dates(w: Workings) -> Floats:
    return seconds(w.timeline.dates(np.arange(w.settings.horizon_days + 1)))


def minimum_level(w: Workings) -> Trace:
    return level("Minimum" if w.minimum_cash else "Zero", w.minimum_cash, "error")


def cash_plot(w: Workings) -> Plot:
    dates = horizon_dates(w)
    return Plot([Trace("Closing cash", "steps", dates, w.closing_cash[: len(dates)]), minimum_level(w)], w.money)


def ladder_plot(w: Workings, view: View) -> Plot:
    ladder, shown = w.ladder(view), shown_buckets(w)
    x = places(len(shown))
    traces = [
        Trace("Uses", "bars", x, w.buckets.sums(ladder.uses)[shown], "second", width=0.3, offset=-0.16),
        Trace("Sources", "bars", x, w.buckets.sums(ladder.sources)[shown], "accent", width=0.3, offset=0.16),
        Trace("Cumulative gap", "line", x, ladder.cumulative[w.buckets.days][shown], "text"),
        level("Cash today", w.balance_sheet.cash),
    ]
    return Plot(traces, w.money, bucket_headings(w))


def capacity_plot(w: Workings) -> Plot:
    shown = shown_buckets(w)
    x = places(len(shown))
    traces = [
        Trace("Available", "bars", x, w.capacity.available[shown], "accent", width=0.3, offset=-0.16),
        Trace("Needed beyond spare cash", "bars", x, w.to_raise[shown], "second", width=0.3, offset=0.16),
        Trace("Headroom", "line", x, w.headroom[shown], "text"),
    ]
    return Plot(traces, w.money, bucket_headings(w))


def survival_plot(trials: Sequence[Trial], ways: Sequence[Way] = tuple(Way)) -> Plot:
    def bars(at: int, way: Way) -> Trace:
        days = np.array([float(each.run(way).survival_days) for each in trials])
        return Trace(
            way.capitalize(), "bars", places(len(trials)), days, _WAY_TONES[way], width=0.25, offset=0.27 * (at - 1)
        )

    names = [each.scenario.name for each in trials]
    return Plot(
        [bars(*each) for each in enumerate(ways)],
        Money(decimals=0),
        names,
        title="Days that cash lasts",
        names_every_bar=True,
    )


def scenario_plot(trial: Trial, ways: Sequence[Way] = tuple(Way)) -> Plot:
    w = trial.workings
    lines = [
        Trace(way.capitalize(), "steps", horizon_dates(w), trial.run(way).closing_cash, _WAY_TONES[way]) for way in ways
    ]
    return Plot([*lines, minimum_level(w)], w.money)


def history_trace(forecast: Forecast, tone: Tone = "text") -> Trace:
    return Trace("History", "line", seconds(forecast.past.dates), forecast.observed, tone)


def recent_plot(forecast: Forecast, traces: list[Trace], title: str = "") -> Plot:
    first = seconds(forecast.past.dates[-1] - np.timedelta64(365 * _YEARS_SHOWN, "D"))
    return Plot(traces, series_money(forecast.future), title=title, first_shown=float(first))


def forecast_plot(fitted: Forecast, title: str = "") -> Plot:
    dates = seconds(np.append(fitted.past.dates[-1], fitted.future.dates))
    middle, lower, upper = (np.append(fitted.latest, y) for y in (fitted.future.total, fitted.lower, fitted.upper))
    traces = [Trace("Forecast", "line", dates, middle), Trace(f"{BAND}% band", "band", dates, upper, base=lower)]
    return recent_plot(fitted, [history_trace(fitted), *traces], title)
