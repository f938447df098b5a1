"""Gets forecasts fitted, each only once."""

import threading
from collections import OrderedDict
from collections.abc import Iterator, Sequence

from ebbtide.forecast.fitting import Request, fit
from ebbtide.forecast.result import Forecast

_KEPT = 256


class Fitter:
    """Fits in this process. The window overrides `fit_new` to use another, which it can stop."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Request, Forecast] = OrderedDict()
        self._lock = threading.Lock()

    def fit_new(self, requests: Sequence[Request]) -> Iterator[Forecast]:
        return map(fit, requests)

    def forecasts(self, requests: Sequence[Request]) -> list[Forecast]:
        with self._lock:
            found = {request: self._kept[request] for request in requests if request in self._kept}
            missing = [request for request in dict.fromkeys(requests) if request not in found]
            for request, forecast in zip(missing, self.fit_new(missing), strict=True):
                found[request] = self._kept[request] = forecast
            for request in found:
                self._kept.move_to_end(request)
            while len(self._kept) > _KEPT:
                self._kept.popitem(last=False)
        return [found[request] for request in requests]
