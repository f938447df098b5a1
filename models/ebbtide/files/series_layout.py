"""A history with a column, or a row, for each series."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.names import counted, listed, loose_key, name_key, quoted
from ebbtide.files.date_spellings import DateSpellings, Meanings
from ebbtide.files.grid import FAULT, Cells, Grid, column_letter
from ebbtide.files.headings import names_column
from ebbtide.files.layout import Layout, named_headings
from ebbtide.files.numbers import look_like_numbers
from ebbtide.files.parsed import MISSING_MARKS
from ebbtide.files.total_rows import TOTAL
from ebbtide.plan.tables.forecasts import HISTORY

DESCRIPTIONS = _HEADINGS, _ROW_LABELS, _OTHER_CELLS = "(the headings)", "(each row's label)", "(the other columns)"
"""Stand in a mapping for what is not read from one column."""

_meanings: Callable[[str], Meanings] = lru_cache(maxsize=1 << 15)(DateSpellings(1950, takes_years=True).meanings)
# A number with a statistician's flag or a ledger's mark is a value that cannot be read, not a name.
_FLAGGED_NUMBER = r"^[-+(]?\d[\d.,' ]*\)?( [bfpsu]| ?([pre]|cr|dr|[*†]+|[(\[]\w{1,4}[)\]]))$"
_SAMPLE, _ENOUGH_DATES = 120, 12
_NAME_LABELS = ("seriesdescription", "title", "description", "descriptions", "name", "series", "seriesname")
_NOT_NAME_LABELS = ("unit", "units", "multiplier", "currency", "source", "frequency", "type", "publicationdate")
_SUMMARY = rf"{TOTAL}|^(average|avg|mean|median|min|max|change|growth|ytd)\b"


def _date_like(cells: Cells, bare_numbers: bool) -> Flags:
    texts, codes = cells.distinct()
    dated = np.array([*(_meanings(text).is_date_like for text in texts), False])[codes]
    return dated if bare_numbers else dated & ~look_like_numbers(cells)


def _distinct_dates(cells: Cells, is_first: bool, takes_years: bool = False) -> int:
    """Numbers such as 46387 or 2024 are dates only under a date's heading, leading the table, or as a run of years."""
    sample = cells.take(np.flatnonzero(cells.filled)[:_SAMPLE])
    headed = any(names_column(HISTORY["date"], sample[row]) for row in range(min(len(sample), 15)))
    dates = _date_like(sample, headed)
    if not dates.any() and (is_first or takes_years) and (numbers := look_like_numbers(sample)).sum() > 2:
        bare = _date_like(sample, bare_numbers=True)
        steps = np.diff([float(sample[row]) for row in np.flatnonzero(bare & sample.matches(r"^\d+$"))])
        is_run = (steps > 0).all() or (steps < 0).all()
        is_run &= is_first or ((abs(steps) == 1).all() and np.array_equal(bare, sample.matches(r"^(19|20)\d\d$")))
        dates = bare & (np.array_equal(bare, numbers) and len(steps) > 1 and bool(is_run))
    return len({sample[row] for row in np.flatnonzero(dates)})


@dataclass(frozen=True)
class _Frame:
    """The grid with its dates running down; `offset` is the date row of a grid that was turned to get there."""

    grid: Grid
    date_place: int
    offset: int | None = None

    def row_of(self, row: int, place: int) -> int:
        return row if self.offset is None else self.offset + place


def _is_headed_as_date(grid: Grid, place: int) -> bool:
    return any(names_column(HISTORY["date"], grid.row(row)[place]) for row in grid.top_rows[:15])


def _frame(grid: Grid, date_place: int | None) -> _Frame | None:
    if date_place is not None:
        return _Frame(grid, date_place)
    used = [place for place, column in enumerate(grid.columns) if column.filled.any()]
    down = {place: _distinct_dates(grid.columns[place], place == used[0]) for place in used[:12]}
    rows = [row for row in grid.top_rows[:20] if grid.filled_per_row[row] > 1]
    undated = max(down.values()) < 2
    across = {row: _distinct_dates(Cells.of(grid.row(row)[:_SAMPLE]), row == rows[0], undated) for row in rows}
    if max(across.values(), default=0) > max(1, *down.values()):
        row = max(across, key=lambda each: across[each])
        return _Frame(grid.turned(row), 0, row)
    likely = [place for place in down if down[place] * 2 > max(down.values())] or used[:1]
    place = max(likely, key=lambda each: (_is_headed_as_date(grid, each), down[each]))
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


