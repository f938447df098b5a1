"""The policy and the optimum, against hand calculations."""

import math

import pytest
from pytest import approx

from ebbtide import Analysis, open_plan
from ebbtide.funding import programme
from ebbtide.funding.programme import SolverError
from ebbtide.statements.funding_run import against_policy, what_binds
from ebbtide.statements.stress import run_warnings
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings
from tests.helpers import assumed, day, position, source
from tests.stress.plans import random_plan, shock, trial_of

BONDS = position("government_bond", 100, 1000)
FUNDED = [Way.POLICY, Way.CHEAPEST]


def outcome(trial, way):
    run = trial.run(way)
    return run.survival_days, approx(run.shortfall), approx(run.cost)


def inflow(amount, due):
    return {"name": "In", "date": day(due), "amount": amount, "direction": "in"}


@pytest.mark.parametrize("way", FUNDED)
def test_money_that_comes_a_day_late_does_not_help(way):
    line = source(limit=500, lead_days=3, rate=36.5)
    assert outcome(trial_of(sources=[line], shocks=[shock("cash", 100, 3)]), way) == (2, 100, 2.7)
    assert outcome(trial_of(sources=[line], shocks=[shock("cash", 100, 4)]), way) == (30, 0, 2.7)


@pytest.mark.parametrize("way", FUNDED)
@pytest.mark.parametrize(("term", "days_owed"), [(None, 2), (10, 10)])
def test_spare_cash_repays_once_the_term_has_passed(way, term, days_owed):
    trial = trial_of(
        sources=[source(limit=500, rate=36.5, term_days=term)], shocks=[shock("cash", 100)], cash_flows=[inflow(100, 3)]
    )
    assert trial.run(way).cost == approx(0.1 * days_owed)


def test_the_policy_repays_the_last_priority_first_and_never_reshuffles():
    sources = [source("First", limit=50, rate=73, priority=1), source("Second", limit=100, rate=36.5, priority=2)]
    trial = trial_of(sources=sources, shocks=[shock("cash", 100)], cash_flows=[inflow(50, 11)])
    assert outcome(trial, Way.POLICY) == (30, 0, 50 * 0.002 * 30 + 50 * 0.001 * 10)
    assert outcome(trial, Way.CHEAPEST) == (30, 0, 100 * 0.001 * 10 + 50 * 0.001 * 20)
    assert against_policy(trial) == "The policy order costs 1.50 more than the best."


def test_the_optimum_draws_ahead_of_a_daily_limit_and_the_policy_does_not():
    trial = trial_of(sources=[source(limit=500, daily_limit=10)], shocks=[shock("cash", 30, 5)])
    assert (outcome(trial, Way.POLICY), what_binds(trial.run(Way.POLICY))) == ((4, 20, 0), {"Line": "its daily limit"})
    assert [(order.ask_on, order.cash) for order in trial.run(Way.CHEAPEST).orders()] == [(3, 10), (4, 10), (5, 10)]


def test_the_optimum_gives_shared_collateral_to_the_lower_haircut_only_as_it_must():
    sources = [
        source("Deep", asset="government_bond", haircut=50, priority=1),
        source("Fine", asset="government_bond", rate=36.5, priority=2),
    ]
    trial = trial_of(BONDS, sources=sources, shocks=[shock("cash", 80)])
    assert outcome(trial, Way.POLICY) == (0, 30, 0)
    assert outcome(trial, Way.CHEAPEST) == (30, 0, 60 * 0.001 * 30)  # 20 from 40 of bonds, and 60 from the other 60
    assert (trial.breaking_point, trial.outcome.margin) == approx((1.25, 20))


@pytest.mark.parametrize("way", FUNDED)
def test_an_asset_that_is_sold_pays_nothing_more(way):
    bond, sale = (
        position("government_bond", 100, 10, rate=36.5),
        source("Sale", "sell", asset="government_bond", haircut=20),
    )
    run = trial_of(bond, sources=[sale], shocks=[shock("cash", 40, 2)]).run(way)
    assert (run.closing_cash[10], run.cost) == approx((50.5, 10))


