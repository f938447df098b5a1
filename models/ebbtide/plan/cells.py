"""How each kind of column is stored, and how Python values become cells."""

import math
from collections.abc import Iterable
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from ebbtide.core.names import quoted
from ebbtide.plan.columns import Column, Kind


def arrow_type(kind: Kind) -> pa.DataType:
    if kind.is_numeric:
        return pa.float64()
    return {Kind.DATE: pa.date32(), Kind.FLAG: pa.bool_()}.get(kind, pa.string())


def _is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or type(value).__name__ in ("NAType", "NaTType") or bool(value != value)


def cell(column: Column, value: Any) -> Any:
    """The stored form of a Python value. Raises ValueError if the column cannot hold it."""
    if _is_missing(value):
        return None
    kind = column.kind
    if kind.is_numeric:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    elif kind is Kind.DATE:
        if isinstance(value, np.datetime64):
            return value.astype("datetime64[D]").astype(object)
        if isinstance(value, date):
            return value.date() if isinstance(value, datetime) else value
        if isinstance(value, str):
            return date.fromisoformat(value)
    elif kind is Kind.FLAG:
        if isinstance(value, bool | np.bool_):
            return bool(value)
    elif isinstance(value, str | int | np.integer):
        text = str(value).strip()
        return column.choice(text) if kind is Kind.CHOICE else text.upper() if kind is Kind.CURRENCY else text
    raise ValueError(f"{quoted(str(value))} does not fit a column of the kind: {kind}.")


def cells(column: Column, values: Iterable[Any]) -> pa.Array:
    """A whole column. NumPy and Arrow arrays of the right kind are taken without a Python loop."""
    wanted = arrow_type(column.kind)
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values.cast(wanted)
    if isinstance(values, np.ndarray):
        if column.kind.is_numeric and values.dtype.kind in "fiu":
            return pa.array(values.astype(np.float64), from_pandas=True)
        if column.kind is Kind.DATE and values.dtype.kind == "M":
            return pa.array(values.astype("datetime64[D]"), from_pandas=True)
    return pa.array([cell(column, value) for value in values], wanted)
