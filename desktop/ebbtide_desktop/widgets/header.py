"""The strip above every page: the plan's name, date and unit, what it is narrowed to, and its status."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from ebbtide import Problem
from ebbtide.core.formats import Money, date_text
from ebbtide.core.progress import Progress
from ebbtide.plan.scope import Scope
from ebbtide_desktop.calculator import Scopes
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.widgets.basics import Picker, ShortLabel, button, column, framed, row, set_tone, styled, tip
from ebbtide_desktop.widgets.problems import problem_count
from ebbtide_desktop.widgets.progress import PATIENCE_MS, ProgressView
from ebbtide_desktop.widgets.wording import MARKS


class Header(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.name, self.facts = ShortLabel(role="title"), ShortLabel(role="muted")
        self.entity, self.currency = Picker("Entity", 13), Picker("Currency", 10)
        self.status = button("", lambda: desk.place_wanted.emit(Place("")), "quiet")
        self.progress = ProgressView(lambda: desk.calculator.runner.progress or Progress("Working"))
        self.progress.setFixedWidth(220)
        self.working = framed(row(self.progress, button("Stop", desk.calculator.stop)))
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self.working.show)
        settings = button("Settings…", desk.settings_wanted.emit)
        words = column(self.name, self.facts, spacing=0)
        parts = ((words, 1), self.working, self.status, self.entity, self.currency, settings)
        styled(self, "header").setLayout(row(*parts, margins=(18, 7, 14, 7)))
        self.entity.setToolTip(tip("Narrows every result to one subsidiary or branch."))
        self.currency.setToolTip(tip("Narrows every result to one currency, and shows it in that currency."))
        self.status.setToolTip(tip("Goes to the list of the plan's errors and warnings."))
        for hidden in (self.working, self.entity, self.currency):
            hidden.hide()
        for picker in (self.entity, self.currency):
            picker.activated.connect(lambda: desk.document.look_at(Scope(self.entity.value, self.currency.value)))
        desk.document.changed.connect(self._describe)
        desk.document.file_changed.connect(self._describe)
        desk.calculator.scopes_found.connect(self._offer_scopes)
        desk.calculator.problems_found.connect(self._show_status)
        desk.calculator.runner.busy_changed.connect(self._follow_work)

    def _describe(self) -> None:
        document, settings = self._desk.document, self._desk.plan.settings
        money = Money(document.scope.currency or settings.currency, settings.unit).heading
        facts = [f"As of {date_text(settings.as_of)}", money, document.scope and f"{document.scope} only"]
        self.name.setText(document.title)
        self.facts.setText("  ·  ".join(str(fact) for fact in facts if fact))

    def _offer_scopes(self, scopes: Scopes) -> None:
        scope = self._desk.document.scope
        for picker, whole, names, chosen in (
            (self.entity, "All entities", scopes.entities, scope.entity),
            (self.currency, "All currencies", scopes.currencies, scope.currency),
        ):
            picker.offer([("", whole), *((name, name) for name in names)], chosen)
            picker.setVisible(len(names) > (picker is self.currency))
        self._desk.document.look_at(Scope(self.entity.value, self.currency.value))  # an edit may have removed it

    def _show_status(self, problems: Sequence[Problem] | None) -> None:
        serious = [problem for problem in problems or () if problem.severity != "note"]
        if serious:
            self.status.setText(f"{MARKS[serious[0].severity]}  {problem_count(serious)}")
        else:
            self.status.setText("Working…" if problems is None else "✓  No problems")
        set_tone(self.status, serious[0].severity if serious else "" if problems is None else "good")

    def _follow_work(self) -> None:
        if not self._desk.calculator.runner.is_busy:
            self._patience.stop()
            self.working.hide()
        elif self.working.isHidden() and not self._patience.isActive():
            self._patience.start()
