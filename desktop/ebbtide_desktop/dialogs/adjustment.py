"""Adds a dated adjustment to a series."""

from datetime import timedelta

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ebbtide.core.formats import Money
from ebbtide.core.names import quoted
from ebbtide.core.problems import refusal
from ebbtide.plan.table import Table
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import Dialog, date_field, date_in, form, number_in
from ebbtide_desktop.widgets.basics import label, row


class AdjustmentDialog(Dialog):
    def __init__(self, desk: Desk, series: str, parent: QWidget) -> None:
        super().__init__("Add an adjustment", "Add", parent)
        self._desk, self._series, settings = desk, series, desk.plan.settings
        self.date, self.until = (date_field(settings.as_of + timedelta(days)) for days in (1, 31))
        self.amount, self.reason = QLineEdit(placeholderText="Negative for a fall"), QLineEdit()
        self.reverses = QCheckBox("On")
        self.until.setEnabled(False)
        self.reverses.toggled.connect(self.until.setEnabled)
        amount = ", ".join(filter(None, ["Amount", Money(settings.currency, settings.unit).heading]))
        reverses = row(self.reverses, (self.until, 1))
        self.lay_out(
            label(f"A move in {quoted(series)} that you know of and its history cannot foresee.", "muted", True),
            form(("Date", self.date), (amount, self.amount), ("Reason", self.reason), ("Reverses", reverses)),
        )
        self.setMinimumWidth(480)

    def apply(self) -> None:
        start, until = date_in(self.date), date_in(self.until) if self.reverses.isChecked() else None
        if not (amount := number_in(self.amount.text(), "Amount")) or not self.reason.text().strip():
            raise refusal("An adjustment needs an amount and a reason.")
        if until and until <= start:
            raise refusal("It reverses on or before the day that it starts.")
        table = self._desk.plan["adjustments"]
        new = {"series": self._series, "date": start, "amount": amount, "reason": self.reason.text(), "until": until}
        self._desk.document.edit_table("adjustment", table.appended(Table.from_rows(table.spec, [new])))
