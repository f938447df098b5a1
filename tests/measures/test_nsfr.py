"""Expected values are worked by hand from the rule sets' references."""

import pytest
from pytest import approx

from tests.helpers import day, messages, plan_of, position, result

SIX_MONTHS, A_YEAR = 181, 365


def nsfr(*positions, **given):
    return result(plan_of(*positions, **given), "nsfr")


@pytest.mark.parametrize(
    ("held", "basel", "us"),
    [
        (position("equity", 100), 100, 100),
        (position("retail_current", 100, insured=50), 92.5, 90),
        (position("retail_term", 100, A_YEAR), 100, 90),
        (position("retail_term", 100, A_YEAR, notice=0), 90, 90),
        (position("corporate_deposit", 100, notice=400), 100, 50),
        (position("debt_issued", 100, SIX_MONTHS - 1), 0, 0),
        (position("debt_issued", 100, SIX_MONTHS), 50, 50),
        (position("debt_issued", 100, A_YEAR - 1), 50, 50),
        (position("debt_issued", 100, A_YEAR), 100, 100),
        (position("debt_issued", 120, A_YEAR, repayment="linear"), 6 * 5 + 10, 6 * 5 + 10),
        (position("brokered_deposit", 100, 500), 100, 90),
        (position("other_liability", 100), 0, 0),
    ],
)
def test_available_funding(held, basel, us):
    assert [nsfr(held, rules=rules)["available"] for rules in ("basel", "us")] == approx([basel, us])


@pytest.mark.parametrize(
    ("held", "basel", "us"),
    [
        (position("government_bond", 100, 900, market_value=50), 5, 0),
        (position("mortgage", 240, 731, repayment="linear"), 11 * 5 + 13 * 6.5, 11 * 5 + 13 * 6.5),
        (position("business_loan", 100), 85, 85),
        (position("business_loan", 100, -3), 100, 100),
        (position("reverse_repo", 100, 9, collateral="government_bond"), 10, 0),
        (position("interbank_loan", 100, 200), 50, 50),
        (position("business_loan", 0, undrawn=100), 5, 5),
        (position("agency_bond", 100, 900, pledged=40, pledged_until=day(100)), 15, 15),
        (position("agency_bond", 100, 900, pledged=40, pledged_until=day(200)), 9 + 20, 9 + 20),
    ],
)
def test_required_funding(held, basel, us):
    assert [nsfr(held, rules=rules)["required"] for rules in ("basel", "us")] == approx([basel, us])


def test_the_us_adjustment_scales_required_funding():
    assert nsfr(position("other_asset", 100), rules="us", outflow_adjustment=85)["required"] == 85


def test_a_pledge_lasts_as_long_as_its_borrowing_and_an_unexplained_one_is_long():
    repos = [position("repo", 18, due, collateral="government_bond", collateral_value=20) for due in (5, 200, 400)]
    explained = plan_of(position("government_bond", 100, 900, pledged=60), *repos)
    assert result(explained, "nsfr")["required"] == approx(40 * 0.05 + 20 * 0.05 + 20 * 0.5 + 20)
    assert "NSFR" not in messages(explained)
    unexplained = plan_of(position("government_bond", 100, 900, pledged=90), *repos)
    assert result(unexplained, "nsfr")["required"] == approx(10 * 0.05 + 20 * 0.05 + 20 * 0.5 + 20 + 30)
    assert "The NSFR takes 30.00 of Government bonds, pledged to stay so" in messages(unexplained)


def test_negative_equity_lowers_capital():
    assert nsfr(position("equity", 100), position("equity", -60))["available"] == 40


def test_a_short_advance_from_a_public_lender_and_money_at_call():
    book = position("secured_advance", 100, 9), position("interbank_loan", 100)
    found = [nsfr(*book, rules=rules) for rules in ("basel", "us")]
    assert [(each["available"], each["required"]) for each in found] == [(50, 100), (50, 15)]
