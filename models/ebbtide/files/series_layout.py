"""A history with a column, or a row, for each series."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.names import counted, listed, loose_key, name_key, quoted
from ebbtide.files.date_spellings import DateSpellings
from ebbtide.files.grid import FAULT, Cells, Grid, column_letter
from ebbtide.files.headings import names_column
from ebbtide.files.layout import Layout, named_headings
from ebbtide.files.numbers import look_like_numbers
from ebbtide.files.parsed import MISSING_MARKS
from ebbtide.files.row_layout import TOTAL
from ebbtide.plan.tables import HISTORY

_SPELLINGS = DateSpellings(1950, takes_years=True)
_SAMPLE = 120
_NAME_LABELS = ("seriesdescription", "title", "description", "descriptions", "name", "series", "seriesname")
_NOT_NAME_LABELS = ("unit", "units", "multiplier", "currency", "source", "frequency", "type", "publicationdate")
_SUMMARY = rf"{TOTAL}|^(average|avg|mean|median|min|max|change|growth|ytd)\b"


def _date_like(cells: Cells, bare_numbers: bool) -> Flags:
    texts, codes = cells.distinct()
    dated = np.array([*(_SPELLINGS.meanings(text).is_date_like for text in texts), False])[codes]
    return dated if bare_numbers else dated & ~look_like_numbers(cells)


def _distinct_dates(cells: Cells, is_first: bool) -> int:
    """Numbers such as 46387 or 2024 are dates only under a date's heading, or leading the table."""
    sample = cells.take(np.flatnonzero(cells.filled)[:_SAMPLE])
    headed = any(names_column(HISTORY["date"], sample[row]) for row in range(min(len(sample), 15)))
    dates = _date_like(sample, headed)
    if not dates.any() and is_first and (numbers := look_like_numbers(sample)).sum() > 2:
        bare = _date_like(sample, bare_numbers=True)
        steps = np.diff([float(sample[row]) for row in np.flatnonzero(bare & sample.matches(r"^\d+$"))])
        dates = bare & (
            np.array_equal(bare, numbers) and len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())
        )
    return len({sample[row] for row in np.flatnonzero(dates)})


@dataclass(frozen=True)
class _Frame:
    """The grid with its dates running down; `offset` is the date row of a grid that was turned to get there."""

    grid: Grid
    date_place: int
    offset: int | None = None

    def row_of(self, row: int, place: int) -> int:
        return row if self.offset is None else self.offset + place


def _frame(grid: Grid, date_place: int | None) -> _Frame | None:
    if date_place is not None:
        return _Frame(grid, date_place)
    used = [place for place, column in enumerate(grid.columns) if column.filled.any()]
    down = {place: _distinct_dates(grid.columns[place], place == used[0]) for place in used[:12]}
    rows = [row for row in grid.top_rows[:20] if grid.filled_per_row[row] > 1]
    across = {row: _distinct_dates(Cells.of(grid.row(row)[:_SAMPLE]), row == rows[0]) for row in rows}
    if max(across.values(), default=0) > max(1, *down.values()):
        row = max(across, key=lambda each: across[each])
        return _Frame(grid.turned(row), 0, row)
    place = max(down, key=lambda each: down[each])
    return _Frame(grid, place) if down[place] else None


def _series_names(frame: _Frame, above: list[int], places: list[int], layout: Layout, grid: Grid) -> list[str]:
    rows = {row: [" ".join(frame.grid.columns[place][row].split()) for place in places] for row in above}

    def merit(row: int) -> tuple[bool, bool, int, int]:
        label = loose_key(frame.grid.columns[frame.date_place][row])
        is_named = label in _NAME_LABELS and all(rows[row])
        return is_named, label not in _NOT_NAME_LABELS, len(set(rows[row]) - {""}), -row if is_named else row

    best = max(rows, key=merit, default=None)
    texts = [""] * len(places) if best is None else rows[best]
    lines = [f"Column {column_letter(p)}" if frame.offset is None else f"Row {frame.offset + p + 1}" for p in places]
    names = [text or line for text, line in zip(texts, lines, strict=True)]
    counts = Counter(map(name_key, names))
    if best is not None and best - 1 in rows and max(counts.values()) > 1:
        group = ""
        for at, upper in enumerate(rows[best - 1]):
            group = upper or group  # a merged heading fills only its first cell
            names[at] = f"{group}: {names[at]}" if group and counts[name_key(names[at])] > 1 else names[at]
    seen: Counter[str] = Counter()
    renamed = []
    for at, name in enumerate(names):
        seen[name_key(name)] += 1
        if seen[name_key(name)] > 1:
            names[at] = f"{name} ({seen[name_key(name)]})"
            renamed.append(quoted(names[at]))
    if renamed:
        layout.remark(grid, "note", None, f"Series that share a name are numbered: {listed(renamed, 4)}.")
    return names


