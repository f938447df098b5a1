"""The explain panel: a figure's method, and its parts down to the position."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from ebbtide import Figure
from ebbtide.core.formats import Money
from ebbtide.files.pasting import block_text
from ebbtide.files.texts import shielded_text
from ebbtide_desktop.desk import Desk, Explanation, Place
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.widgets import table as t
from ebbtide_desktop.widgets.basics import button, column, label, row, styled, tip


class _Part(QTreeWidgetItem):
    def __init__(self, figure: Figure, money: Money) -> None:
        super().__init__([" ".join(figure.label.splitlines()), figure.written(money)])
        self.figure, self.is_loaded = figure, False
        self.setTextAlignment(1, t.RIGHT)
        self.setToolTip(0, tip(f"{figure.label}\n{figure.method}".strip()))
        if figure.expand:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)


class ExplainPanel(QFrame):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._money, self.runner = desk, Money(), Runner(self)
        self._figure = Figure("", 0.0)
        self.title, self._context = label(role="headline", wraps=True), label(role="muted", wraps=True)
        self.value, self._unit = label(role="figure"), label(role="muted")
        self._method, self._part_method = label(wraps=True), label(role="muted", wraps=True)
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tree = self._make_tree()
        self._show_row = button("Show in Data", self._go_to_row)
        styled(self, "panel").setLayout(
            column(
                row((self.title, 1), button("Close", self.dismiss, "quiet")),
                self._context,
                column(self.value, self._unit, spacing=0),
                self._method,
                (self.tree, 1),
                self._part_method,
                row(button("Copy", self.copy), self._show_row, None),
                margins=(14, 10, 12, 12),
            )
        )
        self.setMinimumWidth(300)
        self.hide()
        desk.explanation_wanted.connect(self.present)
        desk.scenario_changed.connect(self.dismiss)
        desk.view_changed.connect(self.dismiss)
        desk.calculator.outdated.connect(self.dismiss)  # it would be explaining a figure that is no more

    def _make_tree(self) -> QTreeWidget:
        tree = QTreeWidget(columnCount=2)
        tree.setAccessibleName("Parts")
        tree.setHeaderHidden(True)
        tree.setIndentation(14)
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        tree.itemExpanded.connect(self._open)
        tree.currentItemChanged.connect(self._describe)
        tree.itemActivated.connect(self._activated)
        t.add_action(tree, "Copy", self.copy, QKeySequence.StandardKey.Copy)
        return tree

    def present(self, explanation: Explanation) -> None:
        figure = self._figure = explanation.figure
        self._money = explanation.money.exact
        self.title.setText(figure.label)
        self._context.setText(explanation.context)
        self.value.setText(figure.written(self._money))
        self._unit.setText("" if figure.text else self._money.heading)
        self._method.setText(figure.method)
        self.runner.drop_all()
        self.tree.clear()
        self._describe()
        self._load(figure, self.tree.invisibleRootItem())
        self.show()

    def dismiss(self) -> None:
        self.runner.drop_all()
        if not self.isHidden():
            self.hide()
            self.closed.emit()

    def _open(self, part: _Part) -> None:
        if not part.is_loaded:
            part.is_loaded = True
            self._load(part.figure, part)

    def _load(self, figure: Figure, parent: QTreeWidgetItem) -> None:
        def fill(parts: list[Figure]) -> None:
            items = [_Part(part, self._money) for part in parts]
            parent.addChildren(items)
            parent.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.DontShowIndicatorWhenChildless)
            if len(items) == 1 or (len(items) == 2 and figure is self._figure):
                for item in items:
                    item.setExpanded(bool(item.figure.expand))

        self.runner.submit(object(), figure.parts, fill, self._desk.tell)

    @property
    def _chosen(self) -> Figure:
        part = self.tree.currentItem()
        return part.figure if isinstance(part, _Part) else self._figure

    def _describe(self) -> None:
        self._part_method.setText("" if self._chosen is self._figure else self._chosen.method)
        self._show_row.setEnabled(self._chosen.place is not None)

    def _activated(self) -> None:
        if not self._chosen.expand:
            self._go_to_row()

    def _go_to_row(self) -> None:
        if place := self._chosen.place:
            self._desk.place_wanted.emit(Place(*place))

    def copy(self) -> None:
        """The figure and every part that is open, with each one's level."""
        mark = t.local_decimal_mark()

        def lines(figure: Figure, item: QTreeWidgetItem, level: int) -> Iterator[list[str]]:
            amount = t.spreadsheet_number(figure.value, mark)
            yield [str(level), shielded_text(figure.label), amount, shielded_text(figure.method)]
            for part in map(item.child, range(item.childCount() if not level or item.isExpanded() else 0)):
                if isinstance(part, _Part):
                    yield from lines(part.figure, part, level + 1)

        headings = ["Level", "Figure", shielded_text(self._money.heading or "Amount"), "Method"]
        rows = lines(self._figure, self.tree.invisibleRootItem(), 0)
        QGuiApplication.clipboard().setText(block_text([headings, *rows]))
