"""From a grid to a table: what worked, beside what did not."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.names import counted, listed, loose_key, quoted, suggestion
from ebbtide.core.problems import Problem, Severity, errors_in, refusal, worst_first
from ebbtide.core.threads import side_by_side
from ebbtide.files.fields import read_fields
from ebbtide.files.grid import Cells, Grid
from ebbtide.files.headings import find_headings
from ebbtide.files.layout import Layout
from ebbtide.files.loan_terms import START, TERM, maturities
from ebbtide.files.numbers import look_like_numbers
from ebbtide.files.options import Question, ReadOptions
from ebbtide.files.parsed import Parsed
from ebbtide.files.plausibility import flag_warnings, sign_warnings, total_remarks
from ebbtide.files.row_layout import row_layout
from ebbtide.files.series_layout import DESCRIPTIONS, series_layout
from ebbtide.files.split_dates import with_dates_joined
from ebbtide.files.stated import Stated, what_is_stated
from ebbtide.files.unread_columns import report_unread
from ebbtide.plan.builtin import Group
from ebbtide.plan.checks import first_with_same_key, out_of_range, range_fault, repeat_errors
from ebbtide.plan.columns import Column, TableSpec
from ebbtide.plan.products import Catalog
from ebbtide.plan.table import MOST_ERRORS, MOST_ROWS, Origin, Table
from ebbtide.plan.tables.book import POSITIONS
from ebbtide.plan.tables.forecasts import HISTORY


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table
    """The rows that could be read. It is the whole file only if there are no errors."""
    problems: tuple[Problem, ...] = ()
    questions: tuple[Question, ...] = ()
    """Each also stands among the problems, as an error."""
    headings: tuple[str, ...] = ()
    mapping: dict[str, str] = field(default_factory=dict)
    bad_rows: int = 0
    sheets: tuple[str, ...] = ()
    sheet: str = ""
    stated: tuple[Stated, ...] = ()
    """The currency, unit and date that the file states, for a plan to be set against."""

    @property
    def errors(self) -> list[Problem]:
        return errors_in(self.problems)


def readable_columns(spec: TableSpec) -> tuple[Column, ...]:
    return (*spec.columns, START, TERM) if spec is POSITIONS else spec.columns


def _by_column(spec: TableSpec, given: dict[str, str]) -> dict[str, str]:
    known = {loose_key(column.name): column.name for column in readable_columns(spec)}
    for name in given:
        if loose_key(name) not in known:
            remedy = suggestion(name, known.values()) or f"Its columns are {listed(known.values(), 40)}."
            raise refusal(f"The table {spec.name} has no column {quoted(name)}.", remedy)
    return {known[loose_key(name)]: value for name, value in given.items()}


def find_layout(
    grid: Grid, spec: TableSpec, options: ReadOptions, catalog: Catalog, at_a_glance: bool = False
) -> Layout:
    """`at_a_glance` spares the look into unread columns, which cannot change whether the file is that table."""
    if not grid.top_rows:
        raise refusal("The file is empty.", file=grid.name)
    if len(grid) > MOST_ROWS:
        raise refusal(f"The file has more than {MOST_ROWS:,} rows.", "Pool its smallest positions.", file=grid.name)
    constants = _by_column(spec, dict(options.constants))
    mapped = {name: heading for name, heading in options.columns.items() if heading not in DESCRIPTIONS}
    given = dict.fromkeys(constants, "") | _by_column(spec, mapped)
    grid = with_dates_joined(grid) if spec is HISTORY and "date" not in given else grid
    columns = readable_columns(spec)
    match = find_headings(grid, spec.columns, {name: given[name] for name in given if name in spec.names})
    if spec is POSITIONS and ("maturity" not in match.places or {"start", "term"} & set(given)):
        with_terms = find_headings(grid, columns, given | {"maturity": ""})
        if {"start", "term"} <= set(with_terms.places) or {"start", "term"} & set(given):
            match = with_terms

    if spec is HISTORY and not match.errors:
        series, named = match.places.get("series"), "series" in constants or bool(given.get("series"))
        below = np.arange(match.row + 1, min(len(grid), match.row + 50))
        if series is not None and loose_key(match.texts[series]) != "series" and not named:
            series = None if look_like_numbers(grid.columns[series].take(below)).any() else series
        if not ({"date", "value"} <= set(match.places) and (series is not None or named)):
            chosen = [match.places.get(name) if given.get(name) else None for name in ("date", "value")]
            if wide := series_layout(grid, *chosen):
                naming = given.get("series", wide.series_heading)
                if (
                    naming and wide.only_value and not (given.get("value") and given.get("date"))
                ):  # a row for each value
                    long = {"series": naming, "date": wide.mapping["date"], "value": wide.only_value}
                    return find_layout(grid, spec, replace(options, columns=long), catalog, at_a_glance)
                if "series" in constants and len(wide.fields["series"].distinct()[0]) == 1:
                    wide.fields["series"] = Cells.of([constants["series"]] * len(wide.rows))
                return wide

    layout = row_layout(grid, match, columns, lambda name: catalog.find(name) is not None)
    if not at_a_glance:
        settled = {*given, *(["maturity"] if "term" in match.places else ["start", "term"])}
        open_columns = [column for column in columns if column.name not in settled]
        report_unread(grid, match, open_columns, layout.rows - 1, options.today or date.today(), layout)
    for name, value in constants.items():
        layout.fields[name] = Cells.of(pa.repeat(value, len(layout.rows)))
    needed = [column.name for column in spec.required] + ["start", "term"] * bool(
        {"start", "term"} & set(layout.fields)
    )
    layout.missing = [name for name in needed if name not in layout.fields]
    for name in layout.missing:
        cause = f"No column for {name} is found among {listed(map(quoted, layout.headings), 15)}."
        remedy = f'Name its heading with --map "{name}=HEADING", or give every row one value with --set "{name}=VALUE".'
        layout.remark(grid, "error", match.row, cause, remedy)
    return layout


class _Report:
    """Collects a reading's problems, each at its place in the file."""

    def __init__(self, grid: Grid, layout: Layout, skips: bool) -> None:
        self._file, self._layout, self._skips = grid.name, layout, skips
        self.problems = [*grid.problems, *layout.problems]
        self.bad: Flags = np.zeros(len(layout.rows), dtype=np.bool_)

    def add(self, severity: Severity, name: str, record: int, cause: str, remedy: str = "") -> None:
        layout, heading = self._layout, self._layout.mapping.get(name, name)
        column = name if loose_key(heading) == loose_key(name) else f"{quoted(heading)} ({name})"
        row, column = layout.place(name, record) if layout.place else (int(layout.rows[record]), column)
        problem = Problem(severity=severity, cause=cause, remedy=remedy, file=self._file, row=row, column=column)
        self.problems.append(problem)

    def reject(self, name: str, records: Ints, cause: Callable[[int], str]) -> None:
        severity: Severity = "warning" if self._skips else "error"
        for record in records[:MOST_ERRORS]:
            self.add(severity, name, record, cause(int(record)), "The row is skipped." if self._skips else "")
        if len(records) > MOST_ERRORS:
            noun = "more cell" if self._layout.place else "more row"  # a wide history has many records on a row
            more = f"The same fault is in {counted(len(records) - MOST_ERRORS, noun)} from here on."
            self.add(severity, name, records[MOST_ERRORS], more)
        self.bad[records] = True


