import subprocess
import sys
import warnings
from functools import partial

import numpy as np
import pytest

from ebbtide.core.problems import InputError
from ebbtide.forecast.fitting import Request, fit
from ebbtide.forecast.result import Model, Ruling
from ebbtide.forecast.series import Series
from ebbtide.forecast.store import Store
from tests.forecast.invented import changed, forecast, month_ends, said, savings, series, wednesdays, weekdays

quarter_ends, year_ends = partial(month_ends, every=3), partial(month_ends, every=12)


def assert_sane(result, values):
    total = result.future.total
    assert np.isfinite([total, result.lower, result.upper]).all()
    assert np.isfinite(result.past.total).all()
    assert (result.lower <= total).all()
    assert (total <= result.upper).all()
    assert np.nanmin(values) < 0 or result.lower.min() >= 0
    assert sum(percent for _, percent in result.weights) == pytest.approx(100)


@pytest.mark.parametrize("model", Model)
def test_each_model_continues_growth_and_season(model):
    values = savings(84, noise=0.0005)
    result = forecast(values[:72], model=model)
    np.testing.assert_allclose(result.future.total, values[72:], rtol=0.012)
    assert len(result.weights) == (5 if model is Model.AUTO else 1)
    assert model is Model.AUTO or result.weights == ((model.label, 100),)
    assert not result.problems


def test_a_model_that_cannot_be_fitted_gives_way_with_a_warning():
    result = forecast(savings(18), model=Model.STL)
    assert "(STL) cannot be used" in said(result)
    assert len(result.weights) == 4


def test_a_straight_line_goes_on():
    np.testing.assert_allclose(forecast(100 + 2 * np.arange(48)).future.total, 100 + 2 * np.arange(48, 60), rtol=0.002)


@pytest.mark.parametrize("value", [0, 250, -40])
@pytest.mark.parametrize(("dates", "count"), [(month_ends, 2), (month_ends, 40), (weekdays, 90)])
def test_a_constant_series_stays_where_it_is(value, dates, count):
    result = forecast([value] * count, dates=dates)
    np.testing.assert_allclose([result.future.total, result.lower, result.upper], value, atol=1e-6)
    assert not result.findings


def test_a_closed_product_gets_neither_its_old_growth_nor_its_season():
    result = forecast(changed(savings(), slice(60, None), 0))
    assert not result.future.total.any()
    assert "has not moved since 31 Jan 2025" in said(result)


def test_zeros_before_a_launch_are_left_out():
    values = savings(36)
    np.testing.assert_array_equal(forecast([0] * 20 + [*values]).upper, forecast(values).upper)


def test_a_short_history_gets_one_model_no_season_and_a_warning():
    result = forecast(100 + 2 * np.arange(8), 2)
    np.testing.assert_allclose(result.future.total, [116, 118], atol=0.5)
    assert not result.future.seasonal.any()
    assert len(result.weights) == 1
    assert "8 months: too few for a yearly season" in said(result)


def test_a_yearly_season_from_under_two_years_of_weeks_is_called_rough():
    assert "its yearly season is rough" in said(forecast(savings(80), dates=wednesdays))


def test_only_a_series_that_has_been_negative_is_forecast_below_zero():
    falling = 1000 - 16 * np.arange(60) + np.random.default_rng(0).normal(0, 3, 60)
    assert forecast(falling).future.total[-1] == 0
    assert forecast(falling - 100).future.total[-1] == pytest.approx(900 - 16 * 71, abs=30)


