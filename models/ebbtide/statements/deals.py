"""What proposed deals would do to the ratios and to survival."""

from collections.abc import Sequence
from dataclasses import replace

from ebbtide.core.formats import number_text
from ebbtide.core.names import listed, quoted
from ebbtide.ratios import Ratios, after_deals
from ebbtide.statements.figures import Figure, Row, Statement, Style
from ebbtide.statements.lcr import lcr_figures
from ebbtide.statements.nsfr import nsfr_figures
from ebbtide.statements.stress import days_text
from ebbtide.trials import Outcome, Trial


def survival_cells(outcome: Outcome, horizon: int) -> list[Figure]:
    days = outcome.survival_days
    return [
        Figure("Survival", days, "With the best funding.", text=days_text(days, horizon)),
        Figure("Margin", outcome.margin, "The most that cash could be lower on every day and still last."),
    ]


def deal_figures(trial: Trial) -> dict[str, list[Figure]]:
    """The LCR, the NSFR, survival and the margin: as it stands, and after each deal."""
    found = {}
    for name, w in ({"": trial.workings} | after_deals(trial.workings)).items():
        ratios, outcome = Ratios(w), replace(trial, workings=w).outcome
        lcr, nsfr = lcr_figures(ratios.coverage)["ratio"], nsfr_figures(ratios.stable_funding)["ratio"]
        found[name] = [lcr, nsfr, *survival_cells(outcome, w.settings.horizon_days)]
    return found


def deals_statement(trial: Trial) -> Statement:
    figures = deal_figures(trial)
    before, rows = figures.pop(""), list[Row]()

    def change(at: int, after: Sequence[Figure]) -> Figure:
        moved, unit = after[at].value - before[at].value, (" points", " points", " days", "")[at]
        text = f"{'+' * (moved > 0)}{number_text(moved, 1 if at < 2 else 0)}" if unit else ""
        return Figure(f"Change in {after[at].label.lower()}", moved, f"In{unit}." * bool(unit), text=text)

    for name, after in figures.items():
        cells = [cell for at in range(len(after)) for cell in (after[at], change(at, after))]
        rows.append(Row(name, cells, Style.TOTAL if len(rows) == len(trial.workings.plan["deals"]) else Style.LINE))
    name, after = list(figures.items())[-1]
    moves = [f"the {key} from {before[at].text} to {after[at].text}" for at, key in enumerate(("LCR", "NSFR"))]
    headline = f"{quoted(name)} takes {listed(moves)}. In {quoted(trial.scenario.name)}, cash lasts {after[2].text}"
    headline += " days" * after[2].text.startswith("all") + "."
    columns = [heading for name in ("LCR", "NSFR", "Survival", "Margin") for heading in (name, "Change")]
    rows.insert(0, Row("As it stands", [cell for figure in before for cell in (figure, None)], Style.RESULT))
    note = "The cash moves at the central bank today. Survival and the margin are with the best funding."
    sheets = {name: w.balance_sheet for name, w in after_deals(trial.workings).items()}
    overdrawn = [
        quoted(name) for name, sheet in sheets.items() if sheet.cash < min(trial.workings.balance_sheet.cash, 0)
    ]
    warnings = [f"There is not the cash for {listed(overdrawn)}: the ratios leave out how it is funded."] * bool(
        overdrawn
    )
    if len(figures) == len(trial.workings.plan["deals"]) > 1:
        warnings.append("They cannot all be done: they need the same assets.")
    return Statement("Proposed deals", columns, rows, trial.workings.money, headline, note, warnings=warnings)
