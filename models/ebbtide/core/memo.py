"""Remembers the results of pure functions."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, TypeVarTuple, cast

from ebbtide.core import progress

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class Memo:
    """Keeps each function's latest results, by their arguments.

    A function sees nothing but its arguments, so a kept result cannot be out of date. Tables and other large
    values are immutable and compare by identity, which is their version token: nothing hashes a million rows.
    """

    def __init__(self) -> None:
        self._kept: defaultdict[Hashable, OrderedDict[Hashable, Any]] = defaultdict(OrderedDict)
        self._lock = threading.Lock()

    def call(
        self, function: Callable[[*Arguments], Result], *arguments: *Arguments, keep: int = 2, doing: str = ""
    ) -> Result:
        """Work can be stopped before each step. Few steps stop within, so what is begun is mostly kept."""
        with self._lock:
            kept = self._kept[function]
            if arguments in kept:
                kept.move_to_end(arguments)
                return cast(Result, kept[arguments])
        with progress.doing(doing):
            result = function(*arguments)
        with self._lock:
            kept[arguments] = result
            while len(kept) > keep:
                kept.popitem(last=False)
        return result
