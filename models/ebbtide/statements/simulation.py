"""The simulation from the history's drains, as figures."""

from ebbtide.core.formats import date_text
from ebbtide.core.names import counted
from ebbtide.statements.figures import Figure, Row, Statement, Style
from ebbtide.statements.stress import horizons
from ebbtide.stress.simulation import BLOCK, PATHS, Simulation
from ebbtide.trials import base_trial
from ebbtide.workings import Workings


def simulated_days(workings: Workings) -> list[int]:
    return horizons(base_trial(workings))


def simulation_statement(w: Workings, found: Simulation) -> Statement:
    days, confidence, short = simulated_days(w), w.settings.confidence, w.money.short
    chance = f"The share of {PATHS:,} paths that have closed below the minimum by then, with no new funding."
    at_risk = f"The deepest fall below the plan's cash by then that {confidence:g}% of paths do not exceed."
    rows = [
        Row(
            "Chance of falling below the minimum",
            [Figure("Chance", float(p), chance, text=f"{p:.1f}%") for p in found.chance_short[days]],
            Style.RESULT,
        ),
        Row(
            f"Liquidity at risk, {confidence:g}%",
            [Figure("Liquidity at risk", float(a), at_risk) for a in found.at_risk[days]],
            Style.RESULT,
        ),
        Row("Closing cash", style=Style.HEADING),
        *(
            Row(f"{percent}% of paths are below", [Figure("Closing cash", float(each)) for each in cash[days]])
            for percent, cash in found.fan.items()
        ),
    ]
    day = max(each for each in days if each <= 30 or each == days[0])
    headline = (
        f"Within {counted(day, 'day')}, the chance of falling below the minimum is {found.chance_short[day]:.1f}%, "
        f"and {short(found.at_risk[day])} is at risk."
    )
    note = (
        f"The plan's cash, plus past surprises in {short(found.exposure)} of deposits, drawn {BLOCK} business days "
        f"at a time from {date_text(found.history[0])} to {date_text(found.history[-1])}. "
        "It holds no run that the history does not."
    )
    columns = [f"{counted(each, 'day')}\n{date_text(w.timeline.date(each))}" for each in days]
    return Statement("Simulation", columns, rows, w.money, headline, note)
