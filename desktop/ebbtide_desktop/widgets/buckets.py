"""Chooses the plan's buckets from the presets."""

from ebbtide.plan.buckets import PRESETS
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.widgets.basics import Picker


class BucketPicker(Picker):
    def __init__(self, desk: Desk) -> None:
        super().__init__("Buckets", 16)
        self._desk = desk
        self.activated.connect(self._choose)
        desk.document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        edges = self._desk.plan.settings.buckets
        own = [] if edges in PRESETS.values() else [(edges, "The plan's own")]
        self.offer([*own, *((preset, name) for name, preset in PRESETS.items()), (None, "Other edges…")], edges)

    def _choose(self) -> None:
        if self.value is None:
            self._follow()
            self._desk.settings_wanted.emit()
        elif self.value != self._desk.plan.settings.buckets:
            self._desk.document.edit("change of buckets", self._desk.plan.with_settings(buckets=self.value))
