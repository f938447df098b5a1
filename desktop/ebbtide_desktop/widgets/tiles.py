"""A key figure on a card."""

from collections.abc import Callable

from PySide6.QtWidgets import QSizePolicy

from ebbtide.statements.summary import KeyFigure
from ebbtide_desktop.desk import Explanation
from ebbtide_desktop.glossary import meaning_of
from ebbtide_desktop.widgets.basics import Card, ShortLabel, set_tone, tip


class Tile(Card):
    def __init__(self, explain: Callable[[Explanation], object]) -> None:
        self.name, self.value, self.remark = ShortLabel(role="muted"), ShortLabel(role="figure"), ShortLabel()
        super().__init__(self._ask, self.name, self.value, self.remark)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)  # its words shorten to fit
        self._explain = explain
        self._shown: KeyFigure | None = None

    def present(self, shown: KeyFigure) -> None:
        self._shown = shown
        self.name.setText(shown.title)
        self.name.setToolTip(tip(meaning_of(shown.title) or (shown.figure.method if shown.figure else "")))
        self.value.setText(shown.text)
        self.remark.setText("▲ " * shown.is_alarming + shown.remark)
        self.setAccessibleName(f"{shown.title}: {self.value.text()}. {shown.remark}")
        set_tone(self.value, "error" if shown.is_alarming else "")
        set_tone(self.remark, "error" if shown.is_alarming else "muted")

    def _ask(self) -> None:
        if self._shown and self._shown.figure:
            self._explain(Explanation(self._shown.figure, self._shown.remark, self._shown.money))
