"""The charts of the ratios."""

from collections.abc import Sequence

import numpy as np

from ebbtide.charts.plots import PERCENT, Plot, Tone, Trace, bars_of, level, marker, places, seconds
from ebbtide.core.arrays import Flags
from ebbtide.measures.lcr import Coverage
from ebbtide.measures.nsfr import StableFunding
from ebbtide.measures.peers import PEER_RATIOS
from ebbtide.measures.reserves import Reserves
from ebbtide.ratios import Snapshot
from ebbtide.statements.figures import Figure
from ebbtide.statements.lcr import waterfall
from ebbtide.statements.nsfr import nsfr_figures
from ebbtide.statements.peers import own_figure, spreads
from ebbtide.statements.ratio_outlook import ratios_of
from ebbtide.statements.weighed import gathered, lines_figure
from ebbtide.workings import Workings


def waterfall_plot(w: Workings, steps: Sequence[Figure], labels: Sequence[str], more: Sequence[Figure] = ()) -> Plot:
    """From the first figure, through the rest, to their total. `more` stand beside it, to compare."""
    values, x = np.array([step.value for step in steps]), places(len(steps) + 1 + len(more))
    ends, last = np.cumsum(values), len(steps)
    ways: list[tuple[str, Tone, Flags]] = [("Fall", "second", values[1:] <= 0), ("Rise", "good", values[1:] > 0)]
    traces = [
        Trace("Total", "bars", x[[0, last]], ends[[0, -1]], "accent"),
        *(
            Trace(name, "bars", x[1:last][own], ends[1:][own], tone, base=ends[:-1][own])
            for name, tone, own in ways
            if own.any()
        ),
        *(
            Trace(each.label, "bars", x[[at]], np.array([each.value]), "third")
            for at, each in enumerate(more, last + 1)
        ),
    ]
    return Plot(traces, w.money, labels, names_every_bar=True)


def lcr_plots(w: Workings, coverage: Coverage) -> list[Plot]:
    labels = ["Holdings", "Pledged", "Haircuts", "Level 2B cap", "Level 2 cap", "Stock", "Net outflows"]
    sections = [lines_figure(*each) for each in gathered(coverage.outflows, lambda piece: piece.section).items()]
    return [
        waterfall_plot(w, waterfall(coverage.stock), labels, [Figure("Net outflows", coverage.net_outflow)]),
        bars_of("Weighted outflows", sections, w.money, "third"),
    ]


def nsfr_plots(w: Workings, stable: StableFunding) -> list[Plot]:
    figures = nsfr_figures(stable)
    sides: tuple[tuple[str, Tone], ...] = (("available", "accent"), ("required", "second"))
    return [bars_of(figures[key].label, figures[key].parts(), w.money, tone) for key, tone in sides]


def projection_plots(snapshots: Sequence[Snapshot]) -> list[Plot]:
    x, ratios, plots = seconds([each.date for each in snapshots]), [ratios_of(each) for each in snapshots], []
    for key, (figure, minimum) in ratios[0].items():
        line = Trace(f"{figure.label}, %", "line", x, np.array([each[key][0].value for each in ratios]))
        plots.append(Plot([line, level("Minimum", minimum, "error")], PERCENT))
    return plots


def reserves_plot(w: Workings, reserves: Reserves) -> Plot:
    table, periods = w.plan["reserves"], reserves.periods or tuple(filter(None, [reserves.latest]))
    days = [day for each in periods for day in (each.maintenance_start, each.maintenance_end)]
    least, most = (np.repeat([getattr(each, key) for each in periods], 2) for key in ("minimum", "maximum"))
    dates = table.dates("date")
    order = np.argsort(dates)[np.sort(dates) >= np.datetime64(min(days[0], w.settings.as_of))]
    traces = [
        Trace("Average to hold", "band", seconds(days), most, base=least),
        Trace("Minimum", "line", seconds(days), least, is_read_out=False),
        Trace("Held", "steps", seconds(dates[order]), table.numbers("held")[order], "second"),
        marker("Today", float(seconds(w.settings.as_of))),
    ]
    return Plot(traces, w.money)


def peers_plots(w: Workings, chosen: str) -> list[Plot]:
    key = chosen if chosen in spreads(w) else next(iter(spreads(w)))
    found, own, title = spreads(w)[key], own_figure(w, key), f"{PEER_RATIOS[key][0]}, %"
    banks = [Figure(name, value) for name, (value, _) in found[-1].banks.items()]
    ranked = bars_of(title, [*banks, own.named("This plan")], PERCENT, "muted", "This plan", most=40)
    if len(found) == 1:
        return [ranked]
    x, (low, median, high) = seconds([each.date for each in found]), np.array([each.quartiles for each in found]).T
    traces = [
        Trace("Middle half of peers", "band", x, high, base=low),
        Trace("Median", "line", x, median),
        Trace("This plan", "points", seconds([w.settings.as_of]), np.array([own.value]), "second"),
    ]
    if not np.isnan(reported := np.array([each.own for each in found])).all():
        traces.append(Trace("As reported", "line", x, reported, "second"))
    return [Plot(traces, PERCENT, title=title)]
