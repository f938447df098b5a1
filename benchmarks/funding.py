"""The cheapest funding run, beside one cold solve of its programme."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import highspy
import numpy as np

from benchmarks.invented import AS_OF
from benchmarks.measuring import Measured, seconds
from ebbtide import Plan
from ebbtide.core.arrays import sum_by
from ebbtide.funding.formulation import Formulation
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings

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
            "maturity": AS_OF + timedelta(int(days)),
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
    plan = Plan.new(as_of=AS_OF, calendar="none")
    return plan.with_rows("positions", positions).with_rows("sources", sources).with_rows("shocks", shocks)


def _cold_solve(trial: Trial) -> float:
    """HiGHS alone, with its own defaults, on the same rows and costs."""
    form = Formulation(trial.situation)
    form.programme.bound(form.short, 0, 0)
    model, (columns, weights) = form.programme.highs.getLp(), form.cost()
    model.col_cost_ = sum_by(columns, np.asarray(weights), model.num_col_)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.passModel(model)
    taken = seconds(highs.run)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("The benchmark's scenario must survive.")
    return taken


def fifty_sources(seed: int) -> Iterator[Measured]:
    """From the shocks to the replayed orders."""
    workings = Workings(invented_plan(seed))
    _ = workings.funding, workings.closing_cash
    trial = Trial.named(workings, "Run")
    ours, theirs = seconds(lambda: trial.run(Way.CHEAPEST)), _cold_solve(trial)
    detail = f"{ours:.2f} s and {theirs:.2f} s"
    yield Measured(f"Funding from {_SOURCES} sources over 365 days", ours / theirs, "times one cold solve", detail)
