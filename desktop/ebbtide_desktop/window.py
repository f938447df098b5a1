"""The main window: the start screen, or the sidebar, the header, a page and the explain panel."""

from datetime import date
from importlib import import_module
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from ebbtide import Plan
from ebbtide.files.folder import SETTINGS
from ebbtide.files.project import SUFFIX
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.dialogs.settings import SettingsDialog
from ebbtide_desktop.dialogs.ties import TiesDialog
from ebbtide_desktop.faults import logged
from ebbtide_desktop.file_actions import FileActions
from ebbtide_desktop.help import HelpWindow
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.menus import add_menus
from ebbtide_desktop.pages.base import Page
from ebbtide_desktop.pages.catalog import PAGES
from ebbtide_desktop.pages.start import StartScreen
from ebbtide_desktop.theme import THEMES, apply_theme
from ebbtide_desktop.widgets.basics import column, framed, row
from ebbtide_desktop.widgets.explain import ExplainPanel
from ebbtide_desktop.widgets.header import Header
from ebbtide_desktop.widgets.problems import MessageBar
from ebbtide_desktop.widgets.sidebar import Sidebar

_FIRST_SIZE, _FRAME = QSize(1360, 820), QSize(8, 40)


def _routine() -> ModuleType:
    """The routine's dialogs bring every result and report with them, which the start screen need not wait for."""
    return import_module("ebbtide_desktop.dialogs.routine")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.desk = desk = Desk(self)
        apply_theme(desk.preferences.text("theme", THEMES[0]))
        self.files, self._pages, self._shown = FileActions(desk, self), dict[str, Page](), ""
        self.help: HelpWindow | None = None
        self.start, self.header, self.messages = StartScreen(desk, self.files), Header(desk), MessageBar()
        self.sidebar = Sidebar(PAGES.values(), self.go_to)
        self.explanation, self._stack = ExplainPanel(desk), QStackedWidget()
        self._lay_out()
        self._plan_actions = add_menus(self)
        self._connect()
        self.setAcceptDrops(True)
        self._show_plan(False)
        if not self.restoreGeometry(desk.preferences.state("geometry")):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - _FRAME))

    def _lay_out(self) -> None:
        self._stack.addWidget(self.start)
        split = QSplitter(childrenCollapsible=False, handleWidth=3)
        split.addWidget(self._stack)
        split.addWidget(self.explanation)
        split.setStretchFactor(0, 1)
        split.setSizes([800, 390])
        main = column(
            self.header, (split, 1), self.messages, spacing=0
        )  # below, so that it moves no control as it comes
        self.setCentralWidget(framed(row(self.sidebar, (main, 1), spacing=0)))

    def _connect(self) -> None:
        desk, files = self.desk, self.files
        desk.told.connect(self.messages.present)
        desk.page_wanted.connect(self.go_to)
        desk.view_wanted.connect(self._show_view)
        desk.place_wanted.connect(self._show_place)
        desk.import_wanted.connect(files.choose_and_import)
        desk.paste_wanted.connect(lambda table, text, adds: files.import_from(text, table, adds))
        desk.settings_wanted.connect(self._edit_settings)
        desk.ties_wanted.connect(lambda: TiesDialog(desk, self).open())
        desk.template_wanted.connect(lambda: files.save_template())
        desk.new_day_wanted.connect(lambda: _routine().NewDayDialog(desk, self).open())
        desk.close_wanted.connect(lambda: _routine().CloseDialog(desk, self).open())
        desk.report_wanted.connect(lambda kind, drill: _routine().ReportDialog(desk, self, kind, drill).open())
        desk.save_wanted.connect(lambda: files.save())
        desk.document.opened.connect(lambda: self._show_plan(True))
        desk.document.changed.connect(self._name_window)
        desk.document.changed.connect(self._offer_pages)
        desk.document.file_changed.connect(self._name_window)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    @property
    def has_plan(self) -> bool:
        return self._stack.currentWidget() is not self.start

    def _show_plan(self, is_open: bool) -> None:
        self.sidebar.setVisible(is_open)
        self.header.setVisible(is_open)
        self.messages.hide()
        for action in self._plan_actions:
            action.setEnabled(is_open)
        if is_open:
            self.go_to("today")
        else:
            self._shown = ""
            self._stack.setCurrentWidget(self.start)
        self._name_window()

    def _name_window(self) -> None:
        document = self.desk.document
        name = (document.file.path.name if document.file else document.title).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – Ebbtide" if self.has_plan else "Ebbtide[*]")
        self.setWindowModified(document.is_unsaved)

    @property
    def offered(self) -> list[str]:
        """The pages for this kind of institution."""
        return [key for key, entry in PAGES.items() if self.desk.plan.settings.institution in entry.institutions]

    def _offer_pages(self) -> None:
        for key, made in self.sidebar.buttons.items():
            made.setVisible(key in self.offered)
        if self._shown and self._shown not in self.offered:
            self.go_to("today")

    def go_to_number(self, number: int) -> None:
        self.go_to(self.offered[number])

    def page(self, key: str) -> Page:
        if key not in self._pages:
            self._pages[key] = PAGES[key].make(self.desk)
            self._stack.addWidget(self._pages[key])
        return self._pages[key]

    def go_to(self, key: str) -> None:
        self._shown = key
        self._stack.setCurrentWidget(self.page(key))
        self.sidebar.mark(key)
        if key != "data":  # there, the explanation is the way back from one row to the next
            self.explanation.dismiss()

    def switch_pane(self) -> None:
        """Tab moves from cell to cell in the editor, so the keyboard needs another way out of it."""
        focused = self.focusWidget() or self
        if self.sidebar.isAncestorOf(focused):
            self.page(self._shown).take_focus()
        elif self.explanation.isVisible() and not self.explanation.isAncestorOf(focused):
            self.explanation.tree.setFocus(Qt.FocusReason.TabFocusReason)
        else:
            self.sidebar.buttons[self._shown].setFocus(Qt.FocusReason.TabFocusReason)

    def _show_view(self, key: str, view: str) -> None:
        self.page(key).show_view(view)
        self.go_to(key)

    def _show_place(self, place: Place) -> None:
        if place.table == "settings":
            self._edit_settings()
        else:
            self.go_to("data")
            self.page("data").go_to(place)

    def _edit_settings(self) -> None:
        def change(plan: Plan) -> None:
            if plan.settings != self.desk.plan.settings:
                self.desk.document.edit("change of settings", plan)

        SettingsDialog(self.desk.plan, change, self).open()

    def show_help(self, topic: str = "") -> None:
        """By default, that of the page in view."""
        self.help = self.help or HelpWindow(self)
        self.help.show_topic(topic or PAGES[self._shown or "guide"].topic)

    def set_theme(self, name: str) -> None:
        self.desk.preferences.remember("theme", name)
        apply_theme(name)
        self.desk.document.changed.emit()  # charts take their colours when they are drawn

    def _follow_system_theme(self) -> None:
        self.set_theme(self.desk.preferences.text("theme", THEMES[0]))

    def close_plan(self) -> None:
        if self.files.may_leave():
            self.desk.document.open(Plan.new(as_of=date.today()))
            self._show_plan(False)

    def report_fault(self, error: BaseException) -> None:
        self.desk.tell([logged(error)])
        self.files.autosave.write_now()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            (self.messages.hide if self.messages.isVisible() else self.explanation.dismiss)()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        event.setDropAction(Qt.DropAction.CopyAction)  # never a move: the file manager would delete the original
        event.accept()
        QTimer.singleShot(0, self, lambda: self._take(path))  # or the file manager would wait for our dialogs

    def _take(self, path: Path) -> None:
        if path.is_dir() or path.name == SETTINGS or SUFFIX in (suffix.lower() for suffix in path.suffixes):
            self.files.open(str(path))
        elif self.has_plan:
            self.files.import_from(path)
        else:
            self.files.new(then_import=path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        self.desk.preferences.remember("geometry", self.saveGeometry())
        self.desk.calculator.close()
        self.files.autosave.close()
        for runner in self.findChildren(Runner):
            runner.close()
        self.desk.document.belongs_to(None)
