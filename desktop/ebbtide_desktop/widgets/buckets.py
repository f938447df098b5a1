"""Shows the results on a preset's buckets, without changing the plan."""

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
        presets = ((edges, name) for name, edges in PRESETS.items())
        self.offer([(None, "The plan's own"), *presets, ((), "Change the plan's…")], self._desk.document.buckets)

    def _choose(self) -> None:
        if self.value == ():
            self._follow()
            self._desk.settings_wanted.emit()
        else:
            self._desk.document.look_through(self.value)
