"""Fitted forecasts on disk, as plain JSON, so that opening a plan refits nothing."""

import base64
import hashlib
import json
import os
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ebbtide.core.home import own_folder
from ebbtide.core.problems import InputError, Problem
from ebbtide.files.disk import replacing
from ebbtide.forecast import result, series
from ebbtide.forecast.fitting import METHOD_VERSION, Request
from ebbtide.forecast.result import Forecast

_MOST_FILES = 500
_KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (Problem, *vars(result).values(), *vars(series).values())
    if isinstance(kind, type) and (is_dataclass(kind) or issubclass(kind, Enum))
}


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.datetime64):
        return {"array": value.dtype.str, "shape": value.shape, "bytes": base64.b64encode(value.tobytes()).decode()}
    if isinstance(value, Enum):
        return {"kind": type(value).__name__, "fields": {"value": value.value}}
    if is_dataclass(value):
        return {
            "kind": type(value).__name__,
            "fields": {f.name: _packed(getattr(value, f.name)) for f in fields(value)},
        }
    if isinstance(value, tuple):
        return [_packed(each) for each in value]
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return value.item() if isinstance(value, np.generic) else value


def _unpacked(value: Any) -> Any:
    if not isinstance(value, dict):
        return tuple(map(_unpacked, value)) if isinstance(value, list) else value
    if "array" in value:
        return np.frombuffer(base64.b64decode(value["bytes"]), value["array"]).reshape(value["shape"]).copy()[()]
    if "date" in value:
        return date.fromisoformat(value["date"])
    return _KINDS[value["kind"]](**{name: _unpacked(each) for name, each in value["fields"].items()})


@cache
def _versions() -> list[object]:
    return [METHOD_VERSION, *map(version, ("ebbtide", "statsmodels", "holidays"))]


class Store:
    """It only saves time: a file that is missing, damaged or cannot be written means one more fit."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder or own_folder("forecasts")

    def _path(self, request: Request) -> Path:
        key = hashlib.sha256(json.dumps([_versions(), _packed(request)]).encode()).hexdigest()
        return self._folder / f"{key}.fit"

    def get(self, request: Request) -> Forecast | None:
        path = self._path(request)
        with suppress(OSError, ValueError, LookupError, TypeError):
            checksum, _, text = path.read_bytes().partition(b"\n")
            if hashlib.sha256(text).hexdigest().encode() == checksum:
                found = _unpacked(json.loads(text))
                os.utime(path)
                return found if isinstance(found, Forecast) else None
        return None

    def put(self, request: Request, forecast: Forecast) -> None:
        text = json.dumps(_packed(forecast)).encode()
        with suppress(OSError, InputError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with replacing(self._path(request)) as file:
                file.write(hashlib.sha256(text).hexdigest().encode() + b"\n" + text)
            for stale in sorted(self._folder.glob("*.fit"), key=lambda path: path.stat().st_mtime)[:-_MOST_FILES]:
                stale.unlink()
