"""From a series to the plan: history, outlooks, adjustments, the desk's choices and monthly needs."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from ebbtide import Analysis, InputError
from ebbtide.forecast.choices import with_choice, with_ruling
from ebbtide.forecast.paths import outlook_like
from ebbtide.forecast.series import Frequency, Periods
from ebbtide.statements.needs import month_ends
from ebbtide.workings import Workings
from tests.helpers import AS_OF, assumed, day, ladder, messages, monthly_history, plan_of, position

GROWING = [50 * 1.01**month for month in range(60)]


def savings(levels=GROWING, **more):
    given = {"history": monthly_history("S", levels), "buckets": ["1m", "1y"]} | more
    return plan_of(position("retail_savings", 1000), products=[assumed("retail_savings", series="S")], **given)


def adjustment(amount, start, until=None):
    return {"series": "S", "date": day(start), "amount": amount, "reason": "Escrow", "until": until and day(until)}


def test_a_tied_product_follows_the_percentage_growth_whatever_the_historys_unit():
    found = Analysis(savings()).results("ladder", "forecasts")
    growth = found["forecasts"]["S"]["forecast"][11] / GROWING[-1] - 1
    assert growth == approx(1.01**12 - 1, abs=0.03)
    assert found["ladder"]["plan"]["cumulative"][1] == approx(-1000 * growth)


def test_history_after_the_plans_date_is_not_used():
    later = [{"series": "S", "date": date(2027, 1, 31), "value": 1}]
    assert ladder(savings(history=monthly_history("S", GROWING) + later)) == ladder(savings())


def test_history_that_ends_long_before_the_plan_is_a_warning():
    assert "184 days before the plan's date" in messages(
        savings(history=monthly_history("S", GROWING, date(2026, 6, 30)))
    )


def test_an_outlook_takes_the_forecasts_place():
    outlook = [{"series": "S", "date": date(2027, 12, 31), "growth": 10, "seasonal_index": 98, "cyclical": -5}]
    assert ladder(savings(outlook=outlook))["cumulative"][1] == approx(-(100 - 20 - 5))


def test_an_outlook_started_from_the_fit_changes_no_month_end():
    seasonal = [level * (1 + 0.05 * np.sin(month * np.pi / 6)) for month, level in enumerate(GROWING)]
    plan = savings(seasonal, buckets="Monthly for a year")
    w = Workings(plan)
    own = plan.with_rows("outlook", outlook_like(w.forecasts(["S"])[0], 1000, w.timeline, month_ends(w)))
    assert ladder(own)["cumulative"] == approx(ladder(plan)["cumulative"], abs=0.006)


def test_an_adjustment_moves_the_plan_until_it_reverses_and_shows_beside_the_model():
    plain, adjusted = savings(), savings(adjustments=[adjustment(-40, 10, 100)])
    assert np.subtract(ladder(adjusted)["cumulative"], ladder(plain)["cumulative"]) == approx([40, 0], abs=1e-9)
    beside = Analysis(adjusted).results("forecasts")["forecasts"]["S"]["in_plan"]
    assert beside["adjustments"][:4] == approx([-40, -40, -40, 0], abs=1e-9)


def test_an_adjustment_already_in_todays_balance_only_reverses():
    moved = np.subtract(ladder(savings(adjustments=[adjustment(70, -5, 20)]))["gap"], ladder(savings())["gap"])
    assert moved == approx([70, 0], abs=1e-9)


def test_a_view_of_a_series_that_nothing_follows_is_a_warning():
    assert 'No product is tied to "Z"' in messages(savings(adjustments=[adjustment(1, 5) | {"series": "Z"}]))


def test_a_missing_driver_is_refused_at_its_cell():
    with pytest.raises(InputError, match='models, row 1, column driver: There is no driver "Rate"'):
        ladder(savings(models=[{"series": "S", "driver": "Rate"}]))


def test_needs_are_loans_plus_reserves_less_deposits():
    outlook = [{"series": name, "date": date(2027, 1, 31), "cyclical": move} for name, move in (("L", 30), ("D", -50))]
    plan = plan_of(
        position("business_loan", 500),
        position("retail_current", 900),
        products=[assumed("business_loan", series="L"), assumed("retail_current", series="D")],
        outlook=outlook,
        reserve_ratio=10,
    )
    assert Analysis(plan).results("needs")["needs"]["need"][0] == approx(30 - 5 + 50)


def test_the_band_of_a_need_is_the_mirror_of_its_deposits_band():
    noisy = list(100 + np.random.default_rng(1).normal(size=60).cumsum())
    found = Analysis(savings(noisy)).results("needs", "forecasts")
    lowest = found["forecasts"]["S"]["lower"][5] / noisy[-1] - 1
    assert found["needs"]["upper"][5] == approx(-1000 * lowest)


def test_a_choice_that_goes_back_to_the_default_leaves_no_row():
    chosen = with_choice(plan_of()["models"], "S", model="ets")
    assert chosen.rows() == [{"series": "S", "model": "ets", "driver": None}]
    assert len(with_choice(chosen, "s", model="auto")) == 0


def test_a_ruling_is_taken_back_from_any_day_of_its_period():
    rulings = plan_of(rulings=[{"series": "S", "date": date(2026, 3, 10), "treat": "jump"}])["rulings"]
    months = Periods(Frequency.MONTHLY, np.datetime64(AS_OF))
    assert len(with_ruling(rulings, "S", months, [date(2026, 3, 31)], None)) == 0
    assert len(with_ruling(rulings, "S", months, [date(2026, 4, 30)], "keep")) == 2


def test_a_mistyped_last_value_that_is_ruled_out_does_not_become_a_fall_in_the_plan():
    ruling = {"series": "S", "date": AS_OF, "treat": "outlier"}
    found = ladder(savings([*GROWING[:-1], GROWING[-1] * 10], rulings=[ruling]))
    assert found["cumulative"][0] == approx(-10, abs=5)
