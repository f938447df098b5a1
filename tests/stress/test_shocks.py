"""Each kind of shock, against hand calculations."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from ebbtide import Analysis, InputError, Plan
from ebbtide.stress.library import with_library
from ebbtide.stress.outflows import Cause
from ebbtide.trials import Trial, Way, trials
from ebbtide.workings import Workings
from tests.helpers import AS_OF, assumed, day, messages, plan_of, position, source
from tests.stress.plans import shock, trial_of


def flows(*positions, **given):
    """Each day's net outflow with no funding."""
    outflow = -np.diff(trial_of(*positions, **given).situation.unaided)
    return {at + 1: outflow[at] for at in np.flatnonzero(np.abs(outflow) > 1e-9)}


def test_a_runoff_leaves_in_equal_parts_on_business_days_after_its_notice():
    deposits = [position("retail_savings", 100), position("retail_savings", 1000, notice=7)]
    found = flows(*deposits, shocks=[shock("runoff", 20, 1, 4)], calendar="weekends")  # Friday to Monday
    assert found == approx({1: 10, 4: 10, 8: 100, 11: 100})


def test_a_shock_on_closed_days_happens_on_the_next_open_one():
    assert flows(shocks=[shock("cash", 5, 2, 3)], calendar="weekends") == {4: 5}


def test_nobody_withdraws_more_than_the_balance():
    assert flows(position("retail_current", 100), shocks=[shock("runoff", 70), shock("runoff", 70, 5)]) == approx(
        {1: 70, 5: 30}
    )


def test_what_leaves_early_does_not_also_mature_and_a_locked_deposit_stays():
    deposits = [position("retail_term", 100, 20, notice=2), position("retail_term", 7, 25)]
    assert flows(*deposits, shocks=[shock("runoff", 40)]) == approx({3: 40, 20: 60, 25: 7})


def test_what_has_matured_cannot_run():
    assert flows(position("retail_term", 100, 3, notice=5), shocks=[shock("runoff", 40)]) == approx({3: 100})


def test_a_policy_leaves_net_of_its_charge_and_its_loan():
    policy = position("life_with_penalty", 200, surrender_charge=10, policy_loan=30)
    assert flows(policy, shocks=[shock("runoff", 50)]) == approx({1: 75})


@pytest.mark.parametrize(
    ("aims", "amount"),
    [
        ({}, 1110), ({"part": "insured"}, 250), ({"part": "uninsured", "target": "corporate_deposit"}, 760),
        ({"counterparty": "birch"}, 100), ({"entity": "South"}, 10), ({"largest": 2}, 1100),
        ({"target": "core_deposits"}, 100), ({"target": "Saver"}, 100), ({"target": "retail_savings"}, 100),
    ],
)  # fmt: skip
def test_aims(aims, amount):
    deposits = [
        position("corporate_deposit", 1000, counterparty="Acme", insured=250),
        position("Saver", 100, counterparty="Birch", insured=0),
        position("corporate_deposit", 10, counterparty="Cole", insured=0, entity="South"),
    ]
    products = [{"product": "Saver", "like": "retail_savings"}]
    assert flows(*deposits, products=products, shocks=[shock("runoff", 100, **aims)]) == approx({1: amount})


def tied(indexes, *shocks, **more):
    outlook = [{"series": "D", "date": day(10 * at), "seasonal_index": index} for at, index in enumerate(indexes, 1)]
    return trial_of(
        position("retail_savings", 1000),
        products=[assumed("retail_savings", series="D")],
        outlook=outlook,
        shocks=shocks,
        **more,
    )


def test_a_targets_forecast_rises_stop_and_its_falls_go_on():
    assert tied([110, 105, 120], shock("runoff", 10)).situation.unaided[[10, 20, 30]] == approx([-100, -150, -150])


def test_a_runoff_and_a_falling_forecast_together_take_no_more_than_the_balance():
    assert tied([50, 50, 50], shock("runoff", 80)).situation.unaided[30] == approx(-1000)


def test_a_daily_series_weekly_dips_do_not_add_up_to_a_run():
    days = [AS_OF - timedelta(back) for back in range(400)]
    history = [{"series": "D", "date": each, "value": 100 - 5 * (each.weekday() == 0)} for each in days]
    products, shocks = [assumed("retail_savings", series="D")], [shock("runoff", 0.001)]
    trial = trial_of(
        position("retail_savings", 1000), products=products, history=history, shocks=shocks, horizon_days=85
    )
    assert -125 < trial.situation.unaided[-1] < -40  # each of twelve Mondays taking 50 would be 600


def test_rollover_replaces_the_products_share_only_while_it_holds():
    products = [assumed("repo", rollover=100, renewal_days=2)]
    assert flows(position("repo", 100, 2), products=products, shocks=[shock("rollover", 50, 3, 6)]) == approx(
        {4: 50, 6: 25}
    )


def test_rollover_reaches_a_tied_product_and_one_lender_alone():
    rows = [position("retail_term", 100, 5, counterparty="Acme"), position("retail_term", 30, 5)]
    outlook, products = [{"series": "D", "date": day(400)}], [assumed("retail_term", series="D")]
    assert flows(
        *rows, products=products, outlook=outlook, shocks=[shock("rollover", 40, counterparty="Acme")]
    ) == approx({5: 60})


def test_draws_and_missed_receipts():
    loan = position("business_loan", 80, 10, undrawn=200)
    assert flows(loan, shocks=[shock("draw", 10, 1, 2), shock("inflow", 25)]) == approx({1: 10, 2: 10, 10: -60})


