"""A whole bank's book on the command line and in Python."""

from collections.abc import Iterator
from itertools import count as counting
from pathlib import Path

from benchmarks.invented import invented_bank
from benchmarks.measuring import Measured, best_of, compared, run_python, seconds
from ebbtide import Analysis, Plan, export_plan, import_table, open_plan, save_plan
from ebbtide.plan.table import Table

_LARGER = 10


def _folder(count: int, seed: int, scratch: Path) -> Path:
    if not (folder := scratch / f"bank-{count}").exists():
        export_plan(invented_bank(count, seed), folder)
    return folder


def saved_bank(count: int, seed: int, scratch: Path) -> Path:
    if not (path := scratch / f"bank-{count}.ebb").exists():
        save_plan(invented_bank(count, seed), path)
    return path


def _run(folder: Path) -> float:
    return run_python("-m", "ebbtide_desktop", "run", str(folder), "--only", "ladder,lcr")


def command(count: int, seed: int, scratch: Path) -> Iterator[Measured]:
    folder = _folder(count, seed, scratch)
    read = "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(folder / "positions.csv")
    what = f"Ladders and LCR of {count:,} positions"
    yield compared(what, lambda: _run(folder), "pandas.read_csv", lambda: run_python(*read), 4)


def scale(count: int, seed: int, scratch: Path) -> Iterator[Measured]:
    small, large = (_folder(each, seed, scratch) for each in (count, count * _LARGER))
    peaks: list[float] = []
    what = f"Ladders and LCR of {count * _LARGER:,} positions"
    yield compared(what, lambda: peaks.append(_run(large)), f"those of {count:,}", lambda: _run(small), 12)
    yield Measured("Their peak memory", max(peaks), "GB", "the most of three runs", at_most=6)


def opening(count: int, seed: int, scratch: Path) -> Iterator[Measured]:
    saved, csv = saved_bank(count, seed, scratch), _folder(count, seed, scratch) / "positions.csv"
    empty = Plan(open_plan(saved).settings)
    yield compared(
        "Opening the saved plan", lambda: open_plan(saved),
        "importing its CSV", lambda: import_table(empty, "positions", csv), 1,
    )  # fmt: skip


def changes(count: int, seed: int, scratch: Path) -> Iterator[Measured]:
    """Every result of `ebbtide run`, after each edit and from nothing."""
    plan, steps = open_plan(saved_bank(count, seed, scratch)), counting(1)
    analysis = Analysis(plan)
    analysis.results()

    def from_nothing() -> float:
        fresh = plan.with_table(Table(plan["positions"].spec, plan["positions"].data))
        return seconds(Analysis(fresh).results)

    def after_change(table: str, column: str) -> float:
        raised = plan[table].with_cells([0], {column: [plan[table].value(0, column) * (1 + next(steps) / 100)]})
        analysis.results()
        return seconds(analysis.with_plan(plan.with_table(raised)).results)

    first, *later = best_of(
        from_nothing, lambda: after_change("shocks", "value"), lambda: after_change("sources", "limit")
    )
    for what, taken in zip(("scenario", "source"), later, strict=True):
        detail = f"{taken:.2f} s and {first:.2f} s"
        yield Measured(f"After a change to a {what}", taken / first, "times the first calculation", detail, 0.1)
