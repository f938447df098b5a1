from pypdf import PdfReader

from ebbtide import import_table
from tests.desktop.user import shown_row
from tests.helpers import day, plan_of, position, source

PLAN = plan_of(
    position("cash", 100),
    position("retail_term", 70, 1),
    position("equity", 30),
    minimum_cash=60,
    sources=[source(limit=500)],
)


def test_a_flow_is_ticked_and_corrected(user):
    user.has(PLAN)
    page = user.page("today")
    assert "30" in page.view.table.model().statement.headline
    at = next(at for at, row in enumerate(page.view.table.model().statement.rows) if row.label.endswith(", paid"))
    user.click_cell(page.view.table, at, 0)
    user.press("Space")
    user.click("Correct…")
    user.fill(user.dialog.amount, "55")
    user.click("Apply")
    (entry,) = user.desk.plan["worksheet"].rows()
    assert (entry["date"], entry["amount"], entry["settled"]) == (day(1), -55, True)
    assert "45.00" in shown_row(page, "Projected close")


def test_a_morning_from_the_close_to_the_daily_page(user, tmp_path):
    (file := tmp_path / "book.csv").write_text(
        "product,balance,maturity\ncash,100,\nretail_term,70,2027-01-01\nretail_savings,30,\n"
    )
    user.has(import_table(PLAN, "positions", file))
    user.press("Ctrl+L")
    user.click("Close the day")
    closed = user.desk.plan
    file.write_text("product,balance,maturity\ncash,92,\nretail_term,70,2027-06-01\nretail_savings,22,\n")

    user.click("Start a new day…")
    user.click("Start")
    user.click("Cancel")
    assert user.desk.plan == closed

    user.press("Ctrl+D")
    user.click("Start")
    user.click("Keep it")
    assert (user.desk.plan.settings.as_of, user.desk.plan["positions"].value(0, "balance")) == (day(1), 92)
    user.click_tab((page := user.page("today")).tabs, "What moved")
    assert shown_row(page, "Cash")[:5] == [
        "100.00",
        "−70.00",
        "62.00",
        "–",
        "92.00",
    ]  # the deposit was expected to leave

    user.will_answer(tmp_path / "today.pdf")
    user.click("Report…")
    user.click("Save…")
    assert "This day has not been closed" in " ".join(PdfReader(tmp_path / "today.pdf").pages[0].extract_text().split())
    user.press("Ctrl+Z")
    assert user.desk.plan == closed
