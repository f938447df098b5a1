"""Files as people really save them."""

import io
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from ebbtide import InputError, ReadOptions, open_plan
from ebbtide.files import disk
from ebbtide.files.reader import DataFile
from ebbtide.files.writing import write_template
from ebbtide.plan.tables import TABLES
from tests.helpers import public_data, read, values

CLEAN = "product,balance,counterparty\ncash,10.5,Zoë\nmortgage,20,René\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\r\n"), (";", "\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, line_end):
    saved = CLEAN.replace(",", separator).replace("\n", line_end).encode(encoding)
    assert read(saved).table.equals(read(CLEAN).table)


def test_a_code_page_is_never_guessed_silently():
    saved = "product,balance,counterparty\ncash,1,Иван\n".encode("cp1251")
    assert "--encoding" in read(saved).problems[0].remedy
    assert values(saved, "counterparty", encoding="cp1251") == ["Иван"]


REPORT = """Daily positions,,
As at 31 December 2026,,

Account No,Product Type,Current Balance
1,cash,10
2,mortgage,20

Account No,Product Type,Current Balance
3,mortgage,30
,Total,{total}
* Figures are not audited,,
"""


def test_titles_blank_rows_repeated_headings_totals_and_footnotes_are_left_out_and_reported():
    reading = read(REPORT.format(total=60))
    assert reading.table.data["balance"].to_pylist() == [10, 20, 30]
    assert sorted((each.severity, each.row) for each in reading.problems) == [("note", n) for n in (2, 8, 10, 11)]


def test_a_total_that_does_not_agree_is_a_warning():
    assert "the rows read add up to 60.00" in read(REPORT.format(total=75)).problems[0].cause


def test_a_customer_called_total_is_no_total():
    assert values("counterparty,product,balance\nA,cash,1\nTotal Energies,business_loan,1\n", "balance") == [1, 1]


def test_a_row_that_has_slipped_is_refused_and_can_be_skipped():
    text = "product,balance\ncash,1,200.50\nmortgage,3\n"
    assert read(text).errors[0].row == 2
    assert values(text, "balance", skip_bad_rows=True) == [3]


def test_an_open_quotation_mark_does_not_swallow_the_rest():
    assert "never closes" in read('product,balance,id\ncash,1,"A\nmortgage,2,B\n').errors[0].cause


def test_a_missing_column_names_the_option_that_maps_it():
    text = "product,Saldo EUR X\ncash,1\n"
    assert '--map "balance=HEADING"' in read(text).errors[0].remedy
    assert values(text, "balance", columns={"balance": "Saldo EUR X"}) == [1]


def test_a_loan_tape_with_a_start_and_a_term_and_no_product():
    tape = "Issue date,Term,Balance\n2026-01-31,36 months,5\n2026-03-15,2 years,6\n"
    assert values(tape, "maturity", constants={"product": "consumer_loan"}) == [date(2029, 1, 31), date(2028, 3, 15)]


def history(content):
    reading = read(content, "history")
    assert not reading.errors
    return sorted((row["series"], row["date"].month, row["value"]) for row in reading.table.rows())


@pytest.mark.parametrize(
    "text",
    [
        "series,date,value\nA,2026-01-31,1\nA,2026-02-28,2\nB,2026-02-28,4\n",
        "Date,A,B\n2026-01-31,1,\n2026-02-28,2,4\n",
        "Balances,,\nMonth,A,B\nFeb 2026,2,4\nJan 2026,1,n/a\n",
        "Name,2026-01,2026-02\nA,1,2\nB,,4\nSource: the ledger,,\n",
    ],
)
def test_series_long_down_across_or_newest_first(text):
    assert history(text) == [("A", 1, 1), ("A", 2, 2), ("B", 2, 4)]


def test_repeated_series_names_are_told_apart():
    assert len({name for name, *_ in history("Date,Other,Other\n2026-01-31,1,2\n2026-02-28,3,4\n")}) == 2


def test_two_values_for_one_date_are_refused():
    assert "given twice" in read("series,date,value\nA,2026-01-31,1\nA,2026-01-31,2\n", "history").errors[0].cause


def workbook(**sheets):
    """A cell may be a pair of a value and its number format."""
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                for place, cell in enumerate(row):
                    value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(at, place, value, book.add_format({"num_format": shown}))
    return saved.getvalue()


def test_a_workbooks_percent_cells_dates_and_ids():
    rows = [
        ["id", "product", "balance", "rate", "maturity"],
        [7, "mortgage", 1.234, (0.045, "0.0%"), (46471, "d/m/yy")],
    ]
    (row,) = read(workbook(Loans=rows)).table.rows()
    assert [row[name] for name in rows[0]] == ["7", "mortgage", 1.234, 4.5, date(2027, 3, 25)]


def test_a_formula_that_was_never_worked_out_is_not_read_as_zero():
    assert "no stored result" in read(workbook(A=[["product", "balance"], ["cash", "=1+2"]])).errors[0].cause


def test_two_sheets_that_both_fit_are_a_question():
    saved = workbook(
        Notes=[["Read me"]], May=[["product", "balance"], ["cash", 1]], June=[["product", "balance"], ["cash", 2]]
    )
    assert [answer for answer, _ in read(saved).questions[0].answers] == ["May", "June"]
    assert values(saved, "balance", sheet="june") == [2]


def test_each_sheet_of_the_template_reads_as_its_table(tmp_path):
    write_template(list(TABLES.values()), tmp_path / "template.xlsx")
    file = DataFile(tmp_path / "template.xlsx")
    for spec in TABLES.values():
        reading = file.read(spec, ReadOptions())
        assert (reading.sheet, reading.errors, list(reading.mapping)) == (spec.name, [], spec.names)


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    assert "too many" in read("product,balance\n" + "," * 30_000).errors[0].cause
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w") as package:
        package.writestr("xl/workbook.xml", "x")
        package.filelist[0].file_size = 3 << 30
    with pytest.raises(InputError, match="unpacks to more than 2 GB"):
        DataFile(bomb.getvalue(), "book.xlsx")
    monkeypatch.setattr(disk, "LARGEST_FILE", 10)
    (tmp_path / "large.csv").write_text(CLEAN, "utf-8")
    with pytest.raises(InputError, match="larger than"):
        DataFile(tmp_path / "large.csv")


@pytest.mark.parametrize(
    ("name", "count", "series", "last"),
    [
        ("fred-deposits.csv", 1, "DPSACBW027SBOG", (date(2025, 11, 5), 18393.2848)),
        ("fed-h6-monthly.csv", 29, "M2; Not seasonally adjusted", (date(2022, 12, 31), 21366.6)),
        (
            "fed-h8-wide.csv",
            41,
            "Deposits, all commercial banks, not seasonally adjusted",
            (date(2023, 3, 1), 17636433),
        ),
        ("rba-d2.xlsx", 32, "Credit; Other personal", (date(2026, 4, 30), 163.695)),
    ],
)
def test_public_downloads(name, count, series, last):
    table = read(public_data(name).read_bytes(), "history").table
    assert len(table.names("series").names) == count
    assert max((row["date"], row["value"]) for row in table.rows() if row["series"] == series) == last


def test_an_old_excel_files_percent_cells_and_errors():
    saved = (Path(__file__).parent / "invented.xls").read_bytes()
    (row,) = read(saved).table.rows()
    assert [row[name] for name in ("id", "balance", "rate", "maturity")] == ["007", 1234.5, 4.5, date(2027, 3, 25)]
    assert "D2 holds the error #DIV/0!" in read(saved, sheet="Broken").errors[0].cause


def test_one_stray_byte_does_not_garble_the_rest_of_a_utf8_file():
    reading = read(CLEAN.encode() + b"cash,1,x\x92\n")
    assert (reading.table.value(0, "counterparty"), reading.problems[0].severity) == ("Zoë", "warning")


def test_a_nul_character_is_refused_at_its_row():
    assert read(CLEAN.replace("René", "Re\0né")).errors[0].row == 3


def test_settings_as_people_save_them(tmp_path):
    (tmp_path / "settings.toml").write_bytes('As_Of\xa0= 2026-12-31\r\nname = "La\xa0Générale"\r\n'.encode("cp1252"))
    plan = open_plan(tmp_path)
    assert (plan.settings.as_of, plan.settings.name) == (date(2026, 12, 31), "La\xa0Générale")
    assert "not UTF-8" in plan.notices[0].cause


def test_an_end_of_file_mark_on_a_line_of_its_own():
    assert values("product,balance\r\ncash,15\r\n\x1a\r\n", "balance") == [15]


def test_one_very_long_row_within_the_limit_spoils_only_itself():
    reading = read("product,balance\n" + "cash,1\n" * 11_000 + "cash,1" + "," * 19_000 + "x\n", skip_bad_rows=True)
    assert (len(reading.table), reading.problems[0].row) == (11_000, 11_002)


def test_a_long_history_with_an_unfamiliar_series_heading_is_a_warning():
    text = "Date,Segment,Balance\n2026-01-30,A,1\n2026-01-31,B,9\n2026-02-27,A,2\n2026-02-28,B,8\n"
    assert '--map "series=Segment"' in next(p for p in read(text, "history").problems if p.severity == "warning").remedy
