"""What every view of every page must do, with any plan."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QSlider,
    QTabBar,
    QWidget,
)

from ebbtide import open_plan
from ebbtide.samples import SAMPLES
from ebbtide_desktop import manual
from ebbtide_desktop.dialogs.dialog import Dialog
from ebbtide_desktop.pages.catalog import PAGES
from ebbtide_desktop.pages.page import ResultPage
from ebbtide_desktop.theme import DARK, LIGHT
from ebbtide_desktop.widgets.answer import Answer, Need
from ebbtide_desktop.widgets.statement_table import StatementTable
from tests.desktop.plans import TIED
from tests.desktop.user import every_view
from tests.helpers import plan_of, position

_CONTROLS = QAbstractButton | QComboBox | QLineEdit | QSlider | QTabBar | QAbstractItemView
_A_TIME = re.compile(r"\d|^(Overnight|Today|Long term)")
_PLANS = {
    "empty": plan_of,
    "markup": lambda: TIED,
    "degenerate": lambda: plan_of(position("cash", 0), sources=[{"source": "Endless", "kind": "borrow"}]),
    "faulty": lambda: TIED.with_rows("positions", [position("Unknown", None)]),
    **{name: sample.make for name, sample in SAMPLES.items()},
}


def _controls(page):
    def is_own(widget):
        return not isinstance(widget, QHeaderView) and not isinstance(widget.parentWidget(), _CONTROLS)

    found = (each for each in page.findChildren(QWidget) if isinstance(each, _CONTROLS))
    return [each for each in found if each.isVisible() and each.isEnabled() and is_own(each)]


def _control_faults(control):
    words = control.accessibleName() or (control.text() if isinstance(control, QAbstractButton) else "")
    if isinstance(control, QTabBar):
        for at in (at for at in range(control.count()) if control.isTabVisible(at) and not control.tabToolTip(at)):
            yield f"the tab {control.tabText(at)} has no tooltip"
    elif not words:
        yield f"a {type(control).__name__} has no name"
    if not control.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield f"Tab does not reach {words}"
    if isinstance(control, QComboBox) and not control.toolTip():
        yield f"the list {words} has no tooltip"
    if isinstance(control, QPushButton) and control.width() < control.minimumSizeHint().width():
        yield f"the button {words} is cut off"


def _table_faults(table):
    model = table.model()
    for column, heading in enumerate(model.statement.columns):
        if not (
            _A_TIME.search(heading) or model.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
        ):
            yield f"the heading {heading!r} has no tooltip"
    for at, row in enumerate(model.statement.rows):
        for column in (column for column in row.alerts if "▲" not in model.index(at, column).data()):
            yield f"only colour marks {row.label}, {model.statement.columns[column]}"
        if any(
            re.search(r"\b(nan|inf|None)\b", model.text(at, column)) and column not in model.statement.text_columns
            for column in range(model.columnCount())
        ):
            yield f"{row.label} shows a programmer's value"


def _faults(user, page, ground):
    if (user.window.width(), user.window.height()) != (1366, 700):
        yield "it does not fit a laptop"
    if page.grab().toImage().pixelColor(1, 1).name() != ground.lower():
        yield "it does not follow the theme"
    if "As of" not in user.window.header.facts.text():
        yield "the date is not in view"
    if page.minimumSizeHint().width() > page.width() - user.window.explanation.minimumWidth():
        yield "it leaves no room for an explanation"
    for control in _controls(page):
        yield from _control_faults(control)
        yield from _table_faults(control) if isinstance(control, StatementTable) else ()


@pytest.mark.parametrize("name", _PLANS)
def test_every_view_keeps_the_contract(user, name):
    theme, colours = (("light", LIGHT), ("dark", DARK))[list(_PLANS).index(name) % 2]
    user.window.set_theme(theme)
    user.has(plan := _PLANS[name]())
    faults, shown = set(), set()
    for page in every_view(user):
        faults |= {f"{page.key}: {fault}" for fault in _faults(user, page, colours.window)}
        if isinstance(page, ResultPage):
            shown.add(
                next((kind for kind in (Answer, Need) if isinstance(page.view.shown, kind)), type(page.view.shown))
            )
    assert not sorted(faults)
    assert shown - {Need} == {Answer, *[tuple] * (name == "faulty")}
    assert (user.desk.plan is plan, user.message) == (True, "")


def test_every_page_is_reached_by_keys_and_has_its_help(user):
    user.has(open_plan("sample:textbook-gap"))
    for number, key in enumerate(user.window.offered, 1):
        user.press(f"Ctrl+{number % 10}")
        page = user.window.page(key)
        assert page.isVisible()
        user.press("F1")
        assert (user.window.help.topic, len(user.window.help.reader.toPlainText()) > 500) == (PAGES[key].topic, True)
        user.window.help.close()
        user.wait()


def test_tab_goes_round_every_page_and_is_never_trapped(user):
    user.has(open_plan("sample:textbook-gap"))
    for key in user.window.offered:
        page, reached = user.page(key), set()
        user.window.sidebar.buttons[key].setFocus()
        for _ in range(70):
            user.press("F6" if user.window.focusWidget() is user.editor else "Tab")
            reached.add(user.window.focusWidget())
        assert {*_controls(page), user.window.sidebar.buttons[key]} <= reached, key


def test_the_manual_follows_links_goes_back_and_searches(user):
    user.press("F1")
    help_ = user.window.help
    help_.reader.anchorClicked.emit("stress.md#reverse-stress")
    assert help_.reader.textCursor().block().text() == "Reverse stress"
    assert help_.reader.verticalScrollBar().value() > 0
    help_.reader.anchorClicked.emit("https://example.org/window.md")
    assert help_.topic == "stress#reverse-stress"
    user.click("Back")
    assert help_.topic == "first-plan"
    user.fill(help_.search, "pdf/a")
    assert (help_.topic, help_.reader.textCursor().selectedText()) == ("reports", "PDF/A")


def test_enter_applies_a_dialog_wherever_the_focus_has_been(user):
    user.has(plan_of(position("cash", 1)))
    user.press("Ctrl+,")
    user.dialog.activateWindow()
    user.until(user.dialog.name.hasFocus)
    user.type("Ours")
    user.press("Shift+Tab", "Shift+Tab", "Tab", "Tab", "Return")
    assert user.desk.plan.settings.name == "Ours"


def test_each_dialogs_help_exists():
    for dialog in Dialog.__subclasses__():
        name, _, anchor = dialog.TOPIC.partition("#")
        assert anchor in ["", *map(manual.anchor_of, re.findall(r"(?m)^#+ (.*)", manual.text_of(name)))]
