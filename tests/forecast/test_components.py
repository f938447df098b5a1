import numpy as np
import pytest

from ebbtide.forecast.method.estimation import Estimate, Estimator
from ebbtide.forecast.method.history import history_of
from ebbtide.forecast.method.members import MEMBERS
from ebbtide.forecast.method.parts import drifting_parts
from ebbtide.forecast.method.structure import Structure, View
from ebbtide.forecast.result import Model
from tests.forecast.invented import SEASON, forecast, month_ends, savings, series, wednesdays, weekdays


def index(result, by):
    (found,) = (each for each in result.seasonal_indexes if each.by == by)
    return dict(zip(found.labels, found.percent, strict=True))


def day_of_month(dates):
    return (dates - dates.astype("datetime64[M]")).astype(int) + 1


def test_the_past_splits_into_its_true_parts():
    values = savings(96)
    result, trend = forecast(values), values / np.resize(SEASON, 96)
    np.testing.assert_allclose(result.past.trend, trend, rtol=0.006)
    np.testing.assert_allclose(result.past.seasonal, values - trend, atol=5)
    np.testing.assert_allclose(result.past.total, values, rtol=0.003)
    np.testing.assert_allclose(list(index(result, "month").values()), 100 * SEASON, atol=0.3)


@pytest.mark.parametrize("length", [20, 36, 45])
def test_a_cycle_is_found_and_carried_forward(length):
    months = np.arange(168)
    cycle, noise = 60 * np.sin(2 * np.pi * months / length), np.random.default_rng(1).normal(0, 4, 168)
    result = forecast((1000 + 3 * months + cycle + noise)[:144], 24)
    assert np.abs(result.past.cyclical - cycle[:144]).mean() < 10
    assert np.abs(result.future.cyclical - cycle[144:]).mean() < 15


def test_the_cyclical_part_is_not_the_leftover():
    noise = np.random.default_rng(2).normal(0, 10, 96)
    result = forecast(1000 + 3 * np.arange(96) + noise)
    assert result.past.cyclical.std() < 3
    assert np.corrcoef(result.irregular, noise)[0, 1] > 0.9


def test_a_daily_series_shows_its_payday_and_its_fridays():
    dates = weekdays(260, 30)
    # Pay of 5% comes on the 25th and stays until the month's end. Fridays are 1% up.
    true = 1000 + 50 * (day_of_month(dates) >= 25) + 10 * np.is_busday(dates, "Fri")
    result = forecast(true[:260] + np.random.default_rng(3).normal(0, 1, 260), 30, weekdays)
    np.testing.assert_allclose(result.future.total, true[260:], atol=4)
    by_day, by_weekday = index(result, "day of month"), index(result, "weekday")
    assert by_day["29"] - by_day["15"] == pytest.approx(5, abs=0.4)
    assert list(by_weekday) == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    assert by_weekday["Fri"] - by_weekday["Tue"] == pytest.approx(1, abs=0.15)


def test_a_weekly_series_follows_the_month_that_its_weeks_drift_through():
    true = 1000 + 20 * np.cos(2 * np.pi * day_of_month(wednesdays(120, 13)) / 31)
    result = forecast(true[:120] + np.random.default_rng(4).normal(0, 1, 120), 13, wednesdays)
    assert np.abs(result.future.total - true[120:]).mean() < 3


def test_a_series_that_changes_sign_has_no_percentage_index():
    result = forecast(100 * (np.resize(SEASON, 48) - 1) + np.random.default_rng(5).normal(0, 0.1, 48))
    assert result.future.seasonal.max() == pytest.approx(4, abs=0.3)
    assert not result.seasonal_indexes


def test_the_structure_agrees_with_the_kalman_filter_of_statsmodels():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    values = np.cumsum(np.random.default_rng(6).normal(0, 1, 40))
    level, noise = drifting_parts(12, 40)[:2]
    # A part's variance is that of its change, which for noise is twice its own.
    ours = Structure(Estimator([level, noise], values), Estimate(np.array([0.7, 1.0]), np.zeros(40), np.zeros(40)), [])
    peer = UnobservedComponents(values, "local level", use_exact_diffuse=True).smooth([0.5, 0.7])
    earlier, latest = ours.views(np.array([20, 39]), 5)
    np.testing.assert_allclose(latest.by_role["trend"][:40], peer.level.smoothed, atol=1e-5)
    np.testing.assert_allclose(earlier.by_role["trend"][21:], peer.level.filtered[20], atol=1e-5)
    np.testing.assert_allclose(ours.spread(5), peer.get_forecast(5).se_mean, rtol=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_the_smoothing_and_autoregressive_recursions_agree_with_statsmodels(monkeypatch):
    from statsmodels.regression.linear_model import yule_walker
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.arima_process import arma_generate_sample
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    changes = arma_generate_sample([1, -0.3, -0.5], [1], 140, distrvs=np.random.default_rng(1).standard_normal) + 1
    values = 500 + np.cumsum(changes)
    history, view = history_of(series(values), "none", ()), View(140, {"trend": np.zeros(146)}, values)
    fits, fit = [], ETSModel.fit

    def recorded(model, *arguments, **options):
        fits.append((model, fit(model, *arguments, **options)))
        return fits[-1][1]

    monkeypatch.setattr(ETSModel, "fit", recorded)
    ets, arima = (MEMBERS[model](history, month_ends(140, 6), view)(view) for model in (Model.ETS, Model.ARIMA))
    ((model, parameters),) = fits
    np.testing.assert_allclose(ets.adjusted, model.smooth(parameters).forecast(6), atol=1e-3)
    lags = yule_walker(changes[1:], 2, method="mle", result_object=False)[0]
    peer = ARIMA(changes[1:], order=(2, 0, 0)).filter([changes[1:].mean(), *lags, 1]).forecast(6)
    np.testing.assert_allclose(arima.adjusted, values[-1] + np.cumsum(peer), atol=1e-6)
