"""The NumPy arrays that the calculations pass around, and what is often done with them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Codes = NDArray[np.int8]
"""A place in a short list. Widen it before any arithmetic that could pass 127."""
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

_MOST_SLOTS = 1 << 25


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """For an array that is remembered and shared."""
    values.flags.writeable = False
    return values


def repeated(value: Any, count: int) -> NDArray[Any]:
    """One value for every row, in no memory. It is read-only."""
    return np.broadcast_to(value, count)


def is_repeated(values: NDArray[Any]) -> bool:
    return values.strides == (0,) and len(values) > 0


def picked(values: NDArray[Any], rows: Ints) -> NDArray[Any]:
    return repeated(values[0], len(rows)) if is_repeated(values) else values.take(rows)


def filled(values: Floats, default: float | Floats) -> Floats:
    """The values, with `default` wherever one is missing. Do not write to the result."""
    if is_repeated(values):
        return repeated(default, len(values)) if np.isnan(values[0]) else values
    return np.where(np.isnan(values), default, values)


def sum_by(groups: Ints, amounts: Floats, count: int) -> Floats:
    return np.bincount(groups, weights=amounts, minlength=count).astype(np.float64, copy=False)


def share_of(part: Floats, whole: Floats) -> Floats:
    """part ÷ whole, and zero where the whole is zero."""
    shares: Floats = np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)
    return shares


def ranked(keys: Ints) -> tuple[Ints, Ints, Ints]:
    """The distinct keys in order, the first entry with each, and each entry's place among them. No key is negative."""
    if len(keys) < 10_000 or (size := int(keys.max()) + 1) > _MOST_SLOTS:
        return np.unique(keys, return_index=True, return_inverse=True)
    is_used, place_of = np.zeros(size, np.bool_), np.zeros(size, np.int64)  # several times faster than sorting
    is_used[keys] = True
    distinct = np.flatnonzero(is_used)
    place_of[distinct] = np.arange(len(distinct))
    place, first = place_of.take(keys), np.full(len(distinct), len(keys))
    np.minimum.at(first, place, np.arange(len(keys)))
    return distinct, first, place
