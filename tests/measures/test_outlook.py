"""The ratios month by month, after a deal, and the price of the buffer."""

import pytest
from pytest import approx

from ebbtide import Analysis, InputError
from ebbtide.ratios import Ratios
from ebbtide.statements.ratio_outlook import projection_statement
from ebbtide.trials import base_trial
from ebbtide.workings import Workings
from tests.helpers import assumed, day, plan_of, position, random_positions, result, source

BANK = position("central_bank_reserves", 100), position("retail_savings", 400), position("business_loan", 500, 2000)


def test_a_maturity_coming_into_the_window_is_the_first_breach():
    # The debt is due on 10 April: within 30 days at the end of March, and repaid by the end of April.
    found = result(plan_of(*BANK, position("debt_issued", 70, 100), position("equity", 130)), "projection")
    assert found["lcr"][:5] == approx([250, 250, 10_000 / 110, 3000 / 40, 3000 / 40])
    assert found["nsfr"][0] == approx(100 * (130 + 360) / 425)
    assert found["first_breach"] == {"lcr": "2027-03-31", "nsfr": None}


def test_a_renewal_falls_due_again():
    products = [assumed("financial_deposit", rollover=50, renewal_days=60)]
    found = result(plan_of(*BANK, position("financial_deposit", 40, 20), products=products), "projection")
    # Half is renewed on 20 January until 21 March, and half of that until 20 May.
    assert found["lcr"][:4] == approx([8000 / 40, 8000 / 60, 7000 / 40, 7000 / 50])


def test_a_tied_product_grows_and_interest_goes_to_equity():
    outlook = [{"series": "S", "date": day(365), "growth": 10}]
    loan = position("business_loan", 1200, 1096, rate=10, frequency="annual")
    plan = plan_of(*BANK[:2], loan, products=[assumed("retail_savings", series="S")], outlook=outlook)
    found = result(plan, "projection")
    assert found["lcr"][-1] == approx(100 * (100 + 40 + 120) / 44)
    assert found["nsfr"][-1] == approx(100 * (440 * 0.9 + 120) / (1200 * 0.85))


def test_a_scenario_takes_the_part_that_it_aims_at_and_moves_prices():
    shocks = [
        {"scenario": "Run", "kind": "runoff", "value": 50, "part": "uninsured"},
        {"scenario": "Run", "kind": "price", "value": 10},
        {"scenario": "Run", "kind": "draw", "value": 25},
    ]
    book = position("retail_current", 300, insured=200), position("government_bond", 50, 900)
    plan = plan_of(BANK[0], *book, position("business_loan", 0, undrawn=40), shocks=shocks)
    assert Analysis(plan).stress("Run")["projection"]["lcr"][0] == approx(100 * (40 + 45) / (10 + 5 + 3))


def test_cash_below_zero_stands_as_overnight_borrowing_and_a_repaid_repo_frees_its_bond():
    repo = position("repo", 130, 10, collateral="government_bond", collateral_value=140)
    found = result(plan_of(BANK[0], position("government_bond", 140, 900, pledged=140), repo), "projection")
    assert found["lcr"][0] == approx(100 * 140 / 30)


@pytest.mark.parametrize("seed", range(4))
def test_a_projection_equals_the_ratio_of_the_same_book_on_that_day(seed):
    """Bullets with no interest need no rolling by hand: what has matured is simply cash."""
    book = [row | {"repayment": None, "rate": None, "frequency": None} for row in random_positions(seed)]
    book[0]["balance"], then = 1e8, day(181)
    signs = {"retail_term": -1, "debt_issued": -1}
    matured = [row for row in book if row.get("maturity") and row["maturity"] <= then]
    cash = position("cash", sum(row["balance"] * signs.get(row["product"], 1) for row in matured))
    later = Analysis(plan_of(cash, *(row for row in book if row not in matured), as_of=then)).results("lcr", "nsfr")
    found = result(plan_of(*book), "projection")
    assert (found["lcr"][5], found["nsfr"][5]) == approx((later["lcr"]["ratio"], later["nsfr"]["ratio"]))


def test_each_deal_and_all_together():
    deals = [
        {"deal": "Repo", "action": "raise", "product": "repo", "amount": 45, "term_days": 400}
        | {"collateral": "municipal_bond", "haircut": 10},
        {"deal": "Sale", "action": "sell", "product": "municipal_bond", "amount": 24, "haircut": 20},
        {"deal": "Loan", "action": "place", "product": "mortgage", "amount": 120, "term_days": 900},
    ]
    found = result(plan_of(*BANK, position("municipal_bond", 100, 900), position("equity", 300), deals=deals), "deals")
    assert (found["Repo"]["lcr"], found["Repo"]["nsfr"]) == approx((14_500 / 40, 100 * 705 / (425 + 42.5 + 50)))
    assert (found["Sale"]["change"]["lcr"], found["Sale"]["nsfr"]) == approx((60, 100 * 654 / (425 + 59.5)))
    assert (found["Loan"]["survival_days"], found["Loan"]["change"]["margin"]) == approx((0, -120))
    assert found["All together"]["lcr"] == approx(4900 / 40)


