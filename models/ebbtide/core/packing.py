"""A record packed into one cell of text: JSON, compressed, in base 64."""

import base64
import json
import zlib
from datetime import date
from typing import Any

import numpy as np

_LARGEST = 256 << 20


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(type(value))


def packed(value: Any) -> str:
    return base64.b64encode(zlib.compress(json.dumps(value, default=_plain, separators=(",", ":")).encode())).decode()


def unpacked(text: str) -> Any:
    """Raises ValueError if it is damaged."""
    try:
        return json.loads(zlib.decompressobj().decompress(base64.b64decode(text, validate=True), _LARGEST))
    except (zlib.error, RecursionError) as error:
        raise ValueError(str(error)) from None
