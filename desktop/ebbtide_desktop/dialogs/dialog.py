"""What the dialogs have in common: a refusal shows in place, and keeps what was typed."""

import re
from contextlib import suppress
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLayout, QLineEdit, QWidget

from ebbtide import InputError
from ebbtide.core.formats import date_text
from ebbtide.core.progress import StoppedError
from ebbtide.files.pasting import typed_value
from ebbtide.plan.columns import Column, Kind
from ebbtide_desktop.glossary import meaning_of
from ebbtide_desktop.help import HelpWindow
from ebbtide_desktop.widgets.basics import Part, column, label, row, set_tone, styled, tip
from ebbtide_desktop.widgets.table import usual_decimal
from ebbtide_desktop.widgets.wording import MARKS, worded


class Dialog(QDialog):
    TOPIC = "window"
    """What F1 opens."""

    def __init__(self, title: str, verb: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.refusal = label(wraps=True)
        set_tone(self.refusal, "error")
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = styled(self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole), "primary")
        self._buttons.accepted.connect(self._try)
        self._buttons.rejected.connect(self.reject)
        QShortcut(QKeySequence("F1"), self, self._show_help)

    def _show_help(self) -> None:
        """A window of its own, since this dialog shuts the others out."""
        HelpWindow(self).show_topic(self.TOPIC)

    def lay_out(self, *parts: Part, beside_buttons: Part = None) -> None:
        self.refusal.hide()
        foot = row(beside_buttons, self._buttons)
        self.setLayout(column(*parts, self.refusal, foot, spacing=10, margins=(18, 16, 18, 14)))
        self.ok.setDefault(True)  # only now is it the dialog's own: before, Enter would follow the focus to Cancel

    def apply(self) -> None:
        """Raises InputError, or StoppedError, to keep the dialog open."""
        raise NotImplementedError

    def refuse(self, error: InputError) -> None:
        lines = [f"{MARKS['error']}  {each.cause} {worded(each).remedy}" for each in error.problems[:4]]
        self.refusal.setText("\n".join(lines))
        self.refusal.show()

    def _try(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.refuse(error)
        except StoppedError:
            pass
        else:
            self.accept()


def form(*fields: tuple[str, QWidget | QLayout]) -> QFormLayout:
    made = QFormLayout(horizontalSpacing=14, verticalSpacing=8)
    made.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in fields:
        name = label(text)
        name.setMinimumHeight(name.fontMetrics().height() + 10)  # level with its field's text
        made.addRow(name, field)
        if isinstance(field, QWidget):
            field.setAccessibleName(text)
            field.setToolTip(field.toolTip() or tip(meaning_of(text)))
            name.setToolTip(field.toolTip())
    return made


def editable(choices: list[str], text: str) -> QComboBox:
    box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
    box.addItems(choices)
    box.setCompleter(None)  # type: ignore[arg-type]  # or typing 30 would be finished as 30/90/365
    box.setCurrentText(text)
    return box


class DateField(QLineEdit):
    """Read like any date in a file, and shown back. Qt's own date field turns a typed 2026-12-31 into 2026-12-12."""

    def __init__(self, name: str, day: date | None) -> None:
        super().__init__(date_text(day) if day else "")
        self._column = Column(name, Kind.DATE, "")
        self.editingFinished.connect(self._show_back)

    @property
    def day(self) -> date | None:
        day: date | None = typed_value(self.text(), self._column, None)
        return day

    def _show_back(self) -> None:
        with suppress(InputError):  # it is told when the dialog is applied
            if day := self.day:
                self.setText(date_text(day))


def number_in(text: str, name: str) -> float | None:
    """None if it is empty."""
    number: float | None = typed_value(text, Column(name, Kind.NUMBER, ""), usual_decimal())
    return number


def amount_in(text: str, unit: float) -> float | None:
    """In the plan's unit, which is so many ones. 2.5m is two and a half million, whatever that unit."""
    found = re.fullmatch(r"(.*?\d)\s*(k|m|bn)", text.strip().lower())
    number = number_in(found[1] if found else text, "Amount")
    return number * {"k": 1e3, "m": 1e6, "bn": 1e9}[found[2]] / unit if found and number else number
