"""Chooses the scenario and its severity, for every page at once."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from ebbtide.core.names import name_key
from ebbtide.stress.shocks import BASE
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.widgets.basics import Picker, label, row, tip

_STEPS, _HARSHEST = 20, 3


class ScenarioBar(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.picker, self._multiple = desk, Picker("Scenario", 17), label()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS * _HARSHEST)
        self.slider.setPageStep(_STEPS // 4)
        self.slider.setFixedWidth(150)
        self.slider.setAccessibleName("Severity")
        self.slider.setToolTip(tip("Multiplies the scenario's runoff, draw and cash shocks. It changes only the view."))
        self._multiple.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00× "))
        self.setLayout(
            row(
                label("Scenario", "muted"),
                self.picker,
                label("  Severity", "muted"),
                self.slider,
                self._multiple,
                spacing=6,
            )
        )
        self.picker.activated.connect(lambda: desk.choose_scenario(self.picker.value, 1.0))
        self.slider.valueChanged.connect(self._slid)
        self.slider.sliderReleased.connect(self._slid)

    def _slid(self) -> None:
        self._desk.choose_scenario(self.picker.value, self.slider.value() / _STEPS, self.slider.isSliderDown())

    def chosen(self) -> tuple[str, float]:
        """Brings the controls up to date first. Until the user chooses, it is the plan's main or first one."""
        desk, names = self._desk, {BASE: BASE}
        for name in desk.plan["shocks"].data["scenario"].drop_null().unique().to_pylist():
            names.setdefault(name_key(name), name)
        self.picker.offer(
            [(name, name) for name in names.values()],
            desk.scenario or desk.plan.settings.main_scenario or list(names.values())[:2][-1],
        )
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(desk.severity * _STEPS))
        self._multiple.setText(f"{desk.severity:.2f}×")
        return self.picker.value, desk.severity
