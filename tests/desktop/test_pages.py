"""What the pages of results do."""

import threading
from datetime import date

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel
from pytest import approx

from ebbtide import open_plan
from ebbtide.files.pasting import block_in
from ebbtide_desktop.faults import log_path
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.pages.page import ResultPage
from ebbtide_desktop.theme import DARK
from ebbtide_desktop.widgets.answer import Answer
from tests.desktop.plans import LEVELS, MARKUP, TIED
from tests.desktop.user import every_view, shown_row
from tests.helpers import ladder, monthly_history, plan_of, position


def test_no_label_or_tooltip_draws_a_users_text_as_markup(user):
    user.has(TIED)
    for page in (page for page in every_view(user) if isinstance(page, ResultPage)):
        model = page.view.table.model()
        tips = [
            model.headerData(at, Qt.Orientation.Vertical, Qt.ItemDataRole.ToolTipRole) for at in range(model.rowCount())
        ]
        labels = user.window.findChildren(QLabel)
        assert not [each for each in [*tips, *(label.toolTip() for label in labels)] if MARKUP in each]
        assert {label.textFormat() for label in labels if MARKUP in label.text()} == {Qt.TextFormat.PlainText}


def test_the_statement_model_keeps_qts_rules(user, qtmodeltester):
    model = user.window.page("ladder").view.table.model()
    qtmodeltester.check(model)
    user.has(open_plan("sample:textbook-gap"))
    user.page("ladder")
    assert model.rowCount() > 10
    qtmodeltester.check(model)


def test_a_click_explains_a_figure_down_to_its_row(user):
    user.has(plan_of(position("cash", 1), position("retail_term", 1000, 5, id="CD-9"), buckets=[7]))
    user.click_cell(user.page("ladder").view.table, 2, 0)
    panel = user.window.explanation
    leaf = panel.tree.topLevelItem(0).child(0).child(0)
    assert (panel.value.text(), leaf.text(0)) == ("1,000.00", "CD-9 · matures 5 Jan 2027")
    panel.tree.setCurrentItem(leaf)
    user.click("Show in Data")
    assert (user.editor.isVisible(), user.editor.currentIndex().row()) == (True, 1)
    user.press("Ctrl+-")
    assert panel.isHidden()


def test_a_table_copies_as_exact_numbers_whatever_its_scale(user):
    product = {"product": "=Evil", "like": "retail_term"}
    user.has(plan_of(position("=Evil", 1_234_567_890.12, 5), products=[product], buckets=[7], currency="USD"))
    page = user.page("ladder")
    assert shown_row(page, "=Evil") == ["1,234,568"]
    page.view.table.setFocus()
    user.press("Ctrl+A", "Ctrl+Shift+C")
    block = block_in(QGuiApplication.clipboard().text())
    assert (block[0], block[4]) == (["USD", "7 days, 7 Jan 2027"], ["'=Evil", "1234567890.12"])


