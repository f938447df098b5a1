"""Times a large invented book, each job beside its yardstick in the same run: `python benchmarks/book_speed.py`."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

from ebbtide import Analysis, Plan, export_plan, import_table, open_plan, save_plan
from ebbtide.plan.table import Table
from ebbtide.plan.tables.book import POSITIONS

_AS_OF = date(2026, 12, 31)
_KINDS = np.array(
    [
        ("mortgage", "annuity", "monthly"),
        ("consumer_loan", "annuity", "monthly"),
        ("business_loan", "linear", "quarterly"),
        ("government_bond", "bullet", "semiannual"),
        ("retail_term", "bullet", ""),
    ]
)
_LONGEST_DAYS = np.array([30, 6, 8, 10, 3]) * 365


def invented_book(count: int) -> Plan:
    random = np.random.default_rng(1)
    kind = random.integers(len(_KINDS), size=count)
    columns = {
        "id": np.arange(count).astype(str),
        "product": _KINDS[kind, 0],
        "balance": random.lognormal(10, 1.2, count).round(2),
        "maturity": np.datetime64(_AS_OF) + random.integers(1, _LONGEST_DAYS[kind]),
        "rate": random.uniform(1, 9, count).round(3),
        "repayment": _KINDS[kind, 1],
        "frequency": _KINDS[kind, 2],
    }
    return Plan.new(as_of=_AS_OF).with_table(Table.from_columns(POSITIONS, columns))


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _compare(what: str, work: Callable[[], object], beside: str, yardstick: Callable[[], object]) -> None:
    ours, theirs = np.min([(_seconds(work), _seconds(yardstick)) for _ in range(3)], axis=0)
    print(f"{what}: {ours:.2f} s, {ours / theirs:.2f} times {beside} ({theirs:.2f} s)")


def _process(*arguments: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def measure(count: int, folder: Path) -> None:
    plan, csv, saved = invented_book(count), folder / "positions.csv", folder / "book.ebb"
    export_plan(plan, folder)
    save_plan(plan, saved)
    run = _process("-m", "ebbtide_desktop", "run", str(folder), "--only", "ladder", "--json")
    read = _process("-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(csv))
    _compare("Both ladders from a plan folder", run, "pandas.read_csv alone", read)
    _compare(
        "Opening the project file",
        lambda: open_plan(saved),
        "importing the CSV",
        lambda: import_table(plan, "positions", csv),
    )

    analysis, limits = Analysis(plan), iter(range(1, 100))

    def with_new_limit() -> Plan:
        return plan.with_rows(
            "sources", [{"source": "Repo", "kind": "borrow", "asset": "mortgage", "limit": next(limits)}]
        )

    analysis.results()
    _compare(
        "All results after a change to a source", lambda: analysis.with_plan(with_new_limit()).results(),
        "the first calculation", lambda: Analysis(with_new_limit()).results(),
    )  # fmt: skip


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=1_000_000)
    with tempfile.TemporaryDirectory() as scratch:
        measure(parser.parse_args().positions, Path(scratch))
