"""A workbook's sheets to grids. Calamine reads the values; openpyxl and xlrd, which are slower, see formats."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ebbtide.core.formats import exact_text
from ebbtide.core.problems import InputError, Problem, refusal
from ebbtide.files.grid import FAULT, Cells, Grid, column_letter

ZIP_START, OLD_EXCEL_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LARGEST_UNPACKED = 2 << 30
_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')
_FORMULA_OR_ERROR = re.compile(rb'<(\w+:)?f[ >/]|t="e"')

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


def _is_percent(number_format: str | None) -> bool:
    # A quoted or escaped percent sign is only a label: it does not multiply by 100.
    return "%" in re.sub(r'"[^"]*"|\\.|[_*].', "", number_format or "")


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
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

    def _has_more_than_values(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            return any(
                (_PERCENT_STYLE if member.endswith("styles.xml") else _FORMULA_OR_ERROR).search(package.read(member))
                for member in package.namelist()
                if member.endswith(".xml") and ("styles" in member or "worksheets/" in member)
            )

    def _cells(self, sheet: str, stored_results: bool) -> Iterator[Any]:
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=stored_results)
        page: Any = book[sheet]
        page.reset_dimensions()  # some programs state the wrong size
        return (cell for row in page.iter_rows() for cell in row if hasattr(cell, "row"))

    def _hidden_meanings(self, sheet: str, rows: list[list[Any]]) -> tuple[set[Place], dict[Place, str]]:
        """The cells shown as percentages, and the text for those that only seem to be empty or zero."""
        percent, texts, formulas = set(), {}, {}
        for cell in self._cells(sheet, stored_results=False):
            place = row, column = cell.row - 1, cell.column - 1
            if cell.data_type == "e":
                texts[place] = _error_text(cell.value, place)
            elif cell.data_type == "f":
                formulas[place] = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
            if cell.value is not None and _is_percent(cell.number_format):
                percent.add(place)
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
        return percent, texts

    def _hidden_in_old_excel(self, sheet: str) -> tuple[set[Place], dict[Place, str]]:
        import xlrd

        book = xlrd.open_workbook(file_contents=self._data, formatting_info=True, on_demand=True, logfile=io.StringIO())
        formats = [book.format_map.get(style.format_key) for style in book.xf_list]
        shows_percent = [bool(each and _is_percent(each.format_str)) for each in formats]
        percent, texts = set(), {}
        for row, cells in enumerate(book.sheet_by_name(sheet).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    texts[row, column] = _error_text(xlrd.error_text_from_code[cell.value], (row, column))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and shows_percent[cell.xf_index]:
                    percent.add((row, column))
        return percent, texts

    def _asks_to_be_recalculated(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            return bool(re.search(rb'fullCalcOnLoad="(1|true)"', package.read("xl/workbook.xml")))

    def grid(self, sheet: str) -> Grid:
        name = f"{self._name} [{sheet}]" if len(self.sheets) > 1 else self._name
        with _readable(name):
            rows: list[list[Any]] = self._values.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            if is_old_excel := self._data.startswith(OLD_EXCEL_START):
                percent, texts = self._hidden_in_old_excel(sheet)
            else:
                looks_deeper = self._is_xlsx and self._has_more_than_values()
                percent, texts = self._hidden_meanings(sheet, rows) if looks_deeper else (set(), {})
        width = max([*(len(row) for row in rows), *(column + 1 for _, column in texts)], default=0)
        rows += [[] for _ in range(max((row + 1 for row, _ in texts), default=0) - len(rows))]
        rows = [row + [""] * (width - len(row)) for row in rows]
        for (row, column), text in texts.items():
            rows[row][column] = text
        problems = []
        if not (self._is_xlsx or is_old_excel):
            cause = "This kind of workbook hides its cell formats: a cell shown as 4.5% is read as 0.045."
            problems.append(
                Problem(severity="warning", cause=cause, remedy="Save it as xlsx if it has any.", file=name)
            )
        columns = (_column([row[place] for row in rows], place, percent) for place in range(width))
        return Grid(name, tuple(columns), problems=tuple(problems))


def _error_text(value: str, place: Place) -> str:
    cell = f"{column_letter(place[1])}{place[0] + 1}"
    return value if value == "#N/A" else f"{FAULT}The cell {cell} holds the error {value}. Mend its formula."


def _column(values: list[Any], place: int, percent: set[Place]) -> Cells:
    texts, numbers = [], np.full(len(values), np.nan)
    for row, value in enumerate(values):
        if isinstance(value, int | float) and not isinstance(value, bool):
            is_percent = (row, place) in percent
            numbers[row] = float(f"{value * 100:.15g}") if is_percent else value
            texts.append(exact_text(numbers[row]) + "%" * is_percent)
        elif isinstance(value, date):
            texts.append((value.date() if isinstance(value, datetime) else value).isoformat())
        else:
            texts.append(str(value))
    return Cells.of(texts, numbers)
