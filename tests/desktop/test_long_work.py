"""Long work shows progress and can be stopped, in the window and in the terminal."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from PySide6.QtCore import QTimer

from ebbtide import open_plan
from ebbtide.core.progress import checkpoint, doing
from ebbtide_desktop.pages import ladder
from ebbtide_desktop.waiting import WaitDialog
from ebbtide_desktop.widgets.answer import Answer


def _until_stopped(*_):
    with doing("Solving", 2, 12):
        for _ in range(6000):
            checkpoint()
            time.sleep(0.01)
    raise AssertionError("it was never stopped")


def test_a_calculation_shows_progress_and_is_stopped_and_resumed(user, monkeypatch):
    user.has(open_plan("sample:textbook-gap"))
    header = user.window.header
    with monkeypatch.context() as patch:
        patch.setattr(ladder, "ladder_statement", _until_stopped)
        user.window.go_to("ladder")
        user.until(lambda: header.progress.isVisible() and header.progress.words.text() == "Solving, 3 of 12…")
        user.click("Stop")
    assert (user.window.page("ladder").view.shown.title, header.working.isVisible()) == (
        "The calculation was stopped",
        False,
    )
    user.click("Resume")
    assert isinstance(user.window.page("ladder").view.shown, Answer)


def test_opening_a_plan_is_cancelled_and_the_old_one_stays(user, monkeypatch):
    user.has(plan := open_plan("sample:textbook-gap"))
    release = threading.Event()  # the work has no step to stop at, and must not be waited for
    monkeypatch.setattr("ebbtide_desktop.file_actions.open_plan", lambda _: release.wait(60))
    watch = QTimer(interval=20)
    watch.timeout.connect(lambda: isinstance(user.dialog, WaitDialog) and (watch.stop(), user.click("Cancel")))
    watch.start()
    assert not user.window.files.open("sample:svb-2023")
    release.set()
    assert (user.desk.plan is plan, user.message.endswith("Cancelled.")) == (True, True)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_the_terminal_shows_progress_and_ctrl_c_writes_nothing(tmp_path):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "ebbtide_desktop", "report", "sample:community-bank", str(tmp_path / "pack.pdf")]
    with subprocess.Popen(
        command, stderr=theirs, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        os.close(theirs)
        said = b""
        while b"2 of" not in said:
            said += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    said += os.read(ours, 10_000)
    os.close(ours)
    assert (b"Ctrl+C stops" in said, b"Traceback" in said, list(tmp_path.glob("*pack*"))) == (True, False, [])