def test_a_chart_reads_out_under_the_pointer_and_copies_as_a_picture(user):
    user.has(open_plan("sample:textbook-gap"))
    user.window.set_theme("dark")
    (chart,) = user.page("ladder").view.charts
    canvas = chart.read_out.parentWidget().viewport()
    for shift in (0, 5):
        QTest.mouseMove(canvas, canvas.rect().center() + QPoint(shift, 0))
    user.until(chart.read_out.isVisible)
    assert "Cumulative gap: −60.0" in chart.read_out.text()
    chart.setFocus()
    user.press("Right")
    assert "Cumulative gap: 208.0" in chart.read_out.text()
    user.press("Ctrl+C")
    assert QGuiApplication.clipboard().image().pixelColor(chart.width() // 2, 3).name() == DARK.surface.lower()


def test_buckets_and_scope_change_the_ladder(user):
    user.has(plan_of(position("retail_term", 5, 9, entity="North"), position("retail_term", 2, 9, entity="South")))
    page = user.page("ladder")
    user.pick(page.buckets, "30/90/365")
    assert shown_row(page, "Uses") == ["7.00", "–", "–"]
    assert not user.window.isWindowModified()
    user.pick(user.window.header.entity, "South")
    assert shown_row(page, "Uses")[0] == "2.00"
    assert "South only" in user.window.header.facts.text()
    user.desk.document.edit_table("removal", user.desk.plan["positions"].without([1]))
    user.wait()
    assert shown_row(page, "Uses")[0] == "5.00"


def test_an_error_leads_to_its_cell(user):
    user.has(plan_of(position("cash", 1), position("mortgage", None)))
    errors = user.page("ladder").view.errors
    QTest.mouseClick(errors.viewport(), Qt.MouseButton.LeftButton, pos=errors.visualItemRect(errors.item(0)).center())
    user.wait()
    assert user.editor.currentIndex() == user.editor.model().index(1, 2)
    assert user.editor.currentIndex().data().startswith("✕")


def test_a_finding_is_overruled_and_the_ruling_taken_back(user):
    user.has(TIED)
    page = user.page("forecast")
    user.click_tab(page.tabs, "Findings")
    at = [str(finding.date) for finding in page.view.shown.forecast.findings].index("2024-07-31")
    user.click_cell(page.view.table, at, 0)
    user.click("Keep as ordinary data")
    assert user.desk.plan["rulings"].rows() == [{"series": MARKUP, "date": date(2024, 7, 31), "treat": "keep"}]
    user.click_cell(page.view.table, [each.by_user for each in page.view.shown.forecast.findings].index(True), 0)
    user.click("Take the ruling back")
    assert user.desk.plan.with_rows("changes", []) == TIED


def test_the_desk_chooses_a_model_adjusts_and_starts_an_outlook(user):
    user.has(TIED)
    page = user.page("forecast")
    user.pick(page.model, "Calendar regression")
    assert user.desk.plan["models"].value(0, "model") == "regression"
    user.click_tab(page.tabs, "In the plan")
    user.click("Add an adjustment…")
    user.fill(user.dialog.amount, "(40)")
    user.click("Add")
    assert "needs a date, an amount and a reason" in user.dialog.refusal.text()
    user.fill(user.dialog.reason, "Escrow")
    user.click("Add")
    assert shown_row(page, "31 Jan 2027")[1] == "−40.0"
    before = ladder(user.desk.plan)["cumulative"][-1]
    user.click("Start an outlook")
    assert (user.editor.table.spec.name, len(user.editor.table)) == ("outlook", 12)
    assert ladder(user.desk.plan)["cumulative"][-1] == approx(before, abs=0.01)


def test_fitting_can_be_stopped_and_resumed(user):
    user.desk.document.open(TIED.with_rows("history", monthly_history(MARKUP, LEVELS[:30])))  # never fitted before
    user.until(lambda: user.window.header.working.isVisible() and user.desk.calculator.fits.is_fitting)
    user.click("Stop")
    assert user.window.page("today").view.shown.title == "Fitting was stopped"
    user.click("Resume fitting")
    assert isinstance(user.window.page("today").view.shown, Answer)


def test_a_superseded_result_is_never_delivered(user):
    runner, release, delivered = Runner(user.window), threading.Event(), []
    runner.submit("key", lambda: release.wait() and "old", delivered.append, delivered.append)
    runner.submit("key", lambda: "new", delivered.append, delivered.append)
    release.set()
    user.wait()
    runner.close()
    assert delivered == ["new"]


def test_an_unexpected_error_is_told_logged_and_keeps_the_plan(user, qtbot, monkeypatch):
    user.has(plan := plan_of(position("cash", 1)))
    monkeypatch.setattr("ebbtide_desktop.pages.ladder.ladder_statement", lambda *_: 1 / 0)
    with qtbot.captureExceptions() as raised:
        page = user.page("ladder")
    user.window.report_fault(raised[0][1])
    assert "a fault in Ebbtide" in page.view.shown[0].cause
    assert "unexpected error" in user.message
    assert "ZeroDivisionError" in log_path().read_text("utf-8")
    assert user.desk.plan is plan
