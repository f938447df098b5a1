"""Times the cheapest funding run beside one cold solve of its programme: `python benchmarks/funding_speed.py`."""

import time
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import highspy
import numpy as np

from ebbtide import Plan, open_plan
from ebbtide.core.arrays import sum_by
from ebbtide.funding.formulation import Formulation
from ebbtide.trials import Trial, Way, solved, trials
from ebbtide.workings import Workings

_AS_OF = date(2026, 12, 31)
_ASSETS = ("government_bond", "agency_bond", "corporate_bond", "municipal_bond", "mortgage")
_SOURCES = 50


def invented_plan(seed: int) -> Plan:
    """Every day is open, so the programme has all 365."""
    random = np.random.default_rng(seed)
    positions: list[dict[str, Any]] = [
        {"product": "cash", "balance": 50},
        {"product": "retail_savings", "balance": 3000},
    ]
    positions += [
        {
            "product": asset,
            "balance": 20,
            "rate": 4,
            "frequency": "semiannual",
            "maturity": _AS_OF + timedelta(int(days)),
        }
        for asset in _ASSETS
        for days in random.integers(30, 3000, 20)
    ]
    sources = [
        {
            "source": f"Source {at}",
            "kind": "sell" if at % 5 == 4 else "borrow",
            "asset": random.choice(_ASSETS) if at % 5 > 1 else None,
            "haircut": random.uniform(1, 15) if at % 5 > 1 else None,
            "limit": random.uniform(20, 100),
            "rate": random.uniform(3, 8),
            "lead_days": int(random.integers(6)),
            "daily_limit": 10 if at % 4 == 0 else None,
            "term_days": 30 if at % 7 == 0 else None,
            "priority": at,
        }
        for at in range(_SOURCES)
    ]
    shocks = [{"scenario": "Run", "kind": "runoff", "value": 50, "last_day": 60}]
    plan = Plan.new(as_of=_AS_OF, calendar="none")
    return plan.with_rows("positions", positions).with_rows("sources", sources).with_rows("shocks", shocks)


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _cold_solve(trial: Trial) -> float:
    """HiGHS alone, with its own defaults, on the same rows and costs."""
    form = Formulation(trial.situation)
    form.programme.bound(form.short, 0, 0)
    model, (columns, weights) = form.programme.highs.getLp(), form.cost()
    model.col_cost_ = sum_by(columns, np.asarray(weights), model.num_col_)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.passModel(model)
    seconds = _seconds(highs.run)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("The benchmark's scenario must survive.")
    return seconds


def _fifty_sources(seed: int) -> None:
    workings = Workings(invented_plan(seed))
    _ = workings.funding, workings.closing_cash
    trial = Trial.named(workings, "Run")
    ours, theirs = _seconds(lambda: trial.run(Way.CHEAPEST)), _cold_solve(trial)
    print(f"{_SOURCES} sources over 365 days: {ours:.2f} s, {ours / theirs:.2f} times one cold solve ({theirs:.2f} s)")


def _library() -> None:
    workings = Workings(open_plan("sample:community-bank"))
    _ = workings.funding, workings.closing_cash
    every = trials(workings)
    policy = _seconds(lambda: [each.run(Way.POLICY) for each in every])
    cheapest, breaking = _seconds(lambda: solved(every)), _seconds(lambda: solved(every, with_breaking_points=True))
    times = f"policy {policy:.1f} s, cheapest {cheapest:.1f} s, breaking points {breaking:.1f} s"
    print(f"The sample's {len(every)} scenarios: {times}")


if __name__ == "__main__":
    for each_seed in range(3):
        _fifty_sources(each_seed)
    _library()
