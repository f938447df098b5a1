"""Work off the GUI thread."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QMetaObject, QObject, Qt, QTimer, Signal, Slot
from PySide6.QtWidgets import QProgressDialog, QWidget

from ebbtide.core.problems import InputError, Problem
from ebbtide_desktop.widgets.basics import label

Result = TypeVar("Result")
Failed = Callable[[Sequence[Problem]], None]

_UNEXPECTED = Problem(severity="error", cause="This could not be worked out, because of a fault in Ebbtide.")
_PATIENCE_MS = 400


@dataclass(eq=False)
class _Job:
    key: Hashable
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Failed


class Runner(QObject):
    """Runs jobs in turn on one thread. A newer job supersedes an older one with its key, whose result is dropped."""

    busy_changed = Signal()
    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1)
        self._latest: dict[Hashable, _Job] = {}
        self._running: _Job | None = None
        self._is_closed = False
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return bool(self._latest)

    def submit(self, key: Hashable, work: Callable[[], Result], done: Callable[[Result], None], failed: Failed) -> None:
        if not self._is_closed:
            self._latest[key] = job = _Job(key, work, done, failed)
            self._thread.submit(self._run, job)
            self.busy_changed.emit()

    def checkpoint(self) -> None:
        """For a long job to call as it goes: ends it if its result is no longer wanted."""
        if (job := self._running) and self._latest.get(job.key) is not job:
            raise CancelledError

    def drop_all(self) -> None:
        self._latest.clear()
        self.busy_changed.emit()

    def close(self, wait: bool = True) -> None:
        self._is_closed = True
        self._latest.clear()
        self._thread.shutdown(wait)

    def _run(self, job: _Job) -> None:
        if self._latest.get(job.key) is not job:
            return
        self._running, result, error = job, None, None
        try:
            result = job.work()
        except Exception as raised:
            error = raised
        if not self._is_closed:
            self._finished.emit(job, [result], error)  # in a list, or Qt would convert a dictionary or a tuple

    @Slot(object, object, object)
    def _deliver(self, job: _Job, result: list[Any], error: Exception | None) -> None:
        if self._latest.get(job.key) is not job:
            return
        del self._latest[job.key]
        try:
            if error is None:
                job.done(result[0])
            elif isinstance(error, InputError):
                job.failed(error.problems)
            else:
                job.failed([_UNEXPECTED])
                raise error
        finally:
            self.busy_changed.emit()


def wait_for(parent: QWidget, doing: str, work: Callable[[], Result]) -> Result:
    """For work that nothing else may overtake, such as a save. The window keeps painting, but takes no input."""
    loop, progress = QEventLoop(), QProgressDialog(parent)
    progress.reset()  # or it shows itself after a few seconds, even once the work is done
    progress.setWindowTitle("Ebbtide")
    progress.setLabel(label(doing))
    progress.setCancelButton(None)
    progress.setRange(0, 0)
    patience = QTimer(progress, singleShot=True, interval=_PATIENCE_MS)
    patience.timeout.connect(progress.show)
    patience.start()
    with ThreadPoolExecutor(1) as thread:
        future: Future[Result] = thread.submit(work)
        future.add_done_callback(lambda _: QMetaObject.invokeMethod(loop, "quit", Qt.ConnectionType.QueuedConnection))
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    patience.stop()
    progress.hide()
    progress.deleteLater()
    return future.result()