def _first_record(frame: _Frame, dated: Flags, has_number: Flags) -> int:
    """A first row with a bad value or a bad date is still a record, and must not pass for the headings."""
    labels, filled = frame.grid.columns[frame.date_place], frame.grid.filled_per_row
    starts = has_number & (dated | labels.matches(r"^\W*\d|\d\d$"))
    first = int(starts.argmax()) if starts.any() else len(labels)
    nearly = dated | (has_number & labels.matches(r"^\W*(\pL{1,9}\W*|q\d\W*)(\d\d?\W+)?(19|20)\d\d\b"))
    above = np.flatnonzero(filled[:first])
    while len(above) and nearly[row := above[-1]]:
        is_only_headings = filled[row] > 1 and not has_number[row] and not (filled[above[:-1]] > 1).any()
        if is_only_headings:
            break
        first, above = int(row), above[:-1]
    return first


def _overlapping_periods(labels: Cells, records: Flags) -> Flags:
    """A year or quarter among its own months is their total or average."""
    texts, codes = labels.distinct()
    spans = {}
    for code in np.unique(codes[records & (codes >= 0)]).tolist():
        if end := (meanings := _meanings(texts[code])).by_order.get("ymd"):
            spans[code] = end.year * 12 + end.month, meanings.months
    finest: dict[int, int] = {}
    for month, length in spans.values():
        finest[month] = min(length, finest.get(month, length))
    wider = [
        code
        for code, (last, length) in spans.items()
        if any(finest.get(month, length) < length for month in range(last - length + 1, last + 1))
    ]
    return records & np.isin(codes, wider)


def _record_rows(frame: _Frame, has_number: Flags, layout: Layout, grid: Grid) -> Ints:
    """From the first date on, any row with a number is a record: one with a bad date is refused, not dropped."""
    labels = frame.grid.columns[frame.date_place]
    dated = _date_like(labels, bare_numbers=True)
    after = np.arange(len(labels)) >= _first_record(frame, dated, has_number)
    summary = after & has_number & ~dated & labels.matches(_SUMMARY)
    summary |= _overlapping_periods(labels, after & dated)
    for row in np.flatnonzero(summary)[:5]:
        cause = f"Left out as a total or summary: {quoted(labels[row])}."
        layout.remark(grid, "note", frame.row_of(row, frame.date_place), cause)
    if summary.sum() > 5:
        layout.remark(grid, "note", None, f"Left out: {summary.sum() - 5:,} more totals or summaries.")
    remarks = np.flatnonzero(after & ~dated & ~has_number & (frame.grid.filled_per_row > 0))
    if len(remarks) and frame.offset is None:
        layout.remark(grid, "note", remarks[0], f"Left out: {counted(len(remarks), 'row')} with no date or number.")
    return np.flatnonzero(after & (dated | has_number) & ~summary)


def _second_block(frame: _Frame, rows: Ints, above: list[int], places: list[int]) -> int | None:
    """The row of the file where other headings, or other dates, start a second table."""
    grid = frame.grid
    if frame.offset is not None:
        first = rows[:_ENOUGH_DATES]
        own = grid.columns[frame.date_place].take(first).text
        for place, column in enumerate(grid.columns):
            texts = [] if (cells := column.take(first)).text.equals(own) else cells.text.drop_null().to_pylist()
            dates = [text for text in texts if not re.fullmatch(r"-?\d+([.,]\d*)?", text) and _meanings(text).by_order]
            if len(dates) > 1 and len(dates) * 2 > len(texts):
                return frame.offset + place
        return None
    known = [grid.row(row) for row in above]
    between = np.setdiff1d(np.flatnonzero(grid.filled_per_row[: rows[-1]]), [*range(rows[0]), *rows])
    for row in between[:1000].tolist():
        if (texts := grid.row(row)) in known:
            continue
        values = Cells.of([texts[place] for place in places])
        names = values.filled & ~values.matches(MISSING_MARKS) & ~values.matches(r"^[-+(]?[\d.,' ]+\W*$|^[-=_]+$")
        labels = {"", *(each[frame.date_place] for each in known)}
        is_headings = names.any() and (texts[frame.date_place] in labels or (len(names) > 1 and names.all()))
        is_title = grid.filled_per_row[row] == 1 and not re.search(r"\d", "".join(texts))
        is_title &= grid.row(row + 1) in known[-1:] and any(sum(map(bool, each)) == 1 for each in known)
        if is_headings or is_title:
            return int(row)
    return None


