"""A history that gives the year in one column and the month or quarter in another."""

import re
from dataclasses import replace

from ebbtide.core.names import loose_key
from ebbtide.files.grid import Cells, Grid


def _date_text(year: str, period: str, day: str, is_quarter: bool) -> str:
    if not (year and period):
        return year or period
    if period.isdigit():
        period = f"Q{period}" if is_quarter else period.zfill(2)
    if not day:
        return f"{year}-{period}"
    return f"{year}-{period}-{day.zfill(2)}"


def with_dates_joined(grid: Grid) -> Grid:
    """The grid with whole dates in the month's column, and the year's and day's columns emptied."""
    for row in grid.top_rows:
        places = {loose_key(text): place for place, text in enumerate(grid.row(row)) if len(text) < 10}
        part = next((name for name in ("month", "quarter") if name in places), "")
        if not part or "year" not in places or "date" in places:
            continue
        below = {
            name: grid.columns[places[name]].text.fill_null("").to_pylist()[row + 1 :]
            for name in ("year", part, "day")
            if name in places
        }
        if not below[part] or not re.fullmatch(r"[QqMm]?\d{1,2}|[^\W\d]+\.?", next(filter(None, below[part]), "")):
            return grid
        days = below.get("day", [""] * len(below[part]))
        dates = [_date_text(*each, part == "quarter") for each in zip(below["year"], below[part], days, strict=True)]
        columns = list(grid.columns)
        for name in below:
            columns[places[name]] = Cells.of([""] * len(grid))
        columns[places[part]] = Cells.of([""] * row + [grid.row(row)[places[part]], *dates])
        return replace(grid, columns=tuple(columns))
    return grid
