"""A plot as SVG, in points."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ebbtide.charts.plots import Plot, Trace, seconds
from ebbtide.core.arrays import Floats
from ebbtide.core.formats import MONTH_NAMES, date_text
from ebbtide.reports.report import COLOURS

_SIZE, _LETTER = 7.5, 3.5
_LEFT, _RIGHT, _LINE = 36, 8, 9


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    printable = escape("".join(letter if letter.isprintable() else " " for letter in words))
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{printable}</text>'


def _round_ticks(low: float, high: float) -> Floats:
    low, high = (low, high) if high - low > 1e-9 * max(abs(high), 1e-3) else (low, low + max(abs(low), 1))
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if (high - low) / (power * each) <= 5)
    return step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1, dtype=np.float64)


def _date_ticks(first: float, last: float, most: int) -> list[tuple[float, str]]:
    days = np.arange(math.ceil(first / 86_400), math.floor(last / 86_400) + 1).astype("datetime64[D]")
    if len(days) < 90:
        return [(float(seconds(day)), date_text(day, False)) for day in days[:: len(days) // most + 1]]
    months = np.unique(days.astype("datetime64[M]"))[1:].astype(np.int64)
    step = next((each for each in (1, 2, 3, 6, 12, 24, 60) if len(months) / each <= most), 120)
    return [
        (
            float(seconds(np.datetime64(month, "M"))),
            f"{MONTH_NAMES[month % 12]} " * (step < 12) + str(1970 + month // 12),
        )
        for month in months[months % step == 0].tolist()
    ]


@dataclass(frozen=True)
class _Frame:
    xs: tuple[float, float]
    ys: tuple[float, float]
    width: float
    top: float
    bottom: float

    def x(self, values: Floats | float) -> Floats:
        return np.atleast_1d(np.interp(values, self.xs, (_LEFT, self.width - _RIGHT)))

    def y(self, values: Floats | float) -> Floats:
        return np.atleast_1d(np.interp(values, self.ys, (self.bottom, self.top)))

    def points(self, x: Floats, y: Floats) -> str:
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(self.x(x), self.y(y), strict=True))


def _shown(trace: Trace, first: float) -> tuple[Floats, Floats, Floats]:
    """Its x, y and base, without what is missing or zoomed past."""
    base = np.broadcast_to(trace.base, trace.y.shape)
    kept = np.isfinite(trace.y) & np.isfinite(base) & (trace.x >= first)
    return trace.x[kept], trace.y[kept], base[kept]


def _shapes(trace: Trace, frame: _Frame) -> Iterator[str]:
    colour = COLOURS[trace.tone]
    dashes = 'stroke-dasharray="3 2"' * (trace.shape in ("level", "marker", "dashes"))
    stroke = f'fill="none" stroke="{colour}" stroke-width="{0.7 if dashes else 1.1}" stroke-linejoin="round" {dashes}'
    if trace.shape in ("level", "marker"):
        x, y = (frame.xs, trace.y.repeat(2)) if trace.shape == "level" else (trace.x.repeat(2), frame.ys)
        yield f'<polyline points="{frame.points(np.array(x), np.array(y))}" {stroke}/>'
        return
    x, y, base = _shown(trace, frame.xs[0])
    if trace.shape == "bars":
        for middle, top, foot in zip(x + trace.offset, y, base, strict=True):
            corners = middle + np.array([-1, -1, 1, 1]) * trace.width / 2, np.array([foot, top, top, foot])
            yield f'<polygon points="{frame.points(*corners)}" fill="{colour}"/>'
    elif trace.shape in ("band", "stack"):
        yield (
            f'<polygon points="{frame.points(np.append(x, x[::-1]), np.append(y, base[::-1]))}" fill="{colour}" '
            'opacity="0.2"/>'
        )
    elif trace.shape == "points" or len(x) == 1:
        yield from (
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="1.6" fill="{colour}"/>'
            for a, b in zip(frame.x(x), frame.y(y), strict=True)
        )
    else:
        x, y = (x.repeat(2)[1:], y.repeat(2)[:-1]) if trace.shape == "steps" else (x, y)
        yield f'<polyline points="{frame.points(x, y)}" {stroke}/>'


def _legend(plot: Plot, width: float) -> tuple[list[str], float]:
    """And the height that it takes."""
    title = textwrap.shorten(plot.title, int(width / _LETTER / 1.2), placeholder="…")
    parts = [_text(0, 8, title, "start", f'font-weight="bold" fill="{COLOURS["text"]}"')]
    x, y = 0.0, 8.0 + 11 * bool(title)
    for trace in {each.name: each for each in plot.traces if each.name}.values():
        name = trace.name if len(trace.name) < 48 else f"{trace.name[:46]}…"
        x, y = (0.0, y + 10) if x and x + 12 + len(name) * _LETTER > width else (x, y)
        height, opacity = 6 if trace.shape in ("bars", "band") else 1.4, 0.2 if trace.shape == "band" else 1
        parts.append(
            f'<rect x="{x}" y="{y - 2.2 - height / 2}" width="8" height="{height}" fill="{COLOURS[trace.tone]}" '
            f'opacity="{opacity}"/>'
        )
        parts.append(_text(x + 11, y, name, "start"))
        x += 20 + len(name) * _LETTER
    return parts, y + 9


def _bucket_labels(labels: Sequence[str], width: float) -> list[tuple[float, list[str]]]:
    every = math.ceil(len(labels) * 28 / width)
    letters = max(int(width / len(labels) * every / _LETTER), 7)
    cut = (
        re.sub(rf"(\S{{{max(letters - 1, 1)}}})\S{{2,}}", r"\1…", each.partition("\n")[0]) for each in labels
    )  # never split
    wrapped = (textwrap.wrap(each, letters, max_lines=3, placeholder="…") for each in cut)
    return [(float(at), lines) for at, lines in enumerate(wrapped) if at % every == 0]


def svg_of(plot: Plot, width: float, height: float) -> str | None:
    """None if there is nothing to draw."""
    first = -math.inf if plot.first_shown is None else plot.first_shown
    drawn = [(each, *_shown(each, first)) for each in plot.traces if len(each.x) and len(each.y)]
    if not len(xs := np.concatenate([np.zeros(0), *(x for _, x, _, _ in drawn)])):
        return None
    levels = [each.y for each in plot.traces if each.shape == "level"]
    ys = np.concatenate(
        [*levels, *(np.append(y, base) if each.shape in ("bars", "band", "stack") else y for each, _, y, base in drawn)]
    )
    ticks, (parts, top) = _round_ticks(float(ys.min()), float(ys.max())), _legend(plot, width)
    if plot.labels is not None:
        span, labels = (-0.6, len(plot.labels) - 0.4), _bucket_labels(plot.labels, width - _LEFT - _RIGHT)
    else:
        span = float(xs.min()), max(float(xs.max()), float(xs.min()) + 86_400)
        labels = [(x, [text]) for x, text in _date_ticks(*span, int(width / 55))]
    bottom = height - 5 - _LINE * max((len(lines) for _, lines in labels), default=1)
    frame = _Frame(span, (float(ticks[0]), float(ticks[-1])), width, top, bottom)
    for tick, y, text in zip(ticks, frame.y(ticks), plot.tick_texts(ticks.tolist()), strict=True):
        parts.append(
            f'<path d="M{_LEFT} {y:.1f}H{width - _RIGHT}" stroke="{"#DCE3E6" if tick else "#98A8B0"}" '
            'stroke-width="0.5"/>'
        )
        parts.append(_text(_LEFT - 4, y + 2.4, text, "end"))
    for x, lines in labels:
        middles = (min(frame.x(x)[0], width - len(line) * _LETTER / 2) for line in lines)
        parts += [
            _text(middle, bottom + 1 + _LINE * n, line)
            for n, (middle, line) in enumerate(zip(middles, lines, strict=True), 1)
        ]
    parts += [
        shape for trace in sorted(plot.traces, key=lambda each: each.shape != "band") for shape in _shapes(trace, frame)
    ]
    look = f'font-family="Libertinus Serif" font-size="{_SIZE}" fill="{COLOURS["muted"]}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {look}>{"".join(parts)}</svg>'
