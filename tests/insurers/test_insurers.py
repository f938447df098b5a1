"""Expected values are worked by hand."""

import random

import pytest
from pytest import approx

from ebbtide import Analysis, InputError, Plan, open_plan
from ebbtide.contingency.template import with_template
from tests.helpers import AS_OF, assumed, day, ladder, messages, monthly_history, plan_of, position, result
from tests.stress.plans import shock

PATTERN = [{"pattern": "P", "days": 10, "paid": 50}, {"pattern": "P", "days": 60, "paid": 100}]


def insurer(*positions, **given):
    return plan_of(*positions, **{"institution": "life_insurer", "buckets": [30, 90], "horizon_days": 90} | given)


def grid(*positions, **given):
    return result(insurer(*positions, **given), "insurer")["S"]


def test_a_new_life_plan_has_the_notes_shares_marked_as_illustrations():
    plan = with_template(Plan.new(as_of=AS_OF, institution="life_insurer"))
    products = (
        "life_no_penalty life_with_penalty amounts_on_deposit group_pension group_surplus savings_with_mva "
        "savings_no_penalty payout_annuity"
    )
    for at, product in enumerate(products.split()):
        found = result(
            plan.with_rows("positions", [position(product, 100)]).with_rows(
                "shocks", [r for r in plan["shocks"].rows() if r["kind"] == "runoff"]
            ),
            "insurer",
        )
        shares = ((25, 15, 25, 50, 100, 50, 75, 0)[at], (50, 40, 75, 75, 100, 100, 100, 0)[at])
        assert (found["Stress"]["demand"][0], found["Panic"]["demand"][0]) == approx(shares)
    assert all("illustrations" in row["basis"] for row in plan["scenarios"].rows() if row["scenario"] != "High")


def test_market_and_liquidation_loss_stand_apart():
    book = position("common_stock", 100, pledged=20), position("real_estate", 500), position("group_surplus", 10)
    plan = insurer(*book, shocks=[shock("price", 25), shock("runoff", 100)])
    parts = Analysis(plan).explain("insurer.S.liquid_assets@30").parts()
    assert [part.value for part in parts] == approx([80, -20, -9])
    assert result(plan, "insurer")["S"]["ratio"] == approx([5.1, 5.1])


def test_a_charge_runs_off_and_a_loan_can_exceed_the_value_for_a_while():
    policy = position("life_with_penalty", 100, surrender_charge=20, charge_until=day(40))
    for loan, paid in ((0, 85), (82, 3), (90, 0)):
        assert grid(policy | {"policy_loan": loan}, shocks=[shock("runoff", 100, 10)])["demand"][0] == approx(paid)
    assert grid(policy, shocks=[shock("runoff", 100, 50)])["demand"][1] == approx(100)


def test_only_an_adjusted_product_moves_with_rates():
    book = position("savings_with_mva", 121, policy_loan=10), position("savings_no_penalty", 50)
    shocks = [shock("runoff", 100), shock("rates", 10, optional=True)]
    assert grid(*book, shocks=shocks, products=[assumed("savings_with_mva", mva_years=2)])["demand"][0] == approx(
        90 + 50
    )
    assert "surrendered at book value when rates move" in messages(insurer(*book, shocks=shocks))


def test_waiting_periods_can_be_waived_and_annuities_cannot_be_cashed():
    book = position("group_pension", 100, notice=60), position("payout_annuity", 900), position("claims_reserve", 900)
    found = [grid(*book, shocks=[shock("runoff", 50)], waiting_periods=way)["demand"] for way in ("enforced", "waived")]
    assert found == [[0, 50], [50, 50]]


def test_a_crisis_stops_premiums_takes_up_loans_and_repays_paper():
    flows = [{"name": "Premiums", "date": day(5), "amount": 40, "direction": "in"}]
    shocks = [shock("runoff", 20), shock("loans", 10), shock("inflow", 75, target="premiums"), shock("rollover", 0)]
    book = position("cash", 96), position("life_no_penalty", 100), position("paper_issued", 30, 9)
    found = grid(*book, cash_flows=flows, shocks=shocks, products=[assumed("paper_issued", rollover=100)])
    assert (found["demand"][0], found["ratio"][0]) == approx((20 + 8 + 20, 2))


def test_claims_follow_their_pattern_and_reinsurance_comes_late_and_in_part():
    storm = shock("claims", 50, 11, pattern="P", recovered=40, recovery_days=60)
    found = grid(position("equity", 400), shocks=[storm], patterns=PATTERN, institution="pc_insurer")
    assert (found["demand"], found["liquid_assets"]) == (approx([120, 200]), approx([0, 48]))
    reserve = insurer(
        position("claims_reserve", 100), products=[assumed("claims_reserve", pattern="p")], patterns=PATTERN
    )
    assert ladder(reserve)["uses"] == approx([70, 30])


