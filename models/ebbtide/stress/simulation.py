"""Cash paths from the history's own drains, drawn in blocks of days for all deposits together."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats, Ints, share_of
from ebbtide.core.calendars import Timeline, business_days
from ebbtide.forecast.drains import Deposits, covering
from ebbtide.forecast.result import Forecast

PATHS = 2000
BLOCK = 20
FEWEST_DAYS = 6 * BLOCK
FAN = (1, 5, 25, 50, 75, 95, 99)
_SEED = 1


@dataclass(frozen=True, eq=False)
class Exposure:
    deposits: Deposits
    fitted: Forecast | None
    amount: float
    """The cash that moves if the balance moves by all of itself."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """Arrays run by day, from day 0."""

    fan: dict[int, Floats]
    """Closing cash at each percentile."""
    chance_short: Floats
    """Percent of paths that have closed below the minimum by then."""
    at_risk: Floats
    """The deepest fall below the plan by then that is not exceeded at the confidence."""
    history: Dates
    exposure: float


def _surprises(exposure: Exposure, days: Dates) -> Floats:
    """Each day's change as a share of the balance, less the season and the mean, which the plan already holds."""
    past, fitted = exposure.deposits, exposure.fitted
    known = ~np.isnan(past.values)
    dates, values, numbers = past.dates[known].astype(np.int64), past.values[known], days.astype(np.int64)
    season = np.interp(dates, fitted.past.dates.astype(np.int64), fitted.past.seasonal) if fitted else 0
    level, adjusted = np.interp(numbers, dates, values), np.interp(numbers, dates, values - season)
    is_ruled_jump = np.diff(np.interp(numbers, dates, past.stretch[known])) != 0
    change = share_of(np.diff(adjusted), level[:-1])
    return np.where(is_ruled_jump, 0, change - change[~is_ruled_jump].sum() / max((~is_ruled_jump).sum(), 1))


def simulate(
    exposures: list[Exposure], timeline: Timeline, cash: Floats, minimum: float, confidence: float
) -> Simulation | None:
    """`cash` is the plan's closing cash by day. None if the histories have too few days in common."""
    if not exposures:
        return None
    shared = np.arange(max(e.deposits.dates[0] for e in exposures), min(e.deposits.dates[-1] for e in exposures) + 1)
    if len(shared := shared[np.is_busday(shared, busdaycal=business_days(timeline.calendar))]) <= FEWEST_DAYS:
        return None
    # Added date by date before any is drawn, so that products move together as they did.
    moves = np.sum([_surprises(each, shared) * each.amount for each in exposures], axis=0)
    steps: Ints = timeline.open_days_through(np.arange(len(cash)))
    starts = np.random.default_rng(_SEED).integers(len(moves), size=(steps[-1] // BLOCK + 1, PATHS)).T
    drawn = moves[(starts[:, :, None] + np.arange(BLOCK)) % len(moves)].reshape(PATHS, -1)
    drift = np.cumsum(np.hstack([np.zeros((PATHS, 1)), drawn]), axis=1)[:, steps]
    paths, deepest = cash + drift, np.maximum.accumulate(-drift, axis=1)
    has_fallen = np.logical_or.accumulate((paths < minimum - 1e-9 * abs(minimum)) & (np.arange(len(cash)) > 0), axis=1)
    at_risk = np.array([covering(each, confidence) for each in deepest.T]) + 0.0
    fan = dict(zip(FAN, np.percentile(paths, FAN, axis=0), strict=True))
    return Simulation(fan, 100 * has_fallen.mean(axis=0), at_risk, shared, sum(e.deposits.balance for e in exposures))
