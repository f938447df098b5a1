"""The one way in for people's files."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ebbtide.core.names import listed, loose_key, name_key, quoted
from ebbtide.core.problems import InputError, Problem, refusal
from ebbtide.core.progress import doing
from ebbtide.files.disk import read_bytes
from ebbtide.files.grid import Grid
from ebbtide.files.layout import Layout
from ebbtide.files.options import Question, ReadOptions
from ebbtide.files.reading import Reading, find_layout, read_grid
from ebbtide.files.text_files import file_grid
from ebbtide.files.workbooks import Workbook, is_workbook
from ebbtide.plan.columns import TableSpec
from ebbtide.plan.products import Catalog, catalog_of
from ebbtide.plan.table import Table
from ebbtide.plan.tables import find_spec
from ebbtide.plan.tables.book import PRODUCTS

BUILT_IN_ONLY = catalog_of(Table.blank(PRODUCTS))


class DataFile:
    """A CSV file or workbook, read from disk once so that trying other options is quick."""

    def __init__(self, source: Path | bytes, name: str = "") -> None:
        """Bytes, such as the clipboard's, need a name."""
        self.path = source if isinstance(source, Path) else None
        self.name = name or (self.path.name if self.path else "")
        self._data = read_bytes(source) if isinstance(source, Path) else source
        self._workbook = Workbook(self._data, self.name) if is_workbook(self._data) else None
        self._grids: dict[str, Grid] = {}
        self._samples: dict[str, Grid] = {}
        self._glances: dict[object, Layout] = {}

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self._data).hexdigest()[:16]

    @property
    def sheets(self) -> tuple[str, ...]:
        """None for a CSV file."""
        return tuple(self._workbook.sheets if self._workbook else ())

    def _grid(self, sheet_or_encoding: str) -> Grid:
        if sheet_or_encoding not in self._grids:
            if self._workbook:
                self._grids[sheet_or_encoding] = self._workbook.grid(sheet_or_encoding)
            else:
                self._grids[sheet_or_encoding] = file_grid(self._data, self.name, sheet_or_encoding)
        return self._grids[sheet_or_encoding]

    def _sample(self, sheet: str) -> Grid:
        if sheet not in self._samples:
            grid = self._workbook.grid(sheet, values_only=True) if self._workbook else self._grid(sheet)
            self._samples[sheet] = grid.sample()
        return self._samples[sheet]

    def _glance_at(self, sheet: str, spec: TableSpec, options: ReadOptions) -> Layout:
        key = sheet, spec, tuple(options.columns.items()), tuple(options.constants.items())
        if key not in self._glances:
            self._glances[key] = find_layout(self._sample(sheet), spec, options, BUILT_IN_ONLY, at_a_glance=True)
        return self._glances[key]

    def read(self, spec: TableSpec, options: ReadOptions, catalog: Catalog = BUILT_IN_ONLY) -> Reading:
        """Never raises for what is in the file: the reading's problems say what is wrong."""
        sheets, sheet = self.sheets, ""
        try:
            if self._workbook:
                likely = self._likely_sheets(self._workbook, spec, options)
                if len(likely) > 1:
                    return self._which_sheet(spec, likely, sheets)
                sheet = likely[0]
            with doing(f"Reading {self.name}"):
                reading = read_grid(self._grid(sheet or options.encoding), spec, options, catalog)
        except InputError as error:
            reading = Reading(Table.blank(spec), error.problems)
        if len(sheets) > 1 and sheet and not options.sheet:
            cause = f"The sheet {quoted(sheet)} is read, of {len(sheets)}."
            note = Problem(severity="note", cause=cause, remedy="Choose another with --sheet.", file=self.name)
            reading = replace(reading, problems=(*reading.problems, note))
        return replace(reading, sheets=sheets, sheet=sheet)

    def glance(self, spec: TableSpec) -> list[Layout]:
        """How a sample of the file, or of each sheet that could hold the table, would be laid out as that table."""
        layouts = []
        for sheet in self._sheets_for(self._workbook, spec) if self._workbook else [""]:
            with suppress(InputError):
                layouts.append(self._glance_at(sheet, spec, ReadOptions()))
        return layouts

    @staticmethod
    def _sheets_for(book: Workbook, spec: TableSpec) -> list[str]:
        shown = book.visible or book.sheets
        named = [s for s in shown if find_spec(s) is spec] or [s for s in shown if loose_key(s) == "data"]
        return named[:1] or shown

    def _likely_sheets(self, book: Workbook, spec: TableSpec, options: ReadOptions) -> list[str]:
        if options.sheet:
            named = [sheet for sheet in book.sheets if name_key(sheet) == name_key(options.sheet)]
            if not named:
                remedy = f"Its sheets are {listed(map(quoted, book.sheets), 20)}."
                raise refusal(f"There is no sheet {quoted(options.sheet)}.", remedy, file=self.name)
            return [options.sheet] if options.sheet in named else named[:1]
        if not (shown := self._sheets_for(book, spec)):
            raise refusal("The workbook is empty.", file=self.name)
        filled, fitting = [], []
        for sheet in shown if len(shown) > 1 else ():
            try:
                sample = self._sample(sheet)
            except InputError:  # it may be the one, and if so the user must hear why it cannot be read
                fitting.append(sheet)
                continue
            if sample.top_rows:
                filled.append(sheet)
                fitting += [] if self._glance_at(sheet, spec, options).missing else [sheet]
        return fitting or filled or shown[:1]

    def _which_sheet(self, spec: TableSpec, likely: list[str], sheets: tuple[str, ...]) -> Reading:
        text = f"More than one sheet could hold the {spec.title.lower()}: {listed(map(quoted, likely), 12)}."
        question = Question("sheet", text, tuple((sheet, sheet) for sheet in likely))
        problem = Problem(severity="error", cause=text, remedy="Say which with --sheet NAME.", file=self.name)
        return Reading(Table.blank(spec), (problem,), (question,), sheets=sheets)
