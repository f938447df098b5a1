"""Writes a report to a file."""

from dataclasses import replace
from pathlib import Path

from ebbtide.analysis import checked_problems
from ebbtide.core.names import listed, quoted
from ebbtide.core.problems import Problem, refusal
from ebbtide.core.progress import commit, doing
from ebbtide.files.disk import replacing
from ebbtide.reports.contents import KINDS, after_action
from ebbtide.reports.pdf import pdf_of
from ebbtide.reports.workbook import workbook_of
from ebbtide.workings import Workings

SUFFIXES = (".pdf", ".xlsx")


def write_report(workings: Workings, path: Path, kind: str = "pack", drill: str = "") -> list[Problem]:
    """Always of the whole plan. Gives the plan's warnings, and the file's own."""
    w, suffix = workings.as_written(), path.suffix.lower()
    if kind not in KINDS:
        raise refusal(f"There is no report {quoted(kind)}.", f"The kinds are {listed(KINDS)}.")
    if suffix not in SUFFIXES:
        raise refusal(f"A report's name ends in {listed(SUFFIXES, last='or')}.", file=str(path))
    problems = checked_problems(w, ["drills"] if kind == "drill" else None)
    if kind != "drill" and not len(w.plan["positions"]):
        raise refusal("There are no positions to report on.", "Import them first.")
    with doing("Working out the report"):
        report = after_action(w, drill) if kind == "drill" else KINDS[kind][1](w)
    with doing("Laying out the report"):
        content, own = pdf_of(report) if suffix == ".pdf" else (workbook_of(report), [])
    commit()
    with replacing(path) as file:
        file.write(content)
    return [*(replace(each, file=str(path)) for each in own), *problems]
