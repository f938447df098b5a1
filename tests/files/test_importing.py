"""Importing into a plan, remembering how, pasting, and text that stays text."""

import csv
from datetime import date

import numpy as np
import pytest

from ebbtide import InputError, ReadOptions, export_plan, import_table, open_plan, save_plan
from ebbtide.files.control_totals import control_totals
from ebbtide.files.pasting import UnclearError, block_in, block_text, with_block
from ebbtide.files.reader import DataFile
from ebbtide.files.remembering import likely_table
from tests.helpers import plan_of, position

AWKWARD = ["=1+1", "+44 20", "-x", "@sum", "'=quoted", "<b>bold</b>", 'say "hi", go', "a\tb", "two\nlines", "NA", "007"]


@pytest.fixture
def file(tmp_path):
    def write(text, name="export.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def test_one_bad_row_refuses_the_whole_file(file):
    with pytest.raises(InputError, match=r'export\.csv, row 3, column balance: "x" is not a number'):
        import_table(plan_of(), "positions", file("product,balance\ncash,1\ncash,x\n"))


def test_product_names_are_mapped_once(file):
    path = file("product,balance\nEasy Saver,1\n")
    with pytest.raises(InputError, match="--product"):
        import_table(plan_of(), "positions", path)
    plan = import_table(plan_of(), "positions", path, products={"Easy Saver": "retail_savings"})
    assert len(import_table(plan, "positions", path, append=True)["positions"]) == 2


def test_tomorrows_file_reads_as_todays_did_but_another_export_does_not(file, tmp_path):
    options = ReadOptions(dates="dmy", columns={"balance": "Saldo X"}, constants={"product": "mortgage"})
    save_plan(
        import_table(plan_of(), "positions", file("Saldo X,maturity\n1,01/02/2030\n"), options), tmp_path / "p.ebb"
    )
    plan, tomorrow = open_plan(tmp_path / "p.ebb"), file("Saldo X,maturity\n2,03/04/2030\n", "next.csv")
    assert likely_table(plan, DataFile(tomorrow)).name == "positions"
    assert import_table(plan, "positions", tomorrow, as_before=True)["positions"].value(0, "maturity") == date(
        2030, 4, 3
    )
    with pytest.raises(InputError, match="other headings"):
        import_table(plan, "positions", file("product,balance,maturity\ncash,2,03/04/2030\n"), as_before=True)


def test_adding_history_skips_what_is_there_and_refuses_what_contradicts_it(file):
    plan = import_table(plan_of(), "history", file("date,A\n2026-01-31,1\n2026-02-28,2\n"))
    assert len(import_table(plan, "history", file("date,A\n2026-02-28,2\n2026-03-31,3\n"), append=True)["history"]) == 3
    with pytest.raises(InputError, match="with other values"):
        import_table(plan, "history", file("date,A\n2026-02-28,9\n2026-03-31,3\n"), append=True)


@pytest.mark.parametrize(
    ("text", "table"),
    [("product,balance\ncash,1\n", "positions"), ("date,A\n2026-01-31,1\n2026-02-28,2\n", "history"),
     ("source,kind,limit\nLine,borrow,5\n", "sources"),
     ("Series Name,2026-01-31,2026-02-28\nA,1,2\n", "history"),
     ("term,interest_rate,issue_month,balance\n36,5,Mar-2018,9\n60,6,Feb-2018,8\n", "positions"),
     ("series,date,growth\nA,2027-01-31,2\n", "outlook"), ("product,like\nA,cash\n", "products")],
)  # fmt: skip
def test_a_dropped_file_finds_its_table(file, text, table):
    assert likely_table(plan_of(), DataFile(file(text))).name == table


def test_control_totals_flag_what_jumped_or_went_and_never_add_currencies():
    before = plan_of(position("cash", 100), position("mortgage", 50), position("cash", 7, currency="EUR"))
    after = plan_of(position("cash", 104), position("cash", 70, currency="EUR"))
    totals = {each.label: each for each in control_totals(before["positions"], after["positions"])}
    assert (totals["Balance"].before, totals["cash"].change) == (150, 4)
    assert [totals[label].has_jumped for label in ("cash", "cash, EUR", "mortgage")] == [False, True, True]


def test_text_is_no_formula_in_an_export_and_comes_back_unchanged(tmp_path):
    plan = plan_of(*(position("cash", -1, id=text, counterparty=text) for text in AWKWARD))
    export_plan(plan, tmp_path)
    with (tmp_path / "positions.csv").open(encoding="utf-8-sig", newline="") as exported:
        assert not [row for row in csv.DictReader(exported) if row["id"][0] in "=+-@"]
    assert open_plan(tmp_path) == plan


def test_the_clipboards_text_round_trips():
    block = [AWKWARD, ["", *AWKWARD[1:]]]
    assert block_in(block_text(block)) == block
    assert block_in('5" pipe\t"x"\r\n') == [['5" pipe', '"x"']]


def pasted(block, **options):
    table = plan_of(position("cash", 1))["positions"]
    return with_block(table, np.array([0]), ["product", "balance", "maturity"], block, ReadOptions(**options))[0]


def test_a_paste_adds_rows_for_what_is_left_over():
    assert pasted([["mortgage", "1,200.50"], ["cash", "(3)"]]).data["balance"].to_pylist() == [1200.5, -3]


def test_a_paste_names_each_bad_cell_or_asks():
    with pytest.raises(InputError) as refused:
        pasted([["cash", "x", ""], ["cash", "1", "soon"]])
    assert [(each.row, each.column) for each in refused.value.problems] == [(1, "balance"), (2, "maturity")]
    with pytest.raises(UnclearError):
        pasted([["cash", "1", "01/02/2030"]])
