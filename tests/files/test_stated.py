"""The currency, unit and date that an invented file states, set against the plan's."""

import pytest

from ebbtide import ReadOptions
from ebbtide.files.importing import read_for
from ebbtide.files.reader import DataFile
from ebbtide.plan.tables.book import POSITIONS
from tests.files.test_layouts import workbook
from tests.helpers import plan_of, read

ROWS = "Product,Balance\ncash,3000\n"


def warnings(content, options=None, **settings):
    file = DataFile(content.encode() if isinstance(content, str) else content, "file")
    reading = read_for(plan_of(**{"currency": "USD"} | settings), file, POSITIONS, options or ReadOptions())
    assert (len(reading.table), reading.errors) == (1, [])
    return [each.cause for each in reading.problems if each.severity == "warning"]


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        ("Product,Balance (JPY)\ncash,3\n", {"currency": "JPY"}),
        ("Product,balance_eur\ncash,3\n", {"currency": "EUR"}),
        ("Product,Balance\ncash,¥3\n", {"currency": "CNY"}),
        (f"All amounts in euros\n{ROWS}", {"currency": "EUR"}),
        ("Product,Balance\nJPY,\ncash,3\n", {"currency": "JPY"}),
        (f"Currency:,GBP\n{ROWS}", {"currency": "GBP"}),
        (workbook(A=[["Product", "Balance"], ["cash", (3, "[$€-407]#,##0")]]), {"currency": "EUR"}),
        (f"Amounts in thousands\n\n{ROWS}", {"unit": "thousands"}),
        (f"Liquidity report ($m)\n{ROWS}", {"unit": "millions"}),
        (f"{ROWS}* Figures in USD millions\n", {"unit": "millions"}),
        ("Product,Balance ($'000)\ncash,3\n", {"unit": "thousands"}),
        ("Product,Balance,Rate\n,USD 000,%\ncash,3,4\n", {"unit": "thousands"}),
        (f"As of 11/05/2025\n{ROWS}", {"as_of": "2025-11-05"}),
        (f"Positions as at 30 June 2026, unaudited\n{ROWS}", {"as_of": "2026-06-30"}),
        ("As of date,Product,Balance\n2026-06-30,cash,3\n", {"as_of": "2026-06-30"}),
    ],
    ids=lambda value: "workbook" if isinstance(value, bytes) else None,
)
def test_what_a_file_states_is_a_warning_only_against_a_plan_that_differs(content, setting):
    assert len(warnings(content)) == 1
    assert warnings(content, **setting) == []
    assert {each.severity for each in read(content).problems} == {"note"}


@pytest.mark.parametrize(
    "title",
    [
        "Deposits over $250,000",
        "Loans above €1 million",
        "M&T extract",
        "Euro area branches",
        "Form 10-K",
        "Printed 2027-01-04",
    ],
)
def test_other_titles_state_nothing(title):
    assert warnings(f"{title}\n{ROWS}") == []


def test_a_stated_currency_is_set_against_each_rows_own():
    assert warnings("Product,Balance (JPY)\ncash,3\n", ReadOptions(constants={"currency": "JPY"})) == []
    assert "is read as JPY" in warnings("Product,Balance (USD),Currency\ncash,3,JPY\n")[0]
    assert "is read as JPY" in warnings("Product,Balance,Currency\ncash,$3,JPY\n")[0]
