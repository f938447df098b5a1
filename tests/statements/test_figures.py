"""Every figure explains itself: its parts add up to it, and the tables agree with the result keys."""

import math

import pytest
from pytest import approx

from ebbtide import Analysis, InputError, open_plan
from ebbtide.daily.worksheet import Worksheet
from ebbtide.results.keys import RESULTS
from ebbtide.results.stress import stress_statements
from ebbtide.results.watching import watch_of
from ebbtide.statements.collateral import collateral_statement
from ebbtide.statements.needs import needs_statement
from ebbtide.statements.providers import withdrawals_statement
from ebbtide.statements.stress import comparison_statement
from ebbtide.statements.summary import key_figures
from ebbtide.statements.worksheet import worksheet_statement
from ebbtide.trials import Trial, trials
from ebbtide.workings import Workings
from tests.helpers import assumed, monthly_history, plan_of, position


@pytest.fixture(scope="module")
def bank():
    return open_plan("sample:community-bank")


def levels_checked(figure):
    """Every part is added up, and the largest is followed down."""
    if not (parts := figure.parts()):
        return 0
    if figure.is_sum:
        assert math.fsum(part.value for part in parts) == approx(figure.value, abs=0.001), figure.label
    return 1 + levels_checked(max(parts, key=lambda part: abs(part.value)))


def test_the_parts_of_every_figure_in_every_table_add_up(bank):
    shocks = [row for row in bank["shocks"].rows() if row["scenario"] == "Combined"]
    workings = Workings(bank.with_rows("shocks", shocks).with_settings(horizon_days=200))
    statements = [each for result in RESULTS.values() for each in result.statements(workings)]
    statements += stress_statements(Trial.named(workings, "Combined", 1.5), 50, with_orders=True)
    rows = [row for statement in [*statements, collateral_statement(workings)] for row in statement.rows]
    depths = [levels_checked(cell) for row in rows for cell in row.cells[::2] if cell]
    assert len(depths) > 400
    assert max(depths) >= 5


@pytest.mark.parametrize(
    "key", ["ladder.plan.gap", "ladder.plan.cumulative", "ladder.contractual.uses", "capacity.headroom"]
)
def test_an_explanation_has_the_results_value(bank, key):
    analysis = Analysis(bank)
    found = analysis.results(key)
    for name in key.split("."):
        found = found[name]
    assert [analysis.explain(f"{key}@{edge}").value for edge in bank.settings.buckets] == approx(found, abs=0.001)


def test_a_total_opens_down_to_the_row():
    plan = plan_of(position("cash", 1), position("retail_term", 1000, 73, rate=5, id="CD-9"), buckets=[90])
    (product,) = Analysis(plan).explain("ladder.plan.uses@90").parts()
    principal, interest = product.parts()
    (row,) = interest.parts()
    assert (principal.value, row.value, row.place) == (1000, approx(10), ("positions", 1))
    assert row.label == "CD-9 · matures 14 Mar 2027"


def test_an_unknown_key_or_edge_is_refused():
    analysis = Analysis(plan_of(buckets=[7]))
    with pytest.raises(InputError, match=r'Did you mean "ladder\.plan\.gap"'):
        analysis.explain("ladder.plan.gab@7")
    with pytest.raises(InputError, match='No bucket ends at "8"'):
        analysis.explain("ladder.plan.gap@8")


def test_a_key_figure_that_cannot_be_made_leaves_the_others():
    plan = plan_of(position("cash", 5), sources=[{"source": "Bad", "kind": "sell", "asset": "cash"}], minimum_cash=6)
    cash, _, headroom, *_ = key_figures(Workings(plan), watch_of)
    assert (cash.figure.value, cash.is_alarming, headroom.figure) == (5, True, None)


def test_the_sample_bank_balances_and_has_a_gap_that_its_sources_cover(bank):
    found = Analysis(bank).results("balance_sheet", "daily", "capacity")
    sheet = found["balance_sheet"]
    assert sheet["assets"] == approx(sheet["liabilities"] + sheet["equity"], abs=0.005)
    assert not [problem for problem in Analysis(bank).problems() if problem.severity != "note"]
    assert min(found["daily"]["closing_cash"]) < bank.settings.minimum_cash
    assert min(found["capacity"]["headroom"]) > 0
    assert open_plan("sample:community-bank") == bank


def test_the_textbook_gap():
    found = Analysis(open_plan("sample:textbook-gap")).results()
    # Uses are 55.5 + 113 + 6.5, 88 + 181 and 164 + 1,119; sources 98 + 2, 290 + 114 and 992 + 23.
    assert found["ladder"]["plan"]["gap"] == approx([75, -135, 268])
    assert found["capacity"]["available"] == approx([160, 160, 185])
    assert found["capacity"]["excess"] == approx([130, 120, 135])


def test_the_textbook_needs_in_january():
    needs = Analysis(open_plan("sample:textbook-needs")).results("needs")["needs"]
    loans, deposits = 1400 * (1.12 ** (1 / 12) - 1) + 14 + 6, 1600 * (1.06 ** (1 / 12) - 1) - 16 - 3
    assert needs["need"][0] == approx(loans + deposits / 10 - deposits)
    assert needs["dates"][0::11] == ["2027-01-31", "2027-12-31"]


def test_withdrawals_that_cannot_be_known_are_not_called_nothing():
    plan = plan_of(position("cash", 5), position("retail_current", 100), position("debt_issued", 10, 900))
    assert "cannot be known" in withdrawals_statement(Workings(plan), None).headline


def test_the_ratio_tile_names_the_ratio_that_fails():
    plan = plan_of(position("cash", 5), position("retail_current", 100))  # 5 against an outflow of 10
    assert key_figures(Workings(plan), watch_of)[3].remark.startswith("Below 100%")


def test_the_needs_headline_gives_the_top_of_the_band():
    levels = [100 + month * month * 7 % 11 - 0.2 * month for month in range(48)]
    plan = plan_of(
        position("retail_savings", 1000),
        history=monthly_history("S", levels),
        products=[assumed("retail_savings", series="S")],
    )
    workings = Workings(plan)
    assert f"could reach {workings.money.short(workings.needs.upper.max())}" in needs_statement(workings).headline


def test_advice_to_place_warns_if_there_is_no_minimum():
    plan = plan_of(position("cash", 5))
    warned = [
        worksheet_statement(Worksheet(Workings(each))).warnings for each in (plan, plan.with_settings(minimum_cash=1))
    ]
    assert ("No minimum cash is set" in warned[0][0], warned[1]) == (True, [])


def test_the_comparison_counts_only_scenarios_with_shocks():
    shocks = [{"scenario": name, "kind": "cash", "value": value} for name, value in (("Mild", 1), ("Hard", 9))]
    every = trials(Workings(plan_of(position("cash", 5), shocks=shocks)))
    assert "cash runs out in 1 of 2 scenarios" in comparison_statement(every, False, False).headline
