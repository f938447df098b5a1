"""Numbers, dates and text as people write them."""

from datetime import date

import pytest

from tests.helpers import read, values


def column(name, *cells, separator=";"):
    balance = [] if name == "balance" else ["1"]
    lines = [["product", *["balance"] * len(balance), name], *(["cash", *balance, cell] for cell in cells)]
    return "\n".join(map(separator.join, lines))


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("1,234,567.89", 1234567.89), ("1.234.567,89", 1234567.89), ("1 234 567,89", 1234567.89),
        ("1\u202f234,5", 1234.5), ("1'234.50", 1234.5), ("12,34,567.00", 1234567), ("(1,234.50)", -1234.5),
        ("1234.50-", -1234.5), ("−12.5", -12.5), ("$1,200.00", 1200), ("-$5.25", -5.25), ("($5.25)", -5.25),
        ("1.200,00 €", 1200), ("USD 40", 40), ("1.5E+3", 1500), ("-", 0),
    ],
)  # fmt: skip
def test_amounts(written, number):
    assert values(column("balance", written), "balance") == [number]


@pytest.mark.parametrize("written", ["12abc", "1,23,4.5", "inf", "1e999", "5%", "(5", "--5", "1.2.3"])
def test_what_is_no_amount_is_refused_at_its_row_and_column(written):
    (error,) = read(column("balance", "1.5", written)).errors
    assert (error.file, error.row, error.column) == ("file.csv", 3, "balance")


def test_one_clear_cell_decides_the_decimal_mark_for_its_column():
    assert values(column("balance", "1.234", "5,5"), "balance") == [1234, 5.5]
    assert values(column("balance", "1.234", "5.5"), "balance") == [1.234, 5.5]


def test_a_number_that_reads_both_ways_is_a_question_with_both_readings():
    reading = read(column("balance", "1.234"))
    assert reading.questions[0].answers == (("point", "1.234"), ("comma", "1234"))
    assert "--decimal comma" in reading.errors[0].remedy
    assert values(column("balance", "1.234"), "balance", decimal="comma") == [1234]


def test_a_column_with_both_decimal_marks_is_refused():
    assert "has a decimal comma" in read(column("balance", "1.5", "2.25", "3,5")).errors[0].cause


@pytest.mark.parametrize("mark", ["", "n/a", "N/A", "NULL", "-", "..", "#N/A"])
def test_marks_for_missing(mark):
    assert values(column("rate", "4.5%", mark), "rate") == [4.5, None]


def test_rates_that_look_like_fractions_are_a_warning_and_can_be_read_as_such():
    text = column("rate", "0.045", "0.07")
    assert "--fractions rate" in read(text).problems[0].remedy
    assert values(text, "rate", fractions=("rate",)) == [4.5, 7]


def test_liabilities_that_are_all_negative_are_a_warning():
    assert "Every liability is negative" in read("product,balance\ncash,5\nretail_term,-4\n").problems[0].cause


@pytest.mark.parametrize(
    "written",
    [
        "2027-03-25", "2027/3/25", "25/03/2027", "3/25/2027", "25.03.27", "25-Mar-27", "25MAR2027", "March 25, 2027",
        "25th March 2027", "25. März 2027", "20270325", "46471", "2027-03-25T00:00:00", "Thu, 25 Mar 2027",
        "3/25/2027 12:00:00 AM",
    ],
)  # fmt: skip
def test_dates(written):
    assert values(column("maturity", written), "maturity") == [date(2027, 3, 25)]


@pytest.mark.parametrize("written", ["2024-03", "Mar-24", "March 2024", "2024M03", "2024Q1", "Q1 2024", "03/2024"])
def test_a_month_or_quarter_is_its_last_day(written):
    assert values(f"series,date,value\nA,{written},1", "date", "history") == [date(2024, 3, 31)]


def test_a_two_digit_year_looks_forward_for_a_maturity_and_back_for_a_history():
    assert values(column("maturity", "15-Jun-55"), "maturity") == [date(2055, 6, 15)]
    assert values("series,date,value\nA,15-Jun-55,1", "date", "history") == [date(1955, 6, 15)]


def test_the_order_of_day_and_month_is_decided_by_the_column_or_asked():
    assert values(column("maturity", "01/02/2027", "13/02/2027"), "maturity")[0] == date(2027, 2, 1)
    (question,) = read(column("maturity", "01/02/2027")).questions
    assert question.answers == (("dmy", "1 Feb 2027"), ("mdy", "2 Jan 2027"))


