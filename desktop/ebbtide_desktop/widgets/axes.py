"""A chart's two axes. They swap jobs when its bars lie flat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

from ebbtide.charts.plots import Plot
from ebbtide.core.formats import Money

EMPTY = Plot((), Money())
LONGEST_LABEL = 420
_Levels = list[tuple[float, list[float]]]
_GAP = 4
_A_MONTH = 28 * 86_400


class MoneyAxis(pg.AxisItem):  # type: ignore[misc]
    plot = EMPTY

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if not self.plot.is_sideways:
            return self.plot.tick_texts(values)
        metrics, labels = QFontMetrics(self.font()), self.plot.labels or ()
        return [metrics.elidedText(labels[round(at)], Qt.TextElideMode.ElideRight, LONGEST_LABEL) for at in values]

    def tickValues(self, low: float, high: float, size: float) -> Any:
        return (
            [(1, list(range(len(self.plot.labels or ()))))]
            if self.plot.is_sideways
            else super().tickValues(low, high, size)
        )


class PlaceAxis(pg.DateAxisItem):  # type: ignore[misc]
    """Dates, labels or numbers, as the plot says."""

    plot, _room = EMPTY, 0

    def _in_two_lines(self, name: str) -> str:
        metrics = QFontMetrics(self.font())
        breaks = [[name[:at], name[at + 1 :]] for at, letter in enumerate(name) if letter == " "]
        is_long = metrics.horizontalAdvance(name) > self._room
        lines = min(breaks, key=lambda two: max(map(len, two))) if is_long and breaks else [name]
        return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideRight, self._room) for line in lines)

    def _evenly(self, levels: _Levels, pixels_each: float) -> _Levels:
        """Of months, every second, third or sixth, so that those left are at even steps from January."""
        room = QFontMetrics(self.font()).horizontalAdvance("1 May") + 2 * _GAP
        step = next((each for each in (1, 2, 3, 6) if each * _A_MONTH * pixels_each >= room), 12)

        def is_kept(value: float) -> bool:
            return not np.datetime64(int(value), "s").astype("datetime64[M]").astype(int) % step

        return [(gap, [*filter(is_kept, values)] if gap >= _A_MONTH else values) for gap, values in levels]

    def _thinned(self, levels: _Levels, pixels_each: float) -> _Levels:
        """Leaves out the ticks whose labels would touch one that is already placed."""
        metrics, placed, kept = QFontMetrics(self.font()), list[tuple[float, float]](), []
        for spacing, values in levels:
            own = []
            for value, text in zip(values, self.tickStrings(values, 1, spacing), strict=True):
                middle, half = value * pixels_each, metrics.horizontalAdvance(text) / 2 + _GAP
                if all(abs(middle - other) >= half + reach for other, reach in placed):
                    placed.append((middle, half))
                    own.append(value)
            kept.append((spacing, own))
        return kept

    def tickValues(self, low: float, high: float, size: float) -> Any:
        pixels_each = size / (high - low or 1)
        if self.plot.is_dated:
            return self._thinned(self._evenly(super().tickValues(low, high, size), pixels_each), pixels_each)
        if self.plot.labels is None or self.plot.is_sideways:
            return self._thinned(pg.AxisItem.tickValues(self, low, high, size)[:1], pixels_each)
        self._room = int(size / max(high - low, 1)) - 6
        if self.plot.names_every_bar:
            return [(1, list(range(len(self.plot.labels))))]
        metrics, names = QFontMetrics(self.font()), self.tickStrings(range(len(self.plot.labels)), 1, 1)
        widest = max(map(metrics.horizontalAdvance, names), default=0) + 14
        step = int(widest * (high - low) / max(size, 1)) + 1
        return [(step, [at for at in range(0, len(names), step) if low <= at <= high])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> Any:
        if self.plot.is_dated and spacing < _A_MONTH:
            return [self.plot.x_name(value).rpartition(" ")[0] for value in values]
        if self.plot.is_dated:  # with a bare "Sep", the end of August would seem to be in September
            return [f"1 {text}" if text.isalpha() else text for text in super().tickStrings(values, scale, spacing)]
        if self.plot.is_sideways:
            return self.plot.tick_texts(values)
        if (labels := self.plot.labels) is None:
            return [self.plot.x_name(value) for value in values]
        if self.plot.names_every_bar:
            return [self._in_two_lines(labels[round(value)]) for value in values]
        return [labels[round(value)].partition("\n")[0] for value in values]