@pytest.mark.parametrize("way", FUNDED)
def test_a_loan_falls_due_when_its_collateral_repays(way):
    bond, shocks = position("government_bond", 100, 10), [shock("cash", 100), shock("cash", 100, 12)]
    assert outcome(trial_of(bond, sources=[source(asset="government_bond")], shocks=shocks), way) == (11, 100, 0)


@pytest.mark.parametrize("way", FUNDED)
def test_collateral_can_be_sold_once_the_repo_behind_it_repays(way):
    rows = [
        position("cash", 90),
        BONDS | {"pledged": 100},
        position("repo", 90, 5, collateral="government_bond", collateral_value=100),
    ]
    sale = source("Sale", "sell", asset="government_bond")
    assert outcome(trial_of(*rows, sources=[sale], shocks=[shock("cash", 100, 5)]), way) == (30, 0, 0)
    assert outcome(trial_of(*rows, sources=[sale], shocks=[shock("cash", 100, 4)]), way) == (3, 10, 0)


def test_a_failing_optimum_lasts_longest_even_at_a_deeper_shortfall():
    # Selling at half price meets day 1, but gives up the 100 that day 20 needs.
    bond, sale = position("government_bond", 100, 10), source("Sale", "sell", asset="government_bond", haircut=50)
    trial = trial_of(bond, sources=[sale], shocks=[shock("cash", 50), shock("cash", 70, 20)])
    assert (outcome(trial, Way.UNAIDED), outcome(trial, Way.CHEAPEST)) == ((0, 50, 0), (19, 70, 50))


@pytest.mark.parametrize("way", FUNDED)
@pytest.mark.parametrize(("term", "survival"), [(None, 9), (20, 20)])
def test_a_source_that_closes_takes_its_money_back_at_the_end_of_the_term(way, term, survival):
    brokered = source(limit=100, term_days=term, closes_on="rumour, Downgrade")
    trial = trial_of(sources=[brokered], shocks=[shock("cash", 100), shock("event", 100, 10, target="downgrade")])
    assert trial.run(way).survival_days == survival


@pytest.mark.parametrize("way", FUNDED)
def test_a_cut_and_a_spread(way):
    shocks = [shock("cash", 100), shock("source", 60), shock("spread", 36.5, 21)]
    assert outcome(trial_of(BONDS, sources=[source(asset="government_bond", haircut=10)], shocks=shocks), way) == (
        0,
        64,
        0.36,
    )


def test_credit_lines_can_be_left_out_of_the_first_30_days():
    def lasts(first_day, **terms):
        given = {"sources": [source(limit=5, **terms)], "shocks": [shock("cash", 5, first_day)], "horizon_days": 40}
        return trial_of(**given, credit_lines="after_30_days").longest_survival

    assert (lasts(30), lasts(31), lasts(30, credit_line=False)) == (29, 40, 40)


@pytest.mark.parametrize(("setting", "from_the_window"), [("by_cost", 70), ("only_if_needed", 20)])
def test_a_last_resort_can_be_kept_for_when_nothing_else_will_do(setting, from_the_window):
    sources = [
        source("Window", limit=100, rate=1, last_resort=True, priority=1),
        source("Dear", limit=50, rate=9, priority=2),
    ]
    run = trial_of(sources=sources, shocks=[shock("cash", 70)], last_resort=setting).run(Way.CHEAPEST)
    assert run.raised[0].sum() == approx(from_the_window)


def test_collateral_must_be_lodged_first_and_the_orders_say_so():
    collateral = [{"source": "Line", "asset": "government_bond", "haircut": 0, "lodged": 30, "lodging_days": 4}]
    early, late = (
        trial_of(BONDS, sources=[source()], collateral=collateral, shocks=[shock("cash", 80, on)]) for on in (4, 5)
    )
    assert (outcome(early, Way.CHEAPEST), what_binds(early.run(Way.CHEAPEST))) == (
        (3, 50, 0),
        {"Line": "what is lodged"},
    )
    assert late.run(Way.CHEAPEST).to_lodge == approx({("Line", "government_bond"): 50})
    assert [(each.label, each.survival_days) for each in early.with_each_source_readier()] == [
        ("Lodge all collateral: Line", 30)
    ]


