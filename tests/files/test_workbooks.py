"""Merged, hidden and stray cells in invented workbooks."""

import io

import pytest
import xlsxwriter

from tests.helpers import read, values


def sheet(rows, merged=(), hidden=(), stray=""):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        page = book.add_worksheet()
        for cells in merged:
            page.merge_range(cells, "")
        for at, row in enumerate(rows):
            page.write_row(at, 0, row)
        for at in hidden:
            page.set_row(at, options={"hidden": True})
        if stray:
            page.write(stray, "x")
    return saved.getvalue()


def test_a_cell_merged_downwards_speaks_for_each_row():
    saved = sheet([["Currency", "Product", "Balance"], ["JPY", "cash", 1], [None, "repo", 2]], ["A2:A3"])
    assert values(saved, "currency") == ["JPY", "JPY"]


def test_an_amount_merged_over_two_records_is_refused_but_a_tall_record_is_one():
    assert "merged" in read(sheet([["Product", "Balance"], ["cash", 1], ["repo"]], ["B2:B3"])).errors[0].cause
    assert values(sheet([["Product", "Balance"], ["cash", 1], [], ["repo", 2]], ["A2:A3", "B2:B3"]), "balance") == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["Product", "Balance"], [None, "Original", "Current"], ["mortgage", 500, 300]], ["A1:A2", "B1:C1"]),
        (
            [["Product", "Original", None, "Current"], [None, *["Balance", "Rate"] * 2], ["mortgage", 500, 5, 300, 4]],
            ["A1:A2", "B1:C1", "D1:E1"],
        ),
        ([["Product", "Figures"], [None, "Rate", "Balance"], ["mortgage", 4, 300]], ["A1:A2", "B1:C1"]),
        ([["Product", "Balance", "Terms"], [None, None, "Rate"], ["mortgage", 300, 4]], ["A1:A2", "B1:B2"]),
    ],
)
def test_merged_headings_in_two_rows(rows, merged):
    assert values(sheet(rows, merged), "balance") == [300]


def test_hidden_rows_are_read_with_a_note():
    reading = read(sheet([["Product", "Balance"], ["cash", 1], ["cash", 2]], hidden=[2, 7]))
    assert (len(reading.table), [(each.severity, each.row) for each in reading.problems]) == (2, [("note", 3)])


@pytest.mark.parametrize("stray", ["XFD1048576", "Z1048576", "XFD5001"])
def test_a_stray_far_cell_is_refused_against_the_limit(stray):
    (error,) = read(sheet([["Product", "Balance"], ["cash", 1]], stray=stray)).errors
    assert "The limit is 5,000,000 empty cells" in error.cause
