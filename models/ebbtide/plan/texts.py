"""Questions about a long column of text, answered without a Python loop."""

from collections.abc import Callable
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.arrow import flags, places, replaced, text_bytes
from ebbtide.core.names import name_key

_NAMES_TO_FOLD_IN_PYTHON = 20_000
_WORD, _MOST_WORDS = 8, 6
_ODD = np.uint64(0x9E3779B97F4A7C15)


def _with_own(quick: pa.Array, texts: pa.Array, pattern: str, exact: Callable[[str], str]) -> pa.Array:
    """Arrow lowers letters where Python folds them (ß is ss), so what is not plain ASCII goes through Python."""
    odd = np.flatnonzero(flags(pc.match_substring_regex(texts, pattern)))
    return replaced(quick, odd, pa.array([exact(each) for each in texts.take(odd).to_pylist()], pa.string()))


def folded(texts: pa.Array) -> pa.Array:
    """Without regard to case or to the form of a letter."""
    return _with_own(pc.ascii_lower(texts), texts, r"[^ -~]", lambda each: normalize("NFKC", each).casefold())


def name_places(spellings: pa.Array) -> Ints:
    """A number for each spelling, the same for spellings of one name. The numbers rise as new names are met."""
    if len(spellings) <= _NAMES_TO_FOLD_IN_PYTHON:
        return places(pa.array([name_key(spelling) for spelling in spellings.to_pylist()], pa.string()))[1]
    keys = pc.replace_substring(pc.ascii_lower(spellings), " ", "")
    if (letters := text_bytes(spellings)[0]).view(np.int8).min(initial=32) < 32 or (letters == ord("_")).any():
        keys = _with_own(keys, spellings, r"[^ -^`-~]", name_key)
    return places(keys)[1] if repeats(keys).any() else np.arange(len(keys))


def _hashes(texts: pa.Array) -> Ints:
    """Of each text's length and its last few words of eight bytes. Equal texts have equal hashes."""
    letters, offsets = text_bytes(texts)
    padded, lengths = np.append(np.zeros(_WORD, np.uint8), letters), np.diff(offsets)
    ending_at = np.ndarray(len(letters) + 1, "<u8", padded, strides=(1,))
    own_bytes = np.array([(1 << 64) - (1 << 8 * (_WORD - kept)) for kept in range(_WORD + 1)], np.uint64)
    hashes = lengths.astype(np.uint64)
    for back in range(0, min(int(lengths.max(initial=0)), _WORD * _MOST_WORDS), _WORD):
        hashes *= _ODD
        hashes ^= hashes >> np.uint64(29)
        hashes ^= ending_at[np.maximum(offsets[1:] - back, 0)] & own_bytes.take(lengths - back, mode="clip")
    return hashes.view(np.int64)


def repeats(texts: pa.Array) -> Flags:
    """The cells that say just what an earlier cell says. Sorting hashes is quick, and leaves few to compare."""
    filled, hashes = flags(texts.is_valid()), _hashes(texts)
    ordered, found = np.sort(hashes[filled] if texts.null_count else hashes), np.zeros(len(texts), np.bool_)
    if len(shared := ordered[1:][ordered[1:] == ordered[:-1]]):
        suspects = np.flatnonzero(filled & np.isin(hashes, shared))
        found[suspects] = True
        found[suspects[np.unique(places(texts.take(suspects))[1], return_index=True)[1]]] = False
    return found
