"""An unexpected error: a plain message, a line in the local log, and the plan kept."""

import sys
import traceback
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from ebbtide import Problem
from ebbtide.core.home import own_folder

_LARGEST_LOG = 1 << 20


def log_path() -> Path:
    return own_folder("log") / "errors.log"


def logged(error: BaseException) -> Problem:
    """Writes the traceback to the log, and gives what to tell the user."""
    text = "".join(traceback.format_exception(error))
    path, remedy = log_path(), "Your plan is unchanged and can be saved."
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} Ebbtide {version('ebbtide')} on {sys.platform}\n{text}\n")
        remedy += f" The details are in {path}."
    return Problem(severity="error", cause="Ebbtide met an unexpected error and did not finish.", remedy=remedy)
