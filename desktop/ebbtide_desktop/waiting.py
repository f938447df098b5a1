"""Work that the user has asked for, and must have before going on. The window keeps painting meanwhile."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from enum import Enum, auto
from typing import TypeVar

from PySide6.QtCore import QEventLoop, QMetaObject, Qt, QTimer
from PySide6.QtWidgets import QDialog, QWidget

from ebbtide.core.progress import Progress, StoppedError, Watcher, watched
from ebbtide_desktop.widgets.basics import button, column, row
from ebbtide_desktop.widgets.progress import PATIENCE_MS, ProgressView

Result = TypeVar("Result")
_NO_INPUT = QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents


class Cancel(Enum):
    NEVER = auto()
    """For what is brief, and must not be left half done."""
    ALWAYS = auto()
    UNTIL_WRITTEN = auto()
    """If a file is written all the same, the user must hear of it."""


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
        return Progress("Stopping") if self._watcher.is_stopped else self._watcher.progress or self._doing

    def reject(self) -> None:
        """It stays until the work has ended, so that nothing overtakes it."""
        self._watcher.is_stopped = self._can_cancel
        self._cancel.setEnabled(False)


def wait_for(parent: QWidget, doing: str, work: Callable[[], Result], cancel: Cancel = Cancel.NEVER) -> Result:
    """Raises StoppedError if the user cancels."""
    loop, watcher = QEventLoop(), Watcher()

    def watched_work() -> Result:
        with watched(watcher):
            return work()

    def wake(_: object = None) -> None:
        QMetaObject.invokeMethod(loop, "quit", Qt.ConnectionType.QueuedConnection)

    with ThreadPoolExecutor(1) as thread:
        future: Future[Result] = thread.submit(watched_work)
        future.add_done_callback(wake)
        QTimer.singleShot(PATIENCE_MS, loop, loop.quit)
        loop.exec(_NO_INPUT)
        if not future.done():
            dialog = WaitDialog(parent, doing, watcher, cancel is not Cancel.NEVER)
            dialog.show()
            while not future.done():
                loop.exec()
            dialog.hide()
            dialog.deleteLater()
    if watcher.is_stopped and cancel is Cancel.ALWAYS:
        raise StoppedError
    return future.result()
