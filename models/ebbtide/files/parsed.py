"""What reading one column of cells gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa

from ebbtide.core.arrays import Flags, Ints
from ebbtide.core.problems import Severity
from ebbtide.files.options import Question

MISSING_MARKS = r"^(n/?a|n\.a\.?|#n/?a|nan|nat|<na>|null|\\N|none|nd|n/d|missing|\.{1,3}|…|:|\?|-{1,3}|[–—])$"

Remark = tuple[Severity, int, str, str]
"""Severity, the first cell concerned, cause and remedy."""


@dataclass
class Parsed:
    values: pa.Array
    faults: list[tuple[Ints, Callable[[int], str]]] = field(default_factory=list)
    """Cells that cannot be read, and the cause for each."""
    remarks: list[Remark] = field(default_factory=list)
    question: tuple[int, Question] | None = None
    signs: dict[str, Flags] = field(default_factory=dict)
    """Each currency sign or code in a column of numbers, and the cells that bear it."""
