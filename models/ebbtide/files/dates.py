"""Reads a column of dates. The order of day and month is decided for the whole column, from evidence."""

import re
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ebbtide.core.arrays import Flags
from ebbtide.core.arrow import spread
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.files.date_spellings import DateSpellings, Meanings
from ebbtide.files.grid import Cells
from ebbtide.files.options import DateOrder, Question
from ebbtide.files.parsed import MISSING_MARKS, Parsed
from ebbtide.plan.columns import Column

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_YEARS_OVERDUE = 20
_LONG_OVERDUE, _DECADE = timedelta(31), timedelta(3653)


def _is_regular(dates: list[date]) -> bool:
    gaps = np.diff(np.unique(np.array(dates, dtype="datetime64[D]"))).astype(np.int64)
    return len(gaps) >= 3 and bool(gaps.max() <= max(2.2 * np.median(gaps), 5))


class DateColumn:
    def __init__(self, cells: Cells, column: Column, today: date, is_series: bool = False) -> None:
        self._cells, self._column, self._is_series, self._today = cells, column, is_series, today
        self._texts, self._codes = cells.distinct()
        spellings = DateSpellings(today.year - (98 if column.looks_back else _YEARS_OVERDUE), takes_years=is_series)
        self._meanings = [spellings.meanings(text) for text in self._texts]
        if not self._has_years_first():
            no_year = Meanings(day_or_year="first", is_date_like=True)
            self._meanings = [no_year if each.day_or_year == "first" else each for each in self._meanings]

    @cached_property
    def _steps(self) -> tuple[int, int]:
        """Among texts such as 25-Jan, how many keep the number of the one before, and how many its month."""
        ends = [each.by_order["dmy"] for each in self._meanings if each.day_or_year and each.by_order]
        return sum(a.year == b.year for a, b in pairwise(ends)), sum(a.month == b.month for a, b in pairwise(ends))

    def _has_years_first(self) -> bool:
        """25-Jan is how a spreadsheet shows a day. Only a run of months, 25-Jan, 25-Feb, makes the 25 a year."""
        return self._is_series and self._steps[0] > self._steps[1]

    def _rows(self, of_text: list[bool]) -> Flags:
        if not any(of_text):
            return np.zeros(len(self._codes), np.bool_)
        return np.array([*of_text, False], dtype=np.bool_).take(self._codes)

    def _dates(self, order: DateOrder) -> list[date | None]:
        return [meanings.by_order.get(order) for meanings in self._meanings]

    @cached_property
    def _possible(self) -> list[DateOrder]:
        """The orders that read the most cells. Two-digit years come first in the style 27-03-15, or on evidence."""
        orders: list[DateOrder] = ["dmy", "mdy"]
        if any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in self._texts) or self._suggests_year_first():
            orders.append("ymd")
        read = {order: len(self._texts) - self._dates(order).count(None) for order in orders}
        best = [order for order in orders if read[order] == max(read.values())]
        if self._is_series and len(best) > 1:
            return [order for order in best if _is_regular([day for day in self._dates(order) if day])] or best
        return best

    def _suggests_year_first(self) -> bool:
        """27/03/15 is nearly always day first, unless that alone gives a ragged history or overdue maturities."""
        usual, year_first = ([day for day in self._dates(order) if day] for order in ("dmy", "ymd"))
        if not usual or len(year_first) < len(usual) or usual == year_first:
            return False
        if self._is_series:
            return _is_regular(year_first) and not _is_regular(usual)
        return not self._column.looks_back and min(usual) < self._today - _LONG_OVERDUE <= min(year_first)

    @property
    def evidence(self) -> DateOrder | None:
        return self._possible[0] if len(self._possible) == 1 else None

    def allows(self, order: DateOrder) -> bool:
        return order in self._possible

    def read(self, order: DateOrder | None) -> Parsed:
        """With no order, a date that reads both ways raises a question."""
        cells, used = self._cells, order or self._possible[0]
        dates = self._dates(used)
        parsed = Parsed(spread(pa.array(dates, pa.date32()), self._codes))
        placeholder = self._rows([meanings.is_no_date and not self._column.required for meanings in self._meanings])
        unread = np.flatnonzero(self._rows([day is None for day in dates]) & ~placeholder)
        parsed.faults.append((unread[~cells.take(unread).matches(MISSING_MARKS)], lambda row: self._fault(row, used)))
        if placeholder.any():
            row = int(placeholder.argmax())
            cause = f"{quoted(cells[row])} and the like are read as no date: {counted(placeholder.sum(), 'cell')}."
            parsed.remarks.append(("note", row, cause, ""))
        self._remark_on_periods(parsed)
        self._warn_of_day_numbers(dates, parsed)
        if order is None:
            parsed.question = self._question()
        return parsed

    def _remark_on_periods(self, parsed: Parsed) -> None:
        periods = [(text, each) for text, each in zip(self._texts, self._meanings, strict=True) if each.months]
        if not periods:
            return
        row = int(self._rows([each.months > 0 for each in self._meanings]).argmax())
        text, day = quoted(self._cells[row]), parsed.values[row].as_py()
        if self._is_series:
            # The same quarter's end year after year is an annual series; any other month repeated is a run of days.
            may_be_days = self._steps[1] > self._steps[0] and any(each.by_order["dmy"].month % 3 for _, each in periods)
        else:
            may_be_days = all(" " in written for written, _ in periods)
        if may_be_days and all(each.day_or_year for _, each in periods):
            cause = f"{text} is read as a month and year, {day}, but may be a day with no year."
            parsed.remarks.append(("warning", row, cause, "Write the year in full."))
        elif not self._is_series or periods[0][1].day_or_year == "first":
            parsed.remarks.append(("note", row, f"{text} names no day, and is read as {day}.", ""))

    def _warn_of_day_numbers(self, dates: list[date | None], parsed: Parsed) -> None:
        """Five digits may also be a month, day and year run together, or a year and its day."""
        if self._column.looks_back or self._column.required:
            return
        early = self._today - _DECADE
        pairs = zip(self._texts, dates, strict=True)
        old = [bool(day and day < early and re.fullmatch(r"\d{5}([.,]\d+)?", text)) for text, day in pairs]
        if any(old):
            row = int(self._rows(old).argmax())
            cause = f"{quoted(self._cells[row])} is read as a spreadsheet's day number: {parsed.values[row].as_py()}."
            parsed.remarks.append(("warning", row, cause, "If it is another kind of date, write it as 2027-03-15."))

    def _question(self) -> tuple[int, Question] | None:
        unclear = self._rows(
            [len({each.by_order.get(o) for o in self._possible} - {None}) > 1 for each in self._meanings]
        )
        if not unclear.any():
            return None
        row = int(unclear.argmax())
        readings = self._meanings[self._codes[row]].by_order
        answers = tuple((order, date_text(readings[order])) for order in self._possible if order in readings)
        text = f"{quoted(self._cells[row])} can be {listed([meaning for _, meaning in answers], last='or')}."
        return row, Question("dates", text, answers)

    def _fault(self, row: int, order: DateOrder) -> str:
        text, meanings = quoted(self._cells[row]), self._meanings[self._codes[row]]
        if meanings.is_no_date:
            return f"{text} is a mark for no date, but one is needed."
        if meanings.day_or_year:
            return f"{text} has no year. Format the column to show the year, and save the file again."
        if meanings.by_order:
            return f"{text} is no date when read {_ORDER_NAMES[order]}, as the rest of the column is."
        return f"{text} is not a day in the calendar." if meanings.is_date_like else f"{text} is not a date."
