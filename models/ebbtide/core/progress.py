"""Long work says how far it is, and can be stopped between its parts. With nobody watching, neither costs anything."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Progress(NamedTuple):
    doing: str
    done: int = 0
    total: int = 0
    """Of its parts; 0 if they cannot be counted."""

    def __str__(self) -> str:
        return f"{self.doing}, {self.done + 1} of {self.total}" if self.total > 1 else self.doing


class StoppedError(Exception):
    """The result is no longer wanted."""


@dataclass
class Watcher:
    """Another thread may read `progress` and set `is_stopped` at any time."""

    progress: Progress | None = None
    is_stopped: bool = False
    is_committed: bool = False
    """The work is changing something outside itself, so whoever stops it must still wait for its end."""

    def tell(self, progress: Progress | None) -> None:
        self.progress = progress


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_is_unseen = ContextVar("is_unseen", default=False)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def checkpoint() -> None:
    if (watcher := _watcher.get()) and watcher.is_stopped:
        raise StoppedError


def commit() -> None:
    """The last place to stop, before a change that cannot be taken back."""
    if watcher := _watcher.get():
        watcher.is_committed = True  # first: whoever stops it sets one flag and then reads the other, too
    checkpoint()


@contextmanager
def doing(what: str, done: int = 0, total: int = 0) -> Iterator[None]:
    """Within work that is counted, the count stays in view."""
    checkpoint()
    watcher = _watcher.get()
    if not (watcher and what) or _is_unseen.get() or (watcher.progress and watcher.progress.total and not total):
        yield
        return
    before = watcher.progress
    watcher.tell(Progress(what, done, total))
    try:
        yield
    finally:
        watcher.tell(before)


def tracked(items: Collection[Item], what: str | Callable[[Item], str]) -> Iterator[Item]:
    for done, item in enumerate(items):
        with doing(what if isinstance(what, str) else what(item), done, len(items)):
            yield item


def unseen(work: Callable[[], Result]) -> Callable[[], Result]:
    """For another thread: it can be stopped with the caller's work, and tells nothing."""
    context = copy_context()
    context.run(_is_unseen.set, True)

    def begin() -> Result:
        checkpoint()
        return work()

    return lambda: context.run(begin)
