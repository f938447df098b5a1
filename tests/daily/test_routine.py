"""A desk's mornings, from the command line. All figures are invented and worked by hand."""

import json
from datetime import date

import pytest
import xlsxwriter
from pytest import approx

from ebbtide import open_plan

STEPS = ("time", "balances", "assumptions")
# Monday 18 January 2027 is a Federal Reserve holiday.
# A term deposit of 30 falls due on the 15th, and the loan of 20 on the 20th.
DAYS = {
    "2027-01-13": (100, 500),
    "2027-01-14": (110, 510),
    "2027-01-15": (75, 505),
    "2027-01-19": (60, 490),
    "2027-01-20": (80, 490),
}


def export(folder, day, cash, savings):
    rows = [f"Cash,{cash},", f"Savings,{savings},", "Government bond,450,2030-01-15", "Equity,40,"]
    rows += ["Term deposits,30,2027-01-15"] * (day < "2027-01-15") + ["Business loan,20,2027-01-20"] * (
        day < "2027-01-20"
    )
    (folder / f"book {day}.csv").write_text("\n".join(["Product,Balance,Maturity", *rows]))


@pytest.fixture
def first_day(ebbtide, tmp_path):
    export(tmp_path, "2027-01-13", *DAYS["2027-01-13"])
    ebbtide("new p.ebb --as-of 2027-01-13")
    ebbtide("set p.ebb calendar=XFED currency=USD minimum_cash=70")
    ebbtide(
        "import p.ebb positions 'book 2027-01-13.csv' --product Savings=retail_savings"
        " --product 'Term deposits=retail_term'"
    )
    ebbtide("close p.ebb --by Desk --note First")


def test_five_business_days_across_a_weekend_and_a_holiday(ebbtide, tmp_path, first_day):
    for day, balances in list(DAYS.items())[1:]:
        export(tmp_path, day, *balances)
        assert json.loads(ebbtide("day p.ebb --json").out)["as_of"] == day
        if day == "2027-01-19":
            (tmp_path / "f.csv").write_text("name,date,amount,direction\nTax,2027-01-28,12,out\n")
            ebbtide("import p.ebb cash_flows f.csv")
        ebbtide("close p.ebb")
    closes = json.loads(ebbtide("run p.ebb --only closes --json").out)["closes"]
    assert {each["date"]: each["cash"] for each in closes} == {day: cash for day, (cash, _) in DAYS.items()}

    for at, first in enumerate(closes):
        for last in closes[at + 1 :]:
            moved = json.loads(ebbtide(f"moved p.ebb --since {first['date']} --until {last['date']} --json").out)
            for measure in ("cash", "gap", "lcr", "survival"):
                own = moved[measure]
                assert (own["start"], own["end"]) == (first[measure], last[measure])
                assert own["start"] + sum(own[step] for step in STEPS) == approx(own["end"])
                assert "Not explained" not in own["movers"]["balances"]

    whole = json.loads(ebbtide("moved p.ebb --since 2027-01-13 --json").out)
    assert [whole["cash"][step] for step in STEPS] == approx([20 - 30, 490 - 500, 0])
    assert abs(whole["gap"]["assumptions"]) == approx(12)
    assert list(whole["gap"]["movers"]["assumptions"]) == ["Tax"]


def attention(ebbtide, more=""):
    return "\n".join(each["message"] for each in json.loads(ebbtide(f"day p.ebb --json {more}").out)["attention"])


def test_a_file_that_was_not_exported_again_is_stale(ebbtide, first_day):
    assert "Stale data: book 2027-01-13.csv holds just what it held before" in attention(ebbtide)
    assert "14 Jan 2027 was not closed" in attention(ebbtide)


def test_jumps_and_past_flows_need_attention(ebbtide, tmp_path, first_day):
    (tmp_path / "f.csv").write_text("name,date,amount,direction\nDividend,2027-01-14,5,out\n")
    ebbtide("import p.ebb cash_flows f.csv")
    export(tmp_path, "2027-01-14", 4600, 5000)
    told = attention(ebbtide)
    assert "jumped from" in told
    assert "of 14 Jan 2027 is now past" in told


@pytest.mark.parametrize("content", ["Product,Balance,Maturity\nCash,lots,\n", "Kind,Sum\nCash,1\n", ""])
def test_a_bad_export_leaves_the_plan_as_it_was(ebbtide, tmp_path, first_day, content):
    before = (tmp_path / "p.ebb").read_bytes()
    (tmp_path / "book 2027-01-14.csv").write_text(content)
    assert "book 2027-01-14.csv" in ebbtide("day p.ebb", 2).err
    assert (tmp_path / "p.ebb").read_bytes() == before


