"""Reverse stress as figures: how much can be borne, which shocks matter most, and what would help."""

import math
from collections.abc import Sequence

from ebbtide.core.names import counted, quoted
from ebbtide.plan.builtin import DEPOSITS, Group
from ebbtide.statements.figures import Figure, Row, Statement, Style
from ebbtide.statements.stress import breaking_figure, days_text
from ebbtide.trials import HARSHER, SPANS, Outcome, Trial

_MARGIN = "The most that the best funding can keep above the minimum on every day; negative if it cannot be met."


def bearable_statement(trial: Trial) -> Statement:
    w, point = trial.workings, breaking_figure(trial)
    deposits, method = (
        w.balance_sheet.total(DEPOSITS | {Group.POLICY}),
        "In equal parts, met on each day of it, in place of the scenario's run-offs.",
    )
    amounts = [Figure("Largest outflow", trial.bearable(days), method) for days in SPANS.values()]
    shares = [100 * each.value / deposits if deposits > 0 else math.nan for each in amounts]
    percents = [Figure("Share", share, text=f"{share:.1f}%") if math.isfinite(share) else None for share in shares]
    name = quoted(trial.scenario.name)
    if math.isinf(point.value):
        headline = f"No multiple of its outflows breaks {name}."
    else:
        headline = (
            f"{name} breaks beyond {point.text} its outflows."
            if point.value
            else f"{name} fails however small its outflows are."
        )
    if math.isfinite(amounts[0].value):
        headline += " The plan can bear {} leaving in a day, {} in a week and {} in a month.".format(
            *(w.money.short(each.value) for each in amounts)
        )
    held = "deposits" if w.settings.institution == "bank" else "policies"
    rows = [Row("Largest outflow", amounts, Style.RESULT), Row(f"As a share of {held}", percents)]
    note = f"{point.method} "
    note += "The largest outflows keep the scenario's other shocks, and look no further than their own days."
    return Statement(
        "Reverse stress", [f"In a {span}" for span in SPANS], rows, w.money, headline, note, point.value < 1
    )


def _rows(trial: Trial, outcomes: Sequence[Outcome]) -> list[Row]:
    now, horizon = trial.outcome, trial.workings.settings.horizon_days

    def row(each: Outcome) -> Row:
        days, moved = (
            each.survival_days - now.survival_days,
            0.0 if each.margin == now.margin else each.margin - now.margin,
        )
        moved = moved if abs(moved) > 1e3 * trial.situation.dust else 0.0
        cells = [
            Figure(
                "Survival",
                each.survival_days,
                "With the best funding.",
                place=each.place,
                text=days_text(each.survival_days, horizon),
            ),
            Figure("Change in survival", days, place=each.place, text=f"{days:+,}".replace("-", "−") if days else "–"),
            Figure("Margin", each.margin, _MARGIN, place=each.place),
            Figure("Change in margin", moved, place=each.place),
            Figure(
                "Change in peak need",
                each.peak_need - now.peak_need,
                "In the deepest shortfall with no funding.",
                place=each.place,
            ),
        ]
        return Row(each.label, cells, Style.RESULT if each is now else Style.LINE)

    return [row(each) for each in (now, *outcomes)]


COLUMNS = ("Survival", "Change\nin days", "Margin", "Change\nin margin", "Change in\npeak need")


def _effect(trial: Trial, best: Outcome) -> str:
    """Empty if it has none."""
    days, moved = abs(best.survival_days - trial.outcome.survival_days), abs(best.margin - trial.outcome.margin)
    if days:
        return counted(days, "day")
    return f"{trial.workings.money.short(moved)} of margin" if moved > 1e3 * trial.situation.dust else ""


def sensitivity_statement(trial: Trial) -> Statement:
    outcomes = trial.with_each_shock_harsher()
    if outcomes and (effect := _effect(trial, outcomes[0])):
        headline = f"{quoted(outcomes[0].label, 120)} matters most: a quarter harsher, it costs {effect}."
    else:
        headline = "No one shock, a quarter harsher, changes the survival or the margin."
    note = f"Each shock alone is made {HARSHER:.0%} harsher, or a delay a day longer, unless it is at its worst."
    return Statement("What matters most", COLUMNS, _rows(trial, outcomes), trial.workings.money, headline, note)


def readiness_statement(trial: Trial) -> Statement:
    outcomes = trial.with_each_source_readier()
    if outcomes and (effect := _effect(trial, outcomes[0])):
        headline = f"The best single step buys {effect}. {outcomes[0].label}."
    else:
        headline = "No one lead time, and no collateral still to lodge, holds this scenario back."
    rows = [Row(row.label, row.cells[:-1], row.style) for row in _rows(trial, outcomes)]
    return Statement(
        "What would help", COLUMNS[:-1], rows, trial.workings.money, headline, "Each step alone, with the best funding."
    )
