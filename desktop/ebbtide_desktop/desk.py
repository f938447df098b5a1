"""What every page shares, and what a page can ask the window for."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QObject, Signal

from ebbtide import Figure, Plan, Problem
from ebbtide.core.formats import Money
from ebbtide_desktop.calculator import Calculator
from ebbtide_desktop.document import Document
from ebbtide_desktop.preferences import Preferences


@dataclass(frozen=True)
class Place:
    table: str
    row: int | None = None
    column: str = ""

    @classmethod
    def of(cls, problem: Problem) -> "Place":
        return cls(problem.table, problem.index, problem.column)


@dataclass(frozen=True)
class Explanation:
    figure: Figure
    context: str
    """Where the figure stands, such as its table and column."""
    money: Money


class Desk(QObject):
    explanation_wanted = Signal(object)
    place_wanted = Signal(object)
    page_wanted = Signal(str)
    view_wanted = Signal(str, str)
    """A page, and one of its tabs."""
    import_wanted = Signal(str)
    """Into the named table, from a file that the user is still to choose."""
    paste_wanted = Signal(str, str, bool)
    """Into the named table, from text with headings; and whether to add to its rows."""
    settings_wanted = Signal()
    ties_wanted = Signal()
    template_wanted = Signal()
    new_day_wanted = Signal()
    close_wanted = Signal()
    report_wanted = Signal(str, str)
    """Its kind, and the drill if it is of one."""
    save_wanted = Signal()
    told = Signal(object)
    scenario_changed = Signal()
    view_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = Preferences()
        self.document = Document(Plan.new(as_of=date.today()), self)
        self.calculator = Calculator(self.document)
        self.scenario, self.severity, self.is_sliding = "", 1.0, False
        self.document.opened.connect(lambda: self.choose_scenario("", 1.0))

    def choose_scenario(self, name: str, severity: float, is_sliding: bool = False) -> None:
        """The one that every page shows. While the severity is being dragged, nothing slow is worked out."""
        self.scenario, self.severity, self.is_sliding = name, severity, is_sliding
        self.scenario_changed.emit()

    @property
    def plan(self) -> Plan:
        return self.document.plan

    def tell(self, news: str | Sequence[Problem]) -> None:
        """Shows it in the bar under the page."""
        self.told.emit([Problem(severity="note", cause=news)] if isinstance(news, str) else list(news))
