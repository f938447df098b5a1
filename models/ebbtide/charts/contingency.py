"""The charts of the liquidity plan and its drills."""

import numpy as np

from ebbtide.charts.plots import Plot, Tone, Trace, level, marker, seconds
from ebbtide.core.formats import Money
from ebbtide.drills.debrief import Debrief
from ebbtide.plan.tables.contingency import STAGES
from ebbtide.statements.limits import Watch

_MOST_TRENDS = 3


def indicator_plots(watch: Watch) -> list[Plot]:
    """The trends of those that are nearest trouble."""
    trending = [each for each in watch.indicators if len(each.readings) > 1]
    plots = []
    for each in sorted(trending, key=lambda each: (-STAGES.index(each.stage), each.trend != "Worse"))[:_MOST_TRENDS]:
        dates, values = zip(*each.readings, strict=True)
        first = next((stage for stage in STAGES[1:] if each.row[stage] is not None), None)
        lines = [level(first.capitalize(), each.row[first], "error")] if first else []
        trace = Trace(each.row["indicator"], "line", seconds(dates), np.array(values))
        plots.append(Plot([trace, *lines], Money() if each.figure.text else watch.money))
    return plots


def debrief_plot(found: Debrief) -> Plot:
    board, situation = found.board, found.board.situation
    x = seconds([board.date(day) for day in range(situation.horizon + 1)])
    played = situation.horizon if found.team.survives else found.team.survival_days + 1
    others: tuple[tuple[str, Tone], ...] = (("policy", "second"), ("best", "third"))
    traces = [
        *(
            Trace(f"{name.capitalize()}, with foresight", "steps", x, getattr(found, name).closing_cash, tone)
            for name, tone in others
        ),
        Trace("The team", "steps", x[: played + 1], found.team.closing_cash[: played + 1]),
        level("Minimum", situation.minimum, "error"),
    ]
    if (step := found.point_of_no_return) is not None:
        traces.append(marker("No way back", float(x[situation.days[step]]), "text"))
    return Plot(traces, board.money)
