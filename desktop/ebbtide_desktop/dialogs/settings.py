"""The plan's settings."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide import Plan
from ebbtide.core.formats import UNITS, exact_text
from ebbtide.plan.buckets import PRESETS
from ebbtide.plan.settings import Settings
from ebbtide_desktop.dialogs.dialog import DateField, Dialog, editable, form, number_in
from ebbtide_desktop.widgets.basics import Picker, tip

_CALENDARS = ("weekends", "none", "US", "XFED", "XECB", "GB-ENG", "AU", "CA", "CH", "JP", "ZA")
_INSTITUTIONS = {"bank": "Bank", "life_insurer": "Life insurer", "pc_insurer": "Property-casualty insurer"}
_OF_BANKS = {"insurance_limit": "Deposit cover limit", "reserve_ratio": "Reserve ratio %"}
_OF_INSURERS = {"target_ratio": "Target liquidity ratio", "harshest": "Harsher if all is poor, %"}
_NUMBERS = {
    "minimum_cash": "Minimum cash",
    "horizon_days": "Horizon in days",
    **_OF_BANKS,
    **_OF_INSURERS,
    "confidence": "Confidence %",
}


class SettingsDialog(Dialog):
    TOPIC = "tables#settings"

    def __init__(self, plan: Plan, done: Callable[[Plan], None], parent: QWidget, is_new: bool = False) -> None:
        """A new plan is asked only for what it cannot do without."""
        super().__init__("New plan" if is_new else "Settings", "Start" if is_new else "Apply", parent)
        self._plan, self._done, settings = plan, done, plan.settings
        self.name, self.currency = QLineEdit(settings.name), QLineEdit(settings.currency, placeholderText="USD, EUR, …")
        self.as_of, self.unit = DateField("Balances as of", settings.as_of), Picker("Unit")
        self.unit.offer([(unit, unit.capitalize()) for unit in UNITS], settings.unit)
        self.calendar = editable(list(_CALENDARS), settings.calendar)
        self.buckets = editable(list(PRESETS), ", ".join(map(str, settings.buckets)))
        self.numbers = {
            name: QLineEdit("" if (value := getattr(settings, name)) is None else exact_text(float(value)))
            for name in _NUMBERS
        }
        self.institution, self.main_scenario = Picker("Institution"), Picker("Main scenario")
        self.institution.offer(_INSTITUTIONS.items(), settings.institution)
        scenarios = [(name, name) for name in plan["shocks"].names("scenario").names]
        self.main_scenario.offer([("", "None: the plan as it stands"), *scenarios], settings.main_scenario)
        fields: dict[str, tuple[str, QWidget]] = {
            "name": ("Name", self.name),
            "institution": ("Institution", self.institution),
            "as_of": ("Balances as of", self.as_of),
            "currency": ("Currency", self.currency),
            "unit": ("Amounts are in", self.unit),
            "calendar": ("Calendar", self.calendar),
        }
        if is_new:
            fields["minimum_cash"] = _NUMBERS["minimum_cash"], self.numbers["minimum_cash"]
        else:
            hidden = _OF_INSURERS if settings.institution == "bank" else _OF_BANKS
            fields |= {"buckets": ("Buckets", self.buckets), "main_scenario": ("Main scenario", self.main_scenario)}
            fields |= {name: (text, self.numbers[name]) for name, text in _NUMBERS.items() if name not in hidden}
        for name, (_, field) in fields.items():
            field.setToolTip(tip(Settings.model_fields[name].description or ""))
        self.lay_out(form(*fields.values()))
        self.setMinimumWidth(500)
        self.name.setFocus()

    def apply(self) -> None:
        numbers: dict[str, Any] = {}
        for name, field in self.numbers.items():
            if field.isModified() or not field.text():
                number = number_in(field.text(), _NUMBERS[name])
                numbers[name] = Settings.model_fields[name].default if number is None else number
        plan = self._plan.with_settings(
            name=self.name.text(),
            institution=self.institution.value,
            main_scenario=self.main_scenario.value,
            as_of=self.as_of.day or "",
            currency=self.currency.text(),
            unit=self.unit.value,
            calendar=self.calendar.currentText(),
            buckets=self.buckets.currentText(),
            **numbers,
        )
        self._done(plan)
