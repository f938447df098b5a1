"""The dialogs of the daily routine: a new day, an entry on the worksheet, the close and a report."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide.core.formats import Money, date_text, exact_text
from ebbtide.core.names import name_key, quoted
from ebbtide.core.problems import refusal
from ebbtide.core.progress import StoppedError
from ebbtide.daily.changes import user_name
from ebbtide.daily.worksheet import STATEMENT, with_entry
from ebbtide.files.remembering import imports_of
from ebbtide.plan.tables import INPUTS
from ebbtide.reports.contents import KINDS
from ebbtide.reports.writing import write_report
from ebbtide.routine.closing import with_close
from ebbtide.routine.new_day import NewDay, next_day, start_day
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.choosing import DATA_FILES, choose_path
from ebbtide_desktop.dialogs.dialog import DateField, Dialog, amount_in, form
from ebbtide_desktop.widgets.basics import Picker, ShortLabel, button, label, row
from ebbtide_desktop.widgets.problems import ProblemList, problem_count
from ebbtide_desktop.widgets.table import local_decimal_mark


class AttentionDialog(Dialog):
    TOPIC = "daily-routine#a-new-day"

    def __init__(self, desk: Desk, started: NewDay, parent: QWidget) -> None:
        super().__init__("The new day", "Keep it", parent)
        self._desk, self.problems = desk, ProblemList()
        self.problems.present(started.attention)
        serious = problem_count([each for each in started.attention if each.severity != "note"])
        told = (
            f"The plan is now as of {date_text(started.plan.settings.as_of)}, with "
            f"{serious or 'nothing that needs attention'}."
        )
        self.lay_out(
            label(told, "headline", True),
            (self.problems, 1),
            beside_buttons=label("Cancel takes it all back.", "muted"),
        )
        self.rejected.connect(desk.document.edits.undo)
        self.resize(760, 380)

    def apply(self) -> None:
        """The day has already been started."""


class NewDayDialog(Dialog):
    TOPIC = "daily-routine#a-new-day"

    def __init__(self, desk: Desk, parent: QWidget) -> None:
        super().__init__("Start a new day", "Start", parent)
        self._desk, self._parent, self._files = desk, parent, dict[str, list[Path]]()
        self.day = DateField("as_of", next_day(desk.plan))
        known = {spec: [each.file.name for each in imports_of(desk.plan, spec) if each.file] for spec in INPUTS}
        self._names = {
            spec.name: ShortLabel(f"Last read: {', '.join(names)}" if names else "No file yet")
            for spec, names in known.items()
            if names or spec.name == "positions"
        }
        files = [
            (desk.plan[table].spec.title, row((name, 1), self._chooser(table))) for table, name in self._names.items()
        ]
        about = (
            "The files are read again, as they were last time. One that is named after its date is followed by the "
            "new day's. New positions replace the table, with any cells that you typed in it."
        )
        self.lay_out(label(about, "muted", True), form(("Balances at the close of", self.day), *files))
        self.setMinimumWidth(560)

    def _chooser(self, table: str) -> QWidget:
        def choose() -> None:
            if path := choose_path(self, self._desk.preferences, f"The new day's {table}", DATA_FILES):
                self._files[table] = [path]
                self._names[table].setText(path.name)

        return button("Another file…", choose)

    def apply(self) -> None:
        day, files = self.day.day, self._files
        started = self._desk.calculator.wait(self, "Starting the day", lambda w: start_day(w, day, files))
        self._desk.document.edit("starting a new day", started.plan)
        self.accepted.connect(lambda: AttentionDialog(self._desk, started, self._parent).open())


class EntryDialog(Dialog):
    TOPIC = "daily-routine#the-worksheet"

    def __init__(self, desk: Desk, day: date, item: str, shown: Mapping[str, float], parent: QWidget) -> None:
        """With no item, it adds a flow, whose name must not be among those `shown`."""
        super().__init__(item or "Add a flow", "Apply" if item else "Add", parent)
        self._desk, self._day, self._item, self._shown = desk, day, item, shown
        held = [row["amount"] for row in desk.plan["worksheet"].rows() if (row["date"], row["item"]) == (day, item)]
        amount = held[0] if held else None
        self.name, self.way = QLineEdit(), Picker("Direction")
        self.amount = QLineEdit(
            ""
            if amount is None
            else exact_text(amount if item == STATEMENT else abs(amount)).replace(".", local_decimal_mark())
        )
        is_out = shown.get(item, 0) <= 0
        self.way.offer([(-1, "Cash goes out"), (1, "Cash comes in")], -1 if is_out else 1)
        self._money = Money(desk.plan.settings.currency, desk.plan.settings.unit)
        fields: list[tuple[str, QWidget]] = [("What", self.name)] * (not item)
        fields += [
            (", ".join(filter(None, ["Amount", self._money.heading])), self.amount),
            *[("Direction", self.way)] * (item != STATEMENT),
        ]
        about = (
            "All the cash that the statements show, at the last close."
            if item == STATEMENT
            else "It changes today's worksheet and its advice, and nothing else."
        )
        self.lay_out(
            label(about + " Leave the amount empty to take it back." * bool(item), "muted", True), form(*fields)
        )
        self.setMinimumWidth(480)

    def apply(self) -> None:
        amount, name = amount_in(self.amount.text(), self._money.ones), self._item or self.name.text().strip()
        if not self._item and (not name or amount is None):
            raise refusal("A flow needs a name and an amount.")
        if not self._item and name_key(name) in map(name_key, [STATEMENT, *self._shown]):
            raise refusal(f"{quoted(name)} is on the worksheet already.", "Correct it there, or use another name.")
        if amount and name != STATEMENT:
            if amount < 0:
                raise refusal("Give the amount without a sign, and choose its direction.")
            amount *= self.way.value
        self._desk.document.edit(
            "an entry on the worksheet", with_entry(self._desk.plan, self._day, name, amount=amount)
        )


class CloseDialog(Dialog):
    TOPIC = "daily-routine#closes"

    def __init__(self, desk: Desk, parent: QWidget) -> None:
        day = desk.plan.settings.as_of
        super().__init__(f"Close {date_text(day)}", "Close the day", parent)
        self._desk, self.note, self.by = desk, QLineEdit(), QLineEdit(desk.preferences.text("signer", user_name()))
        about = "This records the figures, and the forecasts and assumptions in force."
        about += " It supersedes this day's earlier close, which is kept." * (
            day in desk.plan["closes"].data["date"].to_pylist()
        )
        self.lay_out(label(about, "muted", True), form(("Note", self.note), ("Closed by", self.by)))
        self.setMinimumWidth(520)

    def apply(self) -> None:
        desk, note, by = self._desk, self.note.text(), self.by.text().strip()
        desk.document.edit(
            "closing the day", desk.calculator.wait(self, "Closing the day", lambda w: with_close(w, note, by))
        )
        desk.preferences.remember("signer", by)
        desk.tell(f"Closed {date_text(desk.plan.settings.as_of)}. Save the plan to keep it.")


class ReportDialog(Dialog):
    TOPIC = "reports"

    def __init__(self, desk: Desk, parent: QWidget, kind: str = "pack", drill: str = "") -> None:
        super().__init__("Write a report", "Save…", parent)
        self._desk, self._drill = desk, drill
        self.kind, self.suffix = Picker("Report", 26), Picker("Format", 26)
        self.kind.offer([(key, title) for key, (title, _) in KINDS.items()], kind)
        self.suffix.offer([("pdf", "PDF"), ("xlsx", "Excel workbook")])
        about = "A report covers the whole plan, whatever the window is narrowed to."
        self.lay_out(label(about, "muted", True), form(("Report", self.kind), ("Format", self.suffix)))
        self.setMinimumWidth(460)

    def apply(self) -> None:
        desk, kind, suffix, drill = self._desk, self.kind.value, self.suffix.value, self._drill
        name = Path(f"{self.kind.currentText()} {desk.plan.settings.as_of}.{suffix}")
        if not (
            path := choose_path(
                self, desk.preferences, "Save the report", f"{self.suffix.currentText()} (*.{suffix})", name, suffix
            )
        ):
            raise StoppedError
        problems = desk.calculator.wait(self, "Writing the report", lambda w: write_report(w, path, kind, drill))
        own = [each for each in problems if each.file == str(path)]
        desk.tell(own or f"Wrote {path}.")
