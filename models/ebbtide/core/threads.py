"""Work spread over the processor's cores. Arrow, NumPy and the solver let go of Python's lock."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from ebbtide.core.progress import unseen

Item = TypeVar("Item")
Result = TypeVar("Result")

_ROWS_WORTH_A_THREAD = 50_000
_MOST_THREADS = 8


@contextmanager
def started(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[list[Future[Result]]]:
    """The threads stop when the caller's work is stopped, but only the caller tells of progress."""
    threads = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield [threads.submit(unseen(partial(work, item))) for item in items]
    finally:
        threads.shutdown(cancel_futures=True)


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item], rows: int) -> list[Result]:
    """The results in order. `rows` is about how many each item has."""
    if rows < _ROWS_WORTH_A_THREAD:
        return [work(item) for item in items]
    with started(work, items) as futures:
        return [future.result() for future in futures]
