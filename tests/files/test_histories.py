"""Invented wide histories that could lose or splice a series."""

from datetime import date

import pytest

from tests.files.test_totals import warnings
from tests.helpers import read, values


@pytest.mark.parametrize("first", ["2026-01-31,100 p", "2026-01-31,tbc", "Jan 2026 (p),100"])
def test_a_bad_first_row_is_refused_and_never_names_the_series(first):
    reading = read(f"Date,Deposits\n{first}\n2026-02-28,101\n2026-03-31,102\n", "history")
    assert ([each.row for each in reading.errors], list(reading.table.names("series").names)) == ([2], ["Deposits"])


@pytest.mark.parametrize("cells", ["100 CR,101 CR", "100 p,:", "100 units,101 units"])
def test_a_series_with_no_plain_number_does_not_vanish(cells):
    problem = read(f"Item,2026-01-31,2026-02-28\nDeposits,{cells}\nLoans,5,6\n", "history").problems[0]
    assert (problem.row, problem.severity != "note") == (2, True)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Deposits\n2026-01-31,1\n2026-02-28,2\n\nDate,Loans\n2026-03-31,300\n",
        "Deposits,\nDate,Sum\n2026-01-31,1\n2026-02-28,2\nLoans,\nDate,Sum\n2026-03-31,300\n",
        "Item,2025-01-31,2025-02-28,2025-03-31\nA,1,2,3\nB,1,2,3\n\nItem,2026-01-31,2026-02-28,2026-03-31\nA,4,5,6\n",
    ],
)
def test_a_second_block_is_not_spliced_on(text):
    assert [(each.row, "second table" in each.cause) for each in read(text, "history").errors] == [(5, True)]


def test_the_same_headings_on_a_new_page_are_no_second_block():
    assert values("Date,A\n2026-01-31,1\n\nPage 2,\nDate,A\n2026-02-28,2\n", "value", "history") == [1, 2]


@pytest.mark.parametrize("period", ["2026", "Q1 2026"])
def test_a_year_or_quarter_among_its_months_is_a_total(period):
    assert values(f"Item,Jan 2026,Feb 2026,{period}\nA,1,2,3\n", "value", "history") == [1, 2]


def test_years_before_the_first_month_are_kept():
    assert values("Date,A\n2025,9\nJan 2026,1\nFeb 2026,2\n", "value", "history") == [9, 1, 2]


def test_of_two_date_columns_the_named_one_is_read_or_else_it_is_a_warning():
    text = "Run Date,{},A\n2026-02-03,2026-01-31,1\n2026-03-03,2026-02-28,2\n"
    assert values(text.format("Balance Date"), "date", "history") == [date(2026, 1, 31), date(2026, 2, 28)]
    assert '"Run Date", not "Stand"' in warnings(text.format("Stand"), "history")


@pytest.mark.parametrize(("heading", "period"), [("Month", "3"), ("Month", "Mar"), ("Quarter", "1"), ("Quarter", "Q1")])
def test_a_year_and_its_period_in_two_columns(heading, period):
    assert values(f"Year,{heading},A\n2025,{period},1\n2026,{period},2\n", "date", "history") == [
        date(2025, 3, 31),
        date(2026, 3, 31),
    ]


def test_years_across_under_a_preamble():
    text = "Data Source,X\n\nCountry,Indicator,2023,2024,2025\nAtlantis,Deposits,1,2,3\n"
    assert values(text, "date", "history") == [date(year, 12, 31) for year in (2023, 2024, 2025)]


@pytest.mark.parametrize("text", ["Date,A\n2026-01-31,1\n2026-02-28,2\n", "Item,2026-01-31,2026-02-28\nA,1,2\n"])
def test_a_wide_history_describes_its_mapping_and_the_descriptions_can_be_given_back(text):
    reading = read(text, "history")
    assert list(reading.mapping) == ["series", "date", "value"]
    assert read(text, "history", columns=reading.mapping).table.equals(reading.table)


def test_a_wide_files_faults_are_counted_in_cells():
    text = "Date,A,B\n2000-01-31,1,1\n" + "".join(f"{year}-01-31,1 p,1 p\n" for year in range(2001, 2100))
    assert "more cells" in read(text, "history").errors[-1].cause


@pytest.mark.parametrize("columns", [{}, {"series": "PROD_DESC"}])
def test_repeated_dates_beside_one_name_and_one_number_are_a_long_history(columns):
    rows = [f"2026-{month:02}-28,{name},{month}" for name in ("Checking", "Savings") for month in (1, 2, 3)]
    found = values("\n".join(["PERIOD,PROD_DESC,EOM_BAL", *rows]), "series", "history", columns=columns)
    assert found == ["Checking"] * 3 + ["Savings"] * 3
