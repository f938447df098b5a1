"""Plots as a workbook's own charts, drawn from a sheet of their data."""

from typing import Any

import numpy as np

from ebbtide.charts.plots import Plot, Trace
from ebbtide.core.arrays import Floats
from ebbtide.reports.report import COLOURS

DATE = "d mmm yyyy"
_SHEET = "Chart data"


def _at(xs: Floats, trace: Trace, values: Floats | float) -> list[float | None]:
    own = np.broadcast_to(values, trace.y.shape).tolist()
    by_x = (
        dict.fromkeys(xs.tolist(), own[0]) if trace.shape == "level" else dict(zip(trace.x.tolist(), own, strict=True))
    )
    return [value if np.isfinite(value := by_x.get(x, np.nan)) else None for x in xs.tolist()]


class ChartData:
    def __init__(self, book: Any) -> None:
        self._book, self._columns = book, list[list[Any]]()

    def _kept(self, name: str, values: list[Any]) -> dict[str, Any]:
        self._columns.append([name, *values])
        at = len(self._columns) - 1
        return {"name": [_SHEET, 0, at], "values": [_SHEET, 1, at, len(values), at]}

    def chart_of(self, plot: Plot) -> Any:
        """None if there is nothing to draw."""
        traces = [each for each in plot.traces if len(each.y)]
        xs = np.unique(np.concatenate([np.zeros(0), *(each.x for each in traces)]))
        if not len(xs := xs[xs >= (plot.first_shown or -np.inf)]):
            return None
        names = xs.astype("datetime64[s]").tolist() if plot.is_dated else [plot.x_name(x) for x in xs]
        shared = {"categories": self._kept(plot.title or plot.money.exact.heading, names)["values"]}
        # A waterfall's bars stand on others that are not drawn.
        is_waterfall = any(each.shape == "bars" and np.any(each.base) for each in traces)
        bars = self._book.add_chart({"type": "column"} | ({"subtype": "stacked"} if is_waterfall else {}))
        lines = self._book.add_chart({"type": "line"})
        for trace in traces:
            colour = {"color": COLOURS[trace.tone]}
            if trace.shape == "bars":
                heights = np.abs(trace.y - trace.base) if np.any(trace.base) else trace.y
                if np.any(trace.base):
                    feet = self._kept(" ", _at(xs, trace, np.minimum(trace.y, trace.base)))
                    bars.add_series(feet | shared | {"fill": {"none": True}})
                bars.add_series(self._kept(trace.name, _at(xs, trace, heights)) | shared | {"fill": colour, "gap": 60})
                continue
            look = colour | {
                "width": 1.5,
                "dash_type": "dash" if trace.shape in ("level", "band", "dashes") else "solid",
            }
            ends = {", upper": trace.y, ", lower": trace.base} if trace.shape == "band" else {"": trace.y}
            for end, values in ends.items():
                lines.add_series(self._kept(trace.name + end, _at(xs, trace, values)) | shared | {"line": look})
        chart = bars if bars.series else lines
        if bars.series and lines.series:
            bars.combine(lines)
        # A title that came from a user could be read as a formula, so it is taken from its cell.
        chart.set_title(
            {"name": [_SHEET, 0, shared["categories"][2]], "name_font": {"size": 11}} if plot.title else {"none": True}
        )
        chart.set_x_axis({"label_position": "low"} | ({"date_axis": True, "num_format": DATE} if plot.is_dated else {}))
        chart.set_y_axis(
            {
                "num_format": "[>=100]#,##0;[<=-100]-#,##0;General",
                "major_gridlines": {"visible": True, "line": {"color": "#DCE3E6"}},
            }
        )
        chart.set_legend({"position": "top"})
        chart.set_size({"width": 860, "height": 340})
        return chart

    def write(self) -> None:
        if not self._columns:
            return
        sheet, dated = self._book.add_worksheet(_SHEET), self._book.add_format({"num_format": DATE})
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(self._columns), 18)
        for at, column in enumerate(self._columns):
            for line, value in ((line, each) for line, each in enumerate(column) if each is not None):
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(line, at, value, dated if hasattr(value, "year") else None)
