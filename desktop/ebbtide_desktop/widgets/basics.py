"""Small widgets and layouts. Every one shows its text as text: a name that holds markup is never drawn as markup."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

_NARROWEST_PICKER = 110
Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""None is a stretch; a pair gives a part its share of the spare room."""


def styled(widget: Widget, role: str) -> Widget:
    widget.setProperty("role", role)
    return widget


def set_tone(widget: QWidget, tone: str) -> None:
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tip(text: str) -> str:
    """Qt takes a tooltip for markup whenever it looks like it, so it is always given as markup, escaped."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def caption(text: str) -> str:
    """For a button, tab or menu item, where a lone & would mark a shortcut."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", wraps: bool = False) -> QLabel:
    made = styled(QLabel(), role)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wraps)
    made.setText(text)
    return made


class ShortLabel(QLabel):
    """One line that ends in … if there is no room, so that a long name never widens the window."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        styled(self, role).setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(tip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class _Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter presses the button that has the focus. Qt does that only for a dialog's own."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, act: Callable[[], object], role: str = "") -> QPushButton:
    made = styled(_Button(caption(text)), role)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: act())
    return made


class Card(_Button):
    """A button that holds labels."""

    def __init__(self, act: Callable[[], object], *labels: QLabel) -> None:
        super().__init__()
        styled(self, "card").setCursor(Qt.CursorShape.PointingHandCursor)
        self._box = column(*labels, spacing=2, margins=(14, 9, 14, 9))
        self.setLayout(self._box)
        self.setAccessibleName(labels[0].text())
        self.clicked.connect(lambda: act())

    def sizeHint(self) -> QSize:
        return self._box.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._box.minimumSize()


class Picker(QComboBox):
    """A list of values with labels. `activated` is the user's choice; `offer` emits nothing."""

    def __init__(self, name: str, letters: int = 14) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._values: list[Any] = []
        self._labels: list[str] = []

    def offer(self, choices: Iterable[tuple[Any, str]], chosen: Any = None) -> None:
        """If `chosen` is not among them, the first is."""
        pairs = list(choices)
        self._values, labels = [value for value, _ in pairs], [text for _, text in pairs]
        with QSignalBlocker(self):
            if labels != self._labels:
                self._labels = labels
                self.clear()
                self.addItems(labels)
            self.setCurrentIndex(self._values.index(chosen) if chosen in self._values else 0)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def minimumSizeHint(self) -> QSize:
        """It gives way when the explain panel narrows the page."""
        return super().minimumSizeHint().boundedTo(QSize(_NARROWEST_PICKER, 1000))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change the answers in it


def _filled(box: Box, parts: Sequence[Part], spacing: int, margins: tuple[int, int, int, int]) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for each in parts:
        part, share = each if isinstance(each, tuple) else (each, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QWidget):
            box.addWidget(part, share)
        else:
            box.addLayout(part, share)
    return box


def row(*parts: Part, spacing: int = 8, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margins)


def column(*parts: Part, spacing: int = 8, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margins)


def framed(layout: QLayout, role: str = "") -> QFrame:
    frame = styled(QFrame(), role)
    frame.setLayout(layout)
    return frame


def scrolling(layout: QLayout) -> QScrollArea:
    area, inside = QScrollArea(widgetResizable=True), QWidget()
    inside.setLayout(layout)
    area.setWidget(inside)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def empty(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            empty(inner)


def ask(parent: QWidget, question: str, detail: str, answers: Sequence[str], is_risky: bool = False) -> int | None:
    """The place of the user's answer, or None for Cancel. The first answer is the default, unless it is risky."""
    box = QMessageBox(QMessageBox.Icon.Question, "Ebbtide", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{detail}".strip())
    buttons = [box.addButton(caption(answer), QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    cancel = box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(cancel if is_risky else buttons[0])
    box.exec()
    box.deleteLater()
    return next((place for place, each in enumerate(buttons) if each is box.clickedButton()), None)
