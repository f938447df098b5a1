"""The main job by clicks and keys, from an empty plan to a reopened file."""

from datetime import date

from ebbtide import open_plan
from tests.desktop.user import shown_row
from tests.helpers import monthly_history

POSITIONS = """Positions at the close;;;
Account No;Product Type;Current Balance;Maturity Date
001;Vault cash;1.000,00;
002;Home mortgages;9.000,00;15.06.2040
003;Savings accounts;6.000,00;
004;Term deposits;3.000,00;20.01.2027
005;Equity;1.000,00;
"""


def test_from_an_empty_plan_to_a_reopened_file(user, tmp_path):
    (tmp_path / "positions.csv").write_text(POSITIONS)
    history = monthly_history("", [80 * 1.01**month for month in range(48)])
    (tmp_path / "history.csv").write_text(
        "Month,Savings\n" + "".join(f"{r['date']:%b %Y},{r['value']}\n" for r in history)
    )

    user.click("Start from your own files")
    user.type("Harbour Bank\t\t2026-12-31\tEUR")
    user.click("Start")
    settings = user.desk.plan.settings
    assert (settings.name, settings.as_of, settings.currency) == ("Harbour Bank", date(2026, 12, 31), "EUR")

    user.will_answer(tmp_path / "positions.csv")
    user.click("Import positions…")
    assert user.dialog.products.chosen["Term deposits"] == "retail_term"
    user.click("Import")
    user.will_answer(tmp_path / "history.csv")
    user.click("Import history…")
    user.click("Import")

    ladder = user.page("ladder")
    assert shown_row(ladder, "Cumulative gap")[2] == "3,000.0"
    user.click_tab(ladder.tabs, "Contractual")
    assert shown_row(ladder, "Cumulative gap")[:3] == ["6,000.0", "6,000.0", "9,000.0"]

    forecast = user.page("forecast")
    assert "Savings is expected to rise" in forecast.view.headline.text()
    user.click("Tie products…")
    user.pick(user.dialog.pickers["Savings accounts"], "Savings")
    user.click("Apply")
    user.click_tab(user.page("ladder").tabs, "Plan")
    year_on = float(shown_row(ladder, "Cumulative gap")[-1].replace(",", ""))
    assert abs(year_on - (3000 - 6000 * (1.01**12 - 1))) < 200

    funding = user.page("funding")
    user.click("Type or paste in")
    user.type("Line\tborrow\t1500\n")
    user.page("funding")
    assert "do not cover the plan" in funding.view.headline.text()
    user.click("Edit sources")
    user.click_cell(user.editor, 0, 2)
    user.type("2,500.00\n")
    user.page("funding")
    assert "The sources cover the plan" in funding.view.headline.text()
    headroom = shown_row(funding, "Headroom")

    user.click_cell(funding.view.table, 2, 0)
    assert user.window.explanation.title.text() == "Less the minimum cash"

    assert user.window.isWindowModified()
    user.will_answer(tmp_path / "harbour")
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    plan = user.desk.plan
    user.press("Ctrl+W")
    assert not len(user.desk.plan["positions"])
    user.click("harbour.ebb")
    assert user.desk.plan == plan == open_plan(tmp_path / "harbour.ebb")
    assert shown_row(user.page("funding"), "Headroom") == headroom
