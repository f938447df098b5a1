"""Starting a drill."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide.core.problems import refusal
from ebbtide.drills.board import Board, board_of
from ebbtide.drills.records import with_new_drill
from ebbtide.stress.shocks import BASE
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import Dialog, form, number_in
from ebbtide_desktop.widgets.basics import Picker, label

_LONGEST_DAYS, _LONGEST_MINUTES = 90, 600


class DrillDialog(Dialog):
    TOPIC = "drills#playing"

    def __init__(self, desk: Desk, started: Callable[[], None], parent: QWidget) -> None:
        super().__init__("Start a drill", "Start", parent)
        self._desk, self._started, plan = desk, started, desk.plan
        self.scenario, self.script = Picker("Scenario", 26), Picker("Script", 26)
        self.scenario.offer(
            [(BASE, "The plan as it stands"), *((name, name) for name in plan["shocks"].names("scenario").names)]
        )
        self.script.offer([*((name, name) for name in plan["scripts"].names("script").names), ("", "No news")])
        self.team = QLineEdit(", ".join(row["name"] or row["role"] or "" for row in plan["team"].rows()))
        self.days, self.minutes = QLineEdit("14"), QLineEdit(placeholderText="No clock")
        about = (
            "It is played on a copy of today's figures, and changes none of them. The script's shocks come on "
            "top of the scenario's."
        )
        fields = {"Scenario": self.scenario, "Script": self.script, "Who plays": self.team, "Days": self.days}
        self.lay_out(label(about, "muted", True), form(*fields.items(), ("Minutes for each turn", self.minutes)))
        self.setMinimumWidth(560)

    def apply(self) -> None:
        days, minutes = number_in(self.days.text(), "Days") or 0, number_in(self.minutes.text(), "Minutes")
        if not (1 <= days <= _LONGEST_DAYS and 0 <= (minutes or 0) <= _LONGEST_MINUTES):
            raise refusal(
                f"A drill lasts from 1 to {_LONGEST_DAYS} days, with up to {_LONGEST_MINUTES} minutes a turn."
            )
        scenario, script = self.scenario.value, self.script.value
        board: Board = self._desk.calculator.wait(
            self, "Setting up", lambda w: board_of(w, scenario, script, int(days))
        )
        self._desk.document.edit(
            "starting a drill", with_new_drill(self._desk.plan, board, date.today(), self.team.text(), minutes)
        )
        self._started()
