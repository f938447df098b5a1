"""Where Ebbtide keeps its own files: preferences, the log, recovery copies and fitted forecasts."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def own_folder(name: Literal["preferences", "log", "recovery", "forecasts"]) -> Path:
    """It may not exist yet. EBBTIDE_HOME gathers them all in one place."""
    if home := os.environ.get("EBBTIDE_HOME"):
        return Path(home) / name
    root = platformdirs.user_cache_path if name == "forecasts" else platformdirs.user_data_path
    return root("ebbtide", appauthor=False) / name
