"""The few figures that sum a plan up."""

from collections.abc import Callable
from dataclasses import dataclass

from ebbtide.core.formats import NO_VALUE, Money, date_text
from ebbtide.core.problems import InputError
from ebbtide.statements.balance_sheet import balance_figure
from ebbtide.statements.daily import WEEKDAYS, day_figures, is_below, lowest_cash_figure, lowest_day
from ebbtide.statements.figures import Figure
from ebbtide.statements.stress import days_text
from ebbtide.trials import base_trial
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
    cash, minimum = balance_figure(w, "cash"), w.money.short(w.minimum_cash)
    if is_below(cash.value, w.minimum_cash):
        return cash, f"Below the {minimum} minimum", True
    return cash, f"Minimum {minimum}" if w.minimum_cash else "At the close", False


def _next_day(w: Workings) -> _Found:
    day = w.timeline.first_business_day
    when = w.timeline.date(day)
    return day_figures(w, day)[2], f"{WEEKDAYS[when.weekday()]} {date_text(when)}", False


def _lowest(w: Workings) -> _Found:
    figure, when = lowest_cash_figure(w), date_text(w.timeline.date(lowest_day(w)))
    is_short = is_below(figure.value, w.minimum_cash)
    return figure, f"Short on {when}" if is_short else f"On {when}", is_short


def _survival(w: Workings) -> _Found:
    days, horizon = base_trial(w).longest_survival, w.settings.horizon_days
    method = "The days from day 1 on which the funding sources can keep cash at the minimum, with no shocks."
    figure = Figure("Cash lasts", days, method, text=days_text(days, horizon) + " days" * (days == horizon))
    if any(source.is_unlimited for source in w.funding.sources):
        return figure, "A source has no limit", True
    return figure, f"Short on {date_text(w.timeline.date(days + 1))}" if days < horizon else "No shocks", days < horizon


def key_figures(workings: Workings) -> list[KeyFigure]:
    """One that cannot be worked out says so, and the rest still show."""

    def key_figure(title: str, find: Callable[[Workings], _Found]) -> KeyFigure:
        try:
            return KeyFigure(title, *find(workings), workings.money)
        except InputError:
            return KeyFigure(title, None, "See the plan's problems", True, Money())

    return [
        key_figure("Cash today", _cash),
        key_figure("Next day's net position", _next_day),
        key_figure("Lowest cash, unfunded", _lowest),
        key_figure("Cash lasts, funded", _survival),
    ]
