"""Ties products to the series whose growth they follow."""

from PySide6.QtWidgets import QWidget

from ebbtide.core.names import name_key
from ebbtide.plan.builtin import Group
from ebbtide.plan.products import assumptions_of, catalog_of, with_products
from ebbtide.plan.table import names_in
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import Dialog, form
from ebbtide_desktop.widgets.basics import Picker, label, scrolling

_NEVER_TIED = (Group.CASH, Group.EQUITY, Group.GUARANTEE)


class TiesDialog(Dialog):
    TOPIC = "forecasts#ties"

    def __init__(self, desk: Desk, parent: QWidget) -> None:
        super().__init__("Tie products to series", "Apply", parent)
        self._desk, plan = desk, desk.plan
        held = {name_key(name) for name in names_in("product", plan["positions"])}
        products = tuple(
            product
            for product in catalog_of(plan["products"]).products
            if name_key(product.name) in held and product.group not in _NEVER_TIED
        )
        known = {name_key(name): name for name in names_in("series", plan["outlook"], plan["history"])}
        self.pickers, self._before = {}, {}
        for product, assumed in zip(products, assumptions_of(plan["products"], products), strict=True):
            tied = self._before[product.name] = known.get(name_key(assumed.series), assumed.series)
            self.pickers[product.name] = picker = Picker(product.label, 26)
            picker.offer([(name, name or "Not tied") for name in dict.fromkeys(["", *known.values(), tied])], tied)
        if not any(self._before.values()):  # only the first time: later, what is not tied was left so on purpose
            for name, picker in self.pickers.items():
                picker.setCurrentIndex(max(picker.findText(known.get(name_key(name), "Not tied")), 0))
        words = "A tied product moves by its series' percentage growth in the plan ladder, so the units need not match."
        if not (products and known):
            words = "There is nothing to tie yet: import positions and history first."
            self.ok.setEnabled(False)
        fields = form(*((product.label, self.pickers[product.name]) for product in products))
        self.lay_out(label(words, "muted", True), (scrolling(fields), 1))
        self.resize(600, min(170 + 36 * len(products), 620))

    def apply(self) -> None:
        changes = {n: {"series": p.value or None} for n, p in self.pickers.items() if p.value != self._before[n]}
        self._desk.document.edit_table("ties to series", with_products(self._desk.plan["products"], changes))
