"""The price of liquidity: the yield that the buffer gives up, against the days that it buys."""

import numpy as np

from ebbtide.core.arrays import Floats, filled
from ebbtide.core.names import counted, quoted
from ebbtide.plan.builtin import Group
from ebbtide.ratios import Ratios
from ebbtide.statements.deals import survival_cells
from ebbtide.statements.figures import Figure, Row, Statement, Style
from ebbtide.statements.stress import days_text
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings

_MORE_CASH = (0.01, 0.025, 0.05, 0.1, 0.2)


def _average_rate(w: Workings, weights: Floats) -> float:
    return float(weights @ filled(w.book.positions.numbers("rate"), 0) / weights.sum()) if weights.sum() > 0 else 0.0


def buffer_statement(trial: Trial) -> Statement:
    """The buffer is cash and the unpledged assets with a level. More or less of it is cash that is not lent."""
    w, rules = trial.workings, Ratios(trial.workings).book
    book, short, horizon = w.book, w.money.short, w.settings.horizon_days
    free = np.maximum(book.balance, 0) * (1 - book.pledged_share)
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
            *survival_cells(outcome, horizon),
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
