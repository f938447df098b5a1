"""What a scenario does to the market value of each pool."""

import numpy as np

from ebbtide.core.arrays import Flags, Floats, share_of
from ebbtide.flows.scheduled import Scheduled
from ebbtide.flows.schedules import blocks
from ebbtide.funding.pools import Pools, market_values, still_due, values_repaid
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress.aiming import Aim
from ebbtide.stress.shocks import Shock

_WHOLE_LIFE_DAYS = 36_525


def _revalued(scheduled: Scheduled, hit: Flags, points: float) -> Floats:
    """Each position's payments discounted at its own rate plus the points, over the same at its own rate."""
    terms, kept = scheduled.terms.take(scheduled.terms.own(hit)), np.ones(len(hit))
    a_year = 12 / np.where(terms.months > 0, terms.months, 12)
    daily = [-np.log1p(rate / a_year) * a_year / 365 for rate in (terms.rate, terms.rate + points / 100)]
    for block in blocks(terms, scheduled.timeline, _WHOLE_LIFE_DAYS):
        discounts, worth = [each.take(block.entries) for each in daily], np.zeros((2, len(block.entries)))
        for days, principal, interest in block.by_entry():
            paid, front = principal + interest, slice(len(days))
            for own, discount in zip(worth, discounts, strict=True):
                own[front] += paid * np.exp(discount[front] * days)
        kept[terms.position.take(block.entries)] = np.where(worth[0] != 0, share_of(worth[1], worth[0]), 1.0)
    return kept


def value_kept(scheduled: Scheduled, aim: Aim, pools: Pools, shock: Shock) -> Floats:
    """By pool and day, the share of its market value that one price or rates shock leaves."""
    hit, days = aim.positions(shock), scheduled.reach + 1
    kept = _revalued(scheduled, hit, shock.value) if shock.kind is ShockKind.RATES else 1 - hit * shock.value / 100
    by_pool, group = np.ones((len(pools.pools), days)), np.full(len(hit), -1)
    for at, pool in enumerate(pools.pools):
        by_pool[at] = kept[pool.positions[0]]
        group[pool.positions] = at if np.ptp(kept[pool.positions]) else -1
    if (group >= 0).any():  # in a mixed pool, the share changes as its positions repay
        value = market_values(scheduled.book)[0]
        repaid = values_repaid(scheduled, group, len(by_pool), [value, value * kept])
        for at in np.unique(group[group >= 0]).tolist():
            undated = (group == at) & ~aim.book.is_dated
            before = still_due(repaid[0][at]) + value[undated].sum()
            after = still_due(repaid[1][at]) + (value * kept)[undated].sum()
            by_pool[at] = np.maximum(share_of(after, before), 0)
    return np.where(shock.holds(days), by_pool, 1.0)
