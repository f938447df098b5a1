"""Timing, and a measurement set against its bar."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

Work = Callable[[], object]
_ROUNDS = 3


@dataclass(frozen=True)
class Measured:
    what: str
    value: float
    unit: str
    detail: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def holds(self) -> bool:
        is_too_high = self.at_most is not None and self.value > self.at_most
        return not (is_too_high or (self.at_least is not None and self.value < self.at_least))

    def __str__(self) -> str:
        bars = [f"{word} {bar:g}" for word, bar in (("at most", self.at_most), ("at least", self.at_least)) if bar]
        verdict = f" [{bars[0]}: {'holds' if self.holds else 'MISSED'}]" if bars else ""
        return f"{self.what}: {self.value:,.{0 if self.value >= 20 else 2}f} {self.unit} ({self.detail}){verdict}"


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(*timings: Callable[[], float], rounds: int = _ROUNDS) -> list[float]:
    """They take turns, so that a slow spell of the machine falls on all of them."""
    return [min(each) for each in zip(*([timing() for timing in timings] for _ in range(rounds)), strict=True)]


def compared(what: str, work: Work, beside: str, yardstick: Work, at_most: float) -> Measured:
    ours, theirs = best_of(lambda: seconds(work), lambda: seconds(yardstick))
    return Measured(what, ours / theirs, f"times {beside}", f"{ours:.2f} s and {theirs:.2f} s", at_most)


def run_python(*arguments: str) -> float:
    """Gives the process's peak memory in GB. It needs Linux or macOS."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        said = process.stderr.read().decode() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(arguments)} failed:\n{said}")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