def read_grid(grid: Grid, spec: TableSpec, options: ReadOptions, catalog: Catalog) -> Reading:
    layout = find_layout(grid, spec, options, catalog)
    report = _Report(grid, layout, options.skip_bad_rows)
    table, questions, stated = Table.blank(spec), [], list[Stated]()
    if not errors_in(layout.problems):
        columns, usual = readable_columns(spec), grid.usual_decimal
        parsed = read_fields(columns, layout.fields, options, usual, spec is HISTORY, says_if_assumed=True)
        if "start" in parsed:
            parsed["term"] = maturities(parsed["start"], layout.fields["term"], layout.mapping.get("term", ""))
        questions = [each.question[1] for each in parsed.values() if each.question]
        if spec is POSITIONS:
            _zero_empty_guarantees(parsed, catalog)
        values = {
            "maturity" if name == "term" else name: each.values for name, each in parsed.items() if name != "start"
        }
        records = Table.from_columns(spec, values, Origin(grid.name, layout.rows))
        table = _checked_table(records, values, layout, parsed, report)
        stated, contradictions = what_is_stated(records, layout, parsed, grid.name, options.today or date.today())
        report.problems += [*contradictions, *total_remarks(records, report.bad, layout, options, grid)]
        report.problems += [*sign_warnings(table, catalog), *flag_warnings(table), *(each.note for each in stated)]
    problems = worst_first(replace(problem, table=spec.name) for problem in report.problems)
    bad_rows = len(np.unique(layout.rows[report.bad]))
    headings = tuple(layout.headings)
    return Reading(table, tuple(problems), tuple(questions), headings, layout.mapping, bad_rows, stated=tuple(stated))


