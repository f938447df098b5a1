"""Says that a file is in use. The system drops the lock when its holder dies, so none can go stale."""

from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout


class Lock:
    def __init__(self, guarded: Path) -> None:
        target = guarded.resolve()
        self._path = target.with_name(f".{target.name[:200]}.lock")
        self._lock = FileLock(self._path, blocking=False, thread_local=False)

    def take(self) -> bool:
        """False if another program holds it. Where no lock can be made, as in a read-only folder, none is needed."""
        if not self._lock.is_locked and self._path.parent.is_dir():
            try:
                self._lock.acquire()
            except Timeout:
                return False
            except (OSError, NotImplementedError):
                pass
        return True

    def release(self) -> None:
        if self._lock.is_locked:
            self._remove()  # while it is held, so that nobody locks a file that is about to go
            self._lock.release(force=True)

    def _remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
