from datetime import date

import pytest
from pytest import approx

from ebbtide import Analysis, InputError
from tests.helpers import assumed, day, ladder, messages, plan_of, position


def flow(amount, due, direction="out", **more):
    return {"name": "Flow", "date": day(due), "amount": amount, "direction": direction} | more


def test_an_edge_is_inside_its_bucket_and_the_gap_is_uses_less_sources():
    plan = plan_of(
        position("retail_term", 10, 7), position("business_loan", 3, 8), position("mortgage", 50, 31), buckets=[7, 30]
    )
    found = ladder(plan, "contractual")
    assert (found["uses"], found["sources"]) == ([10, 0], [0, 3])
    assert (found["gap"], found["cumulative"], found["later"]["sources"]) == ([10, -3], [10, 7], 50)


def test_month_edges_keep_to_month_ends_and_no_bucket_ends_before_the_first_business_day():
    plan = plan_of(as_of=date(2027, 4, 30), calendar="weekends", buckets=[1, "2w", "1m"])  # a Friday
    assert Analysis(plan).results("ladder")["ladder"]["edges"] == ["2027-05-03", "2027-05-14", "2027-05-31"]


def test_in_the_plan_deposits_stay_or_wait_for_their_maturity():
    plan = plan_of(position("retail_current", 100), position("retail_term", 5, 20, notice=3), buckets=[7, 30])
    assert ladder(plan, "contractual")["uses"] == [105, 0]
    assert ladder(plan)["uses"] == [0, 5]


def test_renewals_bear_interest_and_fall_due_again():
    products = [assumed("retail_term", rollover=80, renewal_days=73)]
    plan = plan_of(position("retail_term", 1000, 73, rate=5), products=products, buckets=[73, 146, 219])
    # A term's interest is 1%: 200 + 10, then 160 + 8 of the 800, then 128 + 6.4 of the 640.
    assert ladder(plan)["uses"] == approx([210, 168, 134.4])


def test_prepayment_brings_principal_forward():
    plan = plan_of(position("mortgage", 1000, 730), products=[assumed("mortgage", prepayment=10)], buckets=[365, 730])
    assert ladder(plan)["sources"] == approx([100, 900])
    assert ladder(plan, "contractual")["sources"] == [0, 1000]


def test_planned_flows_count_by_their_share_and_a_negative_one_goes_the_other_way():
    flows = [flow(100, 2, share=40), flow(-7, 2), flow(9, 3, "in"), flow(500, 3, kind="contingent")]
    found = ladder(plan_of(cash_flows=flows, buckets=[7]))
    assert (found["uses"], found["sources"]) == ([40], [16])


@pytest.mark.parametrize(("repeat", "count"), [("weekly", 52), ("monthly", 12), ("quarterly", 4), ("annual", 1)])
def test_a_flow_that_began_long_ago_goes_on_repeating(repeat, count):
    plan = plan_of(cash_flows=[flow(1, 0, repeat=repeat, date=date(2020, 12, 31))], buckets=["1y"])
    assert ladder(plan)["uses"] == [count]


def test_a_repeat_stops_at_its_until_date_and_a_past_flow_is_reported():
    plan = plan_of(cash_flows=[flow(1, 1, repeat="weekly", until=day(15)), flow(100, 0)], buckets=[365])
    assert ladder(plan)["uses"] == [3]
    assert "already past" in messages(plan)


def test_the_daily_position_carries_cash_forward():
    plan = plan_of(position("cash", 10), position("interbank_loan", 4, 1), cash_flows=[flow(9, 2)], horizon_days=3)
    daily = Analysis(plan).results("daily")["daily"]
    assert (daily["net"], daily["closing_cash"]) == ([4, -9, 0], [14, 5, 5])


def tied(product, *positions, index=110, **more):
    outlook = [{"series": "S", "date": date(2027, 1, 31), "seasonal_index": index}]
    return plan_of(*positions, products=[assumed(product, series="S")], outlook=outlook, buckets=["1m"], **more)


