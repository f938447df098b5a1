"""Pages whose views each list the rows of a table, which can be added to and changed in place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ebbtide.contingency.template import with_template
from ebbtide.results.measures import measure_names
from ebbtide.statements.figures import Statement
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.row import Choices, RowDialog
from ebbtide_desktop.pages.page import Calculation, ViewsPage
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.basics import button, framed, row

_IN_THE_TEMPLATE = ("team", "messages", "limits", "indicators", "actions", "scripts", "circumstances")


@dataclass(frozen=True)
class Listing:
    table: str
    noun: str
    """One of its rows, with its article."""
    statement: Callable[[Workings], Statement]
    also: tuple[str, ...] = ()
    """Other tables that give it something to show."""


def add_template(desk: Desk) -> None:
    desk.document.edit("adding the template", with_template(desk.plan))


class ListingsPage(ViewsPage):
    LISTINGS: ClassVar[Mapping[str, Listing]]

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._add = button("Add…", lambda: self.edit_row(self.LISTINGS[self.views.value].table))
        self.row_buttons = framed(
            row(self._add, button("Change…", self.change_row), button("Remove", self._remove_row))
        )
        self.view.table.doubleClicked.connect(lambda: self.change_row())

    def listing(self, view: str) -> Calculation:
        listed = self.LISTINGS[view]
        spec = self.desk.plan[listed.table].spec
        self._add.setText(f"Add {listed.noun}…")
        remedies = [("Start from the template", add_template)] * (listed.table in _IN_THE_TEMPLATE)
        need = Need(f"No {spec.title.lower()} yet", spec.help, remedies)
        return lambda w: (
            Answer(listed.statement(w), []) if any(len(w.plan[t]) for t in (listed.table, *listed.also)) else need
        )

    def edit_row(self, table: str, at: int | None = None, **given: Any) -> None:
        plan = self.desk.plan
        names = list(measure_names(plan).items())
        lists: dict[str, Choices] = {
            "measure": [(None, "Read by hand")] * (table == "indicators") + names,
            "of": [(None, "Nothing"), *names],
        }
        given = {"date": plan.settings.as_of} | given if at is None and "date" in plan[table].spec.names else given
        RowDialog(self.desk, plan[table].spec.title, table, self, given, at, lists).open()

    def chosen_place(self) -> tuple[str, int] | None:
        chosen = self.view.table.current_row if self.is_current and isinstance(self.view.shown, Answer) else None
        if not (chosen and chosen.place):
            self.desk.tell("Choose a row first.")
        return chosen.place if chosen else None

    def change_row(self) -> None:
        if place := self.chosen_place():
            self.edit_row(*place)

    def _remove_row(self) -> None:
        if place := self.chosen_place():
            table = self.desk.plan[place[0]]
            self.desk.document.edit_table(f"removing a row from {table.spec.title.lower()}", table.without([place[1]]))
            self.desk.tell("Removed. Undo brings it back.")