@pytest.mark.parametrize(
    ("deal", "cause"),
    [
        ({"action": "sell", "product": "business_loan", "amount": 501}, "only 500.00 is free"),
        ({"action": "raise", "product": "mortgage", "amount": 1}, "must be a deposit or a borrowing"),
    ],
)
def test_an_impossible_deal_is_refused(deal, cause):
    with pytest.raises(InputError, match=cause):
        result(plan_of(*BANK, deals=[deal | {"deal": "X"}]), "deals")


def test_the_price_of_liquidity():
    book = position("cash", 100, rate=2), position("business_loan", 900, 2000, rate=7), position("retail_savings", 1000)
    shocks = [{"scenario": "Run", "kind": "runoff", "value": 50, "last_day": 50}]
    found = Analysis(plan_of(*book, shocks=shocks, sources=[source(limit=0)])).stress("Run")["price_of_liquidity"]
    assert found["buffer"] == approx([0, 50, 100, 110, 125, 150, 200, 300])
    assert found["yield_given_up"] == approx([0.05 * each for each in found["buffer"]])
    assert found["survival_days"] == found["unaided_days"] == [0, 5, 10, 11, 12, 15, 20, 30]


def in_scenario(*positions, shock, **given):
    plan = plan_of(*positions, shocks=[shock | {"scenario": "S"}], **given)
    return Analysis(plan).stress("S")["projection"]


def test_market_value_leaves_with_its_own_bond():
    bonds = position("government_bond", 50, 15), position("government_bond", 50, 9000, market_value=25)
    assert result(plan_of(*bonds, position("financial_deposit", 100)), "projection")["lcr"][0] == approx(75)


def test_a_repo_whose_bond_has_matured_is_unsecured():
    book = position("government_bond", 100, 20, pledged=100), position("repo", 100, 46, collateral="government_bond")
    found = result(plan_of(position("cash", 10), *book, position("financial_deposit", 50)), "projection")
    assert found["lcr"][0] == approx(100 * 110 / 150)


def test_a_pledge_ends_on_its_day_and_no_sooner():
    def lcr(until, *more):
        bond = position("government_bond", 100, 3000, pledged=100, pledged_until=day(until))
        return result(plan_of(position("cash", 10), bond, position("financial_deposit", 50), *more), "projection")[
            "lcr"
        ]

    assert lcr(227)[6:8] == approx([20, 220])
    assert lcr(900, position("repo", 5, 9, collateral="government_bond", collateral_value=100))[1] == approx(10)


def test_notice_that_has_been_given_brings_a_deposit_into_the_window():
    book = position("cash", 110), position("financial_deposit", 100, notice=45), position("retail_savings", 100)
    found = in_scenario(*book, shock={"kind": "runoff", "value": 100, "target": "financial_deposit"})
    assert found["lcr"][:2] == approx([100, 100])


def test_what_a_scenario_renews_stays_short():
    loans = position("interbank_borrowing", 100, 4), position("interbank_borrowing", 10, 1200)
    found = in_scenario(
        position("cash", 110), position("retail_savings", 200), *loans, shock={"kind": "rollover", "value": 100}
    )
    assert found["lcr"][0] == approx(100 * 110 / 120)


def test_growth_that_a_scenario_stops_needs_no_reserves():
    book = position("cash", 30), position("other_asset", 70), position("retail_current", 100)
    tied = {
        "products": [assumed("retail_current", series="S")],
        "outlook": [{"series": "S", "date": day(365), "growth": 20}],
    }
    found = in_scenario(*book, shock={"kind": "runoff", "value": 10}, reserve_ratio=10, **tied)
    assert found["nsfr"] == approx([100 * 81 / 70] * 12)


def test_a_secured_deal_outlasts_an_older_pledge_and_alternatives_do_not_block_each_other():
    bond = position("government_bond", 100, 3000, pledged=10, pledged_until=day(15))
    deals = [
        {
            "deal": "Repo",
            "action": "raise",
            "product": "repo",
            "amount": 50,
            "term_days": 730,
            "collateral": "government_bond",
        },
        {"deal": "Sale", "action": "sell", "product": "government_bond", "amount": 60},
    ]
    found = result(plan_of(bond, position("equity", 100), deals=deals), "deals")
    assert (list(found), found["Repo"]["nsfr"]) == (["Repo", "Sale"], approx(100 * 150 / (60 + 2)))


def test_flows_that_use_up_equity_are_warned_of():
    def warnings(amount):
        flow = {"name": "Lending", "date": day(40), "amount": amount, "direction": "out"}
        w = Workings(
            plan_of(position("cash", 100), position("retail_savings", 90), position("equity", 10), cash_flows=[flow])
        )
        return " ".join(projection_statement(base_trial(w), Ratios(w).projection(base_trial(w))).warnings)

    assert "use up all equity by 28 Feb 2027" in warnings(11)
    assert not warnings(9)
