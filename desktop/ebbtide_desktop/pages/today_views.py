"""What each view of the Today page shows. These run off the GUI thread."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ebbtide.charts.book import cash_plot
from ebbtide.charts.daily import accuracy_plot, bridge_plots, trend_plot
from ebbtide.charts.plots import Plot, Trace, bars_of, places
from ebbtide.core.formats import date_text
from ebbtide.daily.closes import close_before, close_on, closes, closes_in_force
from ebbtide.daily.worksheet import Worksheet
from ebbtide.flows.terms import View
from ebbtide.statements import closes as past
from ebbtide.statements.balance_sheet import balance_figure, balance_statement
from ebbtide.statements.daily import WEEKDAYS, daily_statement
from ebbtide.statements.worksheet import ahead_statement, maturities_statement, worksheet_statement
from ebbtide.workings import Workings
from ebbtide_desktop.widgets.answer import Answer, Need

_DAYS_CLOSE_UP = 10
_NO_CLOSE = Need(
    "No day has been closed yet",
    "Close the day to record its figures. From then on, this shows how they have moved.",
    [("Close the day…", lambda desk: desk.close_wanted.emit())],
)
_TOO_SOON = Need("Nothing to compare yet", "A forecast is checked once the day that it was for has been closed too.")
_NO_CHANGE = Need("Nothing has been changed", "Every change to a setting or an assumption is logged here.")


@dataclass(frozen=True)
class Worked(Answer):
    day: date
    settled: dict[str, bool]
    amounts: dict[str, float]
    """Both for each flow, by its name."""


def worksheet(w: Workings) -> Answer:
    sheet = Worksheet(w)
    beside = [each for each in (ahead_statement(sheet), maturities_statement(w)) if each.rows]
    settled = {each.name: each.is_settled for each in sheet.items}
    amounts = {each.name: each.amount for each in sheet.items}
    return Worked(worksheet_statement(sheet), [], sheet.date, settled, amounts, beside=beside)


def day_by_day(w: Workings) -> Answer:
    days, ladder = np.arange(1, w.settings.horizon_days + 1), w.ladder(View.PLAN)
    statement, near = daily_statement(w), days[w.timeline.is_open(days)][:_DAYS_CLOSE_UP]
    flows = [
        Trace("Supplies", "bars", places(len(near)), ladder.sources[near], "accent", width=0.36, offset=-0.19),
        Trace("Demands", "bars", places(len(near)), ladder.uses[near], "second", width=0.36, offset=0.19),
    ]
    labels = [f"{date_text(day, False)}\n{WEEKDAYS[day.weekday()]}" for day in map(w.timeline.date, near.tolist())]
    return Answer(statement, [cash_plot(w), Plot(flows, w.money, labels)])


def balance_sheet(w: Workings) -> Answer:
    assets, liabilities = (balance_figure(w.book, key).parts() for key in ("assets", "liabilities"))
    plots = [bars_of("Largest assets", assets, w.money), bars_of("Largest liabilities", liabilities, w.money, "second")]
    return Answer(balance_statement(w), plots)


def what_moved(w: Workings, since: date | None, until: date | None) -> Answer | Need:
    if not (first := close_on(w, since) if since else close_before(w, until)):
        return _NO_CLOSE
    statement, bridge = past.moved_statement(w, first, close_on(w, until) if until else None)
    return Answer(statement, bridge_plots(bridge, statement.money))


def trends(w: Workings, name: str) -> Answer | Need:
    return Answer(past.trends_statement(w), [trend_plot(w, name)]) if closes_in_force(w) else _NO_CLOSE


def accuracy(w: Workings) -> Answer | Need:
    if statement := past.accuracy_statement(w):
        return Answer(statement, [accuracy_plot(w)])
    return _TOO_SOON if closes(w) else _NO_CLOSE


def past_closes(w: Workings) -> Answer | Need:
    return Answer(past.closes_statement(w), []) if closes(w) else _NO_CLOSE


def change_log(w: Workings) -> Answer | Need:
    return Answer(past.changes_statement(w), []) if len(w.plan["changes"]) else _NO_CHANGE
