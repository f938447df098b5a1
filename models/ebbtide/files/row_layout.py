"""A table with one record on each row: finds the records among titles, totals and footnotes."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.names import counted, listed, nearest, quoted
from ebbtide.files.grid import Cells, Grid, flags
from ebbtide.files.headings import Match
from ebbtide.files.layout import Layout, Total
from ebbtide.files.numbers import look_like_numbers
from ebbtide.plan.columns import Column, Kind

_TOTAL_WORDS = r"(grand |sub-? ?|report )?(totals?|totaal|totale|totaux)|sum|summe|gesamt(summe)?|zwischensumme"
TOTAL = rf"^[*\s]*({_TOTAL_WORDS})\b|\b(sub-?)?totals?:?$"
_ONLY_TOTAL = rf"[*\s]*({_TOTAL_WORDS})[:*\s]*"
_FOOTNOTE = r"[*#†(\[]|(source|notes?|page|end|generated|printed|exported|confidential)\b|\S+ \S+ \S+ \S+|-{3}|={3}"


def row_layout(grid: Grid, match: Match, columns: Sequence[Column], is_product: Callable[[str], bool]) -> Layout:
    headings = match.headings
    layout = Layout(headings=headings, mapping={name: headings[place] for name, place in match.places.items()})
    for cause, remedy in match.errors:
        layout.remark(grid, "error", match.row, cause, remedy)
    for cause, remedy in match.warnings:
        layout.remark(grid, "warning", match.row, cause, remedy)
    read = [column for column in columns if column.name in match.places]
    kept = (grid.filled_per_row > 0) & (np.arange(len(grid)) > match.row)
    if read:
        kept &= ~_repeated_headings(grid, match, layout)
        _leave_out_notes(grid, match, read, is_product, kept, layout)
        _leave_out_totals(grid, match, read, is_product, kept, layout)
    rows = np.flatnonzero(kept)
    layout.rows = rows + 1
    layout.fields = {column.name: grid.columns[match.places[column.name]].take(rows) for column in read}
    _check_widths(grid, match, rows, layout)
    _report_unread(grid, match, columns, kept, layout)
    return layout


def _repeated_headings(grid: Grid, match: Match, layout: Layout) -> Flags:
    """Paged reports print their title and headings again on each page."""
    repeated = np.zeros(len(grid), dtype=np.bool_)
    for above in (row for row in grid.top_rows if row <= match.row):
        texts = grid.row(above)
        first = next(place for place, text in enumerate(texts) if text)
        same = flags(pc.equal(grid.columns[first].text, texts[first]))
        for place, text in enumerate(texts if same[match.row + 1 :].any() else ()):
            same &= flags(pc.equal(grid.columns[place].text, text)) if text else ~grid.columns[place].filled
        repeated |= same
    repeated[: match.row + 1] = False
    if repeated.any():
        layout.remark(grid, "note", int(repeated.argmax()), f"Left out: {counted(repeated.sum(), 'repeated heading')}.")
    return repeated


def _leave_out_notes(
    grid: Grid, match: Match, read: list[Column], is_product: Callable[[str], bool], kept: Flags, layout: Layout
) -> None:
    """A row with nothing but a remark in its first cells is a footnote. A record that lost its cells is not."""
    if len(read) < 2:
        return
    left_out = []
    for row in np.flatnonzero(kept & (grid.filled_per_row == 1))[:10_000]:
        place, text = next((place, text) for place, text in enumerate(grid.row(row)) if text)
        has_separators = grid.widths is not None and len(re.findall(r"[,;\t|]\S", text)) >= len(read) - 1
        reads_as_note = place <= min(match.places.values()) and re.match(_FOOTNOTE, text, re.IGNORECASE)
        if reads_as_note and not is_product(text) and not has_separators:
            left_out.append((row, text))
    for row in np.flatnonzero(kept)[:1]:
        if all(re.fullmatch(r"[-=_ ]*", text) for text in grid.row(row)):
            kept[row] = False
    for row, _ in left_out:
        kept[row] = False
    for row, text in left_out[:5]:
        layout.remark(grid, "note", row, f"Left out as a remark: {quoted(text)}.")
    if len(left_out) > 5:
        layout.remark(grid, "note", left_out[5][0], f"Left out: {counted(len(left_out) - 5, 'more remark')}.")


def _leave_out_totals(
    grid: Grid, match: Match, read: list[Column], is_product: Callable[[str], bool], kept: Flags, layout: Layout
) -> None:
    """A total is labelled as one and is no complete record: "Total Energies" with a product is a customer."""
    cells = {column.name: grid.columns[match.places[column.name]] for column in read}
    amounts = [column.name for column in read if column.kind in (Kind.AMOUNT, Kind.NUMBER)]
    incomplete = np.zeros(len(grid), dtype=np.bool_)
    for column in read:
        if column.required and column.name not in amounts:
            incomplete |= ~cells[column.name].filled
    labels: dict[int, str] = {}
    suspects = np.flatnonzero(kept & incomplete)
    for each in grid.columns if len(suspects) else ():
        labels |= {int(row): each[row] for row in suspects[each.take(suspects).matches(TOTAL)]}
    for column in read:
        if column.required and column.kind in (Kind.PRODUCT, Kind.DATE):
            texts, codes = cells[column.name].distinct()
            totals = [code for code in np.flatnonzero(Cells.of(texts).matches(TOTAL)) if not is_product(texts[code])]
            for row in np.flatnonzero(kept & np.isin(codes, totals)).tolist():
                is_bare = column.kind is Kind.DATE or re.fullmatch(_ONLY_TOTAL, texts[codes[row]], re.IGNORECASE)
                if is_bare or _is_sum_of_rows_above(cells.get("balance"), kept, labels, row):
                    labels[int(row)] = texts[codes[row]]
    for row, label in sorted(labels.items()):
        kept[row] = False
        layout.totals.append(Total(row + 1, label, {name: cells[name].take(np.array([row])) for name in amounts}))


def _is_sum_of_rows_above(balance: Cells | None, kept: Flags, totals: dict[int, str], row: int) -> bool:
    """Tells a subtotal such as "Total loans" from a product of that name, whatever the decimal mark."""
    if balance is None:
        return False
    rows = np.setdiff1d(np.flatnonzero(kept[: row + 1]), list(totals))
    rows = rows[look_like_numbers(balance.take(rows))]
    if len(rows) < 2 or rows[-1] != row:
        return False
    for junk in (r"[^\d.]", r"[^\d,]"):
        digits = pc.replace_substring(pc.replace_substring_regex(balance.take(rows).text, junk, ""), ",", ".")
        try:
            values = np.asarray(digits.cast(pa.float64())) * np.where(balance.take(rows).matches("[-−(]"), -1, 1)
        except pa.ArrowInvalid:
            continue
        if np.isclose(np.cumsum(values[-2::-1]), values[-1], rtol=1e-9, atol=0.011).any():
            return True
    return False


def _check_widths(grid: Grid, match: Match, rows: Ints, layout: Layout) -> None:
    if grid.widths is None or not len(rows):
        return
    width = int(grid.widths[match.row])
    overflow = np.zeros(len(rows), dtype=np.bool_)
    for column in grid.columns[width:]:
        overflow |= column.filled[rows]
    for record in np.flatnonzero(overflow):
        layout.broken[int(record)] = (
            f"The row has {grid.widths[rows[record]]} cells under {width} headings. "
            "A number or name that holds the separator needs quotation marks."
        )
    widths = grid.widths[rows]
    usual = int(np.bincount(widths).argmax())
    odd = rows[(widths != usual) & ~overflow & ((widths > width) | (widths <= max(match.places.values(), default=0)))]
    if len(odd) and len(odd) * 2 < len(rows):
        cause = f"{counted(len(odd), 'row')} with more or fewer cells than the usual {usual}."
        layout.remark(
            grid, "warning", odd[0], cause, "Check that the file was not cut short and no cells have slipped."
        )


def _report_unread(grid: Grid, match: Match, columns: Sequence[Column], kept: Flags, layout: Layout) -> None:
    free = [column.name for column in columns if column.name not in match.places]
    unread = []
    for place, heading in enumerate(layout.headings):
        if place not in match.places.values() and (grid.columns[place].filled & kept).any():
            if meant := nearest(match.texts[place], free):
                remedy = f'If it is {meant}, say so with --map "{meant}={heading}".'
                layout.remark(grid, "warning", match.row, f"The column {quoted(heading)} is not read.", remedy)
            else:
                unread.append(quoted(heading))
    if unread:
        layout.remark(grid, "note", match.row, f"Columns not read: {listed(unread, 12)}.")
