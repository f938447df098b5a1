"""Figures are read back out of the files, and set against those of `run`."""

import zipfile
from datetime import datetime

import openpyxl
import pytest
from pypdf import PdfReader
from pytest import approx

from ebbtide import Analysis, InputError, open_plan
from ebbtide.reports.writing import write_report
from ebbtide.workings import Workings
from tests.helpers import plan_of, position, random_positions, source

AWKWARD = "=1+1 #let $x$ *bold* <b> @ref Ωμέγα \\"
PLAN = plan_of(
    *random_positions(3),
    name=AWKWARD,
    currency="EUR",
    sources=[source(AWKWARD, limit=2_345_678)],
    shocks=[{"scenario": "Run", "kind": "runoff", "value": 40}],
)
RUN = Analysis(PLAN).results("balance_sheet", "ladder", "lcr", "worksheet")


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def written(tmp_path, name, kind="pack", plan=PLAN):
    write_report(Workings(plan), tmp_path / name, kind)
    return tmp_path / name


def test_the_pack_holds_the_figures_of_run(tmp_path):
    pages, money = pages_of(path := written(tmp_path, "pack.pdf")), Workings(PLAN).money
    text = " ".join(pages)
    for amount in (RUN["balance_sheet"]["assets"], RUN["lcr"]["hqla"], *RUN["ladder"]["plan"]["uses"][-3:]):
        assert f"{amount / money.scale:,.{money.decimals}f}" in text
    assert f"{RUN['lcr']['ratio']:,.1f}%" in text
    assert AWKWARD in text
    assert all(f"{n} of {len(pages)}" in page and "31 Dec 2026" in page for n, page in enumerate(pages, 1))
    assert {"Gap ladders", "Stress"} <= {each.title for each in PdfReader(path).outline if not isinstance(each, list)}


def test_the_workbook_holds_the_figures_of_run(tmp_path):
    path = written(tmp_path, "pack.xlsx")
    stored, formulas = openpyxl.load_workbook(path, data_only=True), openpyxl.load_workbook(path)
    name = next(each for each in stored.sheetnames if each.startswith("Plan"))
    rows = [[cell.value for cell in row[1:]] for row in stored[name].iter_rows(min_row=5)]
    for key in ("uses", "sources", "cumulative"):
        wanted = RUN["ladder"]["plan"][key]
        assert any(row[: len(wanted)] == approx(wanted, rel=1e-14) for row in rows if row[0] is not None), key
    assert formulas[name].freeze_panes == "B5"
    assert datetime(2026, 12, 31) in [cell.value for cell in stored["Summary"]["B"]]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(path).namelist()

    cells = [(sheet.title, cell) for sheet in formulas for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for _, cell in cells if cell.value == AWKWARD} == {"s"}
    sums = [(title, cell) for title, cell in cells if cell.data_type == "f" and cell.value.startswith("=SUM(")]
    assert sums
    for title, cell in sums:
        parts = [each.value or 0 for (each,) in stored[title][cell.value[5:-1]]]
        assert sum(parts) == approx(stored[title][cell.coordinate].value)


def test_the_fingerprint_follows_the_inputs(tmp_path):
    def fingerprint(plan):
        return openpyxl.load_workbook(written(tmp_path, "d.xlsx", "daily", plan))["Summary"]["B5"].value

    assert fingerprint(PLAN) != fingerprint(PLAN.with_settings(minimum_cash=0.01))
    assert fingerprint(PLAN) in pages_of(written(tmp_path, "d.pdf", "daily"))[0]


@pytest.mark.parametrize("sample", ["community-bank", "svb-2023", "life-insurer", "pc-insurer"])
def test_the_daily_position_is_one_page(tmp_path, ebbtide, sample):
    ebbtide(f"report sample:{sample} d.pdf --kind daily")
    assert len(pages_of(tmp_path / "d.pdf")) == 1


@pytest.mark.parametrize("kind", ["pack", "daily", "plan"])
def test_a_nearly_empty_plan_has_every_report(tmp_path, kind):
    plan = plan_of(position("cash", 1234.56))
    assert "Cash today 1.2k" in pages_of(written(tmp_path, "r.pdf", kind, plan))[0]
    assert "Summary" in openpyxl.load_workbook(written(tmp_path, "r.xlsx", kind, plan))


def test_an_insurers_pack_has_its_grid_and_worksheet(tmp_path):
    plan = open_plan("sample:pc-insurer")
    text, found = " ".join(pages_of(written(tmp_path, "r.pdf", plan=plan))), Analysis(plan).results("insurer")
    assert all(f"{each['lowest'] // 0.01 / 100:.2f}" in text for each in found["insurer"].values())  # rounded down
    assert "before unplanned asset sales" in text


def test_a_drills_report_has_its_score(tmp_path):
    plan = open_plan("sample:community-bank")
    (drill,) = Analysis(plan).results("drills")["drills"].values()
    assert f"{drill['score']:.0f} of 100" in " ".join(pages_of(written(tmp_path, "r.pdf", "drill", plan)))


@pytest.mark.parametrize(
    ("name", "kind", "why"),
    [("r.docx", "pack", "ends in"), ("r.pdf", "drill", "no finished drill"), ("r.pdf", "x", "kinds are")],
)
def test_a_refused_report_leaves_the_old_file(tmp_path, name, kind, why):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=why):
        written(tmp_path, name, kind)
    assert (tmp_path / name).read_text() == "old"
