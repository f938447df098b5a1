"""A table with one record on each row: finds the records among titles, totals and footnotes."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.arrow import flags
from ebbtide.core.names import counted, name_key, quoted
from ebbtide.files.grid import Grid
from ebbtide.files.headings import Match, names_a_table, names_column
from ebbtide.files.layout import Caption, Layout
from ebbtide.files.numbers import look_like_numbers
from ebbtide.files.stated import is_currency_or_unit
from ebbtide.files.total_rows import leave_out_totals
from ebbtide.plan.columns import Column, Kind

_FOOTNOTE = (
    r"[*#†(\[]|(source|notes?|page|end|generated|printed|exported|confidential)\b|\S+ \S+ \S+ \S+|-{3}|={3}"
    r"|(amounts|figures) in "
)
_SIDES = r"assets|liabilities|equity|capital|aktiva|passiva|actif|passif|off[- ]balance[- ]sheet( items)?"
_SECTION = (
    rf"({_SIDES}|loans|deposits|securities|investments|borrowings|funding|inflows|outflows)(( and | & )({_SIDES}))?:?"
)
_OTHER_UNITS = r"%( p\.?a\.?)?|percent|days|date|text|[dmy]{2,4}([-/.][dmy]{2,4}){2}"
_MOST_LOOKS = 200


def row_layout(grid: Grid, match: Match, columns: Sequence[Column], is_product: Callable[[str], bool]) -> Layout:
    headings = match.headings
    layout = Layout(headings=headings, mapping={name: headings[place] for name, place in match.places.items()})
    for cause, remedy in match.errors:
        layout.remark(grid, "error", match.row, cause, remedy)
    for cause, remedy in match.warnings:
        layout.remark(grid, "warning", match.row, cause, remedy)
    read = [column for column in columns if column.name in match.places]
    amounts = {column.name: match.places[column.name] for column in read if column.kind is Kind.AMOUNT}
    layout.captions = [Caption(match.row + 1, match.texts[place], name) for name, place in amounts.items()]
    kept = (grid.filled_per_row > 0) & (np.arange(len(grid)) > match.row)
    if read:
        kept &= ~_repeated_headings(grid, match, layout)
        _look_above(grid, match, columns, is_product, layout)
        _look_for_other_headings(grid, match, columns, kept, layout)
        _leave_out_units(grid, amounts, kept, layout)
        _leave_out_notes(grid, match, read, is_product, kept, layout)
        leave_out_totals(grid, match, columns, is_product, kept, layout)
    rows = np.flatnonzero(kept)
    layout.rows = rows + 1
    layout.fields = {column.name: grid.columns[match.places[column.name]].take(rows) for column in read}
    _check_widths(grid, match, rows, layout)
    for name, place in amounts.items():
        _check_for_slips(grid, place, rows, layout)
        for record in np.flatnonzero(grid.copies(place)[rows]) if grid.merged else ():
            layout.broken[int(record)] = f"Its {name} is merged with the row above, so each row's share is unknown."
    return layout


def _refuse_second_table(grid: Grid, first: int, second: int, layout: Layout) -> None:
    cause = f"A second table starts here, with other headings than the one in row {first + 1}."
    layout.remark(grid, "error", second, cause, "Give both the same columns, or import each from a file of its own.")


def _look_above(
    grid: Grid, match: Match, columns: Sequence[Column], is_product: Callable[[str], bool], layout: Layout
) -> None:
    """What stands above the headings should be titles, not another table."""
    above = np.array([row for row in grid.top_rows if row <= match.row - match.height], dtype=np.int64)
    if not len(above):
        return
    layout.captions += [Caption(row + 1, " ".join(filter(None, grid.row(row)))[:300]) for row in above.tolist()]
    has_number = np.any([look_like_numbers(column.take(above)) for column in grid.columns], axis=0)
    figures = above[has_number & (grid.filled_per_row[above] > 1)]
    needed = {column.name for column in columns if column.required and column.name in match.places}
    for row in above[:-1][~has_number[:-1] & has_number[1:]]:
        if names_a_table(grid.row(row), columns, needed):
            _refuse_second_table(grid, row, match.row, layout)
            return
    full = figures[grid.filled_per_row[figures] > 2]
    if len(full) > 2 or any(is_product(text) for row in figures for text in grid.row(row)):
        cause = f"Left out, above the headings in row {match.row + 1}: {counted(len(figures), 'row')} with figures."
        layout.remark(grid, "warning", figures[0], cause, "If they are records, move them under the headings.")


def _look_for_other_headings(grid: Grid, match: Match, columns: Sequence[Column], kept: Flags, layout: Layout) -> None:
    """Under other headings the same column means something else, so skipping just that row would misread the rest."""
    filled = grid.filled_per_row
    follows_a_gap = np.append(False, filled[:-1] < 2)
    starts_alike = flags(pc.equal(grid.columns[place := min(match.places.values())].text, match.texts[place]))
    suspects = [np.flatnonzero(kept & (filled > 1) & each)[:_MOST_LOOKS] for each in (follows_a_gap, starts_alike)]
    for row in np.union1d(*suspects):
        texts = grid.row(row)
        if not any(text[:1].isdigit() for text in texts) and names_a_table(texts, columns, set()):
            if [name_key(text) for text in texts] == [name_key(text) for text in match.texts]:
                kept[row] = False
            elif any(column.kind.is_numeric and names_column(column, text) for column in columns for text in texts):
                _refuse_second_table(grid, match.row, row, layout)
                return


def _leave_out_units(grid: Grid, amounts: dict[str, int], kept: Flags, layout: Layout) -> None:
    """A line under the headings may give each column's unit: EUR 000, %."""
    for row in np.flatnonzero(kept)[:1].tolist():
        texts = [text.strip("()[]") for text in grid.row(row)]
        are_units = all(is_currency_or_unit(t) or re.fullmatch(_OTHER_UNITS, t, re.IGNORECASE) for t in texts if t)
        if are_units and any(texts) and not any(text.isdigit() for text in texts if text != "000"):
            kept[row] = False
            layout.remark(grid, "note", row, "Left out as a line of units.")
            layout.captions += [Caption(row + 1, texts[place], name) for name, place in amounts.items()]
            if not any(texts[place] for place in amounts.values()):  # "JPY" alone speaks for the whole table
                layout.captions += [Caption(row + 1, text) for text in texts if len(text) > 2]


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
    """A row with nothing but a remark is a footnote or a section's title. A record that lost its cells is not."""
    if len(read) < 2:
        return
    left_out = []
    for row in np.flatnonzero(kept & (grid.filled_per_row == 1))[:10_000]:
        place, text = next((place, text) for place, text in enumerate(grid.row(row)) if text)
        has_separators = grid.widths is not None and len(re.findall(r"[,;\t|]\S", text)) >= len(read) - 1
        reads_as_note = place <= min(match.places.values()) and re.match(_FOOTNOTE, text, re.IGNORECASE)
        # A section's title in capitals is no record, even where a product has its name.
        is_section = re.fullmatch(_SECTION, text, re.IGNORECASE) and (text.isupper() or not is_product(text))
        if is_section or (reads_as_note and not is_product(text) and not has_separators):
            left_out.append((row, text))
    for row in np.flatnonzero(kept)[:1]:
        if all(re.fullmatch(r"[-=_ ]*", text) for text in grid.row(row)):
            kept[row] = False
    for row, _ in left_out:
        kept[row] = False
    layout.captions += [Caption(int(row) + 1, text[:300]) for row, text in left_out[:_MOST_LOOKS]]
    for row, text in left_out[:5]:
        layout.remark(grid, "note", row, f"Left out as a remark: {quoted(text)}.")
    if len(left_out) > 5:
        layout.remark(grid, "note", left_out[5][0], f"Left out: {counted(len(left_out) - 5, 'more remark')}.")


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


def _check_for_slips(grid: Grid, place: int, rows: Ints, layout: Layout) -> None:
    """An unquoted 1,250 pushes its row one cell to the right, unseen if the last column is mostly empty."""
    if grid.usual_decimal != "point" or place + 1 >= len(grid.columns):
        return
    is_full = grid.columns[-1].filled[rows]
    if not 0 < is_full.sum() * 2 <= len(rows):
        return
    full, amount, beside = rows[is_full], grid.columns[place], grid.columns[place + 1]
    thousands = r"^\d{3}(\.\d\d)?$"
    split = full[amount.take(full).matches(r"^[-$€£]*[1-9]\d{0,2}$") & beside.take(full).matches(thousands)]
    if len(split) and not beside.take(rows[~is_full]).matches(thousands).any() and place + 2 < len(grid.columns):
        cause = f"{amount[split[0]]},{beside[split[0]]} is read as two cells, but may be one number."
        layout.remark(grid, "warning", split[0], cause, "A number that holds the separator needs quotation marks.")
