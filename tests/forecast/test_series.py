from datetime import date

import numpy as np
import pytest

from ebbtide.core.problems import InputError
from ebbtide.forecast.series import Frequency, Series, regular


def series(*days):
    return Series.of("savings", np.array(days, "datetime64[D]"), np.arange(len(days), dtype=float))


def next_dates(grid, count=2):
    return grid.periods.dates(np.arange(1, count + 1)).astype(str).tolist()


@pytest.mark.parametrize(
    ("days", "frequency", "following"),
    [
        (["2026-01-07", "2026-01-08", "2026-01-09"], "daily", ["2026-01-12", "2026-01-13"]),
        (["2026-01-07", "2026-01-14", "2026-01-21"], "weekly", ["2026-01-28", "2026-02-04"]),
        (["2025-11-30", "2025-12-31", "2026-01-31"], "monthly", ["2026-02-28", "2026-03-31"]),
        (["2025-11-01", "2025-12-01", "2026-01-01"], "monthly", ["2026-02-01", "2026-03-01"]),
        (["2025-03-31", "2025-06-30", "2025-09-30"], "quarterly", ["2025-12-31", "2026-03-31"]),
        (["2023-12-31", "2024-12-31", "2025-12-31"], "annual", ["2026-12-31", "2027-12-31"]),
    ],
)
def test_the_frequency_comes_from_the_dates(days, frequency, following):
    grid = regular(series(*days), "weekends")
    assert grid.periods.frequency == frequency
    assert next_dates(grid) == following


def test_month_ends_stamped_on_a_nearby_business_day_are_month_ends():
    grid = regular(series("2025-09-30", "2025-10-31", "2025-12-01", "2025-12-31", "2026-01-30"), "weekends")
    assert grid.dates.astype(str).tolist() == ["2025-09-30", "2025-10-31", "2025-11-30", "2025-12-31", "2026-01-31"]
    assert grid.values.tolist() == [0, 1, 2, 3, 4]


def test_a_week_moved_by_a_holiday_keeps_the_usual_weekday():
    grid = regular(series("2026-03-13", "2026-03-20", "2026-03-27", "2026-04-02"), "weekends")
    assert next_dates(grid) == ["2026-04-10", "2026-04-17"]


def test_a_missing_period_is_a_gap():
    grid = regular(series("2025-09-30", "2025-10-31", "2025-12-31", "2026-01-31"), "none")
    np.testing.assert_array_equal(grid.values, [0, 1, np.nan, 2, 3])


def test_values_on_closed_days_are_counted_as_dropped():
    grid = regular(series(*np.arange("2026-01-05", "2026-01-13", dtype="datetime64[D]")), "weekends")
    assert (grid.values.tolist(), grid.dropped) == ([0, 1, 2, 3, 4, 7], 2)


def test_a_holiday_is_no_period():
    assert next_dates(regular(series("2026-11-23", "2026-11-24"), "XFED")) == ["2026-11-25", "2026-11-27"]


def test_the_latest_stretch_decides_the_frequency():
    months = np.arange("2015-01", "2026-01", dtype="datetime64[M]").astype("datetime64[D]")
    days = np.busday_offset("2026-01-02", np.arange(40))
    assert regular(series(*months, *days), "weekends").periods.frequency is Frequency.DAILY


def test_periods_through_a_day_include_the_one_that_holds_it():
    periods = regular(series("2025-11-30", "2025-12-31"), "none").periods
    assert [periods.through(date(2026, 3, 31)), periods.through(date(2026, 4, 1))] == [3, 4]


@pytest.mark.parametrize(("days", "said"), [([], "no values"), (["2026-01-31"], "one value")])
def test_too_few_values_are_refused(days, said):
    with pytest.raises(InputError, match=f'"savings" has {said}'):
        regular(series(*days), "none")


def test_series_compare_by_content():
    assert series("2026-01-31", "2026-02-28") == series("2026-01-31", "2026-02-28")
    assert series("2026-01-31", "2026-02-28") != series("2026-01-31", "2026-03-31")
