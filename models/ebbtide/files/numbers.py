"""Reads a column of numbers. The decimal mark is decided for the whole column, from evidence."""

import re
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Floats, Ints
from ebbtide.core.arrow import flags
from ebbtide.core.formats import exact_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.files.grid import Cells
from ebbtide.files.options import DecimalMark, Question
from ebbtide.files.parsed import MISSING_MARKS, Parsed
from ebbtide.plan.columns import Column, Kind

CURRENCY_CODES = (
    "AED|ARS|AUD|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|KRW|MXN|MYR|NGN|NOK|NZD|"
    "PEN|PHP|PKR|PLN|QAR|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_WHOLE_AMOUNT = r"(\d[.,])--?($|[^\d])"  # 1.200,- and 1'200.- have no cents, and no sign
_CURRENCY = rf"[A-Z]{{0,2}}\p{{Sc}}|{CURRENCY_CODES}|kr\.?|Fr\.|Rs\.?|zł|Kč"
_NUMBER = (
    rf"^'?(?P<open>\()? ?(?P<sign>[-+])? *(?P<before>{_CURRENCY}|R)? *(?P<inner_open>\()? ?(?P<inner_sign>[-+])? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<power>[eE][-+]?\d{1,3})? *(?P<percent>%)? *"
    rf"(?P<inner_close>\))? *(?P<after>{_CURRENCY})? *(?P<close>\))? ?(?P<trailing>-)?$"
)
_MARKS: tuple[tuple[DecimalMark, str, str], ...] = (("point", r"\.", ","), ("comma", ",", r"\."))
_SHAPES = {
    mark: rf"^(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}}|[1-9]\d{{0,2}}([ ']\d{{3}})+)"
    rf"({decimal}\d*)?$"
    for mark, decimal, group in _MARKS
}
_GLANCE = 1000
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_DASH = rf"^({_CURRENCY})? *[-–—] *({_CURRENCY})?$"


def _plain(text: pa.Array) -> pa.Array:
    for odd, usual in (("[−–‒—]", "-"), ("[’‘ʼ]", "'"), (r"[\p{Zs}]", " "), (_WHOLE_AMOUNT, r"\100\2")):
        text = pc.replace_substring_regex(text, odd, usual)
    return pc.utf8_normalize(text, "NFKC")


def look_like_numbers(cells: Cells) -> Flags:
    return flags(pc.match_substring_regex(_plain(cells.text), _NUMBER))


class NumberColumn:
    def __init__(self, cells: Cells, column: Column) -> None:
        self._cells, self._column = cells, column
        self._is_own = ~np.isnan(cells.own_numbers)

    @cached_property
    def _simple(self) -> Floats | None:
        """The fast way, for a column of nothing but digits with a decimal point."""
        try:
            self._cells.text.slice(0, 100).cast(pa.float64())  # a failing cast of a whole column is slow
            values = np.asarray(self._cells.text.cast(pa.float64()), dtype=np.float64)
        except pa.ArrowInvalid:
            return None
        return values if np.array_equal(np.isfinite(values), self._cells.filled) else None

    @cached_property
    def _parts(self) -> pa.StructArray:
        return pc.extract_regex(_plain(self._cells.text), _NUMBER)

    def _part(self, name: str) -> pa.Array:
        return pc.struct_field(self._parts, name)

    def _count(self, *names: str, of: str = "") -> Ints:
        tests = (pc.equal(self._part(name), of) if of else pc.not_equal(self._part(name), "") for name in names)
        return sum((flags(test).astype(np.int64) for test in tests), np.zeros(len(self._cells), np.int64))

    @cached_property
    def _fits(self) -> dict[DecimalMark, Flags]:
        """Which cells can be read with each decimal mark."""
        brackets = self._count("open", "inner_open")
        sound = (brackets == self._count("close", "inner_close")) & (self._count("before", "after") < 2)
        sound &= brackets + self._count("sign", "inner_sign", "trailing") < 2
        digits = self._part("digits")
        return {mark: sound & flags(pc.match_substring_regex(digits, shape)) for mark, shape in _SHAPES.items()}

    @cached_property
    def _either_way(self) -> Flags:
        if self._simple is not None:
            return self._cells.matches(_EITHER_WAY) & ~self._is_own
        marked = flags(pc.match_substring_regex(self._part("digits"), "[.,]"))
        return self._fits["point"] & self._fits["comma"] & marked & ~self._is_own

    @cached_property
    def evidence(self) -> DecimalMark | None:
        """The mark that the column's own cells show."""
        if self._simple is not None:
            if len(self._cells) > _GLANCE and NumberColumn(self._cells.take(np.arange(_GLANCE)), self._column).evidence:
                return "point"
            pointed = flags(pc.match_substring(self._cells.text, ".")) & ~self._is_own
            first = self._cells.take(np.flatnonzero(pointed)[:100])
            if not pointed.any():
                return None
            is_clear = not first.matches(_EITHER_WAY).all() or (pointed & ~self._either_way).any()
            return "point" if is_clear or self._column.kind is Kind.PERCENT else None
        point, comma = (self._fits[mark] & ~self._is_own for mark in _SHAPES)
        points, commas = np.count_nonzero(point & ~comma), np.count_nonzero(comma & ~point)
        if points or commas:
            return "point" if points >= commas else "comma"
        if self._column.kind is Kind.PERCENT and self._either_way.any():
            # No rate or share runs to thousands of percent.
            return "point" if "." in self._cells[self._either_way.argmax()] else "comma"
        return None

    def _signs(self) -> dict[str, Flags]:
        if self._simple is not None:
            return {}
        signs = pc.binary_join_element_wise(self._part("before"), self._part("after"), "")
        return {sign: flags(pc.equal(signs, sign)) for sign in sorted(filter(None, pc.unique(signs).to_pylist()))}

    @cached_property
    def marked_percent(self) -> Flags:
        return np.zeros(len(self._cells), np.bool_) if self._simple is not None else self._count("percent") > 0

    def _values(self, mark: DecimalMark) -> Floats:
        if self._simple is not None and mark == "point":
            return self._simple.copy()
        digits = pc.replace_substring_regex(self._part("digits"), "[,' ]" if mark == "point" else "[.' ]", "")
        text = pc.binary_join_element_wise(pc.replace_substring(digits, ",", "."), self._part("power"), "")
        values = np.array(pc.if_else(self._fits[mark], text, None).cast(pa.float64()), dtype=np.float64)
        negative = self._count("open", "inner_open") + self._count("sign", "inner_sign", "trailing", of="-") > 0
        values = np.where(negative, -values, values) + 0.0
        return np.where(self._is_own, self._cells.own_numbers, np.where(np.isinf(values), np.nan, values))

    def read(self, mark: DecimalMark | None, fractions: bool = False) -> Parsed:
        """With no mark, a number that reads both ways raises a question."""
        cells, values = self._cells, self._values(mark or "point")
        if fractions:
            bare = ~self.marked_percent
            values[bare] = np.round(values[bare] * 100, 12)
        unread = np.flatnonzero(np.isnan(values) & cells.filled)
        missing, dash = (cells.take(unread).matches(pattern) for pattern in (MISSING_MARKS, _DASH))
        # Accounting formats print zero as a dash; where the cell may be empty, a bare dash means that instead.
        zero = dash & (~missing | (self._column.required and self._column.kind is Kind.AMOUNT))
        values[unread[zero]] = 0

        parsed = Parsed(pa.array(values, from_pandas=True))
        parsed.faults.append((unread[~missing & ~zero], lambda row: self._fault(row, mark or "point")))
        if zero.any():
            parsed.remarks.append(("note", unread[zero][0], f"A dash is read as 0: {counted(zero.sum(), 'cell')}.", ""))
        if self._column.kind in (Kind.AMOUNT, Kind.WHOLE):
            percent = np.flatnonzero(self.marked_percent)
            parsed.faults.append((percent, lambda row: f"{quoted(cells[row])} is a percentage, but the column is not."))
        parsed.signs = self._signs()
        self._warn_of_dashes(parsed)
        if mark is None and self._either_way.any():
            row = int(self._either_way.argmax())
            answers = tuple((each, exact_text(self._values(each)[row])) for each in _SHAPES)
            text = f"{quoted(cells[row])} can be {listed([meaning for _, meaning in answers], last='or')}."
            parsed.question = row, Question("decimal", text, answers)
        return parsed

    def _warn_of_dashes(self, parsed: Parsed) -> None:
        """Where other cells end in a minus sign, the dash of 1200.- may be one too."""
        if self._simple is None and self._count("trailing").any():
            for row in np.flatnonzero(self._cells.matches(r"\d[.,]-$"))[:1]:
                cause = f"{quoted(self._cells[row])} is read as a whole amount, but other cells end in a minus sign."
                parsed.remarks.append(("warning", row, cause, "If it is negative, put the minus sign first."))

    def _fault(self, row: int, mark: DecimalMark) -> str:
        if re.fullmatch(r"[cd]r\.? ?[\d.,' ]+|[\d.,' ]+[cd]r\.?", self._cells[row], re.IGNORECASE):
            return (
                f"{quoted(self._cells[row])} is marked as a credit or debit, whose sign depends on whose books these "
                "are. Write it as a plain number, negative only where it runs against its usual side."
            )
        other: DecimalMark = "comma" if mark == "point" else "point"
        if self._fits[other][row] and not self._fits[mark][row]:
            return f"{quoted(self._cells[row])} has a decimal {other}, but the column is read with a decimal {mark}."
        is_short = re.fullmatch(r"[\d.,]+ ?(k|m|mn|bn)", self._cells[row], re.IGNORECASE)
        return f"{quoted(self._cells[row])} is not a number." + " Write it out in the plan's unit." * bool(is_short)
