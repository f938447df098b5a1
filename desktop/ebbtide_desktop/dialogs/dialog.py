"""What the dialogs have in common: a refusal shows in place, and keeps what was typed."""

from datetime import date

from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtWidgets import QDateEdit, QDialog, QDialogButtonBox, QFormLayout, QLayout, QWidget

from ebbtide import InputError
from ebbtide.core.months import EARLIEST_DATE, LATEST_DATE
from ebbtide.core.problems import refusal
from ebbtide.files.pasting import typed_number
from ebbtide_desktop.widgets.basics import Part, column, label, row, set_tone, styled
from ebbtide_desktop.widgets.table import usual_decimal
from ebbtide_desktop.widgets.wording import MARKS, worded


class Dialog(QDialog):
    def __init__(self, title: str, verb: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.refusal = label(wraps=True)
        set_tone(self.refusal, "error")
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = styled(self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole), "primary")
        self.ok.setDefault(True)
        self._buttons.accepted.connect(self._try)
        self._buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: Part, beside_buttons: Part = None) -> None:
        self.refusal.hide()
        foot = row(beside_buttons, self._buttons)
        self.setLayout(column(*parts, self.refusal, foot, spacing=10, margins=(18, 16, 18, 14)))

    def apply(self) -> None:
        """Raises InputError to keep the dialog open."""
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self.apply()
        except InputError as error:
            lines = [f"{MARKS['error']}  {each.cause} {worded(each).remedy}" for each in error.problems[:4]]
            self.refusal.setText("\n".join(lines))
            self.refusal.show()
        else:
            self.accept()


def form(*fields: tuple[str, QWidget | QLayout]) -> QFormLayout:
    made = QFormLayout(horizontalSpacing=14, verticalSpacing=8)
    made.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in fields:
        made.addRow(label(text), field)
        if isinstance(field, QWidget):
            field.setAccessibleName(text)
    return made


def date_field(day: date) -> QDateEdit:
    field = QDateEdit()
    field.setCalendarPopup(True)
    field.setLocale(QLocale.c())
    field.setDisplayFormat("yyyy-MM-dd")
    field.setDateRange(QDate(*EARLIEST_DATE.timetuple()[:3]), QDate(*LATEST_DATE.timetuple()[:3]))
    field.setDate(QDate(day.year, day.month, day.day))
    return field


def date_in(field: QDateEdit) -> date:
    return date(field.date().year(), field.date().month(), field.date().day())


def number_in(text: str, name: str) -> float | None:
    """None if it is empty."""
    try:
        return typed_number(text, usual_decimal())
    except InputError as error:
        raise refusal(f"{name}: {error.problems[0].cause}", error.problems[0].remedy) from None
