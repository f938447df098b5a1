from PySide6.QtCore import Qt

from ebbtide import open_plan
from tests.contingency.test_drills import PLAN
from tests.desktop.user import shown_row
from tests.helpers import plan_of, position, source


def start_drill(user, minutes=""):
    user.has(PLAN)
    page = user.page("drills")
    user.click("Start a drill…")
    user.fill(user.dialog.days, "6")
    user.fill(user.dialog.minutes, minutes)
    user.click("Start")
    return page


def test_a_drill_is_played_to_survival_across_a_save(user, tmp_path):
    page = start_drill(user)
    room = page.room
    user.click("End the day")
    assert room.news.text() == "A rumour. Out of reach: Treasurer."
    user.click_cell(room.sources, 0, 1)
    user.click("Raise")
    assert "Nobody who may raise cash" in user.message
    user.pick(room.stage, "Watch")
    user.click("Declare")
    room.actions_due.setFocus()
    room.actions_due.setCurrentRow(0)
    user.press("Space")
    assert room.actions_due.item(0).checkState() == Qt.CheckState.Checked
    user.click("End the day")
    user.will_answer(tmp_path / "drill.ebb")
    user.press("Ctrl+S", "Ctrl+W")
    user.window.files.open(str(tmp_path / "drill.ebb"))
    user.page("drills")
    assert "day 3  ·  Stage: watch" in room.day.text()
    user.click_cell(room.sources, 0, 1)
    user.fill(room.amount, "0.03k")
    user.click("Raise")
    user.fill(room.note, "Asked early\r")
    user.wait()
    for _ in range(4):
        user.click("End the day")
    assert page.view.headline.text() == "The team lasted all 6 days, and scored 85."
    user.click("Make follow-ups")
    assert [row["finding"] for row in user.desk.plan["follow_ups"].rows()] == [
        "Stress was due on Tue 5 Jan, and was never declared.",
        "Not done in time: Meet.",
        "On one day, nobody who may raise cash could be reached: name a deputy.",
    ]
    assert user.desk.plan["positions"].equals(PLAN["positions"])


def test_a_drill_is_played_to_failure_and_the_clock_ends_a_day(user):
    page = start_drill(user, "5")
    assert page.room.clock.text() in ("5:00", "4:59", "4:58")
    page.room.seconds_left = 1
    page.room.tick()
    user.wait()
    assert "day 2" in page.room.day.text()
    for _ in range(3):
        user.click("End the day")
    user.click_cell(page.room.sources, 1, 1)
    user.click("Raise")
    assert page.room.tiles[3].remark.text() == "▲ 25.0 short"
    user.will_answer("End the day")
    user.click("End the day")
    assert "Failure was certain after Sun 3 Jan (no funding move was made)" in page.view.headline.text()
    assert shown_row(page, "Cash lasted") == ["4 days", "all 6", "all 6"]


def test_a_limit_is_picked_by_name_and_an_edit_takes_it_to_a_breach(user):
    user.has(plan_of(position("cash", 100), position("equity", 100)))
    page = user.page("plan")
    user.click_tab(page.tabs, "Limits")
    user.click("Add a limit…")
    fields = user.dialog.fields
    user.fill(fields["limit"], "Till")
    user.pick(fields["measure"], "Cash")
    user.fill(fields["direction"].lineEdit(), "min")
    user.fill(fields["breach"], "80")
    user.click("Add")
    assert shown_row(page, "Till")[4] == "OK"
    user.edit("positions", 0, "balance")
    user.type("79\n")
    assert shown_row(user.page("plan"), "Till")[4] == "▲ Breach"
    user.click_tab(page.tabs, "Stage")
    assert page.view.headline.text() == "▲ The stage is stress: Till stands at 79.0, below its limit of 80.0."


def test_one_click_stresses_the_loss_of_a_provider(user):
    user.has(plan_of(position("cash", 40), position("corporate_deposit", 70, counterparty="Acme"), horizon_days=9))
    page = user.page("plan")
    user.click_tab(page.tabs, "Providers")
    user.click_cell(page.view.table, 0, 5)
    user.click("Stress its loss")
    assert "Cash lasts 4 days" in user.window.page("stress").view.headline.text()


def test_a_gap_leads_to_where_it_is_put_right(user):
    user.has(open_plan("sample:textbook-gap"))
    page = user.page("plan")
    user.click_tab(page.tabs, "Readiness")
    user.click_cell(page.view.table, 1, 0)
    user.click("Put it right")
    user.click("Add a review…")
    user.fill(user.dialog.fields["kind"].lineEdit(), "approval")
    user.click("Add")
    user.pick(page.views, "Readiness")
    assert shown_row(page, "Yearly approval by the board")[0] == "Met"


def test_a_bare_amount_beside_a_table_in_thousands_is_queried(user):
    user.has(plan_of(position("cash", 5e8), position("equity", 5e8), sources=[source(limit=3e7)], currency="USD"))
    room = user.page("drills").room
    user.click("Start a drill…")
    user.click("Start")
    user.click_cell(room.sources, 0, 1)
    user.fill(room.amount, "5,000")
    user.will_answer("5.0m")
    user.click("Raise")
    assert [row["amount"] for row in user.desk.plan["drill_moves"].rows()] == [5e6]
