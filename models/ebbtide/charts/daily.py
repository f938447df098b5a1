"""The charts of past closes."""

import numpy as np

from ebbtide.charts.plots import PERCENT, Plot, Trace, places, seconds
from ebbtide.core.formats import Money
from ebbtide.daily.accuracy import accuracies
from ebbtide.daily.bridge import Bridge
from ebbtide.daily.closes import closes_in_force
from ebbtide.statements.closes import MEASURE_NAMES, step_figures, trend_series
from ebbtide.workings import Workings


def bridge_plots(bridge: Bridge, money: Money) -> list[Plot]:
    """Each step stands on the one before, from nothing: the levels would dwarf a day's moves."""
    plots = []
    for measure in ("cash", "lcr" if "lcr" in bridge.steps else "gap"):
        steps = step_figures(bridge, measure)
        ends = np.cumsum([each.value for each in steps])
        traces = [
            Trace("Step", "bars", places(len(steps)), ends, "second", base=np.append(0, ends[:-1])),
            Trace(
                f"Change in {MEASURE_NAMES[measure].replace('Cash', 'cash').replace('Gap', 'gap')}",
                "bars",
                places(len(steps) + 1)[-1:],
                ends[-1:],
            ),
        ]
        labels = [*(each.label for each in steps), "In all"]
        plots.append(Plot(traces, PERCENT if measure == "lcr" else money, labels, names_every_bar=True))
    return plots


def trend_plot(w: Workings, name: str) -> Plot:
    past = closes_in_force(w)
    series, x = trend_series(past), seconds([each.date for each in past])
    name = name if name in series else next(iter(series))
    values, limits = np.array([(figure.value, line) for figure, line in series[name]]).T
    traces = [Trace(name, "line" if len(past) > 1 else "points", x, values)]
    traces += [Trace("Limit", "dashes", x, limits, "error")] if np.isfinite(limits).any() else []
    return Plot(traces, Money() if series[name][-1][0].text else w.as_written().money)


def accuracy_plot(w: Workings) -> Plot:
    """Of a biased forecast if there is one, or else of cash."""
    shown = min(accuracies(closes_in_force(w)), key=lambda each: (each.bias in (None, "none"), each.series != "Cash"))
    x, shape = seconds([each.due for each in shown.misses]), len(shown.misses) > 1
    forecast, actual = np.array([(each.forecast, each.actual) for each in shown.misses]).T
    traces = [
        Trace(f"{shown.series}, actual", "line" if shape else "points", x, actual, "text"),
        Trace(f"Forecast {shown.ahead} before", "points", x, forecast, "second"),
    ]
    return Plot(traces, w.as_written().money)
