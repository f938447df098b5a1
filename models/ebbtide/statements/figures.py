"""Figures that explain themselves, and statements: the tables of them that the window and the terminal show."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import counted
from ebbtide.plan.scope import Selection

_ROWS_AT_A_TIME = 100


@dataclass(frozen=True, eq=False)
class Figure:
    """An amount, how it is made, and the parts that add up to it."""

    label: str
    value: float
    method: str = ""
    expand: Callable[[], Iterable["Figure"]] | None = field(default=None, repr=False)
    place: tuple[str, int] | None = None
    """The table and row, from 0, that it comes from."""
    text: str = ""
    """For a figure that is no amount of money, how it is written."""
    is_sum: bool = True
    """False for a ratio, whose parts are what it is worked out from."""
    day: date | None = None
    """For a cell that is a date."""

    @property
    def is_only_words(self) -> bool:
        return self.text == self.label and not (self.method or self.place)

    def written(self, money: Money) -> str:
        return self.text or money.cell(self.value)

    def parts(self) -> list["Figure"]:
        """Worked out on request, since that can mean scheduling positions again. Empty if it has none."""
        return [part for part in self.expand() if part.value != 0 or not self.is_sum] if self.expand else []

    def named(self, label: str) -> "Figure":
        return replace(self, label=label)

    def negated(self, label: str | None = None) -> "Figure":
        expand = (lambda: [part.negated() for part in self.parts()]) if self.expand else None
        return replace(self, label=label or self.label, value=0.0 - self.value, expand=expand)


def total_of(label: str, parts: Sequence[Figure], method: str = "") -> Figure:
    return Figure(label, math.fsum(part.value for part in parts), method, (lambda: parts) if parts else None)


def percent_text(value: float, decimals: int = 1) -> str:
    return number_text(value, decimals) + "%" * math.isfinite(value)


def percent_figure(label: str, value: float, method: str = "", *operands: Figure, decimals: int = 1) -> Figure:
    expand = (lambda: operands) if operands else None
    return Figure(label, value, method, expand, text=percent_text(value, decimals), is_sum=False)


def ratio_figure(label: str, part: Figure, whole: Figure, method: str = "") -> Figure:
    value = 100 * part.value / whole.value if whole.value > 0 else math.nan
    return percent_figure(label, value, f"{part.label} ÷ {whole.label.lower()}. {method}".strip(), part, whole)


def words(text: str | None, place: tuple[str, int] | None = None, method: str = "") -> Figure | None:
    """A cell that holds no number."""
    return Figure(text, math.nan, method, place=place, text=text) if text else None


def dated(day: date | None) -> Figure | None:
    return Figure(date_text(day), math.nan, text=date_text(day), day=day) if day else None


def _row_label(table: Selection, at: int) -> str:
    named = [table.value(at, column) for column in ("id", "name", "counterparty") if column in table.table.spec.names]
    words = [word for word in named if word] or [f"Row {table.rows[at] + 1:,}"]
    if "maturity" in table.table.spec.names and (maturity := table.table.value(table.rows[at], "maturity")):
        words.append(f"matures {date_text(maturity)}")
    return " · ".join(words)


def row_figures(table: Selection, amounts: Floats) -> list[Figure]:
    """The rows behind a total, largest first. Those after the first hundred open from one last figure."""
    rows = np.flatnonzero(amounts)
    order = rows[np.argsort(-np.abs(amounts[rows]), kind="stable")]

    def page(start: int) -> list[Figure]:
        shown, rest = order[start : start + _ROWS_AT_A_TIME], order[start + _ROWS_AT_A_TIME :]
        name = table.table.spec.name
        figures = [Figure(_row_label(table, at), float(amounts[at]), place=(name, int(table.rows[at]))) for at in shown]
        if len(rest):
            label = counted(len(rest), "smaller row")
            figures.append(Figure(label, float(amounts[rest].sum()), expand=lambda: page(start + _ROWS_AT_A_TIME)))
        return figures

    return page(0)


class Style(Enum):
    HEADING = "heading"
    LINE = "line"
    TOTAL = "total"
    RESULT = "result"


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[Figure | None] = ()
    style: Style = Style.LINE
    alerts: dict[int, str] = field(default_factory=dict)
    """For a cell that needs attention, the reason in words."""
    place: tuple[str, int] | None = None
    """The table and row, from 0, where it is changed."""
    day: date | None = None
    """For a label that is a date."""

    def cell(self, column: int) -> Figure | None:
        return self.cells[column] if column < len(self.cells) else None


@dataclass(frozen=True)
class Statement:
    title: str
    columns: Sequence[str]
    """A heading may have a second line."""
    rows: Sequence[Row]
    money: Money
    headline: str = ""
    """The answer in a sentence."""
    note: str = ""
    is_alarming: bool = False
    warnings: Sequence[str] = ()
    text_columns: Collection[int] = ()
    """Those that hold words, and stand at the left."""
    exact: Money | None = None
    """The money of the figures' parts, if the table itself shows none."""

    def cell_text(self, row: Row, column: int) -> str:
        """Zero is a dash, and a cell that needs attention is marked."""
        if (figure := row.cell(column)) is None:
            return ""
        return "▲ " * (column in row.alerts) + (figure.written(self.money) if figure.value or figure.text else "–")
