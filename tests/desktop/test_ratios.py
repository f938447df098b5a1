from tests.desktop.user import shown_row
from tests.helpers import plan_of, position

BANK = plan_of(position("central_bank_reserves", 60), position("retail_current", 500, insured=500, id="R1"))


def test_rules_are_copied_changed_and_loaded(user, tmp_path):
    user.has(BANK)
    page, path = user.page("ratios"), tmp_path / "ours.toml"
    assert shown_row(page, "Liquidity coverage ratio")[2] == "240.0%"
    user.click("Rules…")
    user.pick(user.dialog.rules, "US")
    user.will_answer(path)
    user.click("Save a copy to change…")
    path.write_text(path.read_text("utf-8").replace('"Stable", rate = 3', '"Stable", rate = 20'), "utf-8")
    user.will_answer(path)
    user.click("Load your own…")
    user.click("Apply")
    assert shown_row(page, "Liquidity coverage ratio")[2] == "▲ 60.0%"
    assert "40.0 short of the 100% minimum" in page.view.headline.text()


def test_a_deal_is_proposed_in_a_form(user):
    user.has(BANK)
    page = user.page("ratios")
    user.click_tab(page.tabs, "What if")
    user.click("Propose a deal…")
    fields = user.dialog.fields
    user.fill(fields["deal"], "Bond")
    user.fill(fields["product"].lineEdit(), "debt_issued")
    user.click("Add")
    assert "The amount is empty" in user.dialog.refusal.text()
    user.fill(fields["amount"], "15")
    user.fill(fields["term_days"], "90")
    user.click("Add")
    assert shown_row(page, "Bond")[:2] == ["300.0%", "+60.0"]


def test_the_calculators_follow_what_is_typed(user):
    user.has(plan_of())
    page = user.page("ratios")
    user.click_tab(page.tabs, "Calculators")
    assert shown_row(page, "The holder's return") == ["41.60", "5.55%"]
    user.fill(page.pricing.fields["From a balance of 1"], "400")
    user.wait()
    assert shown_row(page, "The holder's return")[1] == "6.88%"
    user.pick(page.views, "Credit multiplier")
    assert shown_row(page, "In all") == ["25.00", "20.00", "5.00"]