@pytest.mark.parametrize(
    ("patterns", "cause"),
    [([], 'shocks, row 1, column pattern: There is no pattern "P"'), (PATTERN[:1], "must rise to 100")],
)
def test_a_faulty_pattern_is_refused(patterns, cause):
    with pytest.raises(InputError, match=cause):
        grid(shocks=[shock("cash", 1, pattern="P")], patterns=patterns)


@pytest.mark.parametrize("seed", range(20))
def test_a_pattern_pays_everything_once_on_business_days(seed):
    chance = random.Random(seed)
    days, paid = sorted(chance.sample(range(1, 12), 4)), [*sorted(chance.sample(range(100), 3)), 100]
    patterns = [{"pattern": "P", "days": n, "paid": share} for n, share in zip(days, paid, strict=True)]
    shocks = [shock("cash", 100, chance.randint(1, 9), pattern="P")]
    found = grid(shocks=shocks, patterns=patterns, calendar="XFED", buckets=[8, 10, 30])["demand"]
    assert (found[0], found[2]) == approx((found[1], 100))  # days 9 and 10 are a weekend


def test_the_questionnaire_suggests_a_severity():
    answers = [
        {"topic": "A", "answer": "poor", "weight": 2},
        {"topic": "B", "answer": "fair"},
        {"topic": "C", "answer": "good"},
    ]
    book = position("cash", 30), position("group_surplus", 100)
    found = result(
        insurer(*book, circumstances=[*answers, {"topic": "D"}], harshest=80, shocks=[shock("runoff", 10)]),
        "circumstances",
    )
    assert (found["severity"], found["ratios"]["S"]) == (approx(1.5), approx([2, 2]))


def test_the_cash_flow_worksheet():
    flows = [
        {"name": "Premiums", "date": day(7), "amount": 5, "direction": "in"},
        {"name": "Dividend", "date": day(92), "amount": 3, "direction": "out", "section": "financing"},
    ]
    book = position("corporate_bond", 100, 73, rate=5), position("repo", 40, 8), position("cash", 9)
    history = monthly_history("Net cash flow", [4, -3, -5, 9, -1, 2, -6, 1, 1, 1])
    found = result(insurer(*book, cash_flows=flows, history=history), "cash_flow")
    assert [found[key] for key in ("operations", "investment", "financing", "net")] == [
        approx(each) for each in ([5, 1, 0], [0, 100, 0], [0, -40, -3], [5, 61, -3])
    ]
    assert (found["least_holding"], found["short_term_assets"]) == approx((8, 9 + 92))


@pytest.mark.parametrize("name", ["life-insurer", "pc-insurer"])
def test_a_sample_has_no_faults_and_no_bank_results(name):
    plan = open_plan(f"sample:{name}")
    found = Analysis(plan.with_settings(horizon_days=40)).results()
    assert (messages(plan), {"lcr", "nsfr", "drains"} & found.keys()) == ("", set())
    assert found["insurer"]["Panic"]["lowest"] < found["insurer"]["Stress"]["lowest"]


def test_a_policy_that_matures_takes_only_its_own_value_out_of_a_later_run():
    early, late = position("group_pension", 100, 5, policy_loan=90), position("group_pension", 200, 80)
    book = [each | {"notice": 0} for each in (early, late)]
    assert result(insurer(*book, shocks=[shock("runoff", 100, 10)]), "scenarios")["S"]["withdrawals"][0] == approx(200)


def test_a_balance_on_a_pattern_leaves_only_once():
    tables = {"products": [assumed("claims_reserve", pattern="P")], "patterns": PATTERN}
    shocks = [shock("runoff", 100, 11, target="claims_reserve")]
    assert grid(position("claims_reserve", 100), shocks=shocks, **tables)["demand"] == approx([100, 100])


def test_a_policy_loan_is_paid_when_taken_and_comes_off_the_surrender_or_the_maturity():
    shocks = [shock("loans", 10), shock("runoff", 100, 40)]
    assert grid(position("life_no_penalty", 100), shocks=shocks)["demand"] == approx([10, 100])
    assert grid(position("life_no_penalty", 100, 50, notice=0), shocks=shocks[:1])["demand"] == approx([10, 100])


def test_shocks_that_miss_are_told():
    book = position("corporate_bond", 70), position("corporate_bond", 30, 400)
    told = messages(insurer(*book, shocks=[shock("claims", 10), shock("rates", 2)]))
    assert "needs an equity position" in told
    assert "Bonds with no maturity, 70.00 in all, lose nothing" in told
