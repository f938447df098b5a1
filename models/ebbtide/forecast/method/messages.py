"""What the user is told about a fit."""

from collections.abc import Iterator

from ebbtide.core.formats import date_text, short_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.core.problems import Problem
from ebbtide.forecast.method.history import History, note, warning
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.method.seasons import years_needed
from ebbtide.forecast.method.structure import View
from ebbtide.forecast.result import BAND, BackTest, Finding, Model
from ebbtide.forecast.series import Frequency

_CYCLE_NAMES = {
    "week": "weekdays",
    "fortnight": "fortnights",
    "month": "days of the month",
    "quarter": "days of the quarter",
    "year": "the time of year",
    "holiday": "holidays",
}
_POOR_BAND = 70


def history_problems(history: History, findings: tuple[Finding, ...]) -> Iterator[Problem]:
    name, frequency = quoted(history.name), history.periods.frequency
    yield from history.problems
    if not history.known.all():
        cause = f"{name} has no value for {listed(history.dates[~history.known])}; the model estimates what is missing."
        holidays = frequency is Frequency.DAILY and history.periods.calendar in ("none", "weekends")
        yield warning(cause, "If those days are holidays, choose the bank's calendar." if holidays else "")

    length = counted(int(history.known.sum()), frequency.period)
    no_year = frequency is not Frequency.ANNUAL and history.years < years_needed("year", frequency)
    if history.is_short:
        lacks = "a yearly season or to compare models" if no_year else "comparing models"
        cause = f"{name} has {length}: too few for {lacks}, so a simple model is used and its band is rough."
        yield warning(cause, "Add earlier history if there is any.")
    elif no_year:
        yield warning(f"{name} has {length}: too few for a yearly season.", "Two years of history would give one.")
    elif frequency is not Frequency.ANNUAL and round(history.years, 1) < 2:
        yield warning(f"{name} has {length}: under two years, so its yearly season is rough.")

    if history.still_since is not None:
        cause = f"{name} has not moved since {date_text(history.dates[history.still_since])}, so it is held there."
        yield warning(cause, "If those values were only carried forward, remove them.")

    found = [finding for finding in findings if not finding.by_user]
    if found and found[-1].kind == "jump" and found[-1].date == history.dates[-1]:
        latest = found.pop()
        cause = (
            f"The latest value of {name}, for {date_text(latest.date)}, is {short_text(abs(latest.size))} "
            f"{'above' if latest.size > 0 else 'below'} what was expected. The forecast takes the change as lasting."
        )
        yield warning(cause, "Check the value, and mark it as an outlier if it will reverse.")
    for kind, noun, handling in (("outlier", "outlier", "left out"), ("jump", "level jump", "not counted as growth")):
        if days := [date_text(finding.date) for finding in found if finding.kind == kind]:
            cause = f"{name} has {counted(len(days), noun)} ({listed(days)}), {handling}."
            yield note(cause, "Overrule any that is ordinary business.")


def back_test_problems(history: History, back_test: BackTest | None) -> Iterator[Problem]:
    if back_test and back_test.held < _POOR_BAND:
        cause = f"In its back-test, the {BAND}% band for {quoted(history.name)} held {back_test.held:.0f}% of outcomes."
        yield warning(cause, "Allow for more than the band shows.")


def method_text(history: History, scale: Scale, view: View, models: list[Model], back_test: BackTest | None) -> str:
    text = f"{models[0].label} alone"
    if len(models) > 1:
        origins = len(back_test.origins) if back_test else 0
        text = f"{len(models)} models, weighted by their forecasts from {counted(origins, 'past date')}"
    seasons = [name for cycle, name in _CYCLE_NAMES.items() if cycle in view.by_role]
    return (
        f"{text}. Fitted to {'percentage changes' if scale.is_log else 'changes in amount'} over "
        f"{counted(len(history), history.periods.frequency.period)} from {date_text(history.dates[0])}. "
        + (f"The seasonal part allows for {listed(seasons)}." if seasons else "There is no seasonal part.")
    )
