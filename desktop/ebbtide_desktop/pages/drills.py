"""Drills: play one, see its debrief, and keep the scripts and the follow-ups."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ebbtide import Problem
from ebbtide.charts.contingency import debrief_plot
from ebbtide.core.names import counted
from ebbtide.drills.debrief import Debrief
from ebbtide.drills.records import without_drill
from ebbtide.statements import drills as told
from ebbtide.statements.liquidity_plan import follow_ups_statement, scripts_statement
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.drill import DrillDialog
from ebbtide_desktop.pages.editing import Listing, ListingsPage
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, TabControls
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import Picker, ask, button, column, row
from ebbtide_desktop.widgets.drill_room import DrillRoom, Turn

_OF_A_DRILL = ("Debrief", "Day by day", "Findings")
_NO_DRILL = Need(
    "No drill yet",
    "A drill plays a scenario a day at a time, with the future hidden. Your team raises cash, declares "
    "stages and ticks "
    "off actions, and is then set beside the best that could have been done.",
)


@dataclass(frozen=True)
class _Debriefed(Answer):
    debrief: Debrief


def _of_a_drill(w: Workings, name: str, view: str) -> Answer | Need:
    if not (drill := next((each for each in told.drills(w) if each.name == name), None)):
        return _NO_DRILL if len(w.plan["positions"]) else NO_POSITIONS
    if not drill.is_over:
        return Turn.of(drill)
    found = told.debrief(w, drill)
    if view == "Debrief":
        return _Debriefed(told.debrief_statement(found), [debrief_plot(found)], found)
    return _Debriefed(told.findings_statement(found) if view == "Findings" else told.log_statement(drill), [], found)


class DrillsPage(ListingsPage):
    VIEWS = (("Drill", _OF_A_DRILL), ("Past drills", ()), ("Follow-ups", ()), ("Scripts", ()))
    LISTINGS = {  # noqa: RUF012
        "Follow-ups": Listing("follow_ups", "a follow-up", follow_ups_statement),
        "Scripts": Listing("scripts", "an event", scripts_statement),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.room, self.drill = DrillRoom(desk), Picker("Drill", 26)
        self.drill.activated.connect(self.change_view)
        self._controls = TabControls(
            (self.views, _OF_A_DRILL),
            None,
            (button("Report…", lambda: desk.report_wanted.emit("drill", self.drill.value)), _OF_A_DRILL),
            (button("Make follow-ups", self._follow_up), _OF_A_DRILL),
            (button("Remove this drill", self._remove), ["Past drills"]),
            (self.row_buttons, self.LISTINGS),
        )
        top = row(
            self.tabs,
            None,
            self.drill,
            button("Start a drill…", lambda: DrillDialog(desk, self._show_latest, self).open()),
        )
        self.setLayout(column(top, self._controls, (self.view, 1), (self.room, 1), margins=MARGINS))
        self.room.hide()

    def _show_latest(self) -> None:
        self.drill.offer([])
        self.show_view("Debrief")

    def _follow_up(self) -> None:
        if self.is_current and isinstance(shown := self.view.shown, _Debriefed):
            rows = self.desk.plan["follow_ups"].rows()
            held = {(each["finding"], each["drill"]) for each in rows}
            new = [
                each
                for each in told.follow_up_rows(shown.debrief, date.today())
                if (each["finding"], each["drill"]) not in held
            ]
            if new:
                self.desk.document.edit("adding follow-ups", self.desk.plan.with_rows("follow_ups", rows + new))
            self.show_view("Follow-ups")
            self.desk.tell(f"Added {counted(len(new), 'follow-up')}. Check each one's owner and date.")

    def _remove(self) -> None:
        if not (self.is_current and (chosen := self.view.table.current_row)):
            self.desk.tell("Choose a drill first.")
        elif ask(self, f"Remove {chosen.label} from the record?", "", ["Remove it"], is_risky=True) == 0:
            self.desk.document.edit("removing a drill", without_drill(self.desk.plan, chosen.label))

    def calculation(self) -> Calculation:
        view, names = self.current_view(), self.desk.plan["drills"].data["drill"].to_pylist()[::-1]
        self.drill.offer([(name, name) for name in names], self.drill.value)
        self.drill.setVisible(bool(names) and view in _OF_A_DRILL)
        if view not in _OF_A_DRILL:
            self._show_room(False)
        if view in self.LISTINGS:
            return self.listing(view)
        if view == "Past drills":
            return lambda w: Answer(told.drills_statement(w), []) if names else _NO_DRILL
        name = self.drill.value
        return lambda w: _of_a_drill(w, name, view)

    def _show_room(self, is_playing: bool, has_controls: bool = True) -> None:
        self._controls.show_for(self.views.value if has_controls and not is_playing else "")
        (self.view if is_playing else self.room).hide()  # both at once would make the window taller
        (self.room if is_playing else self.view).show()

    def present(self, shown: Answer | Need | Sequence[Problem]) -> None:
        self._show_room(isinstance(shown, Turn), self.views.value not in _OF_A_DRILL or isinstance(shown, Answer))
        if isinstance(shown, Turn):
            self.room.present(shown)
        super().present(shown)
