"""Adds a dated adjustment to a series."""

from datetime import timedelta

from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide.core.formats import Money
from ebbtide.core.names import quoted
from ebbtide.core.problems import refusal
from ebbtide.plan.table import Table
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import DateField, Dialog, form, number_in
from ebbtide_desktop.widgets.basics import label


class AdjustmentDialog(Dialog):
    TOPIC = "forecasts#your-own-view"

    def __init__(self, desk: Desk, series: str, parent: QWidget) -> None:
        super().__init__("Add an adjustment", "Add", parent)
        self._desk, self._series, settings = desk, series, desk.plan.settings
        self.date, self.until = DateField("Date", settings.as_of + timedelta(1)), DateField("Reverses on", None)
        self.amount, self.reason = QLineEdit(placeholderText="Negative for a fall"), QLineEdit()
        self.until.setPlaceholderText("Never")
        amount = ", ".join(filter(None, ["Amount", Money(settings.currency, settings.unit).heading]))
        self.lay_out(
            label(f"A move in {quoted(series)} that you know of and its history cannot foresee.", "muted", True),
            form(("Date", self.date), (amount, self.amount), ("Reason", self.reason), ("Reverses on", self.until)),
        )
        self.setMinimumWidth(480)

    def apply(self) -> None:
        start, until = self.date.day, self.until.day
        if not ((amount := number_in(self.amount.text(), "Amount")) and start and self.reason.text().strip()):
            raise refusal("An adjustment needs a date, an amount and a reason.")
        if until and until <= start:
            raise refusal("It reverses on or before the day that it starts.")
        table = self._desk.plan["adjustments"]
        new = {"series": self._series, "date": start, "amount": amount, "reason": self.reason.text(), "until": until}
        self._desk.document.edit_table("adjustment", table.appended(Table.from_rows(table.spec, [new])))
