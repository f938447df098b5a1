from datetime import date

import numpy as np
from pytest import approx

from ebbtide import Analysis
from tests.helpers import assumed, day, monthly_history, plan_of, position


def drains(history, *balances, **more):
    tied = list(zip(("retail_current", "retail_savings"), "AB", balances, strict=False))
    plan = plan_of(
        *(position(product, balance) for product, _, balance in tied),
        products=[assumed(product, series=series) for product, series, _ in tied],
        history=history,
        **more,
    )
    return Analysis(plan).results("drains")["drains"]


def after(falls):
    """The levels that fall by those percentages in turn."""
    return list(100 * np.cumprod([1, *(1 - np.array(falls) / 100)]))


def test_the_distribution_of_monthly_drains():
    found = drains(monthly_history("A", after(range(-9, 11))), 2000, confidence=90)
    assert found["month"]["percent"] == approx({"mean": 0.5, "p95": 9, "p99": 10, "worst": 10})
    assert found["month"]["cover"] == approx(0.08 * 2000)  # 18 of the 20 months lost 8% or less
    assert (found["direction"], found["day"], found["week"]) == ("shrinking", None, None)


def test_a_daily_series_measures_all_three_spans():
    history = [{"series": "A", "date": day(at - 99), "value": 100 * 1.001**at} for at in range(100)]
    found = drains(history, 100)
    assert found["day"]["percent"]["worst"] == approx(-0.1)
    assert found["week"]["percent"]["worst"] == approx(100 - 100 * 1.001**7)
    assert (found["direction"], found["month"]["cover"]) == ("growing", 0)


def test_products_offset_each_other_by_todays_balances():
    history = monthly_history("A", after([4] * 8)) + monthly_history("B", after([-2] * 8))
    assert drains(history, 100, 300)["month"]["percent"]["mean"] == approx((4 * 100 - 2 * 300) / 400)


def test_a_jump_is_no_drain_once_the_user_has_ruled_on_it():
    history = monthly_history("A", after([1] * 8 + [40]))
    assert drains(history, 100)["month"]["percent"]["worst"] == approx(40)
    ruling = {"series": "A", "date": date(2026, 12, 15), "treat": "jump"}
    assert drains(history, 100, rulings=[ruling])["month"]["percent"]["worst"] == approx(1)


def test_the_volatile_part_is_the_deepest_fall_within_a_year():
    (product,) = drains(monthly_history("A", [100, 100, 80, 90] * 9), 500)["products"].values()
    assert product == approx({"balance": 500, "core": 400, "volatile": 100})
