import json
import subprocess
import sys

import pytest

from ebbtide import open_plan
from tests.helpers import monthly_history


def test_the_main_job(ebbtide, tmp_path):
    (tmp_path / "p.csv").write_text("product,balance,maturity\ncash,10,\nCDs,25,2027-01-20\n")
    (tmp_path / "s.csv").write_text("source,kind,limit\nLine,borrow,40\n")
    ebbtide("new plan.ebb --as-of 2026-12-31")
    ebbtide("set plan.ebb buckets=7,30 minimum_cash=2")
    ebbtide("import plan.ebb positions p.csv --product CDs=retail_term")
    ebbtide("import plan.ebb sources s.csv")
    printed = ebbtide("run plan.ebb --only capacity --json")
    assert json.loads(printed.out)["capacity"]["headroom"] == [48, 23]
    assert "does not balance" in printed.err
    assert "Headroom is least, 23.0" in ebbtide("run plan.ebb").out
    assert "matures 20 Jan 2027" in ebbtide("explain plan.ebb ladder.plan.uses@30 --depth 3").out
    ebbtide("export plan.ebb folder")
    assert open_plan("folder") == open_plan("plan.ebb")


def test_a_refusal_names_the_place_and_writes_nothing(ebbtide, tmp_path):
    (tmp_path / "p.csv").write_text("Title\n\nproduct,balance\ncash,ten\n")
    ebbtide("new plan.ebb")
    before = (tmp_path / "plan.ebb").read_bytes()
    printed = ebbtide("import plan.ebb positions p.csv", status=2)
    assert (printed.out, printed.err) == ("", 'error: p.csv, row 4, column balance: "ten" is not a number.\n')
    assert "--force" in ebbtide("new plan.ebb --from sample:textbook-gap", status=2).err
    assert (tmp_path / "plan.ebb").read_bytes() == before


@pytest.mark.parametrize(
    "command", ["run missing.ebb", "run sample:none", "run sample:textbook-gap --only ladle", "preview nothing x.csv"]
)
def test_what_does_not_exist_is_refused(ebbtide, command):
    assert ebbtide(command, status=2).err.startswith("error: ")


def test_preview_takes_the_option_that_its_refusal_names(ebbtide, tmp_path):
    (tmp_path / "p.csv").write_text("product,balance,maturity\ncash,1,01/02/2030\n")
    assert "--dates dmy or --dates mdy" in ebbtide("preview positions p.csv", status=2).err
    assert json.loads(ebbtide("preview positions p.csv --dates mdy --json").out)["rows"][0]["maturity"] == "2030-01-02"


def test_forecast_gives_parts_that_add_up_inside_a_band(ebbtide, tmp_path):
    rows = monthly_history("A", [100 + month + month * 7 % 5 for month in range(40)])
    (tmp_path / "h.csv").write_text("date,A\n" + "".join(f"{row['date']},{row['value']}\n" for row in rows))
    found = json.loads(ebbtide("forecast h.csv --horizon 2 --json").out)["series"]["A"]
    assert found["dates"] == ["2027-01-31", "2027-02-28"]
    assert found["trend"][0] + found["seasonal"][0] + found["cyclical"][0] == pytest.approx(found["forecast"][0])
    assert found["lower"][0] < found["forecast"][0] < found["upper"][0]


def test_a_run_loads_no_qt_and_neither_it_nor_the_window_touches_the_network():
    code = """
import sys
sys.addaudithook(lambda event, _: print("network:", event) if event.startswith(("socket.", "urllib.")) else None)
from ebbtide import Analysis, open_plan
from ebbtide_desktop.cli import commands
Analysis(open_plan("sample:textbook-needs").with_settings(calendar="XFED")).results()
print("Qt" if "PySide6" in sys.modules else "no Qt")
from PySide6.QtCore import QTimer
from ebbtide_desktop import app
class Brief(app.MainWindow):
    def __init__(self):
        super().__init__()
        self.desk.calculator.problems_found.connect(lambda found: found is None or QTimer.singleShot(0, self.close))
app.MainWindow = Brief
sys.exit(app.run_window("sample:textbook-gap"))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False, timeout=120)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (0, "no Qt\n", False)


def test_a_new_plan_has_the_library_and_one_scenario_can_be_seen_in_full(ebbtide):
    ebbtide("new plan.ebb")
    assert len(json.loads(ebbtide("run plan.ebb --only scenarios --json").out)["scenarios"]) == 12
    found = json.loads(ebbtide("stress sample:svb-2023 the_run --severity 0.05 --json").out)
    assert (found["cheapest"]["survival_days"], found["withdrawals"][-1]) == (30, pytest.approx(7100))
    assert "Cash lasts 0 days" in ebbtide("stress sample:svb-2023 the_run --orders").out
    assert "Run-off" in ebbtide("explain sample:svb-2023 scenarios.the_run.policy.shortfall --depth 3").out
    assert 'Did you mean "The run"' in ebbtide("stress sample:svb-2023 the_rum", status=2).err
