"""A workbook's sheets to grids. Calamine reads the values; openpyxl and xlrd, which are slower, see formats."""

import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ebbtide.core.formats import exact_text
from ebbtide.core.names import counted
from ebbtide.core.problems import InputError, Problem, refusal
from ebbtide.files.grid import FAULT, Cells, Grid, Merged, column_letter
from ebbtide.files.numbers import CURRENCY_CODES
from ebbtide.files.sheet_markup import SheetMarkup, sheet_markup

ZIP_START, OLD_EXCEL_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LARGEST_UNPACKED = 2 << 30
_MOST_EMPTY_CELLS, _EMPTY_TO_FILLED = 5_000_000, 20
_CURRENCY = rf"[A-Z]{{0,2}}[$€£¥₹₩₽₺₪]|\b(?:{CURRENCY_CODES})\b"
_TELLING_STYLE = re.compile(rf'numFmtId="(9|10)"|formatCode="[^"]*?(%|(?!\$-)(?:{_CURRENCY}))')

Place = tuple[int, int]


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_START, OLD_EXCEL_START))


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions that are not read here
            yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file raises anything, Rust panics included
        cause = "The workbook cannot be read: it is damaged, has a password, or is another kind of file."
        raise refusal(cause, "Open it and save it again as xlsx or CSV.", file=name) from error


@lru_cache(maxsize=1024)
def _sign_shown(number_format: str | None) -> str:
    """The percent or currency sign that a format puts beside its number."""
    # A quoted or escaped percent sign is only a label: it does not multiply by 100.
    if "%" in re.sub(r'"[^"]*"|\\.|[_*].', "", number_format or ""):
        return "%"
    # [$€-407] is a euro sign in a German style, and _€ only a space as wide as one.
    found = re.search(_CURRENCY, re.sub(r"\[\$([^\]-]*)[^\]]*\]|[_*].", r" \1 ", number_format or ""))
    return found[0] if found else ""


