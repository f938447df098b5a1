import pytest

from ebbtide import open_plan
from ebbtide_desktop.widgets.answer import Answer, Need
from tests.desktop.user import every_view, shown_row


@pytest.mark.parametrize(("name", "scenario"), [("life-insurer", "Stress"), ("pc-insurer", "Panic")])
def test_every_page_of_a_sample_and_a_share_that_moves_the_grid(user, name, scenario):
    user.has(open_plan(f"sample:{name}").with_settings(horizon_days=40))
    assert "ratios" not in user.window.offered
    for page in every_view(user):
        assert page.key in ("data", "guide") or isinstance(page.view.shown, Answer | Need)
        assert (user.window.width(), user.window.height()) == (1366, 700)
    page = user.page("insurer")
    user.click_tab(page.tabs, "Grid")
    user.pick(page.views, "Every scenario")
    before = float(shown_row(page, scenario)[0].removeprefix("▲ "))
    rows = user.desk.plan["shocks"].rows()
    user.edit("shocks", [(row["scenario"], row["kind"]) for row in rows].index((scenario, "runoff")), "value")
    user.type("100\n")
    assert float(shown_row(user.page("insurer"), scenario)[0].removeprefix("▲ ")) < before


def test_a_new_insurer_answers_the_questionnaire(user):
    user.click("Start from your own files")
    user.pick(user.dialog.institution, "Life insurer")
    user.click("Start")
    page = user.page("insurer")
    user.click_tab(page.tabs, "Circumstances")
    user.click_cell(page.view.table, 0, 0)
    user.click("Poor")
    user.click("Good")
    assert page.view.headline.text() == "The answers suggest scenarios 1.25 times as harsh."