def _zero_empty_guarantees(parsed: dict[str, Parsed], catalog: Catalog) -> None:
    """A guarantee that has not been called has an undrawn amount and nothing outstanding."""
    balance = parsed["balance"]
    if "undrawn" in parsed and balance.values.null_count:
        names, codes = Cells(parsed["product"].values).distinct()
        products = [catalog.find(name) for name in names]
        is_guarantee = np.array([*(bool(each and each.group is Group.GUARANTEE) for each in products), False])[codes]
        uncalled = is_guarantee & np.asarray(pc.and_(balance.values.is_null(), parsed["undrawn"].values.is_valid()))
        balance.values = pc.if_else(uncalled, 0.0, balance.values)


def _checked_table(
    table: Table, given: Collection[str], layout: Layout, parsed: dict[str, Parsed], report: _Report
) -> Table:
    spec = table.spec
    report.reject("", np.array(list(layout.broken), dtype=np.int64), layout.broken.__getitem__)
    misplaced = report.bad.copy()
    for name, each in parsed.items():
        for records, cause in each.faults:
            report.reject(name, records[~misplaced[records]], cause)
        for severity, record, text, remedy in each.remarks:
            report.add(severity, name, record, text, remedy)
        if each.question:
            report.add("error", name, each.question[0], each.question[1].text, each.question[1].remedy)

    # In a history an empty cell is a missing observation, not a fault.
    absent = table.empty_cells("value") & ~report.bad if spec is HISTORY else np.zeros(len(table), np.bool_)
    unread = report.bad | absent
    columns = [column for column in spec.columns if column.name in given]
    for column, wrong in zip(columns, side_by_side(partial(out_of_range, table), columns, len(table)), strict=True):
        _check_column(table, column, wrong[~unread[wrong]], unread, report)
    if (report.bad | absent).any():
        table = table.take(np.flatnonzero(~report.bad & ~absent))
    if any(each.question for each in parsed.values()):
        return table
    table = _without_exact_repeats(table, report)
    report.problems += repeat_errors(table)
    return table


def _check_column(table: Table, column: Column, wrong: Ints, unread: Flags, report: _Report) -> None:
    if column.required:
        empty = np.flatnonzero(table.empty_cells(column.name) & ~unread)
        report.reject(column.name, empty, lambda _: f"The {column.name} is empty, or marked as missing.")
    report.reject(column.name, wrong, lambda row: range_fault(column, table, row))


def exact_repeats(table: Table) -> Ints:
    """The rows that say again just what an earlier row with the same key says."""
    first = first_with_same_key(table)
    repeats = np.flatnonzero(first != np.arange(len(table)))
    same = np.ones(len(repeats), dtype=np.bool_)
    for name in set(table.spec.names) - set(table.spec.key) if len(repeats) else ():
        here, there = table.data[name].take(repeats), table.data[name].take(first[repeats])
        same &= np.asarray(pc.coalesce(pc.equal(here, there), pc.and_(here.is_null(), there.is_null())))
    return repeats[same]


def _without_exact_repeats(table: Table, report: _Report) -> Table:
    if not (table.spec.key and len(repeats := exact_repeats(table))):
        return table
    report.problems.append(table.problem("note", repeats[0], "", f"Left out: {counted(len(repeats), 'repeated row')}."))
    return table.without(repeats)
