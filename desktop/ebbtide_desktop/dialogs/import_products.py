"""The import dialog's list of new product names, each to be matched with a built-in product."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ebbtide.core.names import counted, quoted
from ebbtide.plan.builtin import ASSETS, BUILT_IN, LIABILITIES, BuiltIn, likely_built_in
from ebbtide_desktop.dialogs.dialog import form
from ebbtide_desktop.widgets.basics import Picker, column, empty, label, scrolling

MOST_NEW_PRODUCTS = 300


def _described(product: BuiltIn) -> str:
    side = "Asset" if product.group in ASSETS else "Liability" if product.group in LIABILITIES else "Other"
    return f"{product.label} ({side.lower()})"


class NewProducts(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pickers: dict[str, Picker] = {}
        self._counts: Mapping[str, int] = {}
        self._answers: dict[str, str] = {}
        self._list = column()
        words = (
            "Say which built-in product each name is like. That sets its side of the balance sheet, so check each "
            "suggestion. The plan remembers your answers."
        )
        self.setLayout(column(label(words, "muted", True), (scrolling(column(self._list, None)), 1)))

    @property
    def chosen(self) -> dict[str, str]:
        return {name: picker.value for name, picker in self.pickers.items()}

    def present(self, counts: Mapping[str, int]) -> None:
        if counts == self._counts:
            return
        self._answers |= self.chosen
        self._counts, self.pickers = counts, {}
        empty(self._list)
        choices = [("", "Choose…"), *((name, _described(product)) for name, product in BUILT_IN.items())]
        for name in counts:
            self.pickers[name] = picker = Picker(name, 24)
            picker.offer(choices, self._answers.get(name) or likely_built_in(name))
            picker.activated.connect(self.changed)
        fields = ((f"{quoted(name, 40)}, {counted(counts[name], 'row')}", self.pickers[name]) for name in counts)
        self._list.addLayout(form(*fields))
