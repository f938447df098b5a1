"""The chart of an insurer's ratio grid."""

from dataclasses import replace

from ebbtide.charts.plots import TONES, Plot, columns_of, level
from ebbtide.statements.figures import Statement
from ebbtide.workings import Workings

_HIGHEST_DRAWN = 10


def grid_plot(w: Workings, grid: Statement) -> Plot:
    """A row that is far above the target throughout would flatten the rest, so it is left to the table."""
    target = w.settings.target_ratio
    near = [row for row in grid.rows if any(cell and cell.value < _HIGHEST_DRAWN * target for cell in row.cells)]
    names = [each.partition("\n")[0] for each in grid.columns]
    plot = columns_of(
        replace(grid, rows=near or grid.rows, columns=names), dict(zip(range(len(names)), TONES, strict=False))
    )
    return replace(plot, traces=[*plot.traces, level("Target", target, "error")])
