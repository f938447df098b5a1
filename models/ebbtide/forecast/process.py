"""Fits in another process: statsmodels holds the interpreter's lock and cannot be interrupted, but a process can."""

import multiprocessing
import os
import signal
import threading
import traceback
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from ebbtide.core.names import quoted
from ebbtide.core.problems import InputError, refusal
from ebbtide.forecast.fitter import fit_on_one_thread
from ebbtide.forecast.fitting import Request
from ebbtide.forecast.result import Forecast

STOPPED = "Fitting was stopped, so the forecasts are not ready."
_POLL_SECONDS = 0.05


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in the terminal is for the window to act on
    if hasattr(os, "nice"):
        os.nice(5)
    with suppress(EOFError, OSError):  # the window has gone
        while True:
            request = pipe.recv()
            try:
                pipe.send(fit_on_one_thread(request))
            except InputError as error:
                pipe.send(error)
            except Exception:
                pipe.send(RuntimeError(f"Fitting {quoted(request.series.name)} failed.\n{traceback.format_exc()}"))


class FitProcess:
    """Called like `fit`, from one thread at a time. `stop` and `resume` may come from any thread."""

    def __init__(self) -> None:
        self._stopped, self.is_fitting = threading.Event(), False
        self._process: BaseProcess | None = None
        self._pipe: Any = None

    @property
    def is_stopped(self) -> bool:
        return self._stopped.is_set()

    def stop(self) -> None:
        """Ends the fit in hand, and refuses others until `resume`."""
        self._stopped.set()

    def resume(self) -> None:
        self._stopped.clear()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _start(self) -> None:
        self.close()
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def _answer(self, request: Request) -> Forecast | Exception:
        if not (self._process and self._process.is_alive()):
            self._start()
        self._pipe.send(request)
        while not self._pipe.poll(_POLL_SECONDS):
            if self.is_stopped:
                self.close()
                return refusal(STOPPED)
        answer: Forecast | Exception = self._pipe.recv()
        return answer

    def __call__(self, request: Request) -> Forecast:
        self.is_fitting = True
        try:
            answer = refusal(STOPPED) if self.is_stopped else self._answer(request)
        except (EOFError, OSError):
            self.close()
            cause = f"Fitting {quoted(request.series.name)} ended without an answer, perhaps for lack of memory."
            answer = refusal(cause, "Choose another model for it, or give it an outlook.", table="history")
        finally:
            self.is_fitting = False
        if isinstance(answer, Exception):
            raise answer
        return answer