def test_a_negative_rate_is_no_reason_to_borrow_more():
    assert trial_of(sources=[source(rate=-36.5)], shocks=[shock("cash", 10)]).run(Way.CHEAPEST).cost == approx(-0.3)


def test_a_plan_that_starts_short_on_a_closed_day_has_not_survived_it():
    trial = trial_of(
        sources=[source(limit=9)], shocks=[shock("cash", 0)], minimum_cash=1, as_of=day(1), calendar="weekends"
    )
    assert (outcome(trial, Way.CHEAPEST), trial.breaking_point, trial.run(Way.CHEAPEST).closing_cash[3]) == (
        (0, 1, 0),
        0,
        1,
    )


def test_the_breaking_point_allows_for_balances_that_run_out():
    rows = [position("cash", 130), position("retail_current", 100), position("corporate_deposit", 100)]
    shocks = [shock("runoff", 50, target="corporate_deposit"), shock("runoff", 10, target="retail_current")]
    assert trial_of(*rows, shocks=shocks).breaking_point == approx(3)
    assert math.isinf(trial_of(*rows, shocks=shocks[:1]).breaking_point)


def test_the_breaking_point_is_found_when_a_slow_run_off_bends_on_every_day():
    # At the multiple m all 100 has gone by day 720 / m. A line that gives 0.1 a day has given the 1 that is lacking
    # by day 10. On day 9, 99.9 is at hand: 9 × m × 50 / 360 = 99.9.
    rows, slow = [position("cash", 99), position("retail_current", 100)], shock("runoff", 50, last_day=360)
    line = source(limit=1000, daily_limit=0.1)
    assert trial_of(*rows, sources=[line], shocks=[slow], horizon_days=360).breaking_point == approx(720 / 9 * 0.999)


def test_the_largest_outflows_that_can_be_borne():
    trial = trial_of(
        position("cash", 10), sources=[source(limit=1000, lead_days=2, daily_limit=2)], shocks=[shock("runoff", 90)]
    )
    assert [trial.bearable(days) for days in (1, 7, 30)] == approx([10, 10 + 5 * 2, 10 + 28 * 2])


def test_the_shock_that_matters_most_comes_first():
    rows = [position("cash", 100), position("retail_current", 100)]
    ranked = trial_of(*rows, shocks=[shock("cash", 8), shock("runoff", 40)]).with_each_shock_harsher()
    assert [(each.label, each.margin) for each in ranked] == [
        ("40% run-off", approx(42)),
        ("8.00 paid out", approx(50)),
    ]


def test_a_run_warns_of_selling_bonds_held_to_maturity_and_of_insolvency():
    rows = [
        BONDS | {"market_value": 80, "held_to_maturity": True},
        position("retail_current", 90),
        position("equity", 10),
    ]
    sale = source("Sale", "sell", asset="government_bond")
    mild, severe = (
        run_warnings(trial_of(*rows, sources=[sale], shocks=[shock("runoff", share)]), Way.POLICY) for share in (10, 80)
    )
    assert mild == ["It sells from securities held to maturity: Government bonds."]
    assert "Its sales lose 18.0, more than the 10.0 of equity" in severe[1]


def test_a_solver_that_runs_out_of_time_gives_no_result(monkeypatch):
    trial = Trial.named(Workings(random_plan(5)), "S")
    trial.run(Way.POLICY)
    monkeypatch.setattr(programme, "TIME_LIMIT_SECONDS", 0.0)
    with pytest.raises(SolverError, match="time limit"):
        trial.run(Way.CHEAPEST)


