"""What a chart shows, as plain values, so that it can be made off the GUI thread."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import UNITS, Money, date_text, number_text, short_text
from ebbtide.statements.figures import Figure, Row, Statement

PERCENT = Money(decimals=1)
Tone = Literal["accent", "second", "third", "text", "muted", "error", "good", "warning"]
TONES: tuple[Tone, ...] = ("accent", "second", "third", "good", "warning", "muted")
Shape = Literal["line", "dashes", "steps", "bars", "band", "stack", "points", "level", "marker"]
_SECONDS_A_DAY = 86_400


def places(count: int) -> Floats:
    return np.arange(count, dtype=np.float64)


def seconds(dates: Any) -> Floats:
    return np.asarray(dates, dtype="datetime64[D]").astype(np.float64) * _SECONDS_A_DAY


@dataclass(frozen=True, eq=False)
class Trace:
    """A level has one y and no x; a marker has one x and no y."""

    name: str
    shape: Shape
    x: Floats
    y: Floats
    tone: Tone = "accent"
    base: Floats | float = 0.0
    """Where bars start, a band's lower edge, or what a stacked area lies on."""
    width: float = 0.62
    offset: float = 0.0
    """Moves bars sideways, to stand beside others."""
    is_read_out: bool = True


def level(name: str, y: float, tone: Tone = "muted") -> Trace:
    return Trace(name, "level", np.zeros(0), np.array([y]), tone)


def marker(name: str, x: float, tone: Tone = "muted") -> Trace:
    return Trace(name, "marker", np.array([x]), np.zeros(0), tone)


@dataclass(frozen=True, eq=False)
class Plot:
    traces: Sequence[Trace]
    money: Money
    labels: Sequence[str] | None = None
    """For x = 0, 1, 2 and so on. With neither these nor `x_text`, x is a date in seconds."""
    x_text: Callable[[float], str] | None = None
    title: str = ""
    names_every_bar: bool = False
    """The labels are names, not a sequence: each is shortened, and none is skipped."""
    is_sideways: bool = False
    """Bars lie flat, the first at the top, with their labels beside them."""
    first_shown: float | None = None
    """A long history starts zoomed in from here."""

    @property
    def is_dated(self) -> bool:
        return self.labels is None and self.x_text is None

    def x_name(self, x: float) -> str:
        if self.labels is not None:
            return self.labels[round(x)].replace("\n", ", ")
        return self.x_text(x) if self.x_text else date_text(np.datetime64(round(x / _SECONDS_A_DAY), "D"))

    def tick_texts(self, values: Sequence[float]) -> list[str]:
        """As short as they can be while each is still exact."""
        scaled = [value * UNITS[self.money.unit] for value in values]
        largest = max(map(abs, scaled), default=0)
        size = next((size for size in (1e12, 1e9, 1e6, 1e3) if largest >= max(size, 1e5)), 1.0)
        suffix = short_text(size, 0)[1:] if size > 1 else ""
        shown = np.array(scaled) / size
        decimals = next((places for places in range(6) if np.allclose(shown, shown.round(places), 1e-9, 1e-9)), 6)
        return [number_text(value, decimals) + suffix if value else "0" for value in shown.round(decimals)]

    def nearest(self, x: float) -> float | None:
        known = [each.x for each in self.traces if each.is_read_out and len(each.x) and len(each.y)]
        every = np.concatenate([np.zeros(0), *known])
        return float(every[np.abs(every - x).argmin()]) if len(every) else None

    def read_out(self, x: float) -> str:
        """Every trace's value at that x, in the unit of the table beside it."""
        lines = [", ".join(filter(None, [self.x_name(x), self.money.heading]))]
        for trace in (each for each in self.traces if each.is_read_out and len(each.y)):
            for at in np.flatnonzero(trace.x == x)[:1] if len(trace.x) else [0]:
                lower = f"{self.money.cell(float(np.asarray(trace.base)[at]))} to " if trace.shape == "band" else ""
                value = trace.y[at] - (np.broadcast_to(trace.base, trace.y.shape)[at] if trace.shape == "bars" else 0)
                lines.append(f"{trace.name}: {lower}{self.money.cell(float(value))}")
        return "\n".join(lines)


def bars_of(
    name: str, figures: Sequence[Figure], money: Money, tone: Tone = "accent", picked: str = "", most: int = 8
) -> Plot:
    """The largest, lying flat. The one whose label is `picked` stands out."""
    shown = sorted((each for each in figures if np.isfinite(each.value)), key=lambda each: -abs(each.value))[:most]
    values, x = np.array([each.value for each in shown]), places(len(shown))
    is_picked = np.array([each.label == picked for each in shown], np.bool_)
    traces = [Trace(name, "bars", x[~is_picked], values[~is_picked], tone)]
    traces += [Trace(picked, "bars", x[is_picked], values[is_picked], "second")] if is_picked.any() else []
    return Plot(traces, money, [each.label for each in shown], is_sideways=True)


def columns_of(statement: Statement, drawn: Mapping[int, Tone], rows: slice = slice(None), **more: Any) -> Plot:
    """Bars side by side: some columns of a table, for each of its rows."""
    shown, width = statement.rows[rows], 0.7 / len(drawn)
    traces = [
        Trace(
            statement.columns[at].replace("\n", " "),
            "bars",
            places(len(shown)),
            np.array([cell.value if at < len(row.cells) and (cell := row.cells[at]) else np.nan for row in shown]),
            tone,
            width=width * 0.92,
            offset=width * (nth - (len(drawn) - 1) / 2),
        )
        for nth, (at, tone) in enumerate(drawn.items())
    ]
    return replace(Plot(traces, statement.money, [row.label for row in shown], names_every_bar=True), **more)


def rows_of_statement(statement: Statement, drawn: Mapping[str, Tone]) -> Plot:
    """Bars side by side: some rows of a table, by their labels, for each of its columns."""
    rows = {row.label: row for row in reversed(statement.rows)}
    turned = [Row(name, [rows[label].cells[at] for label in drawn]) for at, name in enumerate(statement.columns)]
    return columns_of(replace(statement, columns=list(drawn), rows=turned), dict(enumerate(drawn.values())))