def _record_rows(frame: _Frame, has_number: Flags, layout: Layout, grid: Grid) -> Ints:
    """From the first date on, any row with a number is a record: one with a bad date is refused, not dropped."""
    labels = frame.grid.columns[frame.date_place]
    dated = _date_like(labels, bare_numbers=True)
    starts = dated & (has_number | (frame.grid.filled_per_row == 1)) | (has_number & labels.matches(r"^\W*\d|\d\d$"))
    after = np.arange(len(labels)) >= (starts.argmax() if starts.any() else len(labels))
    summary = after & has_number & ~dated & labels.matches(_SUMMARY)
    for row in np.flatnonzero(summary)[:5]:
        cause = f"Left out as a total or summary: {quoted(labels[row])}."
        layout.remark(grid, "note", frame.row_of(row, frame.date_place), cause)
    remarks = np.flatnonzero(after & ~dated & ~has_number & (frame.grid.filled_per_row > 0))
    if len(remarks) and frame.offset is None:
        layout.remark(grid, "note", remarks[0], f"Left out: {counted(len(remarks), 'row')} with no date or number.")
    return np.flatnonzero(after & (dated | has_number) & ~summary)


def series_layout(grid: Grid, date_place: int | None = None, only_place: int | None = None) -> Layout | None:
    """None if the grid has no run of dates with numbers beside it."""
    if (frame := _frame(grid, date_place)) is None:
        return None
    layout, columns = Layout(), frame.grid.columns
    others = [p for p in range(len(columns)) if p != frame.date_place and only_place in (None, p)]
    numeric = {place: look_like_numbers(columns[place]) | columns[place].matches(f"^{FAULT}") for place in others}
    rows = _record_rows(frame, np.any([np.zeros(len(frame.grid), np.bool_), *numeric.values()], axis=0), layout, grid)
    valued = {p: rows[columns[p].filled[rows] & ~columns[p].matches(MISSING_MARKS)[rows]] for p in others}
    places = [place for place in others if numeric[place][rows].any()]
    if not places:
        return None
    above = [row for row in range(rows[0]) if frame.grid.filled_per_row[row]][-40:]
    headings = named_headings(frame.grid.row(above[-1]) if above else [""] * len(columns))
    if frame.offset is None:
        layout.headings, layout.mapping = headings, {"date": headings[frame.date_place]}
        if words := [quoted(headings[p]) for p in others if p not in places and len(valued[p])]:
            remedy = 'If one names the series, say so with --map "series=HEADING".'
            layout.remark(grid, "note", None, f"Columns with no numbers are not read: {listed(words)}.", remedy)

    names = _series_names(frame, above, places, layout, grid)
    row = np.concatenate([valued[place] for place in places])
    series = np.repeat(np.arange(len(places)), [len(valued[place]) for place in places])
    layout.fields = {
        "series": Cells.of(names).take(series),
        "date": columns[frame.date_place].take(row),
        "value": Cells.joined([columns[place].take(valued[place]) for place in places]),
    }
    layout.rows = (row if frame.offset is None else frame.offset + np.array(places)[series]) + 1
    if grid.widths is not None and frame.offset is None and above:
        width = grid.widths[above].max()
        beyond = np.array(places)[series] >= width
        cause = f"The row has more cells than the {width} headings. Quote any number that holds the separator."
        layout.broken = dict.fromkeys(np.flatnonzero(np.isin(row, row[beyond])).tolist(), cause)

    def place(field: str, record: int) -> tuple[int, str]:
        if frame.offset is not None:
            return frame.offset + 1 if field == "date" else int(layout.rows[record]), column_letter(row[record])
        return int(layout.rows[record]), "date" if field == "date" else names[series[record]]

    layout.place = place
    return layout
