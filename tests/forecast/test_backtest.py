import numpy as np
import pytest

from ebbtide.forecast.method.backtest import trials_for
from ebbtide.forecast.method.blend import weights_at
from ebbtide.forecast.method.history import history_of
from ebbtide.forecast.result import Model
from tests.forecast.invented import changed, forecast, month_ends, said, savings, series, wednesdays


def test_the_yardsticks_of_a_straight_line():
    test = forecast(100 + 2 * np.arange(48)).back_test
    np.testing.assert_allclose(test.no_change_error, 2 * np.arange(1, 13))
    np.testing.assert_allclose(test.last_year_error, 24)
    assert (test.error < test.no_change_error / 10).all()


def test_last_year_of_a_weekly_series_is_52_weeks_before():
    np.testing.assert_allclose(forecast(100 + np.arange(130), dates=wednesdays).back_test.last_year_error, 52)


def test_the_tables_line_up_with_the_history():
    values = changed(savings(48), 30, np.nan)
    test, by_date = forecast(values).back_test, dict(zip(month_ends(48), values, strict=True))
    np.testing.assert_array_equal(test.actual, [[by_date.get(day, np.nan) for day in row] for row in test.dates])
    assert ((test.dates[:, 0] - test.origins).astype(int) <= 31).all()
    np.testing.assert_allclose(test.error, np.nanmean(np.abs(test.forecast - test.actual), axis=0))


@pytest.mark.parametrize("first_changed", [35, 50, 66])
def test_no_past_forecast_sees_what_came_after_it(first_changed):
    # The later changes are only reordered, because the one thing taken from the whole history is their typical size.
    changes = np.diff(savings(73, noise=0.01))
    reordered = changed(changes, slice(first_changed, None), changes[: first_changed - 1 : -1])
    one, other = (forecast(np.cumsum(each) - 5000).back_test for each in (changes, reordered))
    before = one.origins < month_ends(72)[first_changed]
    np.testing.assert_allclose(one.forecast[before], other.forecast[before], atol=0.01)
    assert np.abs(one.forecast[~before] - other.forecast[~before]).max() > 1


def test_the_model_with_smaller_past_errors_gains_weight_once_they_are_known():
    trials = trials_for(history_of(series(savings()), "none", ()))
    errors = np.array([np.full(trials.targets.shape, size) for size in (1.0, 2.0)])
    first, last = weights_at(np.array([trials.origins[0], 71]), [Model.STL, Model.ARIMA], trials, errors)
    assert first.tolist() == [0.5, 0.5]
    assert last[0] > 0.9


@pytest.mark.parametrize("months", [6, 48])
def test_the_band_holds_about_nine_outcomes_in_ten(months):
    inside = []
    for seed in range(60):
        values = 1000 * np.exp(np.cumsum(np.random.default_rng(seed).normal(0.004, 0.01, months + 3)))
        result = forecast(values[:months], 3)
        inside.append((result.lower <= values[months:]) & (values[months:] <= result.upper))
    assert 0.84 <= np.mean(inside) <= 0.97


def test_a_random_walk_gets_the_band_that_theory_gives():
    result = forecast(np.cumsum(np.random.default_rng(0).normal(0, 10, 144)) - 5000, 4)
    np.testing.assert_allclose((result.upper - result.lower) / 2, 1.645 * 10 * np.sqrt([1, 2, 3, 4]), rtol=0.3)
    assert 80 <= result.back_test.held <= 98


def test_a_band_that_failed_its_back_test_is_a_warning():
    result = forecast(np.repeat([100, 150, 120, 200, 160, 230], 12))
    assert result.back_test.held < 70
    assert "In its back-test, the 90% band" in said(result)


def test_too_short_a_history_has_no_back_test():
    assert forecast([1, 2, 4, 5]).back_test is None
    assert np.isnan(forecast(savings(9)).back_test.held)
