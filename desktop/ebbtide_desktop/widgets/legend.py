"""A chart's title and legend, above it so that they hide nothing."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ebbtide.charts.plots import Plot, Trace
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets.table import LEFT

STACK_ALPHA = 165
_SWATCH, _GAP = 22, 16


def _draw_swatch(painter: QPainter, trace: Trace, middle: QPointF, bands_under: int) -> None:
    colour = QColor(getattr(colours(), trace.tone))
    if trace.shape in ("bars", "band", "stack", "points"):
        colour.setAlpha({"band": 255 - int(185 * 0.75**bands_under), "stack": STACK_ALPHA}.get(trace.shape, 255))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        radius = 5 if trace.shape == "points" else 1.5
        painter.drawRoundedRect(QRectF(middle.x() - 5, middle.y() - 5, 10, 10), radius, radius)
    else:
        is_solid = trace.shape in ("line", "steps")
        painter.setPen(QPen(colour, 2, Qt.PenStyle.SolidLine if is_solid else Qt.PenStyle.DotLine))
        painter.drawLine(middle - QPointF(7, 0), middle + QPointF(7, 0))


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entries: list[tuple[str, Trace | None]] = []
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def present(self, plot: Plot) -> None:
        title = ", ".join(filter(None, [plot.title, plot.money.currency]))
        named = {trace.name: trace for trace in plot.traces if trace.name}
        self._entries = [*([(title, None)] if title else []), *named.items()]
        self.updateGeometry()
        self.update()

    def _places(self, width: int) -> list[QRectF]:
        places, x, y, height = [], 0.0, 0.0, self.fontMetrics().height() + 2
        for name, trace in self._entries:
            wide = self.fontMetrics().horizontalAdvance(name) + _SWATCH * bool(trace) + 2
            x, y = (0.0, y + height) if x and x + wide > width else (x, y)
            places.append(QRectF(x, y, wide, height))
            x += wide + _GAP
        return places

    def heightForWidth(self, width: int) -> int:
        return int(max((place.bottom() for place in self._places(width)), default=0))

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            bands = 0
            for (name, trace), place in zip(self._entries, self._places(self.width()), strict=True):
                if trace:
                    _draw_swatch(painter, trace, QPointF(place.left() + 9, place.center().y()), bands)
                    bands += trace.shape == "band"  # each lies over those before it
                painter.setPen(QColor(colours().muted if trace else colours().text))
                painter.drawText(place.adjusted(_SWATCH * bool(trace), 0, 0, 0), LEFT, name)
