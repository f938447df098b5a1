"""From Arrow's arrays to NumPy's, by way of their buffers where Arrow's own conversions are slow."""

from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ebbtide.core.arrays import Flags, Ints


def whole(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(values, pa.Array):
        return values
    return values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()


@lru_cache(maxsize=2)
def _zeros(count: int) -> pa.Buffer:
    return pa.py_buffer(np.zeros(count + 1, np.int64))


def nulls(count: int, kind: pa.DataType) -> pa.Array:
    """A table's empty columns share their memory."""
    return pa.Array.from_buffers(kind, count, [_zeros(count)] * kind.num_buffers, null_count=count)


def _bits(values: pa.Array, buffer: int) -> Flags:
    first, skipped = divmod(values.offset, 8)
    packed = np.frombuffer(values.buffers()[buffer], np.uint8)[first:]
    return np.unpackbits(packed, count=skipped + len(values), bitorder="little")[skipped:].view(np.bool_)


def flags(mask: pa.Array | pa.ChunkedArray) -> Flags:
    """A null is false."""
    mask = whole(mask)
    if mask.null_count == len(mask):
        return np.zeros(len(mask), np.bool_)
    return _bits(mask, 1) & _bits(mask, 0) if mask.null_count else _bits(mask, 1)


def numbers(values: pa.Array, stored: type[np.generic], wanted: type[np.generic], empty: float) -> NDArray[Any]:
    """`wanted` has 64 bits. The result is read-only if nothing had to be copied."""
    if values.null_count == len(values):
        return np.full(len(values), empty, wanted)
    found = np.frombuffer(values.buffers()[1], stored, values.offset + len(values))[values.offset :]
    if not values.null_count:
        return found.astype(wanted, copy=False)
    # Bit by bit, since `np.where` is several times slower when nulls are scattered.
    bits, filler = found.astype(wanted).view(np.int64), np.array(empty, wanted).view(np.int64)
    bits ^= filler
    bits *= _bits(values, 0)
    bits ^= filler
    return bits.view(wanted)


def places(values: pa.Array) -> tuple[pa.Array, Ints]:
    """The distinct values as they are met, and each cell's place among them; -1 for a null."""
    encoded = values.dictionary_encode()
    return encoded.dictionary, numbers(encoded.indices, np.int32, np.int64, -1)


def text_bytes(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """All of the text, and where in it each cell starts; the last entry is where the last cell ends."""
    _, offsets, data = texts.buffers()
    if not len(texts) or data is None:
        return np.zeros(0, np.uint8), np.zeros(len(texts) + 1, np.int32)
    starts = np.frombuffer(offsets, np.int32, texts.offset + len(texts) + 1)[texts.offset :]
    return np.frombuffer(data, np.uint8)[starts[0] : starts[-1]], starts - starts[0] if starts[0] else starts


def emptied(values: pa.Array, empty: Flags) -> pa.Array:
    """With nulls where it says, as well as its own. No value is copied."""
    valid = flags(values.is_valid()) & ~empty
    if len(values) - np.count_nonzero(valid) == values.null_count:
        return values
    bits = pa.py_buffer(np.packbits(np.append(np.zeros(values.offset, np.bool_), valid), bitorder="little"))
    return pa.Array.from_buffers(values.type, len(values), [bits, *values.buffers()[1:]], offset=values.offset)


def spread(values: pa.Array, codes: Ints) -> pa.Array:
    """For each code, that value; null for -1."""
    return values.take(emptied(pa.array(codes), codes < 0))


def replaced(values: pa.Array, rows: Ints, new: pa.Array | pa.ChunkedArray) -> pa.Array:
    if len(rows) == len(new) == 1 and 0 <= rows[0] < len(values):  # a plain copy is far quicker than picking each cell
        return pa.concat_arrays([values.slice(0, rows[0]), whole(new), values.slice(rows[0] + 1)])
    source = np.arange(len(values))
    source[rows] = len(values) + np.arange(len(rows))
    return pa.concat_arrays([values, whole(new)]).take(source)
