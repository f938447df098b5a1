"""Brings a project file of an earlier format up to this one, a step at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyarrow as pa


@dataclass(frozen=True)
class Stored:
    """A file's content, before anything is checked against today's declarations."""

    settings: dict[str, Any]
    tables: dict[str, pa.Table]


STEPS: list[Callable[[Stored], Stored]] = []
"""The first takes format 1 to format 2, and so on. Each new step needs a stored file in tests/files/formats."""


def current_format() -> int:
    return len(STEPS) + 1


def migrated(stored: Stored, written_as: int) -> Stored:
    for step in STEPS[written_as - 1 :]:
        stored = step(stored)
    return stored