@dataclass
class _Hidden:
    """What a sheet's values alone do not show."""

    signs: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)
    """For cells that only seem to be empty or zero."""
    rows: tuple[int, ...] = ()


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        self._markups: dict[str, SheetMarkup] = {}
        with _readable(name):
            self._is_xlsx = self._checked_package()
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._values.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def _checked_package(self) -> bool:
        if not self._data.startswith(ZIP_START):
            return False
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            if sum(member.file_size for member in package.infolist()) > _LARGEST_UNPACKED:
                raise refusal("The workbook unpacks to more than 2 GB.", "Save the sheet as CSV.", file=self._name)
            return "xl/workbook.xml" in package.namelist()

    def _has_telling_formats(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            styles = (package.read(member) for member in package.namelist() if member.endswith("styles.xml"))
            return any(
                _TELLING_STYLE.search(html.unescape(each.decode("utf-8", "replace").replace("&quot;", " ")))
                for each in styles
            )

    def _markup(self, sheet: str) -> SheetMarkup:
        if self._is_xlsx and sheet not in self._markups:
            with zipfile.ZipFile(io.BytesIO(self._data)) as package:
                self._markups[sheet] = sheet_markup(package, sheet)
        return self._markups.get(sheet, SheetMarkup())

    def _refuse_if_scattered(self, sheet: str, name: str) -> None:
        """Calamine sets aside memory for every cell up to the farthest."""
        markup = self._markup(sheet)
        if markup.height * markup.width - markup.filled > max(_MOST_EMPTY_CELLS, _EMPTY_TO_FILLED * markup.filled):
            cause = (
                f"The sheet reaches to column {column_letter(markup.width - 1)} and row {markup.height:,} with only "
                f"{counted(markup.filled, 'cell')} filled. The limit is {_MOST_EMPTY_CELLS:,} empty cells."
            )
            raise refusal(cause, "Delete the stray cells far from the table, or copy it to a new sheet.", file=name)

    def _cells(self, sheet: str, stored_results: bool) -> Iterator[Any]:
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=stored_results)
        page: Any = book[sheet]
        page.reset_dimensions()  # some programs state the wrong size
        return (cell for row in page.iter_rows() for cell in row if hasattr(cell, "row"))

    def _hidden_meanings(self, sheet: str, rows: list[list[Any]]) -> _Hidden:
        markup = self._markup(sheet)
        if not (markup.has_formulas_or_errors or self._has_telling_formats()):
            return _Hidden(rows=markup.hidden_rows)
        signs, texts, formulas = {}, {}, {}
        for cell in self._cells(sheet, stored_results=False):
            place = row, column = cell.row - 1, cell.column - 1
            if cell.data_type == "e":
                texts[place] = _error_text(cell.value, place)
            elif cell.data_type == "f":
                formulas[place] = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
            if cell.value is not None and (sign := _sign_shown(cell.number_format)):
                signs[place] = sign
        empty = {place for place, value in formulas.items() if value == ""}
        for cell in self._cells(sheet, stored_results=True) if empty else ():
            place = cell.row - 1, cell.column - 1
            if place in empty and cell.data_type != "n":
                empty.remove(place)
                texts[place] = _error_text(cell.value, place) if cell.data_type == "e" else ""
        if formulas and all(value == 0 for value in formulas.values()) and self._asks_to_be_recalculated():
            empty = set(formulas)  # programs that write formulas store a zero until a spreadsheet works them out
        for row, column in empty:
            reason = f"The formula in {column_letter(column)}{row + 1} has no stored result."
            texts[row, column] = f"{FAULT}{reason} Open the workbook in a spreadsheet program and save it."
        return _Hidden(signs, texts, markup.hidden_rows)

    def _hidden_in_old_excel(self, sheet: str) -> _Hidden:
        import xlrd

        book = xlrd.open_workbook(file_contents=self._data, formatting_info=True, on_demand=True, logfile=io.StringIO())
        formats = [book.format_map.get(style.format_key) for style in book.xf_list]
        shown = [_sign_shown(each and each.format_str) for each in formats]
        page, signs, texts = book.sheet_by_name(sheet), {}, {}
        for row, cells in enumerate(page.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    texts[row, column] = _error_text(xlrd.error_text_from_code[cell.value], (row, column))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and shown[cell.xf_index]:
                    signs[row, column] = shown[cell.xf_index]
        return _Hidden(signs, texts, tuple(sorted(row for row, info in page.rowinfo_map.items() if info.hidden)))

    def _asks_to_be_recalculated(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            return bool(re.search(rb'fullCalcOnLoad="(1|true)"', package.read("xl/workbook.xml")))

    def grid(self, sheet: str, values_only: bool = False) -> Grid:
        """The values alone are much quicker to get, and enough to tell which table a sheet holds."""
        name = f"{self._name} [{sheet}]" if len(self.sheets) > 1 else self._name
        is_old_excel, hidden = self._data.startswith(OLD_EXCEL_START), _Hidden()
        with _readable(name):
            self._refuse_if_scattered(sheet, name)
            page = self._values.get_sheet_by_name(sheet)
            rows: list[list[Any]] = page.to_python(skip_empty_area=False)
            merged = tuple(Merged(*first, *last) for first, last in page.merged_cell_ranges or ())
            if not values_only and (is_old_excel or self._is_xlsx):
                hidden = self._hidden_in_old_excel(sheet) if is_old_excel else self._hidden_meanings(sheet, rows)
        width = max([*(len(row) for row in rows), *(column + 1 for _, column in hidden.texts)], default=0)
        rows += [[] for _ in range(max((row + 1 for row, _ in hidden.texts), default=0) - len(rows))]
        rows = [row + [""] * (width - len(row)) for row in rows]
        for (row, column), text in hidden.texts.items():
            rows[row][column] = text
        merged = tuple(each for each in merged if each.top < len(rows) and each.left < width)
        _copy_down(rows, merged, hidden.signs)
        problems = []
        if not (self._is_xlsx or is_old_excel):
            cause = "This kind of workbook hides its cell formats: a cell shown as 4.5% is read as 0.045."
            problems.append(
                Problem(severity="warning", cause=cause, remedy="Save it as xlsx if it has any.", file=name)
            )
        if unseen := [row for row in hidden.rows if row < len(rows) and _holds_anything(rows[row])]:
            cause = f"Hidden or filtered rows are read like the others: {counted(len(unseen), 'row')}."
            problems.append(Problem(severity="note", cause=cause, file=name, row=unseen[0] + 1))
        columns = (_column([row[place] for row in rows], place, hidden.signs) for place in range(width))
        return Grid(name, tuple(columns), problems=tuple(problems), merged=merged)


def _holds_anything(row: list[Any]) -> bool:
    return any(value != "" for value in row)


def _copy_down(rows: list[list[Any]], merged: tuple[Merged, ...], signs: dict[Place, str]) -> None:
    """A cell merged downwards speaks for each row beside it. A row with nothing of its own is only spacing."""
    for top, left, bottom, _ in merged:
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if _holds_anything(rows[row]):
                rows[row][left], signs[row, left] = rows[top][left], signs.get((top, left), "")


def _error_text(value: str, place: Place) -> str:
    cell = f"{column_letter(place[1])}{place[0] + 1}"
    return value if value == "#N/A" else f"{FAULT}The cell {cell} holds the error {value}. Mend its formula."


def _column(values: list[Any], place: int, signs: dict[Place, str]) -> Cells:
    texts, numbers = [], np.full(len(values), np.nan)
    for row, value in enumerate(values):
        if isinstance(value, int | float) and not isinstance(value, bool):
            sign = signs.get((row, place), "")
            numbers[row] = float(f"{value * 100:.15g}") if sign == "%" else value
            texts.append(exact_text(numbers[row]) + sign)
        elif isinstance(value, date):
            texts.append((value.date() if isinstance(value, datetime) else value).isoformat())
        else:
            texts.append(str(value))
    return Cells.of(texts, numbers)
