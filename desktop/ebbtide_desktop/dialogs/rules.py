"""The rule set, and the settings of the reserve requirement."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide import InputError
from ebbtide.core.formats import exact_text
from ebbtide.files.rule_files import with_rules, write_rules
from ebbtide.plan.rules import SHIPPED, rule_set
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.choosing import choose_path
from ebbtide_desktop.dialogs.dialog import DateField, Dialog, form, number_in
from ebbtide_desktop.widgets.basics import Picker, button, label, row

_KINDS = "Rule sets (*.toml)"
_RESERVE_NUMBERS = {
    "exempt": "Exempt up to",
    "low_tranche": "Low tranche up to",
    "low_rate": "Low rate %",
    "rate": "Rate above it %",
    "carry": "Surplus brought forward",
}


class RulesDialog(Dialog):
    TOPIC = "ratios#rule-sets"

    def __init__(self, desk: Desk, parent: QWidget) -> None:
        super().__init__("Rules", "Apply", parent)
        self._desk, self._own, settings = desk, desk.plan, desk.plan.settings
        self.rules, self.method = Picker("Rule set", 24), Picker("Method")
        self._offer_rules()
        self.method.offer([("carry_over", "Carry-over"), ("band", "Penalty-free band")], settings.reserves.method)
        self.adjustment = QLineEdit(exact_text(float(settings.outflow_adjustment)))
        self.numbers = {
            name: QLineEdit(exact_text(float(getattr(settings.reserves, name)))) for name in _RESERVE_NUMBERS
        }
        self.cycle = DateField("A computation period ended on", settings.reserves.cycle)
        files = row(button("Save a copy to change…", self._save_copy), button("Load your own…", self._load), None)
        self.lay_out(
            form(
                ("Rule set", self.rules),
                ("", files),
                ("US outflow adjustment %", self.adjustment),
                ("", label("Reserve requirement", "strong")),
                *((text, self.numbers[name]) for name, text in _RESERVE_NUMBERS.items()),
                ("Method", self.method),
                ("A computation period ended on", self.cycle),
            )
        )

    def _offer_rules(self) -> None:
        own = self._own.settings
        shipped = [(name, rule_set(name).name) for name in SHIPPED]
        self.rules.offer([*shipped, *([(own.rules, f"Your own: {own.rules}")] if own.rule_text else [])], own.rules)

    def _chosen_rules(self) -> dict[str, str]:
        is_shipped = self.rules.value in SHIPPED
        return {"rules": self.rules.value, "rule_text": "" if is_shipped else self._own.settings.rule_text}

    def _save_copy(self) -> None:
        try:
            if path := choose_path(self, self._desk.preferences, "Save a copy", _KINDS, Path("our-rules.toml"), "toml"):
                write_rules(self._own.settings.changed(**self._chosen_rules()), path)
        except InputError as error:
            self.refuse(error)

    def _load(self) -> None:
        try:
            if path := choose_path(self, self._desk.preferences, "Load a rule set", _KINDS):
                self._own = with_rules(self._own, path.name, path.parent)
                self._offer_rules()
        except InputError as error:
            self.refuse(error)

    def apply(self) -> None:
        numbers = {name: number_in(field.text(), _RESERVE_NUMBERS[name]) or 0 for name, field in self.numbers.items()}
        plan = self._desk.plan.with_settings(
            **self._chosen_rules(),
            outflow_adjustment=number_in(self.adjustment.text(), "Outflow adjustment") or 100,
            reserves=numbers | {"method": self.method.value, "cycle": self.cycle.day or ""},
        )
        if plan.settings != self._desk.plan.settings:
            self._desk.document.edit("change of rules", plan)
