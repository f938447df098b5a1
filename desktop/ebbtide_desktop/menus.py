"""The menu bar."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

from ebbtide.samples import PREFIX, SAMPLES
from ebbtide_desktop.faults import log_path
from ebbtide_desktop.pages.catalog import PAGES
from ebbtide_desktop.theme import THEMES
from ebbtide_desktop.widgets.basics import caption

if TYPE_CHECKING:
    from ebbtide_desktop.window import MainWindow

_Key = QKeySequence.StandardKey


def _add(menu: QMenu, text: str, act: Callable[[], object], keys: Any = None) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: act())
    if keys:
        action.setShortcut(QKeySequence(keys))
    return action


def _list_recent(window: "MainWindow", menu: QMenu) -> None:
    menu.clear()
    for path in window.desk.preferences.recent:
        _add(menu, caption(str(path)), partial(window.files.open, str(path)))
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)


def _file_menu(window: "MainWindow") -> list[QAction]:
    menu, files = window.menuBar().addMenu("&File"), window.files
    _add(menu, "&New plan…", files.new, _Key.New)
    _add(menu, "&Open…", files.choose_and_open, _Key.Open)
    recent, samples = menu.addMenu("Open &recent"), menu.addMenu("Open a sa&mple")
    recent.aboutToShow.connect(lambda: _list_recent(window, recent))
    for key, sample in SAMPLES.items():
        _add(samples, sample.title, partial(files.open, PREFIX + key))
    menu.addSeparator()
    of_a_plan = [
        _add(menu, "&Save", files.save, _Key.Save),
        _add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S"),
        menu.addSeparator(),
        _add(menu, "Start a new &day…", window.desk.new_day_wanted.emit, "Ctrl+D"),
        _add(menu, "C&lose the day…", window.desk.close_wanted.emit, "Ctrl+L"),
        _add(menu, "&Write a report…", lambda: window.desk.report_wanted.emit("pack", ""), "Ctrl+P"),
        menu.addSeparator(),
        _add(menu, "&Import…", files.choose_and_import, "Ctrl+I"),
        _add(menu, "&Export to a plan folder…", files.export),
    ]
    _add(menu, "Save a &template…", files.save_template)
    menu.addSeparator()
    of_a_plan.append(_add(menu, "&Close the plan", window.close_plan, "Ctrl+W"))
    _add(menu, "&Quit", window.close, "Ctrl+Q")
    return of_a_plan


def _list_focused_actions(menu: QMenu, borrowed: list[QAction]) -> None:
    """The table or chart in use lends the menu its own actions, so that they can be found."""
    for action in borrowed:
        menu.removeAction(action)
    focused = QApplication.focusWidget()
    borrowed[:] = [action for action in (focused.actions() if focused else []) if action.text()]
    menu.addActions(borrowed)


def _edit_menu(window: "MainWindow") -> list[QAction]:
    menu, desk = window.menuBar().addMenu("&Edit"), window.desk
    undo, redo = (
        desk.document.edits.createUndoAction(menu, "&Undo"),
        desk.document.edits.createRedoAction(menu, "&Redo"),
    )
    undo.setShortcuts(_Key.Undo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    undo.triggered.connect(lambda: desk.tell(f"Undone: {desk.document.edits.redoText()}."))
    redo.triggered.connect(lambda: desk.tell(f"Redone: {desk.document.edits.undoText()}."))
    menu.addActions([undo, redo])
    menu.addSeparator()
    of_a_plan = [
        _add(menu, "&Settings…", desk.settings_wanted.emit, "Ctrl+,"),
        _add(menu, "&Tie products to series…", desk.ties_wanted.emit),
    ]
    menu.addSeparator()
    menu.aboutToShow.connect(partial(_list_focused_actions, menu, []))
    return of_a_plan


def _view_menu(window: "MainWindow") -> list[QAction]:
    menu = window.menuBar().addMenu("&View")
    of_a_plan = [
        _add(menu, PAGES[key].title, partial(window.go_to_number, number), f"Ctrl+{(number + 1) % 10}" * (number < 10))
        for number, key in enumerate(window.offered)
    ]
    of_a_plan.append(_add(menu, "Next pane", window.switch_pane, "F6"))
    menu.addSeparator()
    themes = QActionGroup(menu)
    for name in THEMES:
        action = _add(menu, f"{name.capitalize()} theme", partial(window.set_theme, name))
        action.setCheckable(True)
        action.setChecked(name == window.desk.preferences.text("theme", THEMES[0]))
        themes.addAction(action)
    return of_a_plan


def _about(window: "MainWindow") -> None:
    text = (
        f"Ebbtide {version('ebbtide')}\n\nA liquidity planner for treasury desks. It works offline.\n\n"
        f"Unexpected errors are logged in {log_path()}."
    )
    QMessageBox.about(window, "About Ebbtide", text)


def add_menus(window: "MainWindow") -> list[QAction]:
    """Gives the actions that need an open plan."""
    of_a_plan = [*_file_menu(window), *_edit_menu(window), *_view_menu(window)]
    menu = window.menuBar().addMenu("&Help")
    _add(menu, "&Help on this page", window.show_help, "F1")
    _add(menu, "&Glossary", lambda: window.show_help("glossary"))
    _add(menu, "&Keys", lambda: window.show_help("window#keys"))
    _add(menu, "&About Ebbtide", lambda: _about(window))
    return of_a_plan