def test_a_close_is_superseded_and_never_changed(ebbtide, tmp_path, first_day):
    (first,) = open_plan(tmp_path / "p.ebb")["closes"].rows()
    ebbtide("set p.ebb minimum_cash=80")
    ebbtide("close p.ebb --note Again")
    assert open_plan(tmp_path / "p.ebb")["closes"].rows()[0] == first
    found = json.loads(ebbtide("run p.ebb --only closes,changes --json").out)
    assert [(each["note"], each["superseded"]) for each in found["closes"]] == [("First", True), ("Again", False)]
    assert found["closes"][1]["assumptions"] == {"settings": {"minimum_cash": 80}}
    assert [found["changes"][-1][key] for key in ("item", "old", "new")] == ["minimum_cash", "70", "80"]


def test_time_does_not_run_back(ebbtide, tmp_path, first_day):
    assert "already as of 13 Jan 2027" in ebbtide("day p.ebb --as-of 2027-01-12", 2).err
    ebbtide("set p.ebb as_of=2027-01-12")
    assert "already closed" in ebbtide("close p.ebb", 2).err


def test_the_new_balance_joins_the_history(ebbtide, tmp_path, first_day):
    (tmp_path / "h.csv").write_text(
        "date,Savings\n" + "".join(f"2027-01-{n:02},500\n" for n in (4, 5, 6, 7, 8, 11, 12, 13))
    )
    (tmp_path / "t.csv").write_text("product,like,series\nSavings,retail_savings,Savings\nTerm deposits,retail_term,\n")
    ebbtide("import p.ebb history h.csv")
    ebbtide("import p.ebb products t.csv")
    export(tmp_path, "2027-01-14", 110, 510)
    assert "Added to the history: Savings" in attention(ebbtide)
    last = open_plan(tmp_path / "p.ebb")["history"].rows()[-1]
    assert (last["date"], last["value"]) == (date(2027, 1, 14), 510)
    export(tmp_path, "2027-01-14", 110, 505)
    attention(ebbtide, "--as-of 2027-01-14")
    assert open_plan(tmp_path / "p.ebb")["history"].rows()[-1]["value"] == 505


def results(ebbtide, key):
    return json.loads(ebbtide(f"run p.ebb --only {key} --json").out)


def test_a_late_file_does_not_break_the_chain_and_its_day_stays_marked(ebbtide, tmp_path, first_day):
    attention(ebbtide)
    assert "Stale data" in ebbtide("report p.ebb daily.xlsx --kind daily").err
    export(tmp_path, "2027-01-14", 110, 510)
    assert "book 2027-01-14.csv is the latest, and is named after an earlier day" in attention(ebbtide)
    export(tmp_path, "2027-01-19", 60, 490)
    assert "Stale" not in attention(ebbtide)
    found = results(ebbtide, "balance_sheet")
    assert (found["balance_sheet"]["cash"], "Stale" in str(found["problems"])) == (60, False)


def test_a_workbook_is_followed_from_sheet_to_sheet(ebbtide, tmp_path):
    def save(sheets):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            for name, cash in sheets.items():
                sheet = book.add_worksheet(name)
                sheet.write_row(0, 0, ["Product", "Balance"])
                sheet.write_row(1, 0, ["Cash", cash])

    save({"2027-01-13": 100})
    ebbtide("new p.ebb --as-of 2027-01-13")
    ebbtide("import p.ebb positions book.xlsx --sheet 2027-01-13")
    save({"2027-01-13": 100, "2027-01-14": 40})
    assert "Stale" not in attention(ebbtide)
    assert results(ebbtide, "balance_sheet")["balance_sheet"]["cash"] == 40
    save({"2027-01-13": 100, "2027-01-14": 40, "Notes": 1})
    assert "book.xlsx holds just what it held before" in attention(ebbtide)


def test_a_given_file_replaces_the_one_of_its_name(ebbtide, tmp_path):
    for name, cash in {"north 1": 1, "south 1": 20, "south 2": 300, "other": 5}.items():
        (tmp_path / f"{name}.csv").write_text(f"Product,Balance\nCash,{cash}\n")
    ebbtide("new p.ebb --as-of 2027-01-13")
    ebbtide("import p.ebb positions 'north 1.csv' --set entity=North")
    ebbtide("import p.ebb positions 'south 1.csv' --set entity=South --append")
    assert "not clear which is meant" in ebbtide("day p.ebb --file positions=other.csv", 2).err
    ebbtide("day p.ebb --file 'positions=south 2.csv'")
    rows = open_plan(tmp_path / "p.ebb")["positions"].rows()
    assert {row["entity"]: row["balance"] for row in rows} == {"North": 1, "South": 300}


def test_moved_until_a_close_starts_from_the_one_before(ebbtide, tmp_path, first_day):
    for day in ("2027-01-14", "2027-01-15"):
        export(tmp_path, day, *DAYS[day])
        ebbtide("day p.ebb")
        ebbtide("close p.ebb")
    assert json.loads(ebbtide("moved p.ebb --until 2027-01-14 --json").out)["from"] == "2027-01-13"
