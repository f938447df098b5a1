"""Works the window as a person does: by clicks and keys, on what can be seen."""

import time

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox

from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.pages.catalog import PAGES
from ebbtide_desktop.pages.page import ResultPage, ViewsPage

Key = Qt.Key
_LEFT = Qt.MouseButton.LeftButton
_GIVE_UP_SECONDS = 120


class User:
    def __init__(self, qtbot, window):
        self.window, self.desk = window, window.desk
        self._expected, self.asked = [], []
        self._watch = QTimer(interval=10)
        self._watch.timeout.connect(self._answer_dialog)
        self._watch.start()
        window.resize(1366, 700)
        window.show()
        qtbot.waitExposed(window)
        window.activateWindow()

    @property
    def editor(self):
        return self.window.page("data").editor

    def leave(self):
        self._watch.stop()
        while dialog := QApplication.activeModalWidget():
            dialog.reject()
        self.window.files.may_leave = lambda: True  # nobody is left to answer
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        assert not self._expected, "a question that the test expected was never asked"

    def until(self, is_done):
        deadline = time.monotonic() + _GIVE_UP_SECONDS
        QApplication.processEvents()
        while not is_done():
            assert time.monotonic() < deadline, "the window never got there"
            time.sleep(0.005)  # Qt's own wait would keep the interpreter's lock from the workers
            QApplication.processEvents()

    def wait(self):
        self.until(lambda: not any(runner.is_busy for runner in self.window.findChildren(Runner)))
        if not self.dialog:
            self.window.activateWindow()  # a desktop does this when a dialog closes
        QApplication.processEvents()

    def has(self, plan):
        self.desk.document.open(plan)
        self.wait()

    @property
    def dialog(self):
        return next((each for each in self.window.findChildren(QDialog) if each.isVisible()), None)

    @property
    def message(self):
        return self.window.messages.text.text() if self.window.messages.isVisible() else ""

    def will_answer(self, *answers):
        """For the next questions or file dialogs, which block: a button's words, or a path to type."""
        self._expected += answers

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QMessageBox | QFileDialog):
            return
        if not self._expected:
            dialog.reject()
            raise AssertionError(f"an unexpected question: {getattr(dialog, 'text', dialog.windowTitle)()}")
        answer = self._expected.pop(0)
        if isinstance(dialog, QMessageBox):
            self.asked.append(dialog.text())
            QTest.mouseClick(self._button(answer, dialog), _LEFT)
        else:
            (name := dialog.findChild(QLineEdit, "fileNameEdit")).setText(str(answer))
            QTest.keyClick(name, Key.Key_Return)

    def _button(self, words, within):
        def said(button):
            return (button.text() or button.accessibleName()).replace("&", "").strip()

        return next(each for each in within.findChildren(QAbstractButton) if each.isVisible() and said(each) == words)

    def click(self, words):
        button = self._button(words, self.dialog or self.window)
        assert button.isEnabled()
        QTest.mouseClick(button, _LEFT)
        self.wait()

    def click_cell(self, table, row, column):
        table.scrollTo(index := table.model().index(row, column))
        QTest.mouseClick(table.viewport(), _LEFT, pos=table.visualRect(index).center())
        self.wait()

    def click_tab(self, bar, title):
        place = next(at for at in range(bar.count()) if bar.tabText(at) == title)
        QTest.mouseClick(bar, _LEFT, pos=bar.tabRect(place).center())
        self.wait()

    def pick(self, box, words):
        place = box.findText(words)
        assert place >= 0
        while (current := box.currentIndex()) != place:
            QTest.keyClick(box, Key.Key_Down if current < place else Key.Key_Up)
            self.wait()

    def fill(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)

    def press(self, *shortcuts):
        for each in shortcuts:
            keys = QKeySequence(each)[0]
            QTest.keyClick(self._focus(), keys.key(), keys.keyboardModifiers())
            self.wait()

    def type(self, text):
        """A tab or a line end is that key."""
        for letter in text:
            QTest.keyClick(self._focus(), {"\t": Key.Key_Tab, "\n": Key.Key_Return}.get(letter, letter))
            QApplication.processEvents()
        self.wait()

    def _focus(self):
        return QApplication.activePopupWidget() or QApplication.focusWidget() or self.window

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def page(self, key):
        self.click(PAGES[key].title)
        return self.window.page(key)

    def edit(self, table, row=0, column=""):
        data = self.page("data")
        data.show_table(table)
        self.editor.go_to(row, column)
        self.wait()


def shown_row(page, label):
    model = page.view.table.model()
    at = [row.label for row in model.statement.rows].index(label)
    return [model.index(at, column).data() for column in range(model.columnCount())]


def every_view(user):
    """Gives each page, once for each of its tabs and views."""
    for key in user.window.offered:
        if not isinstance(page := user.page(key), ResultPage):
            yield page
            continue
        for at in (at for at in range(page.tabs.count()) if page.tabs.isTabVisible(at)):
            user.click_tab(page.tabs, page.tabs.tabText(at))
            yield page
            for view in page.VIEWS[at][1][1:] if isinstance(page, ViewsPage) else ():
                user.pick(page.views, view)
                yield page
