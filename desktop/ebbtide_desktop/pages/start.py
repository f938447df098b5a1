"""The start screen: your own files, a recent plan, a sample, or work left by a crash."""

import os
from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ebbtide.core.formats import date_text
from ebbtide.files.recovery import LeftBehind, work_left_behind
from ebbtide.samples import PREFIX, SAMPLES
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.file_actions import FileActions
from ebbtide_desktop.theme import icon
from ebbtide_desktop.widgets.basics import Card, ShortLabel, button, column, empty, framed, label, row, scrolling

_RECENT_SHOWN = 5


def _card(title: str, about: str, act: Callable[[], object]) -> Card:
    return Card(act, ShortLabel(title, "strong"), ShortLabel(about, "muted"))


class StartScreen(QWidget):
    def __init__(self, desk: Desk, files: FileActions) -> None:
        super().__init__()
        self._desk, self._files = desk, files
        self._recent, self._recovery = column(), column()
        logo = label()
        logo.setPixmap(icon("ebbtide").pixmap(60, 60))
        lead = label("How much cash you will need, and where it will come from.", "muted")
        own = [
            _card("Start from your own files", "Step by step, from your exports or from a template.", files.new),
            _card("Open a plan…", "A project file, or the settings.toml of a plan folder.", files.choose_and_open),
        ]
        samples = [_card(each.title, each.about, partial(files.open, PREFIX + key)) for key, each in SAMPLES.items()]
        left = column(label("Your plan", "headline"), *own, label(), label("Recent", "headline"), self._recent, None)
        body = column(
            row(logo, column(label("Ebbtide", "hero"), lead, spacing=0), None, spacing=16),
            self._recovery,
            row((left, 1), (column(label("Samples", "headline"), *samples, None), 1), spacing=28),
            spacing=22,
        )
        middle = framed(body)
        middle.setMaximumWidth(980)
        self.setLayout(column(scrolling(column(None, row(None, (middle, 100), None), None, margins=(24, 20, 24, 40)))))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        empty(self._recent)
        recent = [path for path in self._desk.preferences.recent if os.path.exists(path)]  # noqa: PTH110 (never raises)
        for path in recent[:_RECENT_SHOWN]:
            self._recent.addWidget(_card(path.name, str(path.parent), partial(self._files.open, str(path))))
        if not recent:
            self._recent.addWidget(label("The plans that you open or save will be listed here.", "muted"))
        empty(self._recovery)
        for work in work_left_behind():
            self._recovery.addWidget(self._offer(work))

    def _offer(self, work: LeftBehind) -> QWidget:
        def discard() -> None:
            self._files.discard_recovered(work)
            self.refresh()

        when = f"{date_text(work.written.date())} at {work.written:%H:%M}"
        title = ShortLabel(f"Unsaved work on {work.name or 'a plan'} was kept", "strong")
        words = column(title, ShortLabel(f"From {when}. {work.original}", "muted"), spacing=2)
        recover = button("Recover", lambda: self._files.recover(work), "primary")
        return framed(row((words, 1), recover, button("Discard…", discard), margins=(14, 9, 14, 9)), "card")
