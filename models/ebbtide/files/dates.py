"""Reads a column of dates. The order of day and month is decided for the whole column, from evidence."""

import re
from datetime import date
from functools import cached_property

import numpy as np
import pyarrow as pa

from ebbtide.core.arrays import Flags
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.files.date_spellings import DateSpellings
from ebbtide.files.grid import Cells
from ebbtide.files.options import DateOrder, Question
from ebbtide.files.parsed import MISSING_MARKS, Parsed
from ebbtide.plan.columns import Column

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_YEARS_OVERDUE = 20


def _is_regular(dates: list[date]) -> bool:
    gaps = np.diff(np.unique(np.array(dates, dtype="datetime64[D]"))).astype(np.int64)
    return len(gaps) >= 3 and bool(gaps.max() <= max(2.2 * np.median(gaps), 5))


class DateColumn:
    def __init__(self, cells: Cells, column: Column, today: date, is_series: bool = False) -> None:
        self._cells, self._column, self._is_series = cells, column, is_series
        self._texts, self._codes = cells.distinct()
        spellings = DateSpellings(today.year - (98 if column.looks_back else _YEARS_OVERDUE), takes_years=is_series)
        self._meanings = [spellings.meanings(text) for text in self._texts]

    def _rows(self, of_text: list[bool]) -> Flags:
        return np.array([*of_text, False], dtype=np.bool_)[self._codes]

    def _dates(self, order: DateOrder) -> list[date | None]:
        return [meanings.by_order.get(order) for meanings in self._meanings]

    @cached_property
    def _possible(self) -> list[DateOrder]:
        """The orders that read the most cells. Two-digit years come first only in the style 27-03-15."""
        orders: list[DateOrder] = ["dmy", "mdy"]
        if any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in self._texts):
            orders.append("ymd")
        read = {order: len(self._texts) - self._dates(order).count(None) for order in orders}
        best = [order for order in orders if read[order] == max(read.values())]
        if self._is_series and len(best) > 1:
            return [order for order in best if _is_regular([day for day in self._dates(order) if day])] or best
        return best

    @property
    def evidence(self) -> DateOrder | None:
        return self._possible[0] if len(self._possible) == 1 else None

    def allows(self, order: DateOrder) -> bool:
        return order in self._possible

    def read(self, order: DateOrder | None) -> Parsed:
        """With no order, a date that reads both ways raises a question."""
        cells, used = self._cells, order or self._possible[0]
        dates = self._dates(used)
        parsed = Parsed(pa.array(dates, pa.date32()).take(pa.array(self._codes, mask=self._codes < 0)))
        placeholder = self._rows([meanings.is_no_date and not self._column.required for meanings in self._meanings])
        unread = np.flatnonzero(self._rows([day is None for day in dates]) & ~placeholder)
        parsed.faults.append((unread[~cells.take(unread).matches(MISSING_MARKS)], lambda row: self._fault(row, used)))
        if placeholder.any():
            row = int(placeholder.argmax())
            cause = f"{quoted(cells[row])} and the like are read as no date: {counted(placeholder.sum(), 'cell')}."
            parsed.remarks.append(("note", row, cause, ""))
        if not self._is_series and (periods := self._rows([meanings.is_period for meanings in self._meanings])).any():
            row = int(periods.argmax())
            cause = f"{quoted(cells[row])} names no day, and is read as {parsed.values[row].as_py()}."
            parsed.remarks.append(("note", row, cause, ""))
        if order is None:
            parsed.question = self._question()
        return parsed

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
        if meanings.by_order:
            return f"{text} is no date when read {_ORDER_NAMES[order]}, as the rest of the column is."
        return f"{text} is not a day in the calendar." if meanings.is_date_like else f"{text} is not a date."
