"""Names for the NumPy arrays that the calculations pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]


def filled(values: Floats, default: float | Floats) -> Floats:
    """The values, with `default` wherever one is missing."""
    return np.where(np.isnan(values), default, values)


def sum_by(groups: Ints, amounts: Floats, count: int) -> Floats:
    return np.bincount(groups, weights=amounts, minlength=count).astype(np.float64, copy=False)


def share_of(part: Floats, whole: Floats) -> Floats:
    """part ÷ whole, and zero where the whole is zero."""
    shares: Floats = np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)
    return shares
