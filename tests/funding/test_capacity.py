import random

import pytest
from pytest import approx
from scipy.optimize import linprog

from ebbtide import Analysis, InputError
from ebbtide.statements.capacity import capacity_statement
from ebbtide.workings import Workings
from tests.helpers import assumed, capacity, day, messages, plan_of, position, source


def takes(name, asset, haircut, **more):
    return {"source": name, "asset": asset, "haircut": haircut} | more


def available(*positions, **given):
    return capacity(plan_of(*positions, **given))["available"]


BONDS = position("government_bond", 100, 1000)


def test_a_source_gives_its_limit_less_what_is_drawn_once_its_lead_time_has_passed():
    assert available(sources=[source(limit=50, drawn=20, lead_days=2)], buckets=[2, 3]) == [0, 30]


def test_lead_times_and_daily_limits_count_business_days():
    line = source(limit=25, daily_limit=10, lead_days=1)
    assert available(sources=[line], calendar="weekends", buckets=[1, 3, 4, 5, 6]) == [0, 0, 10, 20, 25]


def test_a_secured_source_gives_the_unpledged_market_value_less_the_haircut():
    bonds = BONDS | {"market_value": 90, "pledged": 50}
    assert available(bonds, sources=[source(asset="government_bond", haircut=10)], buckets=[7]) == approx([40.5])


def test_an_asset_that_has_repaid_is_no_longer_collateral():
    rows = [BONDS, position("government_bond", 40, 10)]
    assert available(*rows, sources=[source(asset="government_bond")], buckets=[9, 10]) == approx([140, 100])


def test_collateral_comes_free_when_the_borrowing_behind_it_repays():
    rows = [BONDS | {"pledged": 60}, position("repo", 57, 10, collateral="government_bond", collateral_value=60)]
    assert available(*rows, sources=[source(asset="government_bond")], buckets=[9, 10]) == approx([40, 100])


def test_shared_collateral_serves_once_and_goes_where_it_raises_most():
    # The first source likes both, but only the bonds are any use to the second, so it must leave them.
    found = available(
        BONDS,
        position("mortgage", 100, 1000),
        sources=[source("A", limit=80, priority=1), source("B", asset="government_bond", haircut=5, priority=2)],
        collateral=[takes("A", "government_bond", 0), takes("A", "mortgage", 20)],
        buckets=[7],
    )
    assert found == approx([80 + 95])


def test_collateral_that_is_not_lodged_takes_longer():
    collateral = [takes("Line", "government_bond", 0, lodged=30, lodging_days=4)]
    assert available(BONDS, sources=[source()], collateral=collateral, buckets=[4, 5]) == approx([30, 100])


def test_one_entity_cannot_pledge_anothers_assets():
    rows = [BONDS | {"entity": "North"}, BONDS | {"entity": "South", "balance": 7}]
    assert available(*rows, sources=[source(asset="government_bond", entity="South")], buckets=[7]) == approx([7])


def test_headroom_is_cash_less_the_minimum_plus_the_excess_less_the_gap():
    plan = plan_of(
        position("cash", 30),
        position("retail_term", 45, 5),
        position("business_loan", 0, undrawn=40),
        products=[assumed("business_loan", draw_rate=25)],
        cash_flows=[
            {"name": "Call", "date": day(6), "amount": 8, "direction": "out", "kind": "contingent", "share": 50}
        ],
        sources=[source(limit=20)],
        minimum_cash=10,
        buckets=[1, 7],
    )
    found = capacity(plan)
    assert (found["contingent"], found["excess"], found["headroom"]) == ([10, 14], [10, 6], [30, -19])


def test_a_source_with_no_limit_gives_no_figure_and_a_warning():
    plan = plan_of(sources=[source()], buckets=[1])
    assert capacity(plan)["headroom"] == [None]
    assert "has no limit" in messages(plan)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"sources": [source(asset="cash")]}, "already the opening cash"),
        ({"sources": [source()], "collateral": [takes("Lime", "mortgage", 5)]}, 'No source is named "Lime"'),
    ],
)
def test_a_source_that_makes_no_sense_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        available(BONDS, **given)


@pytest.mark.parametrize("seed", range(10))
def test_capacity_is_the_optimum_of_a_programme_written_apart(seed):
    chance, assets = random.Random(seed), ["government_bond", "agency_bond", "mortgage"]
    held, limits = [chance.uniform(1e6, 1e9) for _ in assets], [chance.uniform(1e6, 8e8) for _ in range(4)]
    routes = [(s, a, chance.uniform(0, 40)) for s in range(4) for a in chance.sample(range(3), 2)]
    by_asset = [[float(a == asset) for _, a, _ in routes] for asset in range(3)]
    by_source = [[(1 - cut / 100) * (s == each) for s, _, cut in routes] for each in range(4)]
    best = -linprog([cut / 100 - 1 for *_, cut in routes], by_asset + by_source, held + limits).fun
    found = available(
        *(position(asset, amount, 1000) for asset, amount in zip(assets, held, strict=True)),
        sources=[source(f"S{at}", limit=limit) for at, limit in enumerate(limits)],
        collateral=[takes(f"S{s}", assets[a], cut) for s, a, cut in routes],
        buckets=[7],
    )
    assert found == approx([best], abs=0.005)


def test_a_repaid_borrowing_does_not_free_what_another_still_needs():
    rows = [
        position("government_bond", 60, 11, pledged=60),
        position("government_bond", 50, 1000, pledged=50),
        position("repo", 60, 50, collateral="government_bond"),
        position("repo", 50, 900, collateral="government_bond"),
    ]
    assert available(*rows, sources=[source(asset="government_bond")], buckets=[7, 90]) == [0, 0]


def test_an_asset_that_a_forecast_turns_into_cash_is_no_longer_collateral():
    outlook, products = (
        [{"series": "B", "date": day(30), "seasonal_index": 40}],
        [assumed("government_bond", series="B")],
    )
    found = capacity(
        plan_of(BONDS, outlook=outlook, products=products, sources=[source(asset="government_bond")], buckets=[30])
    )
    assert (found["available"], found["headroom"]) == (approx([40]), approx([100]))


def test_what_each_pool_could_raise_today_and_in_a_week():
    collateral = [takes("Line", "government_bond", 10, lodged=20, lodging_days=3)]
    plan = plan_of(BONDS | {"pledged": 30}, sources=[source()], collateral=collateral)
    (pool,) = Analysis(plan).results("collateral")["collateral"].values()
    assert list(pool.values()) == approx([100, 30, 70, 20, 18, 63])


def test_a_shortfall_between_two_edges_is_not_called_covered():
    flows = [{"name": "A", "date": day(due), "amount": 50, "direction": way} for due, way in ((10, "out"), (20, "in"))]
    statement = capacity_statement(Workings(plan_of(cash_flows=flows, sources=[source(limit=5)], buckets=[7, 30])))
    assert (statement.is_alarming, "fall short on 10 Jan 2027" in statement.headline) == (True, True)


def test_a_drawn_secured_line_with_too_little_marked_as_pledged_is_a_warning():
    line = source(asset="government_bond", haircut=25, limit=60, drawn=30)
    assert "count as free too" in messages(plan_of(BONDS, sources=[line]))
    assert "count as free too" not in messages(plan_of(BONDS | {"pledged": 40}, sources=[line]))
