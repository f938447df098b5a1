"""What a result key is made of."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ebbtide.core.names import listed, quoted
from ebbtide.core.problems import refusal
from ebbtide.plan.buckets import checked_edges, edge_day
from ebbtide.statements.figures import Figure, Statement
from ebbtide.statements.problems import Check
from ebbtide.workings import Workings

Explanations = dict[str, Callable[[], Figure]]


@dataclass(frozen=True)
class Result:
    values: Callable[[Workings], Any]
    checks: Sequence[Check] = ()
    statements: Callable[[Workings], Iterable[Statement]] = lambda _: ()
    figures: Callable[[Workings, str], Explanations] = lambda w, at: {}
    """The keys within it that can be explained. The text picks from a list: a bucket's edge, a day or a month."""
    applies: Callable[[Workings], bool] = lambda _: True
    """If not, it is given only when it is asked for by name."""
    is_by_bucket: bool = False
    """Whether its lists have a value for each bucket, so that @ picks by an edge and not by a place."""


def is_bank(w: Workings) -> bool:
    return w.settings.institution == "bank"


def is_insurer(w: Workings) -> bool:
    return not is_bank(w)


class Ready(NamedTuple):
    """A long value that is plain already, and need not be gone through."""

    value: Any


def plain(value: Any) -> Any:
    """What JSON can hold: ISO dates, unrounded numbers, and None for no value."""
    if isinstance(value, Ready):
        return value.value
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value


def bucket_at(w: Workings, edge: str) -> int:
    try:
        day = max(edge_day(checked_edges([edge])[0], w.timeline), w.timeline.first_business_day)
        return w.buckets.last_days.index(day)
    except ValueError:
        raise refusal(f"No bucket ends at {quoted(edge)}.", f"The edges are {listed(w.buckets.edges, 40)}.") from None


def numbered(text: str, most: int, noun: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= most):
        raise refusal(f"There is no {noun} {quoted(text)}.", f"After the @, give a {noun} from 1 to {most}.")
    return int(text)
