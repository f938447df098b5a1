"""Keeps a recovery copy of unsaved work, a few seconds behind the edits."""

from PySide6.QtCore import QObject, QTimer, Signal

from ebbtide.files.recovery import RecoveryCopy
from ebbtide_desktop.document import Document
from ebbtide_desktop.jobs import Runner

DELAY_MS = 3000


class Autosave(QObject):
    failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._copy, self.runner = document, RecoveryCopy(), Runner(self)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.write_now)
        document.changed.connect(self._follow)
        document.file_changed.connect(self._follow)

    def _follow(self) -> None:
        if self._document.is_unsaved and not self._timer.isActive():  # not restarted, or steady typing would defer it
            self._timer.start()
        elif not self._document.is_unsaved:
            self.write_now()

    def write_now(self) -> None:
        plan, file, copy = self._document.plan, self._document.file, self._copy
        work = (
            (lambda: copy.write(plan, file.path.resolve() if file else None))
            if self._document.is_unsaved
            else copy.discard
        )
        self.runner.submit("copy", work, lambda _: None, self.failed.emit)

    def adopt(self, recovered: RecoveryCopy) -> None:
        """A recovered plan keeps its copy, so that there is no moment at which it has none."""
        self.runner.submit(self._copy, self._copy.discard, lambda _: None, self.failed.emit)
        self.runner.submit("copy", lambda: None, lambda _: None, self.failed.emit)
        self._copy = recovered

    def close(self) -> None:
        """The user has saved the work, or chosen not to."""
        self._timer.stop()
        self.runner.close()
        self._copy.discard()
