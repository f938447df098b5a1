"""Reports the columns that are not read: with a warning where a heading or its contents say that it matters."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Ints
from ebbtide.core.names import listed, loose_key, nearest, quoted
from ebbtide.files.date_spellings import DateSpellings
from ebbtide.files.grid import Cells, Grid
from ebbtide.files.heading_words import OTHER_THAN_TODAYS, says_percent, words_of
from ebbtide.files.headings import Match
from ebbtide.files.layout import Caption, Layout
from ebbtide.files.numbers import CURRENCY_CODES, look_like_numbers
from ebbtide.files.parsed import MISSING_MARKS
from ebbtide.plan.columns import Column, Kind

# For the columns that change the answer, the words that give one away in an unfamiliar heading.
_TELLING = {
    "balance": "balance outstanding principal upb unpaid remaining owed exposure",
    "maturity": "maturity matures maturing redemption expiry expires expiration final tenor",
    "rate": "rate coupon yield apr",
    "payment": "instalment",
    "balloon": "balloon",
    "notice": "notice",
    "market_value": "market fair",
    "pledged": "pledged encumbered",
    "insured": "insured uninsured",
    "undrawn": "undrawn unused unfunded",
    "limit": "limit commitment committed capacity size line amount available",
    "drawn": "drawn used utilised utilisation usage outstanding borrowed balance available undrawn unused",
    "haircut": "haircut advance ltv lendable",
    "lead_days": "lead notice settlement",
    "asset": "collateral asset",
    "share": "probability likelihood",
    "date": "value due payment settlement balance",
}
# Headings that often mean something else, such as the amount first lent or the next instalment's date.
_WEAK = {
    "balance": ("amount", "principal", "notional", "book value"),
    "maturity": ("due date", "end date"),
    "date": ("date",),
}
_COMPLEMENTS = {
    "haircut": ("advance ltv lendable", "100 less this one"),
    "drawn": ("available undrawn unused", "the limit less this one"),
    "insured": ("uninsured", "the balance less this one"),
}
_OTHER_DATES = OTHER_THAN_TODAYS | {"reset", "repricing", "reprice", "review", "call", "run", "report", "as", "asof"}
_AS_OF = {"asof", "asofdate", "asat", "asatdate", "reportingdate", "positiondate", "balancedate", "businessdate"}
_CREDIT_OR_DEBIT = {"drcr", "crdr", "dc", "debitcredit", "creditdebit"}
_SAMPLE, _MOST_CHOICES = 200, 12


class _Contents:
    """What kind of thing a column holds, judged from cells spread evenly down it."""

    def __init__(self, cells: Cells, rows: Ints, today: date) -> None:
        rows = rows[cells.filled[rows]]
        sample = cells.take(rows[:: len(rows) // _SAMPLE + 1])
        self._cells, self._today = sample.take(np.flatnonzero(~sample.matches(MISSING_MARKS))), today

    @cached_property
    def texts(self) -> list[str]:
        return self._cells.distinct()[0]

    @cached_property
    def are_numbers(self) -> bool:
        return bool(look_like_numbers(self._cells).sum() * 2 > len(self._cells))

    @cached_property
    def days(self) -> list[date]:
        """Empty unless it is mostly dates. Five digits are far more often an amount or a code."""
        spellings = DateSpellings(self._today.year - 50)
        written = (text for text in self.texts if not re.fullmatch(r"\d{1,7}([.,]\d*)?", text))
        days = [max(found.values()) for text in written if (found := spellings.meanings(text).by_order)]
        return days if len(days) * 2 > len(self.texts) else []

    def are_after(self, day: date) -> bool:
        return sum(each > day for each in self.days) * 2 > len(self.days)

    def are_choices(self, column: Column) -> bool:
        """Single letters could be a grade or a status as well as a frequency. One word of repayment is enough."""
        known = 0
        for text in (
            text for text in self.texts if (len(text) > 3 or "&" in text) and len(self.texts) <= _MOST_CHOICES
        ):
            with suppress(ValueError):
                known += (column.name == "repayment" and text.lower().startswith("amorti")) or bool(column.choice(text))
        return known * 2 >= len(self.texts) > 0 or (column.name == "repayment" and known > 0)

    def suit(self, column: Column) -> bool:
        if column.kind is Kind.DATE:  # a number of days or years to run tells of a maturity too
            return bool(self.days) or (not column.required and any(text[0].isdigit() for text in self.texts))
        if column.kind is Kind.AMOUNT and {text.lower() for text in self.texts} <= {"y", "n", "yes", "no"}:
            return column.name == "pledged" and any(text[0] in "Yy" for text in self.texts)
        return self.are_numbers == column.kind.is_numeric and not self.days


def _is_told(column: Column, heading: str, contents: _Contents, chosen: _Contents | None, today: date) -> bool:
    """`chosen` is the weakly headed column that is read in its place, if any is."""
    words = words_of(heading)
    if (chosen and words & OTHER_THAN_TODAYS) or (column.name == "rate" and words & {"fx", "exchange", "advance"}):
        return False
    if not chosen and nearest(heading, [column.name]):
        return column.kind is not Kind.FLAG or not contents.are_numbers or set(contents.texts) <= {"0", "1"}
    if words.intersection(_TELLING.get(column.name, "").split()) and contents.suit(column):
        return chosen is None or chosen.texts != contents.texts
    if column.name == "maturity":
        return not words & _OTHER_DATES and contents.are_after(max([today, *(chosen.days if chosen else ())]))
    if column.name in ("repayment", "frequency", "repeat", "day_count"):
        return contents.are_choices(column)
    if column.kind is Kind.CURRENCY:
        return bool(contents.texts) and all(re.fullmatch(CURRENCY_CODES, text) for text in contents.texts)
    return False


def _advice(column: Column, heading: str) -> str:
    name = column.name
    words, sum_ = _COMPLEMENTS.get(name, ("", ""))
    if words_of(heading).intersection(words.split()):
        return f'Add a column for {name}, as {sum_}, and say so with --map "{name}=HEADING".'
    if column.kind is Kind.AMOUNT and says_percent(heading):
        return f'It is a percentage. Add a column with the amount, and say so with --map "{name}=HEADING".'
    return f'If it is {name}, say so with --map "{name}={heading}".'


def report_unread(grid: Grid, match: Match, columns: Sequence[Column], rows: Ints, today: date, layout: Layout) -> None:
    """`columns` leaves out those that the user has settled."""
    free = [column for column in columns if column.name not in match.places]
    doubtful: dict[Column, _Contents | None] = dict.fromkeys(free)
    for column in (column for column in columns if column.name in match.places):
        place = match.places[column.name]
        if words_of(re.sub(r"[(\[].*", "", match.texts[place])) in map(words_of, _WEAK.get(column.name, ())):
            doubtful[column] = _Contents(grid.columns[place], rows, today)
    unread = []
    for place, heading in enumerate(layout.headings):
        if place in match.places.values() or not grid.columns[place].filled[rows].any():
            continue
        text, contents = match.texts[place], _Contents(grid.columns[place], rows, today)
        meant = next((c for c, chosen in doubtful.items() if _is_told(c, text, contents, chosen, today)), None)
        if meant and place not in match.rivals:
            instead = f", and {quoted(layout.mapping[meant.name])} is read as {meant.name}" if doubtful[meant] else ""
            cause = f"The column {quoted(heading)} is not read{instead}."
            layout.remark(grid, "warning", match.row, cause, _advice(meant, heading))
            continue
        unread.append(quoted(heading))
        if loose_key(text) in _CREDIT_OR_DEBIT and len(contents.texts) > 1 and "direction" not in match.places:
            cause = f"The column {quoted(heading)} marks debits and credits, and is not read."
            layout.remark(grid, "warning", match.row, cause, "Make negative any amount that runs against its side.")
        if loose_key(text) in _AS_OF and "balance" in match.places and contents.days:
            _note_days(grid, match.row, heading, contents.texts, layout)
    if unread:
        layout.remark(grid, "note", match.row, f"Columns not read: {listed(unread, 12)}.")


def _note_days(grid: Grid, row: int, heading: str, days: list[str], layout: Layout) -> None:
    if len(days) == 1:
        layout.captions.append(Caption(row + 1, f"As of {days[0]}"))
    else:
        cause = f"The column {quoted(heading)} has more than one date, and the rows of all are added up."
        layout.remark(grid, "warning", row, cause, "Keep one day's rows.")
