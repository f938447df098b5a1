"""Finds outliers and level jumps, and applies the user's rulings to them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import percentile_filter

from ebbtide.core.arrays import Floats
from ebbtide.forecast.method.estimation import Estimate, Estimator, Treatment, surprises
from ebbtide.forecast.method.history import History, runs_of
from ebbtide.forecast.method.scale import Scale
from ebbtide.forecast.result import Finding

Kind = Literal["outlier", "jump"]

_KINDS: tuple[Kind, Kind] = ("outlier", "jump")
_THRESHOLD = 5.5
"""Standard deviations."""
_SMALLEST = 1e-3
"""As a share of the balance. In a very smooth series, a surprise can be large and still not matter."""
_NEIGHBOURS = 41
_NORMAL_AT_80 = 1.28
_MOST_SHARE = 0.08


@dataclass(frozen=True)
class Event:
    kind: Kind
    period: int
    size: float
    """On the model's scale."""
    handled: bool
    by_user: bool


def treatment_of(history: History, events: list[Event]) -> Treatment:
    flags = {kind: np.zeros(len(history), dtype=np.bool_) for kind in (*_KINDS, "keep")}
    for period, treat in history.rulings.items():
        flags[treat][period] = True
    for event in events:
        flags[event.kind][event.period] = event.handled
    trusted = flags["keep"] | history.zeroed | history.is_short
    return Treatment(flags["outlier"] | ~history.known, flags["jump"], trusted)


def first_treatment(history: History) -> Treatment:
    """Leaves out the rulings to keep a value, so that what they overrule is still found and can be shown."""
    ruled = treatment_of(history, [])
    return Treatment(ruled.ignored, ruled.jumps, history.zeroed | history.is_short)


def _direction(kind: Kind, period: int, count: int) -> Floats:
    """What an event of size 1 does to the changes."""
    periods = np.arange(count)
    return np.diff((periods == period if kind == "outlier" else periods >= period).astype(np.float64))


def _sizes(precision: Floats, changes: Floats, found: list[tuple[Kind, int]]) -> Floats:
    """Estimated together, as neighbouring events share a surprise."""
    directions = np.array([_direction(kind, period, len(changes) + 1) for kind, period in found])
    weighted = directions @ precision
    sizes: Floats = np.linalg.lstsq(weighted @ directions.T, weighted @ changes)[0]
    return sizes


def find_events(history: History, scale: Scale, estimator: Estimator, estimate: Estimate) -> list[Event]:
    """Takes the greatest surprise out of the series, and looks again, until none is left."""
    count, changes, known = len(history), estimator.changes, history.known
    nothing = np.zeros(count, dtype=np.bool_)
    whole = estimator.precision(estimator.settled(estimate.variances, Treatment(~known, nothing, nothing)))
    precision = whole.copy()
    allowed = np.tile(known & ~history.zeroed & (not history.is_short), (2, 1))
    allowed[0, -1] = allowed[1, 0] = allowed[1, 1] = False
    allowed[1, 1:] &= ~history.zeroed[:-1]
    smallest = _SMALLEST / scale.step * (1 if scale.is_log else float(np.abs(history.filled).mean()))
    found: list[tuple[Kind, int]] = []

    def take(kind: Kind, period: int) -> None:
        direction = _direction(kind, period, count)
        pull = precision @ direction
        if (strength := float(pull @ direction)) > 1e-9 * float(direction @ whole @ direction):
            precision[:] -= np.outer(pull, pull / strength)
        allowed[:, period] = False
        found.append((kind, period))

    for period, treat in sorted(history.rulings.items()):
        if treat != "keep":
            take("jump" if treat == "jump" else "outlier", period)
    for _ in range(max(2, int(_MOST_SHARE * known.sum()))):
        sizes, precisions = surprises(precision, changes)
        scores = np.abs(sizes) * np.sqrt(precisions)
        # In a rough stretch it takes more to stand out.
        roughness = percentile_filter(scores[1, known], 80, size=min(_NEIGHBOURS, known.sum())) / _NORMAL_AT_80
        needed = _THRESHOLD * np.maximum(np.interp(np.arange(count), np.flatnonzero(known), roughness), 1)
        scores = np.where(allowed & (scores > needed) & (np.abs(sizes) > smallest), scores, 0)
        if not scores.any():
            break
        row, period = divmod(int(scores.argmax()), count)
        take(_KINDS[row], period)
    if not found:
        return []
    return [
        Event(kind, period, float(size), history.rulings.get(period) != "keep", period in history.rulings)
        for (kind, period), size in zip(found, _sizes(whole, changes, found), strict=True)
    ]


def findings_of(history: History, scale: Scale, events: list[Event], fitted: Floats) -> tuple[Finding, ...]:
    findings = [
        Finding("gap", history.dates[start], int(end - start), 0.0, not by_user, by_user)
        for flags, by_user in ((~history.known, False), (history.zeroed, True))
        for start, end in runs_of(flags)
    ]
    for event in events:
        value = history.observed[event.period : event.period + 1]
        left_out = event.kind == "outlier" and event.handled
        size = float(
            (value - (fitted[event.period] if left_out else scale.amounts(scale.scaled(value) - event.size)))[0]
        )
        findings.append(Finding(event.kind, history.dates[event.period], 1, size, event.handled, event.by_user))
    return tuple(sorted(findings, key=lambda finding: finding.date))
