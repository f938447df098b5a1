"""The manual in a window of its own. It needs no network, and follows no link out of the manual."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from ebbtide_desktop import manual
from ebbtide_desktop.theme import colours
from ebbtide_desktop.widgets.basics import button, column, label, row

_PICTURE_WIDTH = 700


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("The manual")
        self.document().setDocumentMargin(18)

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        picture, ratio = QImage(str(manual.folder() / QUrl(name).path())), self.devicePixelRatioF()
        if picture.width() > _PICTURE_WIDTH:
            picture = picture.scaledToWidth(int(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def present(self, markdown: str) -> None:
        """Qt's own Markdown has no room around headings or in tables."""
        self.setMarkdown(markdown)
        edit = QTextCursor(self.document())
        edit.beginEditBlock()  # or it is laid out again after each change
        for block in (each for each in self._blocks() if each.blockFormat().headingLevel() > 1):
            spaced = block.blockFormat()
            spaced.setTopMargin(20)
            spaced.setBottomMargin(6)
            QTextCursor(block).setBlockFormat(spaced)
        for table in (each for each in self.document().rootFrame().childFrames() if isinstance(each, QTextTable)):
            ruled = table.format()
            ruled.setCellPadding(5)
            ruled.setBorderCollapse(True)
            ruled.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            ruled.setBorderBrush(QColor(colours().edge))
            ruled.setTopMargin(8)
            ruled.setBottomMargin(8)
            table.setFormat(ruled)
        edit.endEditBlock()

    def go_to(self, anchor: str) -> None:
        for block in self._blocks():
            if block.blockFormat().headingLevel() and manual.anchor_of(block.text()) == anchor:
                self.setTextCursor(QTextCursor(block))
                self.document().size()  # lays it all out, so that the scroll bar reaches
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(int(top) - 8)
                return


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ebbtide manual")
        self._visited: list[str] = []
        self.reader, self.contents = _Reader(), QListWidget()
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.contents.setAccessibleName("Contents")
        self.contents.addItems([manual.title_of(name) for name in manual.ORDER])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self._back = button("Back", self._go_back)
        self._nothing = label("No page has those words.", "muted")
        self._nothing.hide()
        left = column(self.search, self._nothing, (self.contents, 1), row(self._back, None))
        self.setLayout(row(left, (self.reader, 1), spacing=12, margins=(12, 12, 12, 12)))
        self.contents.currentRowChanged.connect(self._choose)
        self.reader.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self._go_back)
        self.resize(QSize(1040, 680).boundedTo(self.screen().availableSize() - QSize(40, 60)))

    @property
    def topic(self) -> str:
        return self._visited[-1]

    def show_topic(self, topic: str) -> None:
        self.show()
        self.raise_()
        self.activateWindow()
        self.search.clear()
        self._visit(topic)
        self.reader.setFocus()

    def _visit(self, topic: str) -> None:
        name, _, anchor = topic.partition("#")
        self._visited += [topic] * (self._visited[-1:] != [topic])
        self._back.setEnabled(len(self._visited) > 1)
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(manual.ORDER.index(name))
        self.reader.present(manual.text_of(name))
        self.reader.go_to(anchor)

    def _choose(self, at: int) -> None:
        if at >= 0:
            self._visit(manual.ORDER[at])
            self._find()

    def _go_back(self) -> None:
        if len(self._visited) > 1:
            self._visited.pop()
            self._visit(self.topic)

    def _follow(self, link: QUrl) -> None:
        name = PurePosixPath(link.path()).stem or self.topic.partition("#")[0]
        if link.isRelative() and name in manual.ORDER:
            self._visit(f"{name}#{link.fragment()}".rstrip("#"))

    def _narrow(self, words: str) -> None:
        holding = [at for at, name in enumerate(manual.ORDER) if words.casefold() in manual.text_of(name).casefold()]
        for at in range(self.contents.count()):
            self.contents.setRowHidden(at, at not in holding)
        self._nothing.setVisible(not holding)
        if holding and self.contents.currentRow() not in holding:
            self.contents.setCurrentRow(holding[0])
        elif words:
            self.reader.moveCursor(QTextCursor.MoveOperation.Start)
            self._find()

    def _find(self) -> None:
        """The next place on this page, from the top again after the last."""
        if (words := self.search.text()) and not self.reader.find(words):
            self.reader.moveCursor(QTextCursor.MoveOperation.Start)
            self.reader.find(words)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._visited:
            self._visit(self.topic)  # links take their colour as they are read
