"""Works on a copy of a saved plan in the real window, and prints the longest gap between turns of its event loop."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ebbtide_desktop.startup import quick_imports

with quick_imports():
    from PySide6.QtCore import Qt, QTimer

    from ebbtide_desktop.app import start_window
    from ebbtide_desktop.jobs import Runner
    from ebbtide_desktop.pages.data import DataPage
    from ebbtide_desktop.window import MainWindow

Step = Callable[[], object]
_BEAT_MS = 2


def _steps(window: MainWindow, plan: Path) -> Iterator[tuple[str, Step]]:
    """Each is taken when all the work that the last one set off is done."""
    yield "first opening", lambda: window.files.open(str(plan))
    yield from (("first visits to the pages", partial(window.go_to, key)) for key in window.offered)
    window.go_to("data")
    data = window.page("data")
    assert isinstance(data, DataPage)
    editor, names = data.editor, data.editor.table.spec.names
    bar, rows = editor.verticalScrollBar(), len(editor.table)

    def scroll() -> Iterator[tuple[str, Step]]:
        return (("scrolling", partial(bar.setValue, bar.maximum() * at // 30)) for at in range(30, -1, -1))

    def type_in(row: int, column: str, text: str) -> Iterator[tuple[str, Step]]:
        yield "editing", lambda: editor.go_to(row, column)
        yield "editing", lambda: editor.model().setData(editor.currentIndex(), text)

    yield from scroll()
    for name in ("balance", "counterparty", "maturity"):
        yield "sorting", partial(editor.sortByColumn, names.index(name), Qt.SortOrder.DescendingOrder)
    yield from scroll()
    for words in ("mortgage", "customer 12", "2031", ""):
        yield "filtering", partial(editor.filter, words)
    yield from type_in(rows // 2, "balance", "1234.5")
    yield from type_in(rows // 3, "counterparty", "Someone")
    yield from type_in(rows // 4, "product", "mortgage")
    yield from type_in(rows, "balance", "99")
    yield "editing", lambda: editor.go_to(rows)
    yield "editing", editor.remove_rows
    yield from [("editing", window.desk.document.edits.undo)] * 3
    if len(editor.table) != rows or editor.table.value(rows // 2, "balance") != 1234.5:
        raise RuntimeError("The edits did not take.")
    yield "saving", window.files.save


class _Worker:
    def __init__(self, window: MainWindow, plan: Path) -> None:
        self.found: dict[str, list[float]] = {}
        self._window, self._steps, self._doing = window, _steps(window, plan), ""
        self._last, self._is_in_step, self._idle_beats = time.perf_counter(), False, 0
        self._beat = QTimer(interval=_BEAT_MS, timerType=Qt.TimerType.PreciseTimer)
        self._beat.timeout.connect(self._tick)
        self._beat.start()

    def _tick(self) -> None:
        gap, self._last = time.perf_counter() - self._last, time.perf_counter()
        if self._doing:
            longest, taken = self.found.get(self._doing, (0, 0))
            self.found[self._doing] = [max(longest, gap), taken + gap]
        is_busy = self._is_in_step or any(runner.is_busy for runner in self._window.findChildren(Runner))
        self._idle_beats = 0 if is_busy else self._idle_beats + 1
        if self._idle_beats > 5:  # time enough to paint
            self._is_in_step = True
            QTimer.singleShot(0, self._take_step)

    def _take_step(self) -> None:
        self._doing, step = next(self._steps, ("", self._window.close))
        step()
        self._is_in_step = False


def main(saved: Path) -> None:
    app, window = start_window()
    window.activateWindow()

    def fail(*error: Any) -> None:
        sys.__excepthook__(*error)
        app.exit(1)

    sys.excepthook = fail
    worker = _Worker(window, Path(shutil.copy(saved, saved.with_stem("edited"))))
    failed = app.exec()
    print(json.dumps(worker.found))
    sys.exit(failed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
