from datetime import date

import numpy as np
import pytest

from ebbtide.core.problems import InputError
from ebbtide.forecast.result import Ruling
from tests.forecast.invented import changed, forecast, said, savings

TRUE = savings(84)
CLEAN, FUTURE = TRUE[:72], TRUE[72:]
MAY, MAY_2025 = 64, date(2025, 5, 31)


def found(result):
    return [(each.kind, str(each.date), each.handled, each.by_user) for each in result.findings]


def ruled(values, treat, day=MAY_2025):
    return forecast(values, rulings=(Ruling(day, treat),))


def test_ordinary_series_have_no_findings():
    assert not any(forecast(savings(60, seed, 0.01)).findings for seed in range(10))


def test_a_gap_is_reported_and_estimated_with_its_season():
    result = forecast(changed(CLEAN, [58, 59, 60], np.nan))
    assert found(result) == [("gap", "2024-11-30", True, False)]
    assert result.findings[0].periods == 3
    assert "2024-11-30, 2024-12-31 and 2025-01-31" in said(result)
    assert np.isnan(result.observed[58:61]).all()
    np.testing.assert_allclose(result.past.total[58:61], CLEAN[58:61], rtol=0.006)


def test_a_very_gappy_series_is_still_forecast():
    missing = np.flatnonzero(np.random.default_rng(0).random(60) < 0.6)
    np.testing.assert_allclose(forecast(changed(CLEAN, missing, np.nan)).future.total, FUTURE, rtol=0.025)


def test_a_gap_can_be_ruled_a_true_zero():
    result = ruled(changed(CLEAN, [MAY - 1, MAY], np.nan), "zero")
    assert ("gap", "2025-04-30", False, True) in found(result)
    assert result.observed[MAY - 1 : MAY + 1].tolist() == [0, 0]


@pytest.mark.parametrize("factor", [1.1, 1000, 0, -1])
def test_an_outlier_is_found_sized_and_left_out(factor):
    result = forecast(changed(CLEAN, MAY, CLEAN[MAY] * factor))
    assert found(result) == [("outlier", "2025-05-31", True, False)]
    assert result.findings[0].size == pytest.approx(CLEAN[MAY] * (factor - 1), abs=8)
    assert "1 outlier (31 May 2025)" in said(result, "note")
    np.testing.assert_allclose(result.future.total, FUTURE, rtol=0.02)


@pytest.mark.parametrize("factor", [1.5, 0.8])
def test_a_jump_moves_the_level_and_not_the_growth(factor):
    result = forecast(changed(CLEAN, slice(MAY, None), CLEAN[MAY:] * factor))
    assert found(result) == [("jump", "2025-05-31", True, False)]
    assert result.findings[0].size == pytest.approx(CLEAN[MAY] * (factor - 1), rel=0.05)
    np.testing.assert_allclose(result.future.total, FUTURE * factor, rtol=0.02)


def test_money_that_came_and_went_once_does_not_widen_the_band():
    result = forecast(changed(CLEAN, slice(50, 53), CLEAN[50:53] * 1.4))
    assert [each.kind for each in result.findings] == ["jump", "jump"]
    assert result.upper[-1] < 1.1 * FUTURE[-1]


@pytest.mark.parametrize(("kind", "where"), [("outlier", MAY), ("jump", slice(MAY, None))])
def test_an_overruled_finding_is_shown_and_counts_as_ordinary_movement(kind, where):
    values = changed(CLEAN, where, CLEAN[where] * 1.2)
    handled, kept = forecast(values), ruled(values, "keep")
    assert found(kept) == [(kind, "2025-05-31", False, True)]
    assert kept.future.total[4] > handled.future.total[4]
    assert (kept.upper - kept.lower)[-1] > 1.5 * (handled.upper - handled.lower)[-1]


def test_a_surprise_in_the_latest_value_is_a_warning_until_it_is_ruled_on():
    values = changed(CLEAN, -1, CLEAN[-1] * 1.3)
    result, marked = forecast(values), ruled(values, "outlier", date(2025, 12, 31))
    assert "The latest value" in said(result)
    np.testing.assert_allclose(result.future.total, FUTURE * 1.3, rtol=0.02)
    assert not marked.problems
    np.testing.assert_allclose(marked.future.total, FUTURE, rtol=0.02)


def test_the_value_of_a_marked_outlier_has_no_effect():
    small, zero = (ruled(changed(CLEAN, MAY, value), "outlier", date(2025, 5, 12)) for value in (CLEAN[MAY] + 1, 0))
    assert found(small) == [("outlier", "2025-05-31", True, True)]
    np.testing.assert_array_equal([small.future.total, small.upper], [zero.future.total, zero.upper])


def test_the_user_can_add_a_jump_too_small_to_be_found():
    values = changed(CLEAN, slice(MAY, None), CLEAN[MAY:] * 1.007)
    assert not forecast(values).findings
    result = ruled(values, "jump")
    assert found(result) == [("jump", "2025-05-31", True, True)]
    assert result.future.total[-1] < forecast(values).future.total[-1]


@pytest.mark.parametrize(
    ("treat", "day", "fault"),
    [
        ("outlier", date(2010, 1, 31), "runs from 31 Jan 2020 to 31 Dec 2025"),
        ("zero", date(2025, 6, 30), "not a gap"),
        ("jump", MAY_2025, "has no value"),
        ("jump", date(2020, 1, 31), "no earlier value"),
    ],
)
def test_a_ruling_that_cannot_apply_is_a_warning(treat, day, fault):
    result = ruled(changed(CLEAN, MAY, np.nan), treat, day)
    assert "is not used" in said(result)
    assert fault in said(result)


def test_rulings_that_leave_nothing_are_refused():
    with pytest.raises(InputError, match="fewer than two values"):
        ruled([1, 2], "outlier", date(2025, 12, 31))