def test_planned_receipts_and_contingent_calls():
    cash_flows = [
        {"name": "Premiums", "date": day(2), "amount": 10, "direction": "in"},
        {"name": "Call", "date": day(3), "amount": 40, "direction": "out", "kind": "contingent", "share": 50},
    ]
    assert flows(cash_flows=cash_flows, shocks=[shock("inflow", 50)]) == {2: -5}
    assert flows(
        cash_flows=cash_flows, shocks=[shock("inflow", 30, target="premiums"), shock("contingent", 25)]
    ) == approx({2: -7, 3: 5})


def raised(*positions, shocks):
    sources = [source("Sale", "sell", asset="government_bond")]
    return (
        1000
        - trial_of(*positions, sources=sources, shocks=[shock("cash", 1000), *shocks]).run(Way.POLICY).shortfalls[1]
    )


def test_price_falls_compound():
    assert raised(position("government_bond", 100, 900), shocks=[shock("price", 10), shock("price", 50)]) == approx(45)


def test_a_rise_in_yields_revalues_fixed_rate_assets_alone():
    bond = position("government_bond", 100, rate=5, frequency="annual", maturity=date(2028, 12, 30))
    two_years_at_7 = 5 / 1.07 + 105 / 1.07**2
    assert raised(bond, bond | {"floating": True}, shocks=[shock("rates", 2)]) == approx(two_years_at_7 + 100, abs=0.01)


def test_severity_scales_runoffs_draws_and_cash_alone():
    rows = [position("retail_current", 100), position("business_loan", 50, 4, undrawn=10)]
    shocks = [shock("runoff", 10), shock("draw", 10, 2), shock("cash", 3, 3), shock("inflow", 20)]
    assert flows(*rows, shocks=shocks, severity=2) == approx({1: 20, 2: 2, 3: 6, 4: -40})


def test_withdrawals_are_counted_past_the_horizon():
    plan = plan_of(
        position("group_pension", 200, notice=60), shocks=[shock("runoff", 50)], horizon_days=30, buckets=[30, 90]
    )
    assert Analysis(plan).results("scenarios")["scenarios"]["S"]["withdrawals"] == [0, 100]


def test_one_entitys_scenario_has_only_its_own_deposits_and_cash_shocks():
    rows = [position("retail_current", 100, entity="North"), position("retail_current", 10, entity="South")]
    plan = plan_of(*rows, shocks=[shock("runoff", 50), shock("cash", 7, entity="South"), shock("cash", 900)])
    assert Analysis(plan, entity="South").results("scenarios")["scenarios"]["S"]["unaided"]["shortfall"] == 12
    assert "left out of South" in messages(plan, entity="South")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (shock("runoff", 10, target="retail_curent"), 'finds nothing to act on. Did you mean "retail_current"'),
        (shock("runoff", 10, target="retail_term"), "Use rollover for the rest"),
        (shock("event", 100, target="downgrade"), "closes_on"),
        (shock("cash", 1, 400), "starts after the horizon"),
        (shock("runoff", 10, part="uninsured"), "unknown cover"),
    ],
)
def test_a_shock_that_does_less_than_it_says_is_a_warning(row, said):
    assert said in messages(plan_of(position("retail_current", 1), position("retail_term", 1, 9), shocks=[row]))


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (shock("runoff", 150), "value"), (shock("delay", 1.5), "value"), (shock("cash", 1, 5, 2), "last_day"),
        (shock("price", 1, part="insured"), "part"), (shock("cash", 1) | {"scenario": "Base"}, "scenario"),
    ],
)  # fmt: skip
def test_a_shock_that_makes_no_sense_is_refused_and_the_ladder_still_stands(row, column):
    analysis = Analysis(plan_of(shocks=[row]))
    with pytest.raises(InputError, match=f"shocks, row 1, column {column}"):
        analysis.results("scenarios")
    assert analysis.results("ladder", "capacity")["ladder"]["plan"]["gap"][0] == 0


def test_the_library_says_where_its_figures_come_from_and_suits_any_plan():
    plan = with_library(plan_of(position("cash", 100), position("retail_current", 100, insured=100)))
    found = trials(Workings(plan))
    assert (len(found), messages(plan), with_library(plan)) == (12, "", plan)
    assert all("assumption" in trial.scenario.basis for trial in found[1:])
    assert Trial.named(Workings(plan), "two-day run").outflows.daily(cause=Cause.RUNOFF)[1:3] == approx([24, 57])


def test_the_library_leaves_a_scenario_of_the_same_name_alone():
    own = Plan.new(as_of=AS_OF).with_rows("shocks", [shock("cash", 1) | {"scenario": "own name"}])
    assert len(Trial.named(Workings(with_library(own)), "Own name").scenario.shocks) == 1


def test_a_runoff_of_nothing_stops_no_growth():
    assert tied([110, 110, 110], shock("runoff", 0)).situation.unaided[30] == approx(100)
    assert tied([110, 110, 110], shock("runoff", 10), severity=0).situation.unaided[30] == approx(100)


def test_accrued_interest_goes_with_a_deposit_that_leaves_early():
    deposit = position("retail_term", 100, 20, notice=0, accrued=10)
    assert flows(deposit, shocks=[shock("runoff", 40)]) == approx({1: 44, 20: 66})


def test_surviving_a_library_scenario_that_takes_nothing_comes_with_a_warning():
    found = Analysis(with_library(plan_of(position("cash", 1), position("retail_current", 1), horizon_days=5))).results(
        "scenarios"
    )
    assert "holds nothing" in found["scenarios"]["Largest providers leave"]["policy"]["warnings"][0]
    assert not found["scenarios"]["Slow run"]["policy"]["warnings"]
