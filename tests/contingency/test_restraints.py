"""Borrowing limits, premiums and the order of disposal, in funding runs and in capacity."""

from pytest import approx

from ebbtide.statements.funding_run import what_binds
from ebbtide.trials import Way
from tests.helpers import capacity, messages, position, source
from tests.stress.plans import shock, trial_of


def test_an_entitys_sources_share_what_its_limit_leaves():
    book = position("government_bond", 100, 900, entity="A"), position("debt_issued", 20, 900, entity="A")
    sources = [
        source("Line", limit=40, entity="A"),
        source("Repo", asset="government_bond", entity="A"),
        source("Other", limit=5, entity="B"),
    ]
    trial = trial_of(
        *book, sources=sources, shocks=[shock("cash", 80)], borrowing_limits=[{"entity": "a", "limit": 70}]
    )
    assert [trial.run(way).shortfall for way in (Way.POLICY, Way.CHEAPEST)] == approx([25, 25])
    assert what_binds(trial.run(Way.POLICY))["Repo"] == "the borrowing limit"
    assert capacity(trial.workings.plan)["available"] == approx([55] * 6)


def test_a_source_is_not_used_while_it_is_over_its_premium():
    sources = [
        source("Funds", limit=50, rate=5, market="Overnight"),
        source("Dear", limit=50, rate=7, market="Overnight"),
    ]
    markets = [{"market": "overnight", "base_rate": 4, "premium": 2}]
    shocks = [shock("cash", 30), shock("spread", 1, 1, 9), shock("spread", 1.5, 10)]
    trial = trial_of(position("cash", 0), sources=sources, markets=markets, shocks=shocks)
    assert [trial.run(way).survival_days for way in (Way.POLICY, Way.CHEAPEST)] == [9, 9]
    assert set(what_binds(trial.run(Way.POLICY)).values()) == {"the highest premium"}
    assert capacity(trial.workings.plan)["available"][0] == 50


def test_a_sale_at_too_deep_a_haircut_is_not_made_and_a_misspelt_market_is_told():
    markets = [{"market": "Sale", "premium": 5}, {"market": "Sales desk", "premium": 1}]
    sale = source("Sale", "sell", asset="mortgage", haircut=9)
    trial = trial_of(position("mortgage", 100, 900), sources=[sale], markets=markets, shocks=[shock("cash", 30)])
    assert trial.run(Way.CHEAPEST).shortfall == 30
    assert 'No source is in "Sales desk"' in messages(trial.workings.plan)


def test_the_policy_sells_in_the_order_of_disposal_and_the_cheapest_need_not():
    book = position("government_bond", 100, 900), position("municipal_bond", 20, 900)
    sources = [
        source("Bills", "sell", asset="government_bond", priority=1),
        source("Munis", "sell", asset="municipal_bond", haircut=10, priority=2),
    ]
    trial = trial_of(
        *book, sources=sources, shocks=[shock("cash", 30)], disposal=[{"asset": "municipal_bond", "order": 1}]
    )
    assert [(each.route.source.name, each.cash) for each in trial.run(Way.POLICY).orders()] == [
        ("Munis", 18),
        ("Bills", 12),
    ]
    assert trial.run(Way.CHEAPEST).cost == 0
