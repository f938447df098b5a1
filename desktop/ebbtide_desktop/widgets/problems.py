"""Problems as a list, and as a bar under the page."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from ebbtide import Problem
from ebbtide.core.names import counted, listed
from ebbtide.core.problems import SEVERITIES, worst_first
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets.basics import button, label, row, set_tone, styled
from ebbtide_desktop.widgets.wording import MARKS, worded

_MOST_LISTED = 500
_LINES_IN_A_BAR = 4
_NEWS_MS = 6000


def problem_count(problems: Sequence[Problem]) -> str:
    counts = Counter(problem.severity for problem in problems)
    return listed(counted(counts[severity], severity) for severity in SEVERITIES if counts[severity])


class ProblemList(QListWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.problems: Sequence[Problem] = ()
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setSpacing(3)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)

    def present(self, problems: Sequence[Problem]) -> None:
        self.problems = problems
        self.clear()
        for problem in problems[:_MOST_LISTED]:
            item = QListWidgetItem(f"{problem.severity.capitalize()} · {worded(problem).message}", self)
            if problem.severity != "note":
                item.setForeground(QColor(getattr(colours(), problem.severity)))

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(self.problems[self.row(item)])


class MessageBar(QFrame):
    """Errors and warnings stay until they are dismissed or replaced; news goes by itself."""

    def __init__(self) -> None:
        super().__init__()
        self.text = label(wraps=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        styled(self, "message").setLayout(
            row((self.text, 1), button("Dismiss", self.hide, "quiet"), margins=(18, 5, 12, 5))
        )
        self._timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def present(self, problems: Sequence[Problem]) -> None:
        self._timer.stop()
        self.setVisible(bool(problems))
        if not (problems := worst_first(problems)):
            return
        lines = [f"{MARKS[each.severity]}  {worded(each).message}" for each in problems[:_LINES_IN_A_BAR]]
        more = [f"And {problem_count(problems[_LINES_IN_A_BAR:])} more."] * (len(problems) > _LINES_IN_A_BAR)
        self.text.setText("\n".join(lines + more))
        set_tone(self, problems[0].severity)
        if problems[0].severity == "note":
            self._timer.start()
