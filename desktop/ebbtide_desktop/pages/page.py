"""What the pages of results have in common."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import ClassVar

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QTabBar, QWidget

from ebbtide import Problem
from ebbtide.plan.columns import BANKS
from ebbtide.workings import Workings
from ebbtide_desktop.desk import Desk, Explanation, Place
from ebbtide_desktop.pages.base import Page
from ebbtide_desktop.widgets.answer import Answer, AnswerView, Need
from ebbtide_desktop.widgets.basics import Picker, framed, label, row
from ebbtide_desktop.widgets.tooltips import add_tooltips

Calculation = Callable[[Workings], Answer | Need]
MARGINS = (18, 10, 16, 12)
_STALE_AFTER_MS = 150


def table_remedies(table: str, what: str) -> list[tuple[str, Callable[[Desk], object]]]:
    return [
        (f"Import {what}…", lambda desk: desk.import_wanted.emit(table)),
        ("Type or paste in", lambda desk: desk.place_wanted.emit(Place(table, 0))),
    ]


NO_POSITIONS = Need(
    "No positions yet",
    "This page starts from what you hold and owe: a row for each, with its product and balance.",
    table_remedies("positions", "positions"),
)


def labelled(text: str, control: QWidget) -> QWidget:
    return framed(row(label(text, "muted"), control, spacing=6))


class TabControls(QFrame):
    """A row of controls, each shown only on its own tabs. Those after a None stand at the right."""

    def __init__(self, *controls: tuple[QWidget, Collection[str]] | None) -> None:
        super().__init__()
        self._controls = [each for each in controls if each]
        self.setLayout(row(*(each[0] if each else None for each in controls), spacing=12))
        self.show_for("")  # all at once, they would widen the window

    def show_for(self, tab: str) -> None:
        for control, tabs in sorted(self._controls, key=lambda each: tab in each[1]):
            control.setVisible(tab in tabs)
        self.setVisible(any(tab in tabs for _, tabs in self._controls))


def tab_bar(titles: Sequence[str], changed: Callable[[], None]) -> QTabBar:
    bar = QTabBar(drawBase=False, expanding=False)
    for title in titles:
        bar.setTabData(bar.addTab(title), title)
    bar.currentChanged.connect(lambda: changed())
    return bar


class ResultPage(Page):
    tabs: QTabBar
    FOR_INSURERS: ClassVar[Mapping[str, str]] = {}
    """The tabs that an insurer sees under another name, or with none, not at all."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.view, self.is_current, self._is_finished = AnswerView(desk), False, True
        self._is_another_view = False
        for table in (self.view.table, *self.view.beside):
            table.explanation_wanted.connect(self.explain)
        self._stale = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._stale.timeout.connect(self.say_outdated)
        desk.document.opened.connect(self.clear)

    def calculation(self) -> Calculation:
        """Reads the page's controls now. What it gives runs off the GUI thread, and must not touch a widget."""
        raise NotImplementedError

    def _word_tabs(self) -> None:
        is_bank = self.desk.plan.settings.institution in BANKS
        with QSignalBlocker(self.tabs):
            for at in range(self.tabs.count()):
                name = (
                    self.FOR_INSURERS.get(usual := self.tabs.tabData(at), usual)
                    if not is_bank
                    else self.tabs.tabData(at)
                )
                self.tabs.setTabText(at, name or self.tabs.tabData(at))
                if self.tabs.isTabVisible(at) != bool(name):
                    self.tabs.setTabVisible(at, bool(name))

    def refresh(self) -> None:
        self._word_tabs()
        self.is_current = False
        self._stale.start()
        self._ask(self.calculation())

    def _ask(self, calculation: Calculation) -> None:
        """All pages share one key, so that the page in view never waits for one that has been left."""
        self._is_finished = False
        self.desk.calculator.ask("page", calculation, self.present, self.present)

    def hideEvent(self, event: QHideEvent) -> None:
        self._is_behind |= not self._is_finished

    def present(self, shown: Answer | Need | Sequence[Problem]) -> None:
        self.is_current, self._is_finished, self._is_another_view = True, True, False
        self._stale.stop()
        self.view.present(shown)
        add_tooltips(self, self.key)
        for table in (self.view.table, *self.view.beside):
            table.figures.page = self.key
        if isinstance(shown, Answer) and shown.refined and self.isVisible():
            self._ask(shown.refined)

    def show_view(self, name: str) -> None:
        self.tabs.setCurrentIndex([self.tabs.tabText(at) for at in range(self.tabs.count())].index(name))

    def change_view(self) -> None:
        """For a new tab, under which the old one's figures would mislead."""
        self._is_another_view = True
        self.desk.view_changed.emit()
        self.refresh()

    def say_outdated(self) -> None:
        self.view.clear() if self._is_another_view else self.view.say_outdated()

    def clear(self) -> None:
        self.view.clear()

    def explain(self, explanation: Explanation) -> None:
        if self.is_current:
            self.desk.explanation_wanted.emit(explanation)


class ViewsPage(ResultPage):
    """A page with more views than fit in a row of tabs: a tab can hold several, chosen from a list."""

    VIEWS: ClassVar[Sequence[tuple[str, Sequence[str]]]]
    """Each tab, and its views if it has more than itself."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tabs, self.views = tab_bar([tab for tab, _ in self.VIEWS], self.change_view), Picker("View", 17)
        self.shared_tabs = [view for _, views in self.VIEWS for view in views]
        self.views.activated.connect(self.change_view)

    def current_view(self) -> str:
        tab, views = self.VIEWS[self.tabs.currentIndex()]
        self.views.offer([(view, view) for view in views or [tab]], self.views.value)
        return str(self.views.value)

    def show_view(self, name: str) -> None:
        at = next(at for at, (tab, views) in enumerate(self.VIEWS) if name in (views or [tab]))
        self.views.offer([(name, name)])
        self.change_view() if at == self.tabs.currentIndex() else self.tabs.setCurrentIndex(at)
