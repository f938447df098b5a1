"""Work off the GUI thread."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal, Slot

from ebbtide.core.problems import InputError, Problem
from ebbtide.core.progress import Progress, Watcher, watched

Result = TypeVar("Result")
Failed = Callable[[Sequence[Problem]], None]

_UNEXPECTED = Problem(severity="error", cause="This could not be worked out, because of a fault in Ebbtide.")
STOPPED_BY_USER = Problem(severity="error", cause="The calculation was stopped, so the results are not ready.")


@dataclass(eq=False)
class _Job:
    key: Hashable
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Failed
    watcher: Watcher = field(default_factory=Watcher)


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

    @property
    def progress(self) -> Progress | None:
        return self._running.watcher.progress if self._running else None

    def submit(self, key: Hashable, work: Callable[[], Result], done: Callable[[Result], None], failed: Failed) -> None:
        if not self._is_closed:
            if key in self._latest:
                self._latest[key].watcher.is_stopped = True
            self._latest[key] = job = _Job(key, work, done, failed)
            self._thread.submit(self._run, job)
            self.busy_changed.emit()

    def _drop(self) -> list[_Job]:
        dropped, self._latest = list(self._latest.values()), {}
        for job in dropped:
            job.watcher.is_stopped = True
        return dropped

    def drop_all(self) -> None:
        self._drop()
        self.busy_changed.emit()

    def stop_all(self) -> None:
        """As `drop_all`, but those who wait are told."""
        for job in self._drop():
            job.failed([STOPPED_BY_USER])
        self.busy_changed.emit()

    def close(self, wait: bool = True) -> None:
        self._is_closed = True
        self._drop()
        self._thread.shutdown(wait)

    def _run(self, job: _Job) -> None:
        if self._latest.get(job.key) is not job:
            return
        self._running, result, error = job, None, None
        try:
            with watched(job.watcher):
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
