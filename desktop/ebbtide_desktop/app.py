"""Starts the window."""

import gc
import signal
import sys

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from ebbtide_desktop.theme import icon
from ebbtide_desktop.window import MainWindow

_COLLECT_MS = 500


def _collect() -> None:
    """Python's own schedule, but on the GUI thread: a worker that freed a Qt object would crash the program."""
    due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else 1 if due[1] else 0)


class _FileOpener(QObject):
    """macOS names a double-clicked file in an event, where other systems pass an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            path = event.file()
            QTimer.singleShot(0, self, lambda: self._window.files.open(path))
        return isinstance(event, QFileOpenEvent)


def start_window() -> tuple[QApplication, MainWindow]:
    app = QApplication(sys.argv[:1])
    app.setApplicationName("Ebbtide")
    app.setDesktopFileName("ebbtide")
    app.setWindowIcon(icon("ebbtide"))
    gc.disable()
    collector = QTimer(app, interval=_COLLECT_MS)
    collector.timeout.connect(_collect)
    collector.start()

    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.report_fault(error)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    if sys.platform == "darwin":
        app.installEventFilter(_FileOpener(window))
    window.show()
    gc.freeze()  # the libraries' objects never die, and scanning them would stall the window
    return app, window


def run_window(plan: str = "") -> int:
    app, window = start_window()
    if plan:
        QTimer.singleShot(0, lambda: window.files.open(plan))
    return app.exec()
