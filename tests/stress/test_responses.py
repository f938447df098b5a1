"""Purchased against stored liquidity, on the three textbook examples; and the simulation."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from ebbtide import Analysis
from ebbtide.stress.responses import Item
from tests.helpers import AS_OF, assumed, day, plan_of, position, source
from tests.stress.plans import shock, trial_of

LINE = source(limit=99, rate=4)
SMALL = {"cash": 9, "other_asset": 91, "retail_current": 70, "debt_issued": 10, "other_liability": 20}
LARGE = {"cash": 12, "business_loan": 138, "retail_current": 100, "debt_issued": 20, "other_liability": 5, "equity": 25}


def sheets(balances, event, purchased=50, sources=(LINE,), **more):
    rows = [
        position(name, amount, 999 if name == "debt_issued" else None, undrawn=5 * (name == "business_loan"))
        for name, amount in balances.items()
    ]
    return trial_of(*rows, sources=sources, shocks=[event], **more).balance_sheets(purchased)


def items(sheet):
    """Cash, other assets; deposits, borrowed, other liabilities, equity."""
    return approx([sheet.total(item) for item in Item])


@pytest.mark.parametrize(
    ("balances", "event", "purchased", "stored"),
    [
        (SMALL, shock("runoff", 100 * 5 / 70), [9, 91, 65, 15, 20, 0], [4, 91, 65, 10, 20, 0]),
        (LARGE, shock("draw", 100), [12, 143, 100, 25, 5, 25], [7, 143, 100, 20, 5, 25]),
        (LARGE, shock("cash", 5), [12, 138, 100, 25, 5, 20], [7, 138, 100, 20, 5, 20]),
    ],
    ids=["deposits fall by 5", "a commitment of 5 is drawn", "a portfolio loses 5 and is topped up"],
)
def test_the_textbook_examples(balances, event, purchased, stored):
    found = sheets(balances, event)
    assert (items(found["purchased"]), items(found["stored"])) == (purchased, stored)
    assert (found["purchased"].interest_a_year, found["stored"].interest_a_year) == approx((0.2, 0))


def test_stored_liquidity_sells_below_the_minimum_and_takes_the_loss():
    sources = [source(limit=99), source("Sale", "sell", asset="business_loan", haircut=20)]
    found = sheets(LARGE, shock("runoff", 50), 20, sources, minimum_cash=2)
    assert items(found["after_event"]) == [-38, 138, 50, 20, 5, 25]
    assert (items(found["stored"]), found["stored"].realised_loss) == ([2, 88, 50, 20, 5, 15], approx(10))
    assert items(found["mix"]) == [2, 100.5, 50, 30, 5, 17.5]


def simulated(changes, cash=0):
    """Each of the changes is a series' daily growth. The outlook holds the plan flat, so that nothing is fitted."""
    names = dict(zip(("retail_current", "retail_savings"), changes, strict=False))
    history = [
        {"series": name, "date": AS_OF - timedelta(len(growth) - 1 - at), "value": level}
        for name, growth in names.items()
        for at, level in enumerate(100 * np.cumprod(1 + growth))
    ]
    plan = plan_of(
        position("cash", cash),
        *(position(name, 1000) for name in names),
        products=[assumed(name, series=name) for name in names],
        outlook=[{"series": name, "date": day(400)} for name in names],
        history=history,
        horizon_days=30,
        confidence=95,
    )
    return Analysis(plan).results("simulation")["simulation"]


NOISE = np.random.default_rng(5).normal(0, 0.01, 1300)


def test_independent_normal_drains_give_the_textbook_risk():
    found = simulated([NOISE], cash=10)
    assert found["at_risk"][0] == approx(1.645 * 10, rel=0.1)
    assert found["chance_short"][0] == approx(15.9, abs=3)  # one standard deviation
    assert found["closing_cash"]["p95"][1] - 10 == approx(1.645 * 10 * 30**0.5, rel=0.2)
    assert found == simulated([NOISE], cash=10)


def test_products_move_together_as_they_did():
    assert simulated([NOISE, -NOISE])["at_risk"][1] == approx(0, abs=1e-6)
    assert simulated([NOISE, NOISE])["at_risk"] == approx(2 * np.array(simulated([NOISE])["at_risk"]))


def test_runs_of_bad_days_stay_together():
    in_runs = np.repeat(NOISE[:130], 10)
    shuffled = np.random.default_rng(6).permutation(in_runs)
    assert simulated([in_runs])["at_risk"][1] > 2 * simulated([shuffled])["at_risk"][1]


def test_a_short_history_gives_no_simulation():
    assert simulated([NOISE[:50]]) is None
