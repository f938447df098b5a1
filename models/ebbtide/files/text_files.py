"""Delimited text to a grid: any usual separator and line end."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ebbtide.core.problems import Problem, refusal
from ebbtide.core.threads import side_by_side
from ebbtide.files.encodings import decode
from ebbtide.files.grid import MOST_COLUMNS, TOP_ROWS, Cells, Grid
from ebbtide.files.options import DecimalMark

_SEPARATORS = "\t;|,"
_DECLARED = r'"?sep=(.)"?[^\r\n]*'
_SAMPLE = 1 << 18
_LARGE = 1 << 20
_MOST_CELLS_IN_PYTHON = 200_000_000


def _separator(text: str) -> tuple[str, int]:
    """The separator that gives most lines the same number of cells, and that number."""

    def evenness(separator: str) -> tuple[int, int]:
        lines = csv.reader(io.StringIO(text[:_SAMPLE], newline=""), delimiter=separator, skipinitialspace=True)
        try:
            widths = Counter(len(line) for line in islice(lines, 200) if len(line) > 1)
        except csv.Error:
            return 0, 1
        return max(((count, width) for width, count in widths.items()), default=(0, 1))

    found = {separator: evenness(separator) for separator in _SEPARATORS}
    best = max(found, key=lambda separator: found[separator][0])
    return (best, found[best][1]) if found[best][0] else (",", 1)


def _occurrences(data: bytes | memoryview, letters: bytes) -> list[int]:
    """Several times faster than `bytes.count`."""
    every = np.frombuffer(data, np.uint8)
    parts = [every[start : start + _SAMPLE] for start in range(0, len(every), _SAMPLE)]
    return [sum(int(np.count_nonzero(part == letter)) for part in parts) for letter in letters]


def _even_columns(data: bytes | memoryview, separator: str, width: int) -> tuple[Cells, ...] | None:
    """Arrow's fast reader, for a large UTF-8 file with one row on each line. None if the file is not that plain."""
    quotes, line_ends = _occurrences(data, b'"\n')
    if quotes % 2 or width > MOST_COLUMNS:
        return None
    names = [str(place) for place in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 21),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    if (rows := table.num_rows) != line_ends + (data[-1:] != b"\n"):
        return None
    columns = dict(enumerate(table.columns))
    del table  # so that each column's pieces are freed as it is joined
    cells = tuple(side_by_side(lambda place: Cells.of(columns.pop(place).combine_chunks()), range(width), rows))
    # Arrow takes a quotation mark after a space for text.
    return None if quotes and any(each.starts_with('"').any() for each in cells) else cells


def _usual_decimal(separator: str, width: int) -> DecimalMark | None:
    """Where the comma is the decimal mark, spreadsheets separate cells with something else."""
    return "point" if separator == "," and width > 1 else None


def file_grid(data: bytes, name: str, encoding: str = "") -> Grid:
    """A large file of plain UTF-8 is never made into one Python string."""
    if len(data) > _LARGE and not encoding and b"\x00" not in data and b"\x1a" not in data[-32:]:
        body = memoryview(data)[len(codecs.BOM_UTF8) * data.startswith(codecs.BOM_UTF8) :]
        start = bytes(body[: 4 * _SAMPLE]).decode("utf-8", "replace")
        separator, width = _separator(start)
        is_plain = not (re.match(_DECLARED, start, re.IGNORECASE) or start.startswith("\ufeff"))
        if is_plain and (columns := _even_columns(body, separator, width)):
            return Grid(name, columns, None, _usual_decimal(separator, width))
    text, problems = decode(data, name, encoding)
    return text_grid(text, name, tuple(problems))


def _lines(text: str, separator: str, name: str) -> list[list[str]]:
    # A last line of its own shows whether a quotation mark was left open and swallowed the rest.
    end = "\ufdd1"
    stream = io.StringIO(f"{text}{'' if text.endswith((chr(10), chr(13))) else chr(10)}{end}", newline="")
    lines: list[list[str]] = []
    try:
        lines.extend(csv.reader(stream, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        lines.append([])
    if lines.pop() != [end]:
        cause = "A quotation mark opens here and never closes, or a cell is far too long."
        raise refusal(cause, "Close or remove it.", file=name, row=len(lines) + 1)
    for row, line in enumerate(lines if '"' in text else ()):
        if len(line) > 1 and any("\n" in cell and cell.count(separator) >= len(line) - 1 > 1 for cell in line):
            cause = "A quoted cell that starts here takes in what looks like the rows below."
            raise refusal(cause, "Check its quotation marks.", file=name, row=row + 1)
    return lines


def text_grid(text: str, name: str, problems: tuple[Problem, ...]) -> Grid:
    if declared := re.match(_DECLARED, text, re.IGNORECASE):
        text = text[declared.end() :]
    found, width = _separator(text)
    separator = declared[1] if declared else found
    usual = _usual_decimal(separator, width)
    if len(text) > _LARGE and (columns := _even_columns(text.encode(), separator, width)):
        return Grid(name, columns, None, usual, problems)
    lines = _lines(text, separator, name)
    widths = np.array([len(line) for line in lines], dtype=np.int64)
    if widths.max(initial=0) > MOST_COLUMNS:
        cause = f"The row has {widths.max():,} cells, which is too many: the limit is {MOST_COLUMNS:,}."
        raise refusal(cause, "Check its separators.", file=name, row=int(widths.argmax()) + 1)
    # What a stray long row has beyond the headings shares one cell, so that it does not widen every other row.
    widest = int(widths[:TOP_ROWS].max(initial=0))
    if widths.max(initial=0) * len(lines) > _MOST_CELLS_IN_PYTHON // 10 and np.median(widths) <= widest:
        for row in np.flatnonzero(widths > widest + 1):
            lines[row][widest:] = [" ".join(lines[row][widest:])]
    if max(map(len, lines), default=0) * len(lines) > _MOST_CELLS_IN_PYTHON:
        cause = f"The file has rows of uneven length, and more than {_MOST_CELLS_IN_PYTHON:,} cells."
        raise refusal(cause, "Remove its titles, footnotes and unused columns.", file=name)
    return Grid(name, tuple(Cells.of(column) for column in zip_longest(*lines)), widths, usual, problems)
