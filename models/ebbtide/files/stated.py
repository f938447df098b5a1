"""The currency, unit and date that a file states in its titles, headings and cells, set against the plan's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from ebbtide.core.arrays import Flags
from ebbtide.core.formats import date_text
from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem
from ebbtide.files.date_spellings import DateSpellings
from ebbtide.files.layout import Caption, Layout
from ebbtide.files.numbers import CURRENCY_CODES
from ebbtide.files.parsed import Parsed
from ebbtide.plan.columns import Kind
from ebbtide.plan.settings import Settings
from ebbtide.plan.table import Table

# For each sign, a pattern for the currencies that use it.
_DOLLARS = "..D|ARS|BRL|CLP|COP|CUP|DOP|MOP|MXN|NIO|UYU"
_USERS = {
    "$": _DOLLARS, "dollar": _DOLLARS, "US$": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD|NIO", "CA$": "CAD",
    "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "R$": "BRL", "€": "EUR", "euro": "EUR", "£": "..P", "pound": "..P",
    "sterling": "GBP", "¥": "JPY|CNY|CNH|RMB", "yen": "JPY", "₹": "INR", "Rs": "..R", "₩": "KRW", "₽": "RUB",
    "₺": "TRY", "₪": "ILS", "kr": "..K", "Fr": "..F", "zł": "PLN", "Kč": "CZK", "R": "ZAR",
}  # fmt: skip
_SIGN = rf"(?<![A-Za-z])(?:[A-Z]{{0,2}}[$€£¥₹₩₽₺₪]|(?:{CURRENCY_CODES})(?![A-Za-z]{{3}}))"
_NAME = r"(?i:dollar|euro|pound|sterling|yen)"
_UNITS = {
    "thousands": r"thousands?|['’]?000['’]?s?|k|tsd\.?",
    "millions": r"millions?|m|mm|mn|mio\.?|mln",
    "billions": r"billions?|bn|mrd\.?",
}
_ANY_UNIT = f"(?i:{'|'.join(_UNITS.values())})"
_JUST_A_UNIT = re.compile(rf"(?i:in )?(?:{_SIGN})? ?(?:{_ANY_UNIT})?(?: of)? ?(?:{_SIGN}|{_NAME}s?)?")
_UNIT_IN_A_TITLE = re.compile(
    rf"(?:(?i:\bin |\bunits?:? )|{_SIGN} ?|\(|^)({_ANY_UNIT})(?![\w&/-])|(?i:\b(thousands|millions|billions)\b)"
)
_CURRENCY_IN_A_TITLE = re.compile(
    rf"(?:(?i:\bin |\bcurrency:? |(?:thousands|millions|billions)(?: of)? )|\(|^(?=\S+$))(?:U\.?S\.? )?"
    rf"({_SIGN}|{_NAME}(?=s?\b(?! area| zone)))(?! ?[1-9])|({_SIGN}) ?(?i:in )?{_ANY_UNIT}\b"
)
_AS_OF = re.compile(
    r"\b(?:as[ -](?:of|at|on)(?: date)?|(?:balances?|positions?) (?:at|on)|(?:reporting|position|balance|business) date"
    r"|close of business|stichtag)\b[: ]*(.+)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Stated:
    setting: Literal["currency", "unit", "as_of"]
    value: str
    """A currency's code or sign, a unit, or each day that a date could be."""
    note: Problem
    """Stands among the reading's problems for as long as there is no plan to compare with."""


def is_currency_or_unit(text: str) -> bool:
    return bool(text and _JUST_A_UNIT.fullmatch(text))


def _is_sign_of(sign: str, currency: str) -> bool:
    if re.fullmatch("[A-Z]{3}", sign) and re.fullmatch("[A-Z]{3}", currency):
        return sign == currency
    users = _USERS.get(sign.rstrip(".")) or _USERS.get(sign.lower(), "...")
    # A plan may name its currency by a sign or a word, and then nothing can be told.
    return not re.fullmatch("[A-Z]{3}", currency) or bool(re.fullmatch(users, currency))


def _unit_in(text: str) -> str:
    found = _UNIT_IN_A_TITLE.search(text)
    word = found and (found[1] or found[2])
    return next((unit for unit, words in _UNITS.items() if word and re.fullmatch(words, word, re.IGNORECASE)), "")


def _currency_in(caption: Caption) -> str:
    if caption.column:
        found = re.search(rf"{_SIGN}|(?i:(?<=[ _(])(?:{CURRENCY_CODES})\b)", caption.text)
        return found[0].upper() if found else ""
    found = _CURRENCY_IN_A_TITLE.search(caption.text)
    return (found[1] or found[2]) if found else ""


