"""Works the document's plan out in the background. A result for an outdated plan never reaches the screen."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ebbtide.core.problems import Problem
from ebbtide.forecast.fitter import Fitter
from ebbtide.forecast.process import FitProcess
from ebbtide.forecast.store import Store
from ebbtide.workings import Cache, Workings
from ebbtide_desktop.document import Document
from ebbtide_desktop.jobs import Failed, Result, Runner
from ebbtide_desktop.waiting import wait_for


@dataclass(frozen=True)
class Scopes:
    entities: tuple[str, ...]
    currencies: tuple[str, ...]


class Calculator(QObject):
    outdated = Signal()
    """Whatever was asked for must be asked for again."""
    scopes_found = Signal(object)
    problems_found = Signal(object)
    """A list of problems, or None while they are being looked for."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.runner, self.fits = document, Runner(self), FitProcess()
        self._fitter = Fitter(Store(), self.fits)
        self.problems: list[Problem] | None = None
        self._start_afresh()
        self._workings = Workings(document.plan, document.scope, self._cache)
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._recalculate)

    def _start_afresh(self) -> None:
        self._cache = Cache(fitter=self._fitter)
        self.fits.resume()

    def _recalculate(self) -> None:
        from ebbtide.results.keys import problems_of  # slow to load, and the start screen has no results

        self._workings = Workings(self._document.plan, self._document.scope, self._cache, self._document.buckets)
        self.runner.drop_all()
        self._tell_problems(None)
        self.ask("scopes", lambda w: Scopes(w.entities, w.currencies), self.scopes_found.emit, lambda _: None)
        self.outdated.emit()  # before the problems, so that the page in view is worked out first
        self.ask("problems", problems_of, self._tell_problems, lambda found: self._tell_problems(list(found)))

    def _tell_problems(self, problems: list[Problem] | None) -> None:
        self.problems = problems
        self.problems_found.emit(problems)

    def ask(
        self, key: Hashable, work: Callable[[Workings], Result], done: Callable[[Result], None], failed: Failed
    ) -> None:
        workings = self._workings
        self.runner.submit(key, lambda: work(workings), done, failed)

    def wait(self, parent: QWidget, doing: str, work: Callable[[Workings], Result]) -> Result:
        """On the whole plan. Raises StoppedError if the user cancels."""
        workings = Workings(self._document.plan, None, self._cache)
        return wait_for(parent, doing, lambda: work(workings), can_cancel=True)

    def stop(self) -> None:
        """A fit that is stopped stays so until `resume`, while the results that need no forecast go on."""
        self.fits.stop() if self.fits.is_fitting else self.runner.stop_all()

    def resume(self) -> None:
        self.fits.resume()
        self._recalculate()

    def close(self) -> None:
        self.fits.stop()
        self.runner.close()
        self.fits.close()