@pytest.mark.parametrize("written", ["2027-02-30", "soon", "31/31/2027"])
def test_what_is_no_date_is_refused(written):
    assert [(error.row, error.column) for error in read(column("maturity", written)).errors] == [(2, "maturity")]


def test_a_systems_mark_for_no_maturity_is_read_as_none():
    assert values(column("maturity", "9999-12-31", "00/00/0000"), "maturity") == [None, None]


def test_ids_stay_text():
    ids = ["007", "1E5", "NA", "12345678901234567890", "3-4"]
    assert values(column("id", *ids), "id") == ids


def test_a_decimal_mark_that_only_the_separator_suggests_is_reported():
    reading = read('product,balance\ncash,"743,768"\n')
    assert (reading.table.value(0, "balance"), reading.problems[0].severity) == (743768, "warning")
    assert not read('product,balance,rate\ncash,"743,768",1.5\n').problems


def warnings(text, table="positions"):
    return " ".join(each.message for each in read(text, table).problems if each.severity == "warning")


@pytest.mark.parametrize(
    ("written", "number"),
    [("1.200,-", 1200), ("1'200.–", 1200), ("1.200,-- €", 1200), ("CHF 50.-", 50), ("-1.200,-", -1200)],
)
def test_a_dash_in_place_of_the_cents_is_no_minus_sign(written, number):
    assert values(column("balance", written), "balance") == [number]


def test_a_dash_for_the_cents_among_trailing_minus_signs_is_a_warning():
    assert "other cells end in a minus sign" in warnings(column("balance", "1200.-", "35.50-"))


def test_a_credit_or_debit_mark_is_refused_with_the_reason():
    assert "credit or debit" in read(column("balance", "300.00 CR")).errors[0].cause


def test_a_rate_of_hundreds_of_percent_is_a_warning():
    assert "450% a year" in warnings(column("rate", "4", "450%"))


def test_words_for_days_and_limits():
    text = "source,kind,limit,lead days\nA,borrow,Unlimited,T+1\nB,sell,5,Same day\nC,sell,6,3 days\n"
    assert (values(text, "limit", "sources"), values(text, "lead_days", "sources")) == ([None, 5, 6], [1, 0, 3])
    assert not read(text, "sources").problems
    assert "read as no limit" in warnings("source,kind,limit\nA,borrow,-\n", "sources")


def test_amortizing_is_read_as_an_annuity_and_said_so():
    reading = read(column("repayment", "Amortizing"))
    assert (reading.table.value(0, "repayment"), "annuity" in reading.problems[0].cause) == ("annuity", True)
    assert values(column("frequency", "At maturity", "M"), "frequency") == [None, "monthly"]


@pytest.mark.parametrize("cells", [("28-Jan", "30-Mar"), ("11-Jan", "12-Jan", "13-Jan"), ("4-Jan", "5-Jan")])
def test_a_day_and_month_with_no_year_is_refused(cells):
    assert "has no year" in read(column("maturity", *cells)).errors[0].cause
    assert "has no year" in read("Date,A\n" + "".join(f"{cell},1\n" for cell in cells), "history").errors[0].cause


def test_a_run_of_months_may_have_its_year_first():
    assert values("Month,A\n25-Jan,1\n25-Feb,2\n", "date", "history") == [date(2025, 1, 31), date(2025, 2, 28)]


def test_a_month_and_a_number_that_may_be_a_day_is_a_warning():
    assert "may be a day" in warnings(column("maturity", "Jan 28"))
    assert "may be a day" in warnings("Date,A\nJan-11,1\nJan-12,2\n", "history")
    assert not warnings("Date,A\nDec-11,1\nDec-12,2\n", "history")


def test_a_day_number_that_puts_a_maturity_decades_back_is_a_warning():
    assert "day number" in warnings(column("maturity", "31527"))
    assert not warnings(column("maturity", "46471"))


@pytest.mark.parametrize("written", ["1900-01-01 00:00:00.000", "01/01/1900", "99999999"])
def test_a_databases_first_or_last_day_is_no_date(written):
    assert values(column("maturity", written), "maturity") == [None]


def test_a_time_with_points_is_dropped():
    assert values(column("maturity", "15-JAN-27 12.00.00.000000000 AM"), "maturity") == [date(2027, 1, 15)]


def test_a_year_may_come_first_only_where_day_first_is_long_overdue():
    (question,) = read(column("maturity", "27/03/15", "30/11/20")).questions
    assert question.answers == (("dmy", "27 Mar 2015"), ("ymd", "15 Mar 2027"))
    assert values(column("maturity", "27/03/29"), "maturity") == [date(2029, 3, 27)]
