"""What the tabs about scenarios show. These run off the GUI thread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebbtide.charts.book import horizon_dates, minimum_level, scenario_plot, survival_plot
from ebbtide.charts.funding import sources_plot
from ebbtide.charts.plots import Plot, Tone, Trace, places
from ebbtide.statements import reverse
from ebbtide.statements.figures import Statement
from ebbtide.statements.funding_run import orders_statement, run_statement
from ebbtide.statements.responses import responses_statement
from ebbtide.statements.simulation import simulation_statement
from ebbtide.statements.stress import comparison_statement, scenario_statement
from ebbtide.stress.simulation import FEWEST_DAYS
from ebbtide.trials import Trial, Way, simulation, solved, trials
from ebbtide.workings import Workings
from ebbtide_desktop.widgets.answer import Answer, Need

_MOST_RANKED = 8
_NO_HISTORY = Need(
    "No deposit history to draw from",
    f"This needs deposits that are tied to histories with more than {FEWEST_DAYS} business days in common.",
    [("Tie products to series…", lambda desk: desk.ties_wanted.emit())],
)


def comparison(w: Workings, stage: int = 0) -> Answer:
    """Shown three times, as the policy runs, the cheapest runs and the breaking points come in."""
    every = solved(trials(w), stage == 2) if stage else trials(w)
    plot = survival_plot(every, list(Way)[: 3 if stage else 2])
    statement = comparison_statement(every, stage > 0, stage > 1)
    return Answer(statement, [plot], refined=(lambda later: comparison(later, stage + 1)) if stage < 2 else None)


def cash_paths(trial: Trial, is_sliding: bool, ways: Sequence[Way] = (Way.UNAIDED, Way.POLICY)) -> Answer:
    refined = None if is_sliding or Way.CHEAPEST in ways else lambda _: cash_paths(trial, False, tuple(Way))
    return Answer(scenario_statement(trial, ways), [scenario_plot(trial, ways)], refined=refined)


def funding_run(trial: Trial, way: Way, is_sliding: bool, as_orders: bool, has_cheapest: bool = False) -> Answer:
    """Until the cheapest run is solved, the policy's stands in for it, and says so."""
    shown = way if has_cheapest else Way.POLICY
    statement = (orders_statement if as_orders else run_statement)(trial, shown, has_cheapest)
    statement = replace(statement, headline=f"{shown.capitalize()}: {statement.headline}")
    refined = None if is_sliding or has_cheapest else lambda _: funding_run(trial, way, False, as_orders, True)
    return Answer(statement, [] if as_orders else [sources_plot(trial.workings, trial.run(shown))], refined=refined)


def _ranked(statement: Statement, drawn: Sequence[tuple[str, int, int, Tone]]) -> Answer:
    """Each of `drawn` is a name, a column, its sign and a tone."""
    rows, width = statement.rows[1 : _MOST_RANKED + 1], 0.7 / len(drawn)
    spots, bars = places(len(rows)), []
    for nth, (name, at, sign, tone) in enumerate(drawn):
        values = np.array([sign * cell.value for row in rows if (cell := row.cells[at])])
        bars.append(Trace(name, "bars", spots, values, tone, width=width, offset=width * (nth - (len(drawn) - 1) / 2)))
    return Answer(
        statement, [Plot(bars, statement.money, [row.label for row in rows], is_sideways=True)] if rows else []
    )


def bearable(trial: Trial) -> Answer:
    statement = reverse.bearable_statement(trial)
    amounts = np.array([cell.value for cell in statement.rows[0].cells if cell])
    bars = Trace(statement.rows[0].label, "bars", places(len(amounts)), amounts)
    return Answer(statement, [Plot([bars], statement.money, statement.columns, is_sideways=True)])


def sensitivity(trial: Trial) -> Answer:
    return _ranked(
        reverse.sensitivity_statement(trial),
        [("Margin lost", 3, -1, "second"), ("More needed at the peak", 4, 1, "third")],
    )


def readiness(trial: Trial) -> Answer:
    return _ranked(reverse.readiness_statement(trial), [("Margin gained", 3, 1, "accent")])


def balance_sheets(trial: Trial, purchased: float) -> Answer:
    return Answer(responses_statement(trial, purchased), [])


def simulated(w: Workings) -> Answer | Need:
    if not (found := simulation(w)):
        return _NO_HISTORY
    fan, dates = found.fan, horizon_dates(w)
    bands = [
        Trace(f"{high - low}% of paths", "band", dates, fan[high], base=fan[low])
        for low, high in ((1, 99), (5, 95), (25, 75))
    ]
    plot = Plot([*bands, Trace("Median", "line", dates, fan[50]), minimum_level(w)], w.money)
    return Answer(simulation_statement(w, found), [plot])
