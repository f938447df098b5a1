"""The few figures that sum a plan up."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ebbtide.core.formats import NO_VALUE, Money, date_text
from ebbtide.core.names import counted, name_key
from ebbtide.core.problems import InputError
from ebbtide.daily.worksheet import Worksheet
from ebbtide.ratios import Ratios
from ebbtide.statements.balance_sheet import balance_figure
from ebbtide.statements.daily import WEEKDAYS, is_below
from ebbtide.statements.figures import Figure
from ebbtide.statements.insurer import lowest_figure, scenario_label
from ebbtide.statements.limits import Watch
from ebbtide.statements.ratio_outlook import ratios_of
from ebbtide.statements.stress import survival_figure
from ebbtide.statements.worksheet import projected_close
from ebbtide.trials import Way, main_trial
from ebbtide.workings import Workings


@dataclass(frozen=True)
class KeyFigure:
    title: str
    figure: Figure | None
    """None if it cannot be worked out."""
    remark: str
    is_alarming: bool
    money: Money

    @property
    def text(self) -> str:
        return self.figure.text or self.money.short(self.figure.value) if self.figure else NO_VALUE


_Found = tuple[Figure | None, str, bool]


def _cash(w: Workings) -> _Found:
    cash, minimum = balance_figure(w.book, "cash"), w.money.short(w.minimum_cash)
    if is_below(cash.value, w.minimum_cash):
        return cash, f"Below the {minimum} minimum", True
    return cash, f"Minimum {minimum}" if w.minimum_cash else "At the close", False


def _close(w: Workings) -> _Found:
    sheet = Worksheet(w)
    is_short, when = (
        is_below(sheet.closing, sheet.floor),
        f"{WEEKDAYS[sheet.date.weekday()]} {date_text(sheet.date, False)}",
    )
    return projected_close(sheet), f"Short on {when}" if is_short else when, is_short


def _survival(w: Workings) -> _Found:
    trial = main_trial(w)
    figure, run = survival_figure(trial, Way.POLICY), trial.run(Way.POLICY)
    figure = replace(figure, text=figure.text + " days" * run.survives)
    if any(source.is_unlimited for source in w.funding.sources):
        return figure, "A source has no limit", True
    name = trial.scenario.name if trial.scenario.shocks else "No shocks"
    return figure, name if run.survives else f"Runs short: {name}", not run.survives


def _ratio(w: Workings) -> _Found:
    if w.settings.institution != "bank":
        figure, target = lowest_figure(trial := main_trial(w)), w.settings.target_ratio
        return figure, f"In {scenario_label(trial)}; target {target:g}", is_below(figure.value, target)
    found = ratios_of(Ratios(w).today)
    figure, minimum = found.get("holdings", found["lcr"])
    (stable, least), is_short = found["nsfr"], is_below(figure.value, minimum)
    if is_short:
        return figure, f"Below {minimum:g}%. NSFR {stable.text}", True
    is_unstable = is_below(stable.value, least)
    return figure, f"NSFR {stable.text}" + f", below {least:g}%" * is_unstable, is_unstable


def stage_figure(watch: Watch) -> _Found:
    causes = [replace(each.figure, label=each.reason(watch.money)) for each in watch.causes]
    figure = Figure(
        "Stage", math.nan, watch.headline, lambda: causes, text=(watch.stage or "none").capitalize(), is_sum=False
    )
    return (
        figure,
        f"{counted(len(causes), 'sign')} to watch" if causes else "No line crossed" if watch.stage else "No limits yet",
        bool(causes),
    )


def key_figures(workings: Workings, watch: Callable[[Workings], Watch]) -> list[KeyFigure]:
    """One that cannot be worked out says so, and the rest still show."""

    def key_figure(title: str, find: Callable[[Workings], _Found]) -> KeyFigure:
        try:
            return KeyFigure(title, *find(workings), workings.money)
        except InputError:
            return KeyFigure(title, None, "See the plan's problems", True, Money())

    settings = workings.settings
    has_holdings = "holdings" in settings.rule_text or name_key(settings.rules) == "apra"
    ratio = (
        "Lowest liquidity ratio" if settings.institution != "bank" else "Regulatory ratio" if has_holdings else "LCR"
    )
    return [
        key_figure("Cash today", _cash),
        key_figure("Projected close", _close),
        key_figure("Cash lasts, by the policy", _survival),
        key_figure(ratio, _ratio),
        key_figure("Stage", lambda w: stage_figure(watch(w))),
    ]