@pytest.mark.parametrize(
    ("dates", "count", "per_year"),
    [(weekdays, 150, 261), (wednesdays, 130, 52), (month_ends, 60, 12), (quarter_ends, 30, 4), (year_ends, 15, 1)],
)
def test_a_short_horizon_is_the_start_of_fifty_sane_years(dates, count, per_year):
    values = savings(count, noise=0.01)
    short, long = (forecast(values, horizon, dates) for horizon in (3, 50 * per_year))
    for part in (lambda f: f.future.trend, lambda f: f.future.total, lambda f: f.lower, lambda f: f.upper):
        np.testing.assert_allclose(part(short), part(long)[:3], rtol=1e-9)
    assert_sane(long, values)
    # The series grows 0.4% a period. Compounding that for fifty years of days would multiply it by 10^22.
    assert values[-1] / 2 < long.future.total[-1] < values[-1] * (2 + 0.01 * 50 * per_year)


def test_the_same_request_gives_the_same_forecast_and_can_be_stored(tmp_path):
    request = Request(series(changed(savings(), [20, 40], [np.nan, 5000])), "none", 12)
    Store(tmp_path).put(request, fit(request))
    stored, again = Store(tmp_path).get(request), fit(request)
    np.testing.assert_array_equal([stored.future.total, stored.upper], [again.future.total, again.upper])
    assert (stored.findings, stored.problems, stored.weights) == (again.findings, again.problems, again.weights)


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_unit_makes_no_difference(unit):
    for values in (savings(48), savings(48) - 1100):
        np.testing.assert_allclose(forecast(values * unit).upper / unit, forecast(values).upper, rtol=1e-4)


def test_only_the_recent_part_of_a_very_long_series_is_used():
    values = savings(1200)
    np.testing.assert_array_equal(forecast(values).upper, forecast(values[-144:]).upper)


def test_a_missing_last_value_is_no_value():
    values = savings(40)
    result = fit(Request(Series.of("savings", month_ends(40), changed(values, -1, np.nan)), "none", 1))
    assert (result.observed[-1], str(result.future.dates[0])) == (values[-2], "2025-12-31")


@pytest.mark.parametrize(
    ("values", "horizon", "cause"),
    [
        ([1], 1, "one value"),
        ([1, np.inf, 3], 1, "30 Nov 2025 that is too large"),
        ([1, 2, 3], 5000, "5,000 months would run past the year"),
        ([1, 2, 3, *[np.nan] * 200, 4], 1, "only one recent month"),
    ],
)
def test_what_cannot_be_forecast_is_refused(values, horizon, cause):
    with pytest.raises(InputError, match=cause):
        forecast(values, horizon)


def awkward_request(seed):
    random = np.random.default_rng(seed)
    dates = [weekdays, wednesdays, month_ends, quarter_ends, year_ends][seed % 5]
    count = int(random.choice([2, 3, 5, 7, 9, 13, 25, 40, 70]))
    values = [
        np.cumsum(random.standard_cauchy(count)),
        np.exp(np.cumsum(random.normal(0, 1, count))),
        random.exponential(100, count) * (random.random(count) < 0.2),
        np.round(np.cumsum(random.normal(0, 0.3, count))) + 5,
        savings(count, seed),
    ][random.integers(5)] * 10.0 ** random.integers(-6, 13)
    values[2:-2][random.random(len(values[2:-2])) < random.choice([0, 0.1, 0.6])] = np.nan
    treats = random.choice(["keep", "outlier", "jump", "zero"], random.integers(min(count - 1, 4)))
    rulings = tuple(Ruling(random.choice(dates(count)).item(), str(treat)) for treat in treats)
    driver = series(np.cumsum(random.normal(0, 1, count)), dates) if random.random() < 0.3 else None
    return Request(series(values, dates), "weekends", 50, Model(random.choice([*Model, Model.AUTO])), driver, rulings)


@pytest.mark.parametrize("seed", range(60))
def test_awkward_series_give_sane_forecasts_and_no_raw_warning(seed):
    request = awkward_request(seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_sane(fit(request), request.series.values)
    assert not caught


def test_importing_the_fit_leaves_the_slow_libraries_for_later():
    code = (
        "import sys, ebbtide.forecast.fitting; sys.exit('statsmodels' in sys.modules or 'scipy.signal' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