def _days_in(text: str, today: date) -> list[date]:
    words = found[1].split() if (found := _AS_OF.search(text)) else []
    for count in range(min(len(words), 5), 0, -1):
        meanings = DateSpellings(today.year - 80).meanings(" ".join(words[:count]).strip(",;()"))
        if meanings.by_order and not meanings.day_or_year:
            return sorted(set(meanings.by_order.values()))
    return []


def _currency_remedy(sign: str) -> str:
    code = _USERS.get(sign, sign)
    code = code if re.fullmatch("[A-Z]{3}", code) else "CODE"
    return f'If the rows are in that currency, say so with --map "currency=HEADING" or --set "currency={code}".'


def _currencies(table: Table, layout: Layout, parsed: Mapping[str, Parsed]) -> Iterator[tuple[str, str, int, Flags]]:
    """Each currency that is stated, with the words for where, the row, and the records that it covers."""
    every = np.ones(len(table), np.bool_)
    for caption in layout.captions:
        if sign := _currency_in(caption):
            yield sign, f"{quoted(caption.text)} gives the currency as {sign}", caption.row, every
    for name, each in parsed.items():
        for sign, cells in each.signs.items() if name in _amounts(table) else ():
            yield sign, f"The {name} is marked {quoted(sign)}", int(layout.rows[cells.argmax()]), cells


def _amounts(table: Table) -> list[str]:
    return [column.name for column in table.spec.columns if column.kind is Kind.AMOUNT]


def what_is_stated(
    table: Table, layout: Layout, parsed: Mapping[str, Parsed], file: str, today: date
) -> tuple[list[Stated], list[Problem]]:
    """`table` has a row for each record. The problems are where the file contradicts its own currency column."""
    stated: dict[tuple[str, str], Stated] = {}
    problems = []

    def state(setting: Literal["currency", "unit", "as_of"], value: str, cause: str, row: int) -> None:
        note = Problem(severity="note", cause=f"{cause}.", file=file, row=row, table=table.spec.name)
        stated.setdefault((setting, value), Stated(setting, value, note))

    if not any(name in parsed for name in _amounts(table)):
        return [], []
    for caption in layout.captions:
        if unit := _unit_in(caption.text):
            state("unit", unit, f"{quoted(caption.text)} gives the amounts in {unit}", caption.row)
        if table.spec.name in ("positions", "sources") and (days := _days_in(caption.text, today)):
            state("as_of", " ".join(map(str, days)), f"The file says {quoted(caption.text)}", caption.row)
    for sign, cause, row, records in _currencies(table, layout, parsed) if "currency" in table.spec.names else ():
        own = table.names("currency")
        if (other := records & own.spread([not _is_sign_of(sign, code) for code in own.names], False)).any():
            first = int(other.argmax())
            against = f"{cause}, but row {layout.rows[first]} is read as {table.value(first, 'currency')}."
            remedy = 'If that is wrong, say so with --map "currency=HEADING" or --set "currency=CODE".'
            problems.append(Problem(severity="warning", cause=against, remedy=remedy, file=file, row=row))
        if (records & table.empty_cells("currency")).any():
            state("currency", sign, cause, row)
    return list(stated.values()), problems


def _against(stated: Stated, settings: Settings) -> Problem | None:
    if stated.setting == "currency":
        agrees = _is_sign_of(stated.value, settings.currency)
        plans, remedy = f"it is read as the plan's {settings.currency}", _currency_remedy(stated.value)
    elif stated.setting == "unit":
        agrees = stated.value == settings.unit
        plans, remedy = (
            f"the plan counts in {settings.unit}",
            "Nothing is converted: change the file or the plan's unit.",
        )
    else:
        agrees = str(settings.as_of) in stated.value.split()
        plans, remedy = f"the plan is as of {date_text(settings.as_of)}", "Check the file, or change the plan's date."
    cause = f"{stated.note.cause[:-1]}, but {plans}."
    return None if agrees else replace(stated.note, severity="warning", cause=cause, remedy=remedy)


def judged(problems: Sequence[Problem], stated: Sequence[Stated], settings: Settings) -> list[Problem]:
    """The problems with each statement's note dropped where the plan agrees, and made a warning where it does not."""
    verdicts = {each.note: _against(each, settings) for each in stated}
    return [verdict for problem in problems if (verdict := verdicts.get(problem, problem))]
