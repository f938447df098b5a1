"""The main window: the start screen, or the sidebar, the header, a page and the explain panel."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from ebbtide import Plan
from ebbtide.files.folder import SETTINGS
from ebbtide.files.project import SUFFIX
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.dialogs.routine import CloseDialog, NewDayDialog, ReportDialog
from ebbtide_desktop.dialogs.settings import SettingsDialog
from ebbtide_desktop.dialogs.ties import TiesDialog
from ebbtide_desktop.faults import logged
from ebbtide_desktop.file_actions import FileActions
from ebbtide_desktop.menus import add_menus
from ebbtide_desktop.pages.data import DataPage
from ebbtide_desktop.pages.drills import DrillsPage
from ebbtide_desktop.pages.forecast import ForecastPage
from ebbtide_desktop.pages.funding import FundingPage
from ebbtide_desktop.pages.guide import GuidePage
from ebbtide_desktop.pages.insurer import InsurerPage
from ebbtide_desktop.pages.ladder import LadderPage
from ebbtide_desktop.pages.liquidity_plan import PlanPage
from ebbtide_desktop.pages.page import Page, ResultPage
from ebbtide_desktop.pages.ratios import RatiosPage
from ebbtide_desktop.pages.start import StartScreen
from ebbtide_desktop.pages.stress import StressPage
from ebbtide_desktop.pages.today import TodayPage
from ebbtide_desktop.theme import THEMES, apply_theme
from ebbtide_desktop.widgets.basics import column, framed, row
from ebbtide_desktop.widgets.explain import ExplainPanel
from ebbtide_desktop.widgets.header import Header
from ebbtide_desktop.widgets.problems import MessageBar
from ebbtide_desktop.widgets.sidebar import Sidebar

_FIRST_SIZE, _FRAME = QSize(1360, 820), QSize(8, 40)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.desk = desk = Desk(self)
        apply_theme(desk.preferences.text("theme", THEMES[0]))
        self.files, self.data = FileActions(desk, self), DataPage(desk)
        results = (
            ForecastPage(desk),
            LadderPage(desk),
            FundingPage(desk),
            StressPage(desk),
            RatiosPage(desk),
            InsurerPage(desk),
            PlanPage(desk),
            DrillsPage(desk),
        )
        pages = (TodayPage(desk), self.data, *results, GuidePage(desk))
        self.pages: dict[str, Page] = {page.key: page for page in pages}
        self.start, self.header, self.messages = StartScreen(desk, self.files), Header(desk), MessageBar()
        self.sidebar = Sidebar([(page.key, page.title) for page in pages], self.go_to)
        self.explanation, self._stack = ExplainPanel(desk), QStackedWidget()
        self._lay_out()
        self._plan_actions = add_menus(self)
        self._connect()
        self.setAcceptDrops(True)
        self._show_plan(False)
        if not self.restoreGeometry(desk.preferences.state("geometry")):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - _FRAME))

    def _lay_out(self) -> None:
        for page in (self.start, *self.pages.values()):
            self._stack.addWidget(page)
        split = QSplitter(childrenCollapsible=False, handleWidth=3)
        split.addWidget(self._stack)
        split.addWidget(self.explanation)
        split.setStretchFactor(0, 1)
        split.setSizes([800, 390])
        main = column(self.header, self.messages, (split, 1), spacing=0)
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
        desk.new_day_wanted.connect(lambda: NewDayDialog(desk, self).open())
        desk.close_wanted.connect(lambda: CloseDialog(desk, self).open())
        desk.report_wanted.connect(lambda kind, drill: ReportDialog(desk, self, kind, drill).open())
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
        return [key for key, page in self.pages.items() if self.desk.plan.settings.institution in page.institutions]

    def _offer_pages(self) -> None:
        for key, made in self.sidebar.buttons.items():
            made.setVisible(key in self.offered)
        if isinstance(page := self._stack.currentWidget(), Page) and page.key not in self.offered:
            self.go_to("today")

    def go_to_number(self, number: int) -> None:
        self.go_to(self.offered[number])

    def go_to(self, key: str) -> None:
        self._stack.setCurrentWidget(self.pages[key])
        self.sidebar.mark(key)
        if key != "data":  # there, the explanation is the way back from one row to the next
            self.explanation.dismiss()

    def _show_view(self, key: str, view: str) -> None:
        if isinstance(page := self.pages[key], ResultPage):
            page.show_view(view)
        self.go_to(key)

    def _show_place(self, place: Place) -> None:
        if place.table == "settings":
            self._edit_settings()
        else:
            self.go_to("data")
            self.data.go_to(place)

    def _edit_settings(self) -> None:
        def change(plan: Plan) -> None:
            if plan.settings != self.desk.plan.settings:
                self.desk.document.edit("change of settings", plan)

        SettingsDialog(self.desk.plan, change, self).open()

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
        for runner in (self.explanation.runner, self.data.editor.runner):
            runner.close()
        self.files.autosave.close()
        self.desk.document.belongs_to(None)
