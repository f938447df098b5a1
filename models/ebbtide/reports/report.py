"""What a report holds, whichever kind of file it is written to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from ebbtide.charts.plots import Plot
from ebbtide.core.formats import Money
from ebbtide.files.fingerprint import fingerprint
from ebbtide.statements.figures import Statement
from ebbtide.statements.summary import KeyFigure
from ebbtide.workings import Workings

COLOURS = {
    "accent": "#0F6E78", "second": "#C9772B", "third": "#7059A8", "text": "#18262D", "muted": "#5B6B74",
    "error": "#B3261E", "good": "#1E7043", "warning": "#875A00",
}  # fmt: skip


@dataclass(frozen=True)
class Exhibit:
    statement: Statement
    plots: Sequence[Plot] = ()


@dataclass(frozen=True)
class Section:
    title: str
    exhibits: Sequence[Exhibit] = ()
    text: Sequence[str] = ()
    key_figures: Sequence[KeyFigure] = ()


@dataclass(frozen=True)
class Report:
    title: str
    name: str
    as_of: date
    money: Money
    fingerprint: str
    sections: Sequence[Section]
    is_one_page: bool = False


def section(title: str, shown: Iterable[Exhibit | Statement | None], *text: str) -> Section:
    """Whatever has no rows is left out."""
    exhibits = (Exhibit(each) if isinstance(each, Statement) else each for each in shown if each)
    return Section(title, [each for each in exhibits if each.statement.rows], list(filter(None, text)))


def report_of(w: Workings, title: str, sections: Iterable[Section], is_one_page: bool = False) -> Report:
    kept = [each for each in sections if each.exhibits or each.text or each.key_figures]
    about = w.settings.name or "Untitled plan", w.settings.as_of, w.money, fingerprint(w.plan)
    return Report(title, *about, kept, is_one_page)
