"""The window's first paint, and how long its thread is ever kept from the user. On a display, if there is one."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.book import saved_bank
from benchmarks.measuring import Measured, best_of
from ebbtide_desktop.display import has_display

_LONGEST_STALL_MS = 100
_END_AT_FIRST_PAINT = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
class Painted(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(flush=True), os._exit(0)))
        return False
def show(window, show=QMainWindow.show):
    show(window)
    QApplication.instance().installEventFilter(Painted(window))
    QTimer.singleShot(30_000, lambda: os._exit(1))
QMainWindow.show = show
"""
_OURS = "from ebbtide_desktop.__main__ import main; main()"
_BARE = """
import pyqtgraph
app = QApplication([])
window, plot = QMainWindow(), pyqtgraph.PlotWidget()
plot.plot([1, 3, 2])
window.setCentralWidget(plot)
window.resize(1358, 728)
window.show()
app.exec()
"""


def _environment() -> dict[str, str]:
    return dict(os.environ) | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})


def _seconds_to_paint(program: str) -> float:
    start, command = time.perf_counter(), [sys.executable, "-c", _END_AT_FIRST_PAINT + program]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=_environment()) as process:
        if not (process.stdout and process.stdout.readline()):
            raise RuntimeError("The window ended before it was painted.")
        return time.perf_counter() - start


def first_paint() -> Iterator[Measured]:
    ours, bare = best_of(lambda: _seconds_to_paint(_OURS), lambda: _seconds_to_paint(_BARE), rounds=7)
    yield Measured("First paint", ours / bare, "times a bare window with a plot", f"{ours:.2f} s and {bare:.2f} s", 1.5)


def stalls(count: int, seed: int, scratch: Path) -> Iterator[Measured]:
    command = [sys.executable, "-m", "benchmarks.working", str(saved_bank(count, seed, scratch))]
    done = subprocess.run(command, stdout=subprocess.PIPE, env=_environment(), check=True)
    for what, (longest, taken) in json.loads(done.stdout).items():
        bar = None if what.startswith("first") else _LONGEST_STALL_MS
        yield Measured(f"Longest stall in {what}", 1000 * longest, "ms", f"over {taken:.1f} s", bar)
