"""What must hold for any plan and scenario, tried on seeded random ones."""

import os
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ebbtide.funding.ledger import replayed
from ebbtide.statements.stress import cash_figure
from ebbtide.stress.responses import Item
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings
from tests.helpers import source
from tests.stress.plans import random_plan

SEEDS = 1500 if os.environ.get("HYPOTHESIS_PROFILE") == "deep" else 50


@pytest.fixture(scope="module", params=range(SEEDS))
def trial(request):
    return Trial.named(Workings(random_plan(request.param)), "S")


def test_the_optimums_orders_give_its_result_in_the_ledger(trial):
    run = trial.run(Way.CHEAPEST)
    situation = run.situation
    raised, repaid = np.zeros((2, *run.raised.shape))
    for order in run.orders():
        at, step = situation.routes.index(order.route), situation.days.tolist().index(order.paid_on)
        (raised if order.cash > 0 else repaid)[at, step] += abs(order.cash)
        if order.cash > 0:
            assert step - situation.days.tolist().index(order.ask_on) >= order.route.source.lead_days
    again = replayed(situation, raised, repaid).close()
    assert again.closing_cash == approx(run.closing_cash, abs=1e-8 * situation.size)
    assert again.cost == approx(run.cost, abs=1e-8 * situation.size)


def test_cheapest_is_never_worse_than_policy_or_unaided(trial):
    best, slack = trial.run(Way.CHEAPEST), 1e-8 * trial.situation.size
    assert best.survival_days == trial.longest_survival
    for other in (trial.run(Way.POLICY), trial.run(Way.UNAIDED)):
        assert best.survival_days >= other.survival_days
        assert best.survival_days > other.survival_days or best.shortfall <= other.shortfall + slack
        assert best.cost <= other.cost * (1 + 1e-4) + slack or not other.survives or best.situation.spares_last_resort


def test_one_more_source_never_shortens_survival(trial):
    plan = trial.workings.plan
    more = plan.with_rows(
        "sources", [*plan["sources"].rows(), source("More", "sell", asset="agency_bond", haircut=40, priority=0)]
    )
    assert Trial.named(Workings(more), "S").longest_survival >= trial.longest_survival


def test_a_harsher_run_never_lengthens_survival(trial):
    lasts = [replace(trial, severity=severity).longest_survival for severity in (0.5, 1, 1.5)]
    assert lasts == sorted(lasts, reverse=True)


def test_it_survives_just_under_its_breaking_point_and_not_just_over(trial):
    point, horizon = trial.breaking_point, trial.situation.horizon
    if point:
        assert replace(trial, severity=min(point * 0.9999, 1e4)).longest_survival == horizon
    if point < np.inf:
        assert replace(trial, severity=point * 1.0001).longest_survival < horizon


@pytest.mark.parametrize("way", [Way.POLICY, Way.CHEAPEST])
def test_no_pool_or_limit_is_overused(trial, way):
    run = trial.run(way)
    situation, slack = run.situation, 1e-8 * trial.situation.size
    left = {strip.pool: np.zeros(situation.steps) for strip in situation.strips}
    for strip in situation.strips:
        left[strip.pool] += strip.value * strip.released
    for route, raised, in_use in zip(situation.routes, run.raised, run.in_use, strict=True):
        if route.strip is not None:
            value = situation.strips[route.strip].value
            left[route.pool] -= np.cumsum(raised / route.advance / np.maximum(value, 1e-300)) * value
        elif route.pool is not None:
            left[route.pool] -= in_use / route.advance
    assert all(free.min() >= -slack for free in left.values())
    for facility in situation.facilities:
        own, terms = situation.routes_of(facility), facility.source
        assert run.in_use[own].sum(axis=0).max() <= terms.room + slack
        assert run.raised[own].sum(axis=0).max() <= terms.daily_limit + slack
        assert not run.raised[own, : terms.lead_days].any()


def test_every_balance_sheet_balances(trial):
    for sheet in trial.balance_sheets(30).values():
        assets, claims = (sheet.total(*(item for item in Item if item.is_asset is side)) for side in (True, False))
        assert assets == approx(claims, abs=1e-9 * trial.situation.size)


def test_the_explanation_of_closing_cash_adds_up_to_the_ledgers(trial):
    for day in (3, 40):
        found = cash_figure(trial, Way.CHEAPEST, day).value
        assert found == approx(trial.run(Way.CHEAPEST).closing_cash[day], abs=1e-9 * trial.situation.size)
