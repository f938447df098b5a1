"""A series is fitted once: in memory, on disk, and in a process that can be stopped."""

import threading

import numpy as np
import pytest

from ebbtide import InputError
from ebbtide.core.progress import Watcher, watched
from ebbtide.forecast.fitter import Fitter, fit_on_one_thread
from ebbtide.forecast.fitting import Request
from ebbtide.forecast.process import STOPPED, FitProcess
from ebbtide.forecast.series import series_in
from ebbtide.forecast.store import Store
from ebbtide.results.forecasts import forecast_values
from ebbtide.results.result import plain
from ebbtide.workings import Cache, Workings
from tests.helpers import assumed, monthly_history, plan_of, position

LEVELS = list(100 + np.random.default_rng(3).normal(size=48).cumsum())
PLAN = plan_of(
    position("retail_savings", 10),
    position("mortgage", 10),
    products=[assumed("retail_savings", series="A"), assumed("mortgage", series="B")],
    history=monthly_history("A", LEVELS) + monthly_history("B", LEVELS[::-1]),
)
REQUEST = Request(series_in(PLAN["history"])[0], "none", 6)


def counting(fitted, store=None):
    def fit_one(request):
        fitted.append(request.series.name)
        return fit_on_one_thread(request)

    return Cache(fitter=Fitter(store, fit_one))


def everything(forecast):
    return plain(forecast_values(forecast.future, forecast)), forecast.problems, forecast.periods


def test_an_edit_refits_only_the_series_that_it_touches():
    fitted = []
    cache, history = counting(fitted), PLAN["history"]
    for plan in (
        PLAN,
        PLAN.with_settings(buckets=[3, 200], minimum_cash=5),
        PLAN.with_rows("positions", [position("retail_savings", 99), position("mortgage", 1)]),
        PLAN.with_table(history.with_cells([len(history) - 1], {"value": [101.0]})),
    ):
        assert Workings(plan, cache=cache).closing_cash.any()
    assert sorted(fitted) == ["A", "B", "B"]


def test_a_stored_fit_comes_back_whole_and_a_damaged_one_is_fitted_again(tmp_path):
    fitted = []

    def fresh():
        return everything(counting(fitted, Store(tmp_path)).fitter.forecasts([REQUEST])[0])

    first = fresh()
    assert (fresh(), fitted) == (first, ["A"])
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes().replace(b'"A"', b'"Z"'))
    assert (fresh(), fitted) == (first, ["A", "A"])


def test_progress_counts_the_fits():
    told, watcher = [], Watcher()
    watcher.tell = told.append
    with watched(watcher):
        Workings(PLAN, cache=Cache(fitter=Fitter())).forecasts(["A", "B"])
    assert [str(each) for each in told if each] == ['Fitting "A", 1 of 2', 'Fitting "B", 2 of 2']
    assert told[-1] is None


def test_a_fit_in_another_process_can_be_stopped_and_resumed():
    process = FitProcess()
    try:
        threading.Timer(0, process.stop).start()  # the process cannot even have started by then
        with pytest.raises(InputError, match=STOPPED):
            process(REQUEST)
        process.resume()
        assert everything(process(REQUEST)) == everything(fit_on_one_thread(REQUEST))
    finally:
        process.close()
