"""Does the main job once, to show that an installation is whole. It touches none of the user's files."""

import math
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from ebbtide import Analysis, Plan, import_table, open_plan, save_plan
from ebbtide.core.problems import refusal
from ebbtide.reports.writing import write_report
from ebbtide.workings import Workings
from ebbtide_desktop import manual
from ebbtide_desktop.app import start_window
from ebbtide_desktop.display import has_display
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.pages.page import ResultPage
from ebbtide_desktop.theme import icon
from ebbtide_desktop.widgets.answer import Answer
from ebbtide_desktop.window import MainWindow

_GIVE_UP_SECONDS = 600
_BOOK = "product,balance,maturity\ncash,10,\nretail_term,100,2027-01-04\n"


def _require(holds: object, what: str) -> None:
    if not holds:
        raise refusal(f"The self-test failed: {what}.", "Install Ebbtide again.")


def settle(window: MainWindow) -> None:
    """Waits until it has worked everything out, and drawn it."""
    loop, deadline, quiet = QEventLoop(), time.monotonic() + _GIVE_UP_SECONDS, 0
    while quiet < 3:
        _require(time.monotonic() < deadline, "a calculation did not end")
        QTimer.singleShot(20, loop, loop.quit)
        loop.exec()
        quiet = 0 if any(runner.is_busy for runner in window.findChildren(Runner)) else quiet + 1


@contextmanager
def _window() -> Iterator[MainWindow]:
    _, window = start_window()
    faults: list[BaseException] = []

    def report(_kind: object, error: BaseException, _trace: object) -> None:
        faults.append(error)
        traceback.print_exception(error)

    sys.excepthook = report
    try:
        yield window
        _require(not faults, "the window met an unexpected error")
    finally:
        window.close()


def _in_the_window() -> Iterator[str]:
    with _window() as window:
        _require(window.files.open("sample:community-bank"), "the sample did not open")
        for key in window.offered:
            window.go_to(key)
            settle(window)
            if isinstance(page := window.page(key), ResultPage):
                _require(isinstance(page.view.shown, Answer), f"the {key} page has no result ({page.view.shown})")
            _require(not (window.grab().isNull() or icon(key).pixmap(16).isNull()), f"the {key} page was not drawn")
        yield f"The window opened, and drew its {len(window.offered)} pages."
        window.show_help()
        _require(all(map(manual.title_of, manual.ORDER)), "a page of the manual is empty")
        yield "The manual opened."


def _results(folder: Path) -> Iterator[str]:
    plan = open_plan("sample:community-bank")
    forecasts = Analysis(plan).results("forecasts")["forecasts"]
    bands = [band for each in forecasts.values() for band in zip(each["lower"], each["upper"], strict=True)]
    _require(bands and all(0 < upper - lower < math.inf for lower, upper in bands), "a forecast has no band")
    yield f"{len(forecasts)} series were forecast."

    # By hand: 100 falls due on day 4, and 10 is in hand. So 90 is borrowed for 27 days at 36.5%, which costs 2.43.
    small = Plan.new(as_of="2026-12-31", calendar="none", horizon_days=30)
    (folder / "book.csv").write_text(_BOOK, "utf-8")
    small = import_table(small, "positions", folder / "book.csv")
    save_plan(
        small.with_rows("sources", [{"source": "Line", "kind": "borrow", "limit": 95, "rate": 36.5}]), folder / "a.ebb"
    )
    run = Analysis(open_plan(folder / "a.ebb")).stress("base")["cheapest"]
    _require(run["survival_days"] == 30 and math.isclose(run["cost"], 2.43), "a funding run gave the wrong cost")
    yield "A file was imported, saved and opened, and its funding run was solved."

    for name, start in (("daily.pdf", b"%PDF"), ("daily.xlsx", b"PK")):
        write_report(Workings(plan), folder / name, "daily")
        _require((folder / name).read_bytes().startswith(start), f"{name} is not whole")
    yield "A PDF and a workbook were written."


def self_test() -> Iterator[str]:
    """Says each thing as it is done. Raises InputError at the first that fails."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["EBBTIDE_HOME"] = scratch
        if not has_display():
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        yield from _in_the_window()
        yield from _results(Path(scratch))
