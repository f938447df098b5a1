"""Expected values are worked by hand from the rule sets' references."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from ebbtide import Analysis, InputError, export_plan, open_plan, save_plan
from ebbtide.files.rule_files import with_rules
from ebbtide.measures.lcr import mismatch_add_on
from ebbtide.measures.stock import excess_over_caps
from ebbtide.plan.rules import rule_set
from tests.helpers import assumed, day, messages, plan_of, position, random_positions, result


def lcr(*positions, **given):
    return result(plan_of(*positions, **given), "lcr")


def stock(rules, held, adjusted=None):
    return sum(held) - sum(excess_over_caps(rule_set(rules).hqla, held, adjusted or held))


@pytest.mark.parametrize(
    ("held", "adjusted", "basel", "us"),
    [
        ((60, 340, 100), None, 100, 100.002),
        ((0, 85, 50), None, 0, 0),
        ((100, 0, 50), None, 117.647, 117.650),
        ((100, 85, 50), None, 166.667, 166.670),
        ((100, 17, 10), None, 127, 127),
        ((150, 17, 0), (70, 102, 0), 111.667, 111.669),
        ((20, 85, 0), (110, 0, 0), 105, 33.334),
    ],
)
def test_the_caps(held, adjusted, basel, us):
    assert (stock("basel", held, adjusted), stock("us", held, adjusted)) == approx((basel, us), abs=0.0005)


def test_the_us_preambles_stock():
    assert stock("us", (15, 21.25, 70), (110, 50, 20)) == approx(25.0005)


def test_the_us_preambles_net_outflow():
    out = [100, 20, 10, 15, 20, 0, 0, 10, 15, 25, 35, 10, 0, 0, 5, 15, 5, 10, 15, 0, 0, 20, 20, 5, 40, 8, 0, 0, 5, 2]
    back = [90, 5, 5, 20, 15, 0, 0, 8, 7, 20, 5, 15, 0, 0, 5, 5, 5, 5, 20, 0, 0, 45, 40, 20, 5, 125, 0, 0, 10, 5]
    assert mismatch_add_on(np.subtract(out, back)) == 85
    book = [
        *(position("financial_deposit", amount, due) for due, amount in enumerate(out, 1)),
        *(position("interbank_loan", amount, due) for due, amount in enumerate(back, 1)),
        position("retail_savings", 3000),
    ]
    flows = [{"name": "Derivatives", "date": day(9), "amount": 100, "direction": "in", "lcr_rate": 100}]
    assert lcr(*book, cash_flows=flows, rules="us")["net_outflows"] == approx(262.5)
    assert lcr(*book, cash_flows=flows)["net_outflows"] == approx(177.5)
    assert lcr(*book, cash_flows=flows, rules="us", outflow_adjustment=70)["net_outflows"] == approx(262.5 * 0.7)
    assert lcr(*book, cash_flows=flows, outflow_adjustment=70)["net_outflows"] == approx(177.5)


@pytest.mark.parametrize(("rules", "due", "hqla"), [("basel", 9, 111.6667), ("us", 9, 111.669), ("basel", 31, 167)])
def test_a_short_repo_is_unwound(rules, due, hqla):
    repo = position("repo", 80, due, collateral="agency_bond", collateral_value=100)
    found = lcr(position("central_bank_reserves", 150), position("agency_bond", 120, pledged=100), repo, rules=rules)
    assert (found["hqla"], found["outflows"]) == approx((hqla, 12 * (due <= 30)), abs=0.0001)


@pytest.mark.parametrize(("rules", "hqla"), [("basel", 105), ("us", 33.334)])
def test_collateral_received_is_in_the_stock_and_is_unwound(rules, hqla):
    lent = position("reverse_repo", 90, 9, collateral="agency_bond", collateral_value=100)
    found = lcr(position("central_bank_reserves", 20), lent, rules=rules)
    assert (found["hqla"], found["inflows"]) == approx((hqla, 13.5))


@pytest.mark.parametrize(
    ("held", "basel", "us"),
    [
        (position("retail_current", 100, insured=60), 3 + 4, 10),
        (position("small_business_deposit", 100, insured=100), 5, 3),
        (position("retail_savings", 100, insured=100), 10, 10),
        (position("retail_term", 100, 31), 0, 10),
        (position("retail_term", 100, 400, notice=7), 10, 10),
        (position("operational_deposit", 100, insured=40), 2 + 15, 25),
        (position("corporate_deposit", 100, insured=100), 20, 20),
        (position("corporate_deposit", 100, insured=99), 40, 40),
        (position("corporate_deposit", 100, notice=31), 0, 40),
        (position("public_deposit", 100, collateral="government_bond"), 0, 0),
        (position("brokered_deposit", 100, 60), 0, 10),
        (position("brokered_deposit", 100, insured=100), 100, 20),
        (position("central_bank_borrowing", 100, 5), 0, 25),
        (position("secured_advance", 100, 5, collateral="mortgage"), 25, 25),
        (position("repo", 100, 5, collateral="corporate_bond"), 50, 50),
        (position("repo", 100, 5, collateral="mortgage"), 100, 100),
        (position("debt_issued", 1200, 375, rate=5, frequency="monthly"), 5, 5),
        (position("debt_issued", 1200, 345, repayment="linear"), 100, 100),
        (position("other_liability", 100), 0, 0),
        (position("mortgage", 0, undrawn=100), 5, 10),
        (position("interbank_loan", 0, undrawn=100), 40, 50),
        (position("guarantee", 0, undrawn=100), 5, 10),
    ],
)
def test_outflow_rates(held, basel, us):
    assert [lcr(held, rules=rules)["outflows"] for rules in ("basel", "us")] == approx([basel, us])


def test_a_closed_day_spares_no_outflow_but_delays_an_inflow():
    # Day 30 is Saturday 30 January 2027.
    flows = [{"name": way, "date": day(30), "amount": 7, "direction": way, "lcr_rate": 100} for way in ("in", "out")]
    book = position("financial_deposit", 100, 30), position("interbank_loan", 50, 30)
    found = lcr(*book, cash_flows=flows, calendar="weekends")
    assert (found["outflows"], found["inflows"]) == (107, 0)


def test_what_gives_no_inflow():
    book = position("government_bond", 9, 5), position("business_loan", 9, -5), position("business_loan", 9)
    assert lcr(*book, position("municipal_bond", 4, 5), position("mortgage", 6, 5))["inflows"] == 4 + 3
    assert [lcr(position("interbank_loan", 8), rules=rules)["inflows"] for rules in ("basel", "us")] == [0, 8]


def test_the_us_stock_leaves_out_vault_cash_and_required_reserves():
    reserves = [{"date": day(-back), "transaction_accounts": 200} for back in range(20)]
    plan = plan_of(position("cash", 7), position("central_bank_reserves", 50), rules="us").with_rows(
        "reserves", reserves
    )
    assert result(plan.with_settings(reserves={"rate": 10}), "lcr")["hqla"] == approx(30)


def test_an_override_is_marked_and_an_uncovered_position_is_warned_of():
    products = [assumed("retail_savings", outflow_rate=25), assumed("municipal_bond", hqla_level="2B")]
    book = position("cash", 100), position("municipal_bond", 20), position("retail_savings", 40), position("repo", 9, 3)
    plan = plan_of(*book, products=products)
    lines = {line["line"]: (line["weighted"], line["override"]) for line in result(plan, "lcr")["lines"]}
    assert lines == {
        "Level 1": (100, False),
        "Level 2B": (10, True),
        "Retail savings": (10, True),
        "No rule covers it": (9, False),
    }
    assert "row 4, column product: No rule of the LCR covers 9.00 of Repos, so it is an outflow at 100%" in messages(
        plan
    )


def test_collateral_that_is_not_marked_as_pledged_is_warned_of():
    plan = plan_of(position("government_bond", 100), position("repo", 90, 5, collateral="government_bond"))
    assert "stock may be too high" in Analysis(plan).results("lcr")["problems"][-1]["message"]


def test_each_entity_and_currency_has_its_own_caps():
    book = position("cash", 60, entity="A"), position("agency_bond", 40, entity="B", currency="EUR")
    plan = plan_of(*book, currency="USD", exchange_rates=[{"currency": "EUR", "rate": 2}])
    assert [result(plan, "lcr", **scope)["hqla"] for scope in ({}, {"entity": "A"}, {"currency": "EUR"})] == [
        100,
        60,
        0,
    ]


def test_a_rule_set_of_ones_own_travels_with_the_plan(tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "basel"\n[lcr]\ninflow_cap = 50\n')
    plan = with_rules(plan_of(position("financial_deposit", 100), position("interbank_loan", 90, 5)), "ours", tmp_path)
    (tmp_path / "ours.toml").unlink()
    save_plan(plan, tmp_path / "plan.ebb")
    export_plan(plan, tmp_path / "folder")
    for each in (open_plan(tmp_path / "plan.ebb"), open_plan(tmp_path / "folder")):
        assert (each, result(each, "lcr")["net_outflows"]) == (plan, 50)
    assert result(plan.with_settings(rules="basel"), "lcr")["net_outflows"] == 25


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('extends = "basel"\n[lcr]\ninflow_cap = 175', "lcr, inflow_cap: Input should be less than or equal to 100"),
        ('extends = "basel"\n[hqla]\nunwinds = ["repos"]', 'names "repos", which is no product'),
        ('extends = "basle"', 'no rule set "basle"'),
        ("[lcr", "not valid TOML"),
    ],
)
def test_a_faulty_rule_set_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        lcr(position("cash", 1), rules="ours.toml", rule_text=text)


def test_australias_minimum_holdings():
    assets = position("cash", 5), position("government_bond", 20, market_value=10, pledged=10)
    placed = position("interbank_loan", 7, 2), position("interbank_loan", 50, 3), position("mortgage", 30, undrawn=20)
    plan = plan_of(*assets, *placed, position("retail_savings", 77), position("financial_deposit", 3), rules="apra")
    assert result(plan, "holdings") == approx({"assets": 5 + 5 + 7 - 3, "base": 100, "ratio": 14})


AMOUNTS = st.floats(0, 1e6)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(AMOUNTS, AMOUNTS, AMOUNTS, AMOUNTS, st.sampled_from(["basel", "us"]))
def test_level_2_stays_within_its_caps_and_more_level_1_never_lowers_the_stock(one, a, b, more, rules):
    def found(level_1):
        book = position("government_bond", level_1), position("agency_bond", a), position("corporate_bond", b)
        return lcr(*book, rules=rules)["hqla"]

    whole, dust = found(one), 1e-6 + 1e-4 * one * (rules == "us")
    assert whole - one <= 0.4 * whole + dust
    assert whole - one - 0.85 * a <= 0.15 * whole + dust
    assert found(one + more) >= whole - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_lines_add_up_to_the_totals_and_open_to_their_positions(seed):
    book = [row | {"insured": row["balance"] / 3, "pledged": row["balance"] / 4} for row in random_positions(seed)]
    analysis = Analysis(plan_of(*book, calendar="XFED", rules=("basel", "us")[seed % 2]))
    found = analysis.results("lcr", "nsfr")

    def leaves(figure):
        return sum(map(leaves, parts)) if (parts := figure.parts()) else figure.value * (figure.place is not None)

    for key, side in (("lcr", "outflows"), ("lcr", "inflows"), ("nsfr", "available"), ("nsfr", "required")):
        assert sum(each["weighted"] for each in found[key]["lines"] if each["side"] == side) == approx(found[key][side])
        assert leaves(analysis.explain(f"{key}.{side}")) == approx(found[key][side])


def test_collateral_received_and_pledged_on_is_not_in_the_stock():
    deals = [position(product, 100, 90, collateral="government_bond") for product in ("reverse_repo", "repo")]
    assert lcr(position("cash", 10), *deals)["hqla"] == 10


def test_an_open_secured_deposit_is_in_the_us_add_on():
    book = position("public_deposit", 100, collateral="mortgage"), position("interbank_loan", 100, 29)
    assert lcr(*book, rules="us")["add_on"] == 40
