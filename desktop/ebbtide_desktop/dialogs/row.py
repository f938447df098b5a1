"""One row of a table as a form, made from the table's declaration."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ebbtide.core.formats import Money, date_text, exact_text
from ebbtide.core.problems import refuse_errors
from ebbtide.files.pasting import typed_value
from ebbtide.plan.checks import table_errors
from ebbtide.plan.columns import Column, Kind
from ebbtide.plan.products import catalog_of, unknown_product_errors
from ebbtide.plan.table import Table
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import Dialog, editable, form
from ebbtide_desktop.widgets.basics import Picker, label, tip
from ebbtide_desktop.widgets.cell_editor import suggestions
from ebbtide_desktop.widgets.table import local_decimal_mark, usual_decimal

Choices = Sequence[tuple[Any, str]]


def _text(column: Column, value: Any) -> str:
    if value is None:
        return ""
    if column.kind.is_numeric:
        return exact_text(float(value)).replace(".", local_decimal_mark())
    return date_text(value) if column.kind is Kind.DATE else ("no", "yes")[value] if column.kind is Kind.FLAG else value


class RowDialog(Dialog):
    def __init__(
        self,
        desk: Desk,
        title: str,
        table: str,
        parent: QWidget,
        given: Mapping[str, Any] | None = None,
        at: int | None = None,
        lists: Mapping[str, Choices] | None = None,
    ) -> None:
        """Adds a row, or changes the one `at` that place. `lists` are the only choices for some columns."""
        super().__init__(title, "Add" if at is None else "Apply", parent)
        self.TOPIC = f"tables#{table}"
        self._desk, self._spec, self._at = desk, desk.plan[table].spec, at
        values = {**({} if at is None else desk.plan[table].rows()[at]), **(given or {})}
        self.fields = {
            c.name: self._field(c, values.get(c.name), (lists or {}).get(c.name)) for c in self._spec.columns
        }
        self.lay_out(
            label(self._spec.help, "muted", True),
            form(*((self._name(c), self.fields[c.name]) for c in self._spec.columns)),
        )
        self.setMinimumWidth(560)

    def _name(self, column: Column) -> str:
        settings = self._desk.plan.settings
        unit = Money("" if "currency" in self._spec.names else settings.currency, settings.unit).heading
        return f"{column.label}, {unit}" if column.kind is Kind.AMOUNT and unit else column.label

    def _field(self, column: Column, value: Any, choices: Choices | None) -> QLineEdit | QComboBox:
        field: QLineEdit | QComboBox
        if choices:
            field = Picker(column.label)
            field.offer([*choices, *([(value, value)] if value and value not in dict(choices) else [])], value)
        elif offered := suggestions(self._desk.plan, self._spec, column):
            field = editable(offered, _text(column, value))
        else:
            field = QLineEdit(_text(column, value), placeholderText=column.help)
        field.setToolTip(tip(column.help))
        return field

    def _value(self, column: Column) -> Any:
        field = self.fields[column.name]
        if isinstance(field, Picker):
            return field.value
        return typed_value(
            field.text() if isinstance(field, QLineEdit) else field.currentText(), column, usual_decimal()
        )

    def apply(self) -> None:
        row, plan = {column.name: self._value(column) for column in self._spec.columns}, self._desk.plan
        rows = plan[self._spec.name].rows()
        at = len(rows) if self._at is None else self._at
        table = Table.from_rows(self._spec, [*rows[:at], row, *rows[at + 1 :]])
        found = (*table_errors(table), *unknown_product_errors(table, catalog_of(plan["products"])))
        refuse_errors(problem for problem in found if problem.index == at)
        self._desk.document.edit_table(f"a row of {self._spec.title.lower()}", table)