def _report_unread(
    frame: _Frame, rows: Ints, unread: list[int], headings: list[str], layout: Layout, grid: Grid
) -> None:
    if frame.offset is not None:
        for place in unread[:5]:
            label = quoted(next(filter(None, (frame.grid.columns[place][row] for row in range(len(frame.grid))))))
            cells = frame.grid.columns[place].take(rows)
            if _date_like(cells, bare_numbers=False).any():  # the headings again
                continue
            has_digits = cells.matches(r"^\W*\d").any()
            cause = f"The row {label} is not read: none of its cells is a number."
            layout.remark(grid, "warning" if has_digits else "note", frame.offset + place, cause)
        return
    words = []
    for place in unread:
        cells, heading = grid.columns[place].take(rows[:_SAMPLE]), headings[place]
        if not _date_like(cells, bare_numbers=False).any():
            if cells.matches(r"^\W*\d").all() and len(cells.distinct()[0]) > 1:
                cause = f"The column {quoted(heading)} is not read: {quoted(cells[0])} is not a number."
                layout.remark(grid, "warning", rows[0], cause, "If it is a series, leave only the numbers in it.")
                continue
        elif len(cells.distinct()[0]) > 1 and not _is_headed_as_date(grid, frame.date_place):
            cause = f"The dates are read from {quoted(headings[frame.date_place])}, not {quoted(heading)}."
            layout.remark(grid, "warning", None, cause, f'If that is wrong, say so with --map "date={heading}".')
            continue
        if cells.filled.all() and sum(c.filled.any() for c in grid.columns) == 3:
            kinds, dates = (len(grid.columns[at].take(rows).distinct()[0]) for at in (place, frame.date_place))
            if 1 < kinds <= len(rows) / 2:
                layout.series_heading = heading if dates < len(rows) else ""
                cause = f"Every row is read as one series, though {quoted(heading)} seems to name {kinds}."
                layout.remark(grid, "warning", None, cause, f'If it does, say so with --map "series={heading}".')
                continue
        words.append(quoted(heading))
    if words:
        remedy = 'If one names the series, say so with --map "series=HEADING".'
        layout.remark(grid, "note", None, f"Columns with no numbers are not read: {listed(words)}.", remedy)


def series_layout(grid: Grid, date_place: int | None = None, only_place: int | None = None) -> Layout | None:
    """None if the grid has no run of dates with numbers beside it."""
    if (frame := _frame(grid, date_place)) is None:
        return None
    layout, columns = Layout(), frame.grid.columns
    others = [p for p in range(len(columns)) if p != frame.date_place and only_place in (None, p)]
    joined = Cells.joined([columns[place] for place in others] or [Cells.of([])])
    is_value = look_like_numbers(joined) | joined.matches(f"^{FAULT}|{_FLAGGED_NUMBER}")
    numeric = dict(zip(others, is_value.reshape(len(others), len(frame.grid)), strict=True))
    rows = _record_rows(frame, np.any([np.zeros(len(frame.grid), np.bool_), *numeric.values()], axis=0), layout, grid)
    valued = {p: rows[columns[p].filled[rows] & ~columns[p].matches(MISSING_MARKS)[rows]] for p in others}
    places = [place for place in others if numeric[place][rows].any()]
    if not places:
        return None
    above = [row for row in range(rows[0]) if frame.grid.filled_per_row[row]][-40:]
    headings = named_headings(frame.grid.row(above[-1]) if above else [""] * len(columns))
    layout.mapping = {"series": _ROW_LABELS, "date": _HEADINGS, "value": _OTHER_CELLS}
    if frame.offset is None:
        layout.headings, value = headings, _OTHER_CELLS if only_place is None else headings[only_place]
        layout.mapping = {"series": _HEADINGS, "date": headings[frame.date_place], "value": value}
    if (second := _second_block(frame, rows, above, places)) is not None:
        cause = "A second table starts here, with other headings than the first."
        layout.remark(
            grid, "error", second, cause, "Join the two into one table, or import each from a file of its own."
        )
    _report_unread(frame, rows, [p for p in others if p not in places and len(valued[p])], headings, layout, grid)

    layout.only_value = headings[places[0]] if len(places) == 1 and frame.offset is None and above else ""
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
