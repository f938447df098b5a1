"""Which column is read as what, and what is said of the rest, in invented files."""

from datetime import date

import pytest

from tests.files.test_totals import warnings
from tests.helpers import read, values


@pytest.mark.parametrize("real", ["Outstanding Principal Balance", "Balance Outstanding", "UPB", "Remaining Bal"])
@pytest.mark.parametrize("weak", ["Amount", "Principal"])
def test_the_real_balance_beats_a_weak_heading(weak, real):
    assert values(f"Product,{weak},{real}\nmortgage,500,300\n", "balance") == [300]


@pytest.mark.parametrize("heading", ["Date of Maturity", "Matures On", "Redemption Date", "Mat Dt", "MaturityDt"])
def test_maturity_in_any_word_order_or_shortened(heading):
    text = f"Product,Balance,Due Date,{heading}\nmortgage,1,2027-01-15,2040-01-15\n"
    assert values(text, "maturity") == [date(2040, 1, 15)]


@pytest.mark.parametrize(("limit", "drawn"), [("Facility Size", "Amount Drawn"), ("Commitment", "Utilized")])
def test_a_facilitys_usual_headings(limit, drawn):
    (row,) = read(f"Facility,Kind,{limit},{drawn}\nA,borrow,100,90\n", "sources").table.rows()
    assert (row["limit"], row["drawn"]) == (100, 90)


def test_a_value_date_and_a_term_with_its_unit_in_the_heading():
    text = "Product,Balance,Value Date,Tenor (years)\nrepo,1,2026-12-15,2\n"
    assert (values(text, "maturity"), warnings(text)) == ([date(2028, 12, 15)], "")


@pytest.mark.parametrize(
    ("text", "balance"),
    [
        (",Original,Current\nProduct,Balance,Principal\nmortgage,500,300\n", 300),
        (",Loan,Ledger\nProduct,Amount,Bal\nmortgage,500,300\n", 300),
        ("Details,Figures\nProduct,Balance\nmortgage,500\n", 500),
        ("Product,Balance (prior month),Current Bal\nmortgage,500,300\n", 300),
    ],
)
def test_a_word_above_or_after_a_heading_can_change_its_meaning(text, balance):
    assert values(text, "balance") == [balance]


def test_a_penalty_rate_in_two_rows_is_not_the_rate():
    assert values(",,Penalty\nProduct,Balance,Rate\nmortgage,500,18\n", "rate") == [None]


@pytest.mark.parametrize(
    ("table", "text", "meant"),
    [
        ("positions", "Product,Balance,Fälligkeit\nrepo,1,2027-03-31", "maturity"),
        ("positions", "Product,Balance,Days to maturity\nrepo,1,30", "maturity"),
        ("positions", "Product,Balance,Schedule\nmortgage,1,Annuity", "repayment"),
        ("positions", "Product,Balance,Pays\nmortgage,1,Quarterly", "frequency"),
        ("positions", "Product,Balance,Devise\nmortgage,1,JPY", "currency"),
        ("positions", "Product,Amount,Net Book Balance\nmortgage,5,3", "balance"),
        ("positions", "Product,Balance,Pledged %\nmortgage,300,50", "pledged"),
        ("positions", "Product,Balance,Market Value (%)\nmortgage,300,98.5", "market_value"),
        ("sources", "Source,Kind,Limit,Drawn pct\nA,borrow,1000,30", "drawn"),
        ("sources", "Source,Kind,Advance rate\nA,borrow,75%", "haircut"),
        ("cash_flows", "Name,Date,Amount,Direction,Value Date\nA,2026-12-01,1,out,2027-01-15", "date"),
    ],
)
def test_an_unread_column_that_may_change_the_answer_is_a_warning_until_the_user_settles_it(table, text, meant):
    reading = read(text, table)
    (warning,) = reading.problems
    assert (warning.severity, f'say so with --map "{meant}=' in warning.remedy) == ("warning", True)
    assert text.split("\n")[0].split(",")[-1] not in reading.mapping.values()
    assert not warnings(text, table, columns={meant: reading.mapping.get(meant, "")})


def test_an_ordinary_exports_other_columns_are_only_a_note():
    headings = "Product,Balance,Officer,Grade,Open Date,Next Review Date,Original Balance,Zip,Rate Type,Market,FX Rate"
    reading = read(f"{headings}\nretail_savings,5,Lee,A,2020-01-15,2027-06-30,9,55401,Fixed,North,1.1\n")
    assert [each.severity for each in reading.problems] == ["note"]


def test_ones_and_zeros_are_a_doubtful_pledged_amount():
    assert "like yes and no" in warnings("Product,Balance,Pledged\nmortgage,3000,1\nmortgage,2000,0\n")
    assert not warnings("Product,Balance,Pledged\nmortgage,3000,1\nmortgage,2000,700\n")


def test_a_file_of_several_days_or_with_unread_debit_marks_is_a_warning():
    assert "more than one date" in warnings("As Of Date,Product,Balance\n2026-11-30,cash,1\n2026-12-31,cash,1\n")
    assert "debits and credits" in warnings("Product,Balance,Dr/Cr\nrepo,3,C\nrepo,2,D\n")


def test_one_word_of_repayment_in_an_unread_column_is_a_warning():
    reading = read("Product,Balance,PMT_TYPE\nmortgage,1,P&I\nmortgage,2,Skip\nmortgage,3,Other\n")
    assert [each.severity for each in reading.problems if "PMT_TYPE" in each.cause] == ["warning"]
