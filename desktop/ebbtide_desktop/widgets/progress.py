"""What long work is doing, over a bar."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar

from ebbtide.core.progress import Progress
from ebbtide_desktop.widgets.basics import ShortLabel, column

PATIENCE_MS = 400
"""Work that ends sooner shows nothing."""
_LOOK_EVERY_MS = 100


class ProgressView(QFrame):
    """It looks rather than being told, so that many quick steps cost the window nothing."""

    def __init__(self, now: Callable[[], Progress]) -> None:
        super().__init__()
        self._now, self.words, self._bar = now, ShortLabel(role="muted"), QProgressBar(textVisible=False)
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)
        self.setLayout(column(self.words, self._bar, spacing=3))

    def _look(self) -> None:
        progress = self._now()
        self.words.setText(f"{progress}…")
        self._bar.setRange(0, progress.total if progress.total > 1 else 0)
        self._bar.setValue(progress.done)

    def showEvent(self, event: QShowEvent) -> None:
        self._look()
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()
