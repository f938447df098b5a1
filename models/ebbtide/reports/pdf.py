"""A report as a PDF. Everything reaches the template as JSON, so no name is ever read as markup."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ebbtide.core.formats import date_text
from ebbtide.core.problems import Problem
from ebbtide.core.resources import resource_text
from ebbtide.reports.drawing import svg_of
from ebbtide.reports.report import Exhibit, Report, Section
from ebbtide.statements.figures import Statement

_WIDTH, _GAP = 490, 14
"""In points: the text on the narrower paper, and the gap between two charts."""
_LETTER, _PADDING, _LABELS, _WORDS = 4.0, 8, 100, 70
_FEW = 6
_ON_LETTER_PAPER = ("USD", "CAD")
_NO_FONT = Problem(
    severity="warning",
    cause="Some letters print as empty boxes, because no font on this computer has them.",
    remedy="Install a font for that script, such as Noto, or write the workbook.",
)


def _breakable(text: str) -> str:
    """A name with no spaces would run off the page."""
    printable = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
    printable = re.sub(r'"([^"\n]*)"', r"“\1”", printable)
    return re.sub(r"\S{28,}", lambda long: "\u200b".join(re.findall(".{1,7}", long[0])), printable)


def _column_groups(statement: Statement, widths: Sequence[float]) -> list[list[int]]:
    """A table that is too wide is cut into even parts, each with the labels."""
    needs = [min(width, _WORDS) if at in statement.text_columns else width for at, width in enumerate(widths)]
    labels = min(_LABELS, max(len(row.label) for row in statement.rows) * _LETTER + _PADDING)
    for size in dict.fromkeys(-(-len(needs) // parts) for parts in range(1, len(needs) + 1)):
        groups = [list(range(len(needs)))[start : start + size] for start in range(0, len(needs), size)]
        if all(sum(needs[at] for at in group) <= _WIDTH - labels for group in groups):
            break
    return groups


def _shares(statement: Statement, group: list[int], widths: Sequence[float], can_spread: bool) -> list[float]:
    """Of the spare width, for the labels and then each column; 0 for one that takes just what it needs."""
    labels = max(len(row.label) for row in statement.rows) * _LETTER + _PADDING
    # Long words share it by the root of their length, which keeps rows about even.
    words = [widths[at] ** 0.5 if at in statement.text_columns and widths[at] > _WORDS else 0 for at in group]
    if any(words):
        return [labels**0.5 * (labels > _WORDS), *words]
    is_roomy = can_spread and labels + sum(widths[at] for at in group) < 0.85 * _WIDTH
    return [labels, *(widths[at] for at in group)] if is_roomy else [1, *words]


def _tables(statement: Statement, can_spread: bool) -> Iterator[dict[str, Any]]:
    count = len(statement.columns)
    cells = [[statement.cell_text(row, at) for at in range(count)] for row in statement.rows]
    headings = [re.sub(r" (\d{4})$", r"\n\1", each) if count > _FEW else each for each in statement.columns]
    words = [re.split(r"\n|(?<=\D{5}) (?=\D{3})", heading) for heading in headings]
    widths = [max(map(len, [*words[at], *(row[at] for row in cells)])) * _LETTER + _PADDING for at in range(count)]
    has_levels = any(row.style.value != "line" for row in statement.rows)
    for group in _column_groups(statement, widths):
        yield {
            "unit": statement.money.heading,
            "columns": [_breakable(headings[at]) for at in group],
            "shares": _shares(statement, group, widths, can_spread),
            "left": [at in statement.text_columns for at in group],
            "rows": [
                {
                    "label": _breakable(row.label),
                    "style": row.style.value,
                    "indent": has_levels and row.style.value == "line",
                    "cells": [_breakable(texts[at]) for at in group],
                    "alerts": [at in row.alerts for at in group],
                }
                for row, texts in zip(statement.rows, cells, strict=True)
            ],
        }


def _exhibit(exhibit: Exhibit, can_spread: bool) -> dict[str, Any]:
    statement, is_alone = exhibit.statement, len(exhibit.plots) == 1
    size = (_WIDTH, 150) if is_alone else ((_WIDTH - _GAP) / 2, 125)
    return {
        **{key: _breakable(getattr(statement, key)) for key in ("title", "headline", "note")},
        "is_alarming": statement.is_alarming,
        "warnings": list(map(_breakable, statement.warnings)),
        "charts": list(filter(None, (svg_of(plot, *size) for plot in exhibit.plots))),
        "chart_columns": 1 if is_alone else 2,
        "tables": list(_tables(statement, can_spread)),
    }


def _section(section: Section, can_spread: bool) -> dict[str, Any]:
    tiles = [
        {"title": each.title, "value": each.text, "remark": _breakable(each.remark), "is_alarming": each.is_alarming}
        for each in section.key_figures
    ]
    text, exhibits = list(map(_breakable, section.text)), [_exhibit(each, can_spread) for each in section.exhibits]
    return {"title": section.title, "text": text, "tiles": tiles, "exhibits": exhibits}


def pdf_of(report: Report) -> tuple[bytes, list[Problem]]:
    import typst  # slow to load

    about = [
        f"As of {date_text(report.as_of)}",
        report.money.heading and f"Amounts in {report.money.heading} unless marked",
    ]
    content = {
        "title": report.title,
        "name": _breakable(report.name),
        "about": "  ·  ".join(filter(None, about)),
        "fingerprint": report.fingerprint,
        "paper": "us-letter" if report.money.currency in _ON_LETTER_PAPER else "a4",
        "is_one_page": report.is_one_page,
        "sections": [_section(each, not report.is_one_page) for each in report.sections],
    }
    template, inputs = resource_text("report.typ").encode(), {"report": json.dumps(content)}
    try:  # the archival standard refuses a letter that no font has, which is how we learn of one
        return typst.compile(template, sys_inputs=inputs, pdf_standards="a-2b"), []
    except typst.TypstError as error:
        if "could not be displayed" not in error.message:
            raise
    return typst.compile(template, sys_inputs=inputs), [_NO_FONT]
