"""The forms of the two calculators. They start with a worked example, and change nothing in the plan."""

import math
from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QLineEdit

from ebbtide.measures.multiplier import Expansion
from ebbtide.measures.pricing import Account, Tier
from ebbtide_desktop.dialogs.dialog import number_in
from ebbtide_desktop.widgets.basics import label, styled
from ebbtide_desktop.widgets.table import RIGHT, local_decimal_mark

_TIERS, _BALANCES = 4, 4
Texts = dict[str, str]


class _Form(QFrame):
    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__()
        self._changed, self.grid = changed, QGridLayout(styled(self, "card"))
        self.fields: dict[str, QLineEdit] = {}
        self.grid.setVerticalSpacing(4)

    def add_field(self, name: str, text: str, row: int, column: int) -> None:
        self.fields[name] = field = QLineEdit(text.replace(".", local_decimal_mark()))
        field.setAlignment(RIGHT)
        field.setAccessibleName(name)
        field.setMinimumWidth(40)
        field.textEdited.connect(lambda: self._changed())
        self.grid.addWidget(field, row, column)

    def add_labelled(self, name: str, text: str, row: int, column: int) -> None:
        self.grid.addWidget(label(name, "muted"), row, column, RIGHT)
        self.add_field(name, text, row, column + 1)

    def texts(self) -> Texts:
        return {name: field.text() for name, field in self.fields.items()}


def _number(texts: Texts, name: str, default: float = 0) -> float:
    return default if (number := number_in(texts[name], name)) is None else number


class MultiplierForm(_Form):
    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(changed)
        self.add_labelled("New deposit", "5", 0, 0)
        self.add_labelled("Reserve ratio %", "20", 0, 2)
        self.grid.setColumnStretch(4, 3)


def expansion_in(texts: Texts) -> Expansion:
    return Expansion(_number(texts, "New deposit"), _number(texts, "Reserve ratio %"))


class PricingForm(_Form):
    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(changed)
        columns = {
            "Rate %": ["4"],
            "From a balance of": ["750"],
            "From a term, months": [],
            "Holder's balance": ["500", "1000"],
            "For months": ["6", "6"],
        }
        for column, (name, texts) in enumerate(columns.items()):
            self.grid.addWidget(label(name, "muted"), 0, column)
            for row, text in enumerate([*texts, *[""] * _TIERS][:_TIERS], 1):
                self.add_field(f"{name} {row}", text, row, column)
        first = {"Items a month": "60", "Fee for each": "0.02", "Cost of each": "0.05", "Holder's term, months": ""}
        second = {"Monthly fee": "", "Waived from": "", "Monthly cost": "", "Target return %": "5"}
        for column, fields in ((5, first), (7, second)):
            for row, (name, text) in enumerate(fields.items(), 1):
                self.add_labelled(name, text, row, column)
        self.on_excess = QCheckBox("Pay each rate only on the part above its balance")
        self.on_excess.clicked.connect(lambda: changed())
        self.grid.addWidget(self.on_excess, _TIERS + 1, 0, 1, 5)


def account_in(texts: Texts, on_excess: bool) -> tuple[Account, float | None]:
    """With the target return."""
    tiers = [
        Tier(*(_number(texts, f"{name} {row}") for name in ("From a balance of", "From a term, months", "Rate %")))
        for row in range(1, _TIERS + 1)
        if texts[f"Rate % {row}"].strip()
    ]
    balances = [
        (_number(texts, f"Holder's balance {row}"), _number(texts, f"For months {row}", 12))
        for row in range(1, _BALANCES + 1)
        if texts[f"Holder's balance {row}"].strip()
    ]
    names = ("Holder's term, months", "Items a month", "Fee for each", "Cost of each", "Monthly fee", "Monthly cost")
    terms = [*(_number(texts, name) for name in names), _number(texts, "Waived from", math.inf)]
    return Account(tuple(tiers), tuple(balances), on_excess, *terms), number_in(texts["Target return %"], "Target")
