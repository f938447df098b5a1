import re

import numpy as np
import pytest

from ebbtide.forecast.result import Model
from ebbtide.forecast.series import Series
from tests.forecast.invented import forecast, month_ends, said, savings

RATE = np.repeat([1, 1.5, 2.5, 3, 2, 0.5, 0.5, 1.5, 3.5, 4, 3.5, 3], 8)
BALANCES = savings(96) * np.exp(-0.02 * RATE)
"""A rise of one point takes 2% off the balance."""


def rate(*path, past=RATE):
    return Series.of("policy rate", month_ends(len(past), len(path)), np.append(past, path).astype(float))


@pytest.mark.parametrize("model", Model)
def test_the_cyclical_part_follows_the_desks_path_and_holds_its_last_value(model):
    steady, rising = (forecast(BALANCES, 24, driver=path, model=model) for path in (rate(3), rate(3, 3, 5)))
    ratio = rising.future.total / steady.future.total
    np.testing.assert_allclose(ratio[:2], 1)
    np.testing.assert_allclose(ratio[2:], np.exp(-0.04), atol=0.004)
    np.testing.assert_allclose(rising.future.trend, steady.future.trend)
    assert not rising.problems


def test_the_past_effect_is_cyclical_and_is_stated():
    result = forecast(BALANCES, driver=rate(3))
    np.testing.assert_allclose(result.past.cyclical / result.past.trend, -0.02 * (RATE - RATE.mean()), atol=0.006)
    assert float(re.search(r"by (\S+)% in the end", result.method)[1].replace("−", "-")) == pytest.approx(-2, abs=0.25)


def test_an_effect_that_takes_months_is_followed():
    felt = [RATE[0]]
    for value in RATE[1:]:
        felt.append(0.8 * felt[-1] + 0.2 * value)
    values = savings(96) * np.exp(-0.04 * np.array(felt))
    steady, rising = (forecast(values, 24, driver=rate(path)).future.total for path in (3, 4))
    np.testing.assert_allclose(np.log(rising / steady), -0.04 * (1 - 0.8 ** np.arange(1, 25)), atol=0.007)


def test_a_bold_path_widens_the_band_and_is_a_warning():
    steady, bold = (forecast(BALANCES, driver=rate(path)) for path in (3, 30))
    assert np.log(bold.upper / bold.lower)[0] > 2 * np.log(steady.upper / steady.lower)[0]
    assert "goes far outside the range" in said(bold)


def test_a_driver_with_no_path_is_held_with_a_warning():
    result = forecast(BALANCES, driver=rate())
    np.testing.assert_allclose(result.future.total, forecast(BALANCES, driver=rate(3)).future.total)
    assert "its last value is held" in said(result)


@pytest.mark.parametrize(
    ("driver", "reason"),
    [
        (rate(9), "no detectable effect"),
        (rate(9, past=np.ones(96)), "never changes"),
        (rate(9, past=np.arange(5)), "covers fewer than 12"),
    ],
)
def test_a_driver_that_tells_nothing_is_set_aside_with_a_warning(driver, reason):
    result = forecast(savings(96), driver=driver)
    np.testing.assert_array_equal(result.future.total, forecast(savings(96)).future.total)
    assert reason in said(result)
