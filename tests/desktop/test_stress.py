"""The Stress page, and the funding run on the Funding page."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from ebbtide.funding import programme
from tests.desktop.user import shown_row
from tests.helpers import plan_of, position, source
from tests.stress.plans import random_plan, shock

PLAN = plan_of(
    position("government_bond", 100, 1000),
    position("retail_current", 100),
    sources=[
        source("Deep", asset="government_bond", haircut=50, priority=1),
        source("Fine", asset="government_bond", haircut=10, rate=36.5, priority=2, credit_line=True),
    ],
    shocks=[shock("runoff", 60, 3)],
    horizon_days=30,
)


def test_scenarios_side_by_side_follow_the_switches(user):
    user.has(PLAN)
    page = user.page("stress")
    assert shown_row(page, "S") == ["2 days", "▲ 2 days", "all 30", "–", "0.63", "1.50×"]  # 22.5 × 0.1% × 28 days
    user.click("No credit lines for 30 days")
    assert shown_row(page, "S")[2:4] == ["▲ 2 days", "▲ 10.00"]
    user.click("Add the library")
    assert page.view.table.model().rowCount() == 13


def test_the_slider_redraws_the_policy_as_it_moves_and_solves_the_cheapest_on_release(user):
    user.has(PLAN)
    page = user.page("stress")
    user.click_tab(page.tabs, "Cash")
    slider = page.scenario.slider
    handle = QPoint(slider.width() // 3, slider.height() // 2)
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=handle)
    QTest.mouseMove(slider, handle + QPoint(slider.width(), 0))
    user.wait()
    assert (user.desk.severity, page.view.headline.text()) == (
        3,
        "▲ Policy: Cash lasts 2 days; 50.0 short on 3 Jan 2027.",
    )
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=handle + QPoint(slider.width(), 0))
    user.wait()
    assert page.view.headline.text() == "▲ Cheapest: Cash lasts 2 days; 10.0 short on 3 Jan 2027."
    assert not user.window.isWindowModified()


def test_the_funding_page_gives_the_orders_and_what_holds_the_policy_back(user):
    user.has(PLAN)
    page = user.page("funding")
    user.click_tab(page.tabs, "Orders")
    assert shown_row(page, "3 Jan 2027: Ask Fine, against Government bonds") == ["22.50", "25.00", "3 Jan 2027"]
    user.click_tab(page.tabs, "Funding run")
    user.pick(page.way, "Policy")
    assert shown_row(page, "Fine")[1] == "its collateral"
    assert "The policy order lasts 28 days less than the best." in page.view.headline.text()


def test_a_page_left_while_it_was_working_catches_up(user):
    user.has(PLAN)
    user.window.go_to("stress")
    user.window.go_to("ladder")
    user.wait()
    assert shown_row(user.page("stress"), "S")[-1] == "1.50×"


def test_a_solver_failure_is_shown_in_place_of_a_result(user, monkeypatch):
    user.has(random_plan(1))
    monkeypatch.setattr(programme, "TIME_LIMIT_SECONDS", 0.0)
    assert "The solver gave no result" in user.page("stress").view.errors.item(0).text()
