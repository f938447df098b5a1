"""Measures each job beside its yardstick, on an invented bank. Exits with 1 if a bar is missed."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import book, funding, schedules, window
from benchmarks.measuring import Measured

BENCHMARKS: dict[str, Callable[[int, int, Path], Iterator[Measured]]] = {
    "schedules": lambda count, seed, _: schedules.against_quantlib(count, seed),
    "command": book.command,
    "scale": book.scale,
    "opening": book.opening,
    "changes": book.changes,
    "paint": lambda *_: window.first_paint(),
    "stalls": window.stalls,
    "funding": lambda _count, seed, _: funding.fifty_sources(seed),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; default: all")
    parser.add_argument("--positions", type=int, default=1_000_000, help="the bars are set for the default")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}")
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EBBTIDE_HOME"] = scratch
        for name in arguments.names or BENCHMARKS:
            for measured in BENCHMARKS[name](arguments.positions, arguments.seed, Path(scratch)):
                print(measured, flush=True)
                missed |= not measured.holds
    sys.exit(missed)


if __name__ == "__main__":
    main()
