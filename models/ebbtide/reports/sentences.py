"""A plan's position in plain sentences, made from its figures."""

import math
from collections.abc import Iterator

from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.daily.closes import closes_in_force
from ebbtide.ratios import Ratios
from ebbtide.results.watching import watch_of
from ebbtide.statements.capacity import capacity_statement
from ebbtide.statements.daily import daily_statement, is_below
from ebbtide.statements.insurer import grid_statement
from ebbtide.statements.ratio_outlook import ratios_of
from ebbtide.trials import Way, trials
from ebbtide.workings import Workings


def _position(w: Workings) -> str:
    sheet, short = w.balance_sheet, w.money.short
    text = f"At the close of {date_text(w.settings.as_of)}, cash was {short(sheet.cash)}"
    text += f" against a minimum of {short(w.minimum_cash)}" * bool(w.minimum_cash)
    return f"{text}. Assets were {short(sheet.assets)} and liabilities {short(sheet.liabilities)}."


def _stress(w: Workings) -> str:
    runs = {each.scenario.name: each.run(Way.POLICY) for each in trials(w)[1:] if not each.is_idle}
    if not runs:
        return "No stress scenario acts on this plan, so nothing is known of how it would bear one."
    failed = sorted((name for name in runs if not runs[name].survives), key=lambda name: runs[name].survival_days)
    text = f"Funded by the policy, cash lasts all {counted(w.settings.horizon_days, 'day')} in "
    text += f"{len(runs) - len(failed)} of {counted(len(runs), 'stress scenario')}."
    lasts = (f"{counted(runs[name].survival_days, 'day')} in {quoted(name)}" for name in failed)
    return text + f" It lasts {listed(lasts, 4)}." * bool(failed)


def _ratios(w: Workings) -> str:
    if w.settings.institution != "bank":
        return f"Liquidity ratios: {(text := grid_statement(w).headline)[0].lower()}{text[1:]}"
    return " ".join(
        f"{figure.label} is {figure.text}, {'below' if is_below(figure.value, least) else 'against'} a minimum "
        f"of {least:g}%."
        for figure, least in ratios_of(Ratios(w).today).values()
        if not math.isnan(figure.value)
    )


def summary(w: Workings) -> Iterator[str]:
    yield f"{_position(w)} {watch_of(w).headline}"
    funding = capacity_statement(w).headline if w.funding.sources else "The plan lists no funding sources."
    yield f"{daily_statement(w, 0).headline} {funding}"
    yield _stress(w)
    yield from filter(None, [_ratios(w)])


def sign_off(w: Workings, fingerprint: str) -> str:
    """A close vouches only for the inputs that it was made on."""
    close = next((each for each in closes_in_force(w) if each.date == w.settings.as_of), None)
    if not close:
        return "This day has not been closed."
    who = f"{f' by {close.by}' * bool(close.by)} at {close.when[:16]}"
    if close.figures["fingerprint"] != fingerprint:
        return f"The inputs have changed since the day was closed{who}."
    return f"Closed{who}. {close.note}".strip()