def test_orders_that_the_ledger_does_not_bear_out_give_no_result(monkeypatch):
    monkeypatch.setattr("ebbtide.funding.ledger.Ledger.can_give", lambda *_: (None, 1.0))
    with pytest.raises(SolverError, match="did not give the same result"):
        trial_of(sources=[source(limit=50)], shocks=[shock("cash", 20)]).run(Way.CHEAPEST)


def test_silicon_valley_bank_fails_on_day_one_or_with_its_securities_lodged_on_day_two():
    found = Analysis(open_plan("sample:svb-2023")).stress("The run")
    assert (found["cheapest"]["survival_days"], found["withdrawals"][:2]) == (0, approx([42_000, 142_000]))
    assert found["cheapest"]["closing_cash"][0] == approx(13_803 - 42_000)
    lodged = found["readier"][0]
    assert (lodged["label"].startswith("Lodge"), lodged["survival_days"]) == (True, 1)
    assert lodged["margin"] == approx(13_803 + 26_069 * 0.97 + 76_169 * 0.95 - 142_000)


@pytest.mark.parametrize("way", FUNDED)
@pytest.mark.parametrize(("planned", "shocked", "expected"), [(0, 100, (9, 170, 0)), (100, 0, (9, 170, 0))])
def test_collateral_comes_free_as_the_scenario_repays_not_the_plan(way, planned, shocked, expected):
    # Renewed, the repo keeps the bond. Repaid, it takes 90 of the 100 that the bond can raise, and 180 finds 10.
    rows = [BONDS | {"pledged": 100}, position("repo", 90, 5, collateral="government_bond", collateral_value=100)]
    shocks = [shock("rollover", shocked), shock("cash", 170 if shocked else 180, 10)]
    products = [assumed("repo", rollover=planned)]
    assert (
        outcome(trial_of(*rows, products=products, sources=[source(asset="government_bond")], shocks=shocks), way)
        == expected
    )


@pytest.mark.parametrize("way", FUNDED)
def test_a_term_loan_can_be_drawn_against_collateral_that_repays_within_its_term(way):
    line = source(asset="government_bond", term_days=30, rate=36.5)
    trial = trial_of(position("government_bond", 100, 10), sources=[line], shocks=[shock("cash", 80)])
    assert outcome(trial, way) == (30, 0, 80 * 0.001 * 9)


@pytest.mark.parametrize("way", FUNDED)
def test_a_sale_takes_the_long_bond_and_leaves_the_one_about_to_repay(way):
    sale, shocks = (
        source("Sale", "sell", asset="government_bond", limit=100),
        [shock("cash", 100), shock("cash", 100, 20)],
    )
    assert outcome(trial_of(BONDS, position("government_bond", 100, 10), sources=[sale], shocks=shocks), way) == (
        30,
        0,
        0,
    )


def test_of_two_negative_rates_the_lower_is_used():
    sources = [source("A", limit=50, rate=-3.65, priority=1), source("B", limit=50, rate=-36.5, priority=2)]
    assert trial_of(sources=sources, shocks=[shock("cash", 10)]).run(Way.CHEAPEST).cost == approx(-0.3)


def test_a_very_large_breaking_point_is_still_found_and_an_unlimited_source_has_none():
    assert trial_of(sources=[source(limit=1e7)], shocks=[shock("cash", 1)]).breaking_point == approx(1e7)
    endless = trial_of(sources=[source()], shocks=[shock("cash", 1)])
    assert (endless.breaking_point, endless.outcome.margin, endless.bearable(7)) == (math.inf, math.inf, math.inf)


def test_the_largest_outflow_is_found_when_the_sources_dwarf_the_plans_cash():
    rows = [position("cash", 1000), position("government_bond", 1e10, 1000), position("mortgage", 1e10, 1000)]
    sources = [
        source(asset="mortgage", term_days=30),
        source("Sale", "sell", asset="government_bond", limit=8e8),
        source("Repo", asset="government_bond", term_days=30),
    ]
    trial = trial_of(*rows, sources=sources, shocks=[shock("cash", 1)])
    assert [trial.bearable(days) for days in (1, 7, 30)] == approx([2e10 + 999] * 3, abs=1)
