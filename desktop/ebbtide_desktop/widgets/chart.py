"""The one chart: a legend, a money axis, a read-out under the pointer, and copy as picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPen
from PySide6.QtWidgets import QFrame

from ebbtide.charts.plots import Plot, Trace
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets.axes import EMPTY, LONGEST_LABEL, MoneyAxis, PlaceAxis
from ebbtide_desktop.widgets.basics import column, label, styled
from ebbtide_desktop.widgets.legend import STACK_ALPHA, Legend
from ebbtide_desktop.widgets.table import add_action

_SMOOTH_UP_TO = 3000


def _pen(colour: str, width: float = 1, is_dashed: bool = False) -> QPen:
    width *= QGuiApplication.primaryScreen().devicePixelRatio()  # pyqtgraph's pens count the screen's own pixels
    pen: QPen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine)
    return pen


def _item(trace: Trace, is_sideways: bool) -> Any:
    colour, x = getattr(colours(), trace.tone), trace.x
    y = np.where(np.isfinite(trace.y), trace.y, np.nan)  # a source with no limit cannot be drawn
    if trace.shape in ("level", "marker"):
        is_level = trace.shape == "level"
        return pg.InfiniteLine((y if is_level else x)[0], angle=0 if is_level else 90, pen=_pen(colour, 1.2, True))
    if trace.shape == "bars":
        tops = np.where(np.isnan(y), trace.base, y)
        low, high = np.minimum(tops, trace.base), np.maximum(tops, trace.base)
        names = ("y", "x0", "x1", "height") if is_sideways else ("x", "y0", "y1", "width")
        sizes = dict(zip(names, (x + trace.offset, low, high, trace.width), strict=True))
        return pg.BarGraphItem(**sizes, brush=colour, pen=pg.mkPen(None))
    if trace.shape == "stack":
        edges = (
            pg.PlotCurveItem(np.repeat(x, 2)[1:], np.repeat(edge, 2)[:-1])
            for edge in (trace.base + 0 * y, trace.base + y)
        )
        fill = QColor(colour)
        fill.setAlpha(STACK_ALPHA)
        return pg.FillBetweenItem(*edges, brush=fill)
    if trace.shape == "band":
        fill = QColor(colour)
        fill.setAlpha(48)
        return pg.FillBetweenItem(pg.PlotCurveItem(x, np.asarray(trace.base)), pg.PlotCurveItem(x, y), brush=fill)
    if trace.shape == "points":
        return pg.ScatterPlotItem(x, y, size=8, brush=colour, pen=_pen(colours().surface), antialias=True)
    is_smooth = len(x) <= _SMOOTH_UP_TO
    pen = _pen(colour, 1.8 if len(x) <= _SMOOTH_UP_TO / 6 else 1, trace.shape == "dashes")
    if trace.shape == "steps":
        x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    return pg.PlotCurveItem(x, y, pen=pen, antialias=is_smooth, connect="finite")


def _span(values: Sequence[Any]) -> tuple[float, float]:
    known = np.concatenate([np.zeros(0), *(np.ravel(each) for each in values)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    margin = max(abs(high) * 0.01, 1.0) if high - low <= 1e-9 * abs(high) else 0.0
    return low - margin, high + margin


class Chart(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self._legend, self._pointed = EMPTY, Legend(), 0.0
        self._axes: dict[str, Any] = {
            "left": MoneyAxis("left", maxTickLength=0),
            "bottom": PlaceAxis("bottom", utcOffset=0),
        }
        self._canvas = pg.PlotWidget(axisItems=self._axes, enableMenu=False)
        self._canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._canvas.hideButtons()
        self._canvas.plotItem.layout.setContentsMargins(1, 1, 15, 1)  # room for half of the last label
        self._view = self._canvas.getViewBox()
        self._view.sigXRangeChanged.connect(self._fit_height)
        self._canvas.scene().sigMouseMoved.connect(self._hover)
        self._crosshair = pg.InfiniteLine(angle=90)
        self.read_out = label(role="readout")
        self.read_out.setParent(self._canvas)
        self.read_out.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._axes["bottom"].setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 1.0)])
        self._axes["left"].enableAutoSIPrefix(False)
        self._axes["left"].setStyle(maxTickLevel=0, tickAlpha=255)
        self._axes["left"].setTickDensity(1.6)
        self._axes["left"].setGrid(255)
        self._axes["left"].setZValue(-1000)
        styled(self, "card").setLayout(column(self._legend, (self._canvas, 1), spacing=2, margins=(10, 8, 4, 6)))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(130)
        add_action(self, "Copy as picture", self.copy, QKeySequence.StandardKey.Copy)
        add_action(self, "Show everything", lambda: self._show_from(None))
        self._hide_read_out()

    def present(self, plot: Plot) -> None:
        self.plot, theme = plot, colours()
        self._canvas.clear()
        self._canvas.setBackground(theme.surface)
        for side, axis in self._axes.items():
            axis.plot, axis.picture = plot, None
            axis.setPen(theme.edge if side == "bottom" else None)
            axis.setTickPen(theme.faint if side == "left" else theme.edge)
            axis.setTextPen(theme.muted)
        self._axes["bottom"].setHeight(self.fontMetrics().height() * (1 + plot.names_every_bar) + 8)
        if any(trace.shape == "bars" and not np.any(trace.base) for trace in plot.traces):
            self._canvas.addItem(pg.InfiniteLine(0, angle=90 * plot.is_sideways, pen=_pen(theme.edge)))
        for trace in plot.traces:
            if np.isfinite(trace.y if len(trace.y) else trace.x).any():
                self._canvas.addItem(_item(trace, plot.is_sideways))
        self._view.invertY(plot.is_sideways)
        self._axes["left"].setWidth(self._label_room() if plot.is_sideways else None)
        self._crosshair.setAngle(0 if plot.is_sideways else 90)
        self._crosshair.setPen(_pen(theme.muted))
        self._canvas.addItem(self._crosshair)
        self._legend.present(plot)
        self.setAccessibleName(f"Chart of {', '.join(trace.name for trace in plot.traces)}")
        self._view.setMouseEnabled(x=plot.is_dated, y=False)
        self._hide_read_out()
        self._show_from(plot.first_shown)

    def _label_room(self) -> int:
        return min(max(map(self.fontMetrics().horizontalAdvance, self.plot.labels or [""])), LONGEST_LABEL) + 14

    def _show_from(self, first: float | None) -> None:
        traces = self.plot.traces
        if self.plot.is_sideways:
            self._view.setLimits(xMin=None, xMax=None, minXRange=None)
            self._view.setXRange(*_span([0, *(each.y for each in traces)]), padding=0.04)
            self._view.setYRange(-0.6, len(self.plot.labels or ()) - 0.4, padding=0)
            return
        sides = [each.x + side * each.width for each in traces if each.shape == "bars" for side in (-0.8, 0.8)]
        slots = [-0.5, len(self.plot.labels) - 0.5] if self.plot.labels else []
        low, high = _span([slots, *sides, *(each.x for each in traces)])
        margin = (high - low) * (0.025 if self.plot.is_dated else 0.01)
        least = min(high - low, 7 * 86_400) if self.plot.is_dated else None
        self._view.setLimits(xMin=low - margin, xMax=high + margin, minXRange=least)
        self._view.setXRange(max(low - margin, -np.inf if first is None else first), high + margin, padding=0)
        self._fit_height()

    def _fit_height(self) -> None:
        if self.plot.is_sideways:
            return
        (low, high), values = self._view.viewRange()[0], []
        for trace in (each for each in self.plot.traces if len(each.y)):
            shown = (trace.x >= low) & (trace.x <= high) if len(trace.x) else slice(None)
            values.append((trace.y + trace.base if trace.shape == "stack" else trace.y)[shown])
            if trace.shape in ("bars", "band", "stack"):
                values.append(np.broadcast_to(trace.base, trace.y.shape)[shown])
        self._view.setYRange(*_span(values), padding=0.08)

    def _hover(self, where: QPointF) -> None:
        if self._view.sceneBoundingRect().contains(where):
            point = self._view.mapSceneToView(where)
            self.point_at(point.y() if self.plot.is_sideways else point.x())
        else:
            self._hide_read_out()

    def point_at(self, x: float) -> None:
        if (nearest := self.plot.nearest(x)) is None:
            return
        self._pointed = nearest
        self._crosshair.setPos(nearest)
        self._crosshair.show()
        self.read_out.setText(self.plot.read_out(nearest))
        self.read_out.adjustSize()
        left = int(self._view.mapViewToScene(QPointF(nearest, 0)).x())
        left = 0 if self.plot.is_sideways else left
        fits = not self.plot.is_sideways and left + self.read_out.width() + 14 < self._canvas.width()
        self.read_out.move(
            max(left + 12 if fits else (left or self._canvas.width()) - self.read_out.width() - 12, 0), 2
        )
        self.read_out.show()

    def _hide_read_out(self) -> None:
        self._crosshair.hide()
        self.read_out.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys move the read-out."""
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()), 0)
        places = np.unique(
            np.concatenate([np.zeros(0), *(t.x for t in self.plot.traces if t.is_read_out and len(t.y))])
        )
        if step and len(places):
            start = self._pointed if self.read_out.isVisible() else self._view.viewRange()[0][step < 0]
            at = np.searchsorted(places, start, "right") if step > 0 else np.searchsorted(places, start) - 1
            self.point_at(float(places[np.clip(at, 0, len(places) - 1)]))
        else:
            super().keyPressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hide_read_out()

    def copy(self) -> None:
        self._hide_read_out()
        QGuiApplication.clipboard().setImage(self.grab().toImage())
