"""Gets forecasts fitted, each only once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from importlib import import_module

from threadpoolctl import threadpool_limits

from ebbtide.core.names import quoted
from ebbtide.core.progress import tracked
from ebbtide.forecast.fitting import Request, fit
from ebbtide.forecast.result import Forecast
from ebbtide.forecast.store import Store

_KEPT = 256


def fit_on_one_thread(request: Request) -> Forecast:
    """The matrices are small: BLAS threads spend more time waiting for each other than they save, often tenfold."""
    import_module("scipy.linalg")  # it brings its own BLAS, which must be loaded before it can be limited
    with threadpool_limits(1):
        return fit(request)


class Fitter:
    def __init__(self, store: Store | None = None, fit_one: Callable[[Request], Forecast] = fit_on_one_thread) -> None:
        self._store, self._fit_one = store, fit_one
        self._kept: OrderedDict[Request, Forecast] = OrderedDict()
        self._lock = threading.Lock()

    def forecasts(self, requests: Sequence[Request]) -> list[Forecast]:
        with self._lock:
            for request in requests:
                if request not in self._kept and self._store and (stored := self._store.get(request)):
                    self._kept[request] = stored
            self._fit([request for request in dict.fromkeys(requests) if request not in self._kept])
            found = [self._kept[request] for request in requests]
            for request in requests:
                self._kept.move_to_end(request)
            while len(self._kept) > max(_KEPT, len(requests)):
                self._kept.popitem(last=False)
        return found

    def _fit(self, missing: list[Request]) -> None:
        for request in tracked(missing, lambda each: f"Fitting {quoted(each.series.name, 40)}"):
            self._kept[request] = self._fit_one(request)
            if self._store:
                self._store.put(request, self._kept[request])
