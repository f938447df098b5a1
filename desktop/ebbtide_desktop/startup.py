"""Settings of the whole process that make Ebbtide start sooner. A library must not make them; its own program may."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def _keep_freed_memory() -> None:
    """By default each large array's pages go back to the system, and the next array has to ask for them again."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in ((_M_MMAP_THRESHOLD, 32 << 20), (_M_TRIM_THRESHOLD, 256 << 20), (_M_ARENA_MAX, 1)):
            mallopt(option, value)


class _NoPandas(MetaPathFinder):
    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _load_arrow_without_pandas() -> None:
    """Arrow looks for pandas as it makes its first array, a tenth of a second. Only fits need it, and import it."""
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        import pyarrow

        pyarrow.array([0])
    finally:
        sys.meta_path.remove(finder)


@contextmanager
def quick_imports() -> Iterator[None]:
    """What imports make never becomes garbage, so it is not searched for any, then or later."""
    gc.disable()
    _keep_freed_memory()
    _load_arrow_without_pandas()
    yield
    gc.freeze()
    gc.enable()