def test_a_tied_products_new_business_is_its_growth_plus_what_runs_off():
    found = ladder(tied("business_loan", position("business_loan", 800, 900), position("business_loan", 200, 10)))
    assert (found["uses"], found["sources"], found["gap"]) == (approx([300]), approx([200]), approx([100]))


def test_transaction_accounts_move_net_of_reserves():
    assert ladder(tied("retail_current", position("retail_current", 1000), reserve_ratio=10))["gap"] == approx([-90])
    assert ladder(tied("retail_savings", position("retail_savings", 1000), reserve_ratio=10))["gap"] == approx([-100])


def test_a_months_change_is_spread_over_its_business_days():
    plan = tied("retail_savings", position("retail_savings", 2100), index=90, calendar="weekends", horizon_days=4)
    assert Analysis(plan).results("daily")["daily"]["net"] == approx([-10, 0, 0, -10])  # January 2027 has 21


def test_a_misspelt_series_is_refused_at_its_cell():
    plan = tied("retail_savings", position("retail_savings", 1))
    plan = plan.with_rows("products", [assumed("retail_savings", series="Savings")])
    with pytest.raises(InputError, match='products, row 1, column series: There is no series "Savings"'):
        ladder(plan)
    assert Analysis(plan).results("balance_sheet")["balance_sheet"]["liabilities"] == 1


TWO_CURRENCIES = (
    position("retail_current", 100, entity="North"),
    position("retail_current", 50, currency="eur", entity="South"),
)


def test_currencies_are_added_only_at_a_rate():
    plan = plan_of(*TWO_CURRENCIES, currency="USD", buckets=[1])
    with pytest.raises(InputError, match="no exchange rate for EUR"):
        ladder(plan, "contractual")
    plan = plan.with_rows("exchange_rates", [{"currency": "EUR", "rate": 1.2}])
    assert ladder(plan, "contractual")["uses"] == [160]
    assert ladder(plan, "contractual", entity="south")["uses"] == [60]


def test_one_currencys_ladder_is_in_that_currency_and_needs_no_rate():
    plan = plan_of(*TWO_CURRENCIES, currency="USD", buckets=[1])
    assert ladder(plan, "contractual", currency="EUR")["uses"] == [50]
    assert ladder(plan, "contractual", currency="USD")["uses"] == [100]


def test_the_cover_limit_is_for_each_depositor():
    plan = plan_of(
        position("retail_current", 200, counterparty="Ann"),
        position("retail_term", 100, 30, counterparty="ann "),
        position("retail_current", 40, counterparty="Bo"),
        position("corporate_deposit", 70, insured=5),
        position("retail_savings", 9),
        insurance_limit=250,
    )
    deposits = Analysis(plan).results("balance_sheet")["balance_sheet"]["deposits"]
    assert deposits == approx({"insured": 250 + 40 + 5, "uninsured": 50 + 65, "unknown": 9})
    assert "insured part cannot be known: 1 position, 9.00" in messages(plan)


def test_an_unbalanced_sheet_and_a_repeated_id_are_warnings():
    said = messages(plan_of(position("cash", 10, id="A"), position("equity", 7, id="A")))
    assert "a difference of 3.00" in said
    assert "An id is used again" in said


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"cash_flows": [flow(-300, 5)]}, "Counted as cash coming in: 1 outgoing flow"),
        ({"products": [assumed("retail_term", rollover=0.8)]}, "0.8 is 0.8%"),
        ({"positions": [position("retail_term", 5)]}, "Term deposits with no maturity"),
        ({"positions": [position("cash", 5), position("Common Stock", 5)]}, "make your own capital like equity"),
        ({"as_of": date(2027, 1, 31), "buckets": [30, "1m"]}, "the edge 1m comes before"),
    ],
)
def test_what_is_counted_but_probably_not_as_meant_is_a_warning(given, said):
    assert said in messages(plan_of(**given))
