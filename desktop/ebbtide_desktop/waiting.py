"""Work that the user has asked for, and must have before going on. The window keeps painting meanwhile."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QDialog, QWidget

from ebbtide.core.progress import Progress, StoppedError, Watcher, watched
from ebbtide_desktop.widgets.basics import button, column, row
from ebbtide_desktop.widgets.progress import PATIENCE_MS, ProgressView

Result = TypeVar("Result")
_LOOK_EVERY_MS = 5
_NO_INPUT = QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents


class WaitDialog(QDialog):
    def __init__(self, parent: QWidget, doing: str, watcher: Watcher, can_cancel: bool) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Ebbtide")
        self._watcher, self._can_cancel = watcher, can_cancel
        self.progress = ProgressView(self._now)
        self._doing, self._cancel = Progress(doing), button("Cancel", self.reject)
        self.setLayout(column(self.progress, row(None, self._cancel), spacing=12, margins=(18, 16, 18, 14)))
        self._cancel.setVisible(can_cancel)
        self.setFixedWidth(400)

    def _now(self) -> Progress:
        return self._watcher.progress or self._doing

    def reject(self) -> None:
        if self._can_cancel:
            self._watcher.is_stopped = True
            self._cancel.setEnabled(False)


def wait_for(parent: QWidget, doing: str, work: Callable[[], Result], can_cancel: bool = False) -> Result:
    """Raises StoppedError as soon as the user cancels, and leaves the work to end at its next step.

    Work that can be cancelled must call `commit` before it changes anything.
    """
    loop, watcher, thread = QEventLoop(), Watcher(), ThreadPoolExecutor(1)

    def watched_work() -> Result:
        with watched(watcher):
            return work()

    future = thread.submit(watched_work)
    thread.shutdown(wait=False)
    look = QTimer(loop, interval=_LOOK_EVERY_MS)
    look.timeout.connect(loop.quit)
    look.start()
    patient_until = time.monotonic() + PATIENCE_MS / 1000
    while not future.done() and time.monotonic() < patient_until:
        loop.exec(_NO_INPUT)
    if not future.done():
        dialog = WaitDialog(parent, doing, watcher, can_cancel)
        dialog.show()
        while not (future.done() or (watcher.is_stopped and not watcher.is_committed)):
            loop.exec()
        dialog.hide()
        dialog.deleteLater()
    look.stop()
    if watcher.is_stopped and not watcher.is_committed:
        raise StoppedError
    return future.result()
