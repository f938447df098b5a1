"""Takes the manual's pictures of the sample: `python -m scripts.screenshots`. It needs a display."""

import os
import tempfile
from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ebbtide.drills.board import board_of
from ebbtide.drills.records import with_new_drill
from ebbtide.workings import Workings
from ebbtide_desktop.app import start_window
from ebbtide_desktop.pages.page import ResultPage
from ebbtide_desktop.self_test import settle

DOCS = Path(__file__).resolve().parent.parent / "docs"


def take() -> None:
    _, window = start_window()
    window.resize(1366, 768)
    window.files.open("sample:community-bank")

    def show(key: str, theme: str = "light") -> None:
        window.set_theme(theme)
        window.go_to(key)
        settle(window)

    def save(name: str) -> None:
        settle(window)
        window.grab().save(str(DOCS / f"{name}.png"))

    for key in ("today", "ladder"):
        show(key)
        save(key)
    show("ladder", "dark")
    page = window.page("ladder")
    assert isinstance(page, ResultPage)
    page.view.table.setCurrentIndex(page.view.table.model().index(0, 3))
    QTest.keyClick(page.view.table, Qt.Key.Key_Return)
    save("explain")
    plan = window.desk.plan
    board = board_of(Workings(plan), "Own name", "Downgrade", 10)
    window.desk.document.open(with_new_drill(plan, board, date(2026, 12, 1), "Treasury", None))
    show("drills")
    save("drill")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["EBBTIDE_HOME"] = home
        take()
