"""The ways that one date can be written, and what each could mean."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Literal

from ebbtide.core.names import loose_key
from ebbtide.files.options import DateOrder

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any unambiguous start of a name will do.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:(?:t|,? +|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=\d)[- ]\d\d\.\d\d\.\d\d(?:[.,]\d+)?)"
    r" ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NO_DATE = re.compile(
    r"0+|9{5,8}|99[-/.]99[-/.]9+|9999-99-99|0+[-/.]0+[-/.]0+|1899-12-3[01]|1900-01-00|0001-01-01"
    r"|open|(on )?demand|perpetual|no maturity"
)
_PLAIN_ISO = re.compile(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}")
_FAR_FUTURE = 2999
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_FIRST_DAYS = {
    _SPREADSHEET_EPOCH,
    date(1899, 12, 31),
    date(1900, 1, 1),
    date(1753, 1, 1),
}  # of spreadsheets and databases
ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class Meanings:
    """What a text means in each order of day, month and year. It is no date if there is none."""

    by_order: dict[DateOrder, date] = field(default_factory=dict)
    months: int = 0
    """The length of a month, quarter or year, which is read as its last day; 0 for a day."""
    day_or_year: Literal["", "first", "last"] = ""
    """Where the number stands in 28-Jan or Jan-28. It is read as a year, but may be a day."""
    is_no_date: bool = False
    """What banking systems write where there is no date, such as 9999-12-31."""
    is_date_like: bool = False


def _month_named(word: str) -> int | None:
    key = loose_key(word)
    found = {at for at, names in enumerate(_MONTHS, 1) if any(name.startswith(key) for name in names.split())}
    return found.pop() if len(found) == 1 and len(key) >= 3 else None


class DateSpellings:
    """Two-digit years fall in the hundred years that start with `first_year`."""

    def __init__(self, first_year: int, takes_years: bool = False) -> None:
        self._first_year, self._takes_years = first_year, takes_years

    def _year(self, digits: str) -> int:
        if len(digits) == 2:
            return self._first_year + (int(digits) - self._first_year) % 100
        return int(digits) if len(digits) == 4 else 0

    def _dated(self, readings: dict[DateOrder, tuple[str, int | str, int | str]]) -> Meanings:
        found = {}
        for order, (year, month, day) in readings.items():
            if (
                1 <= int(month) <= 12
                and (full := self._year(year))
                and 1 <= int(day) <= calendar.monthrange(full, int(month))[1]
            ):
                found[order] = date(full, int(month), int(day))
        if any(day.year >= _FAR_FUTURE for day in found.values()):
            return Meanings(is_no_date=all(day.month == 12 or day.month == day.day == 1 for day in found.values()))
        if _FIRST_DAYS.intersection(found.values()):
            return Meanings(is_no_date=True, is_date_like=True)
        return Meanings(found, is_date_like=True)

    def _certain(self, year: str, month: int | str, day: int | str) -> Meanings:
        return self._dated(dict.fromkeys(ORDERS, (year, month, day)))

    def _period(self, year: str, month: int, months: int = 1) -> Meanings:
        if not (1 <= month <= 12 and 1800 <= self._year(year) < _FAR_FUTURE):
            return Meanings()
        last = date(self._year(year), month, calendar.monthrange(self._year(year), month)[1])
        return Meanings(dict.fromkeys(ORDERS, last), months=months, is_date_like=True)

    def meanings(self, written: str) -> Meanings:
        if _PLAIN_ISO.fullmatch(written):  # a large book has thousands
            with suppress(ValueError):
                return Meanings(dict.fromkeys(ORDERS, date.fromisoformat(written)), is_date_like=True)
        if len(written) > 60:
            return Meanings()
        text = _WEEKDAY.sub("", _TIME.sub("", " ".join(written.lower().lstrip("'").split())))
        if _NO_DATE.fullmatch(text):
            return Meanings(is_no_date=True)
        if digits := re.fullmatch(r"([0-9]+)(?:[.,]0+)?|([0-9]{5})[.,][0-9]+", text):
            return self._digits_only(digits[1] or digits[2])
        if quarter := re.fullmatch(r"(\d{4})[-/: ]*q([1-4])|(?:q([1-4])|([1-4])q)[-/' ]*(\d\d|\d{4})", text):
            return self._period(quarter[1] or quarter[5], 3 * int(quarter[2] or quarter[3] or quarter[4]), 3)
        text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|(?<=\d{4})-?m(?=\d)|[年月日]", " ", text)
        if not re.fullmatch(r"[^\W_]+([-/.,'–‑ ]+[^\W_]+)*[. ]*", text):
            return Meanings()
        words = re.findall(r"[0-9]+|[^\W\d_]+", text)
        numbers = [word for word in words if word.isascii() and word.isdigit()]
        if len(numbers) == len(words):
            return self._numeric(numbers, text)
        months = [_month_named(word) for word in words if word not in numbers]
        return self._named(months[0], numbers, words[0] in numbers) if len(months) == 1 and months[0] else Meanings()

    def _digits_only(self, text: str) -> Meanings:
        if len(text) == 8:
            if text.startswith(("19", "20", "21", "2999", "9999")) and text[4:6] <= "12":
                return self._certain(text[:4], text[4:6], text[6:])
            return self._dated({"dmy": (text[4:], text[2:4], text[:2]), "mdy": (text[4:], text[:2], text[2:4])})
        if len(text) == 5 and text[0] != "0":
            return Meanings(dict.fromkeys(ORDERS, _SPREADSHEET_EPOCH + timedelta(int(text))), is_date_like=True)
        if self._takes_years and len(text) in (4, 6):
            return self._period(text[:4], int(text[4:] or 12), 1 if text[4:] else 12)
        return Meanings(is_no_date=text == "2958465")  # 9999-12-31 as a spreadsheet's day number

    def _numeric(self, parts: list[str], text: str) -> Meanings:
        if len(parts) == 2 and {len(part) for part in parts} in ({1, 4}, {2, 4}) and "," not in text:
            month, year = sorted(parts, key=len)
            return self._period(year, int(month))
        if len(parts) != 3 or len(parts[1]) > 2 or "," in text:
            return Meanings()
        first, second, third = parts
        if len(first) == 4:
            return self._certain(first, second, third)
        readings: dict[DateOrder, tuple[str, int | str, int | str]]
        readings = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
        if len(third) > 2:
            del readings["ymd"]
        return self._dated(readings)

    def _named(self, month: int, numbers: list[str], number_leads: bool) -> Meanings:
        if len(numbers) == 1:
            period = self._period(numbers[0], month)
            if len(numbers[0]) <= 2 and 1 <= int(numbers[0]) <= 31:
                return replace(period, day_or_year="first" if number_leads else "last", is_date_like=True)
            return period
        if len(numbers) != 2:
            return Meanings()
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return self._certain(year, month, day)
