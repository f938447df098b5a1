"""The result keys of fund providers and withdrawal estimates."""

import math
from functools import partial
from typing import Any

from ebbtide.results.result import Explanations, Result
from ebbtide.statements.figures import Figure
from ebbtide.statements.problems import BOOK_CHECKS, PLAN_CHECKS, STRESS_CHECKS, provider_problems
from ebbtide.statements.providers import (
    CONCENTRATION_KEYS,
    concentration_figures,
    estimates,
    estimates_by_type,
    horizon_days,
    means_figures,
    providers_statement,
    withdrawals_statement,
)
from ebbtide.trials import Trial, base_trial, trials
from ebbtide.workings import Workings

_PRINTED = 20


def _providers(w: Workings) -> list[dict[str, Any]]:
    providers, whole = w.providers, w.balance_sheet.liabilities
    balances = zip(providers.ranked.tolist(), providers.balances[providers.ranked].tolist(), strict=True)
    return [
        {"name": providers.names[at], "balance": balance, "share": 100 * balance / whole if whole > 0 else math.nan}
        for at, balance in balances
    ]


def _concentration_figures(w: Workings, _: str) -> Explanations:
    def figure(key: str) -> Figure:
        return concentration_figures(w)[key]

    return {key: partial(figure, key) for key in CONCENTRATION_KEYS}


def _withdrawals(w: Workings) -> dict[str, Any]:
    def of(trial: Trial | None) -> dict[str, Any]:
        found = estimates(w, trial)
        return {
            "products": {product.name: amounts for product, amounts in found.items()},
            "types": {name: sum(own.values()) for name, own in estimates_by_type(w, trial, found).items()},
            "means": [figure.value for figure in means_figures(w, trial)],
        }

    in_scenarios = {trial.scenario.name: of(trial) for trial in trials(w)[1:]}
    return {
        "days": horizon_days(w),
        "expected": of(base_trial(w)),
        "at_confidence": of(None),
        "scenarios": in_scenarios,
    }


PROVIDERS = Result(
    _providers, (*PLAN_CHECKS, provider_problems), lambda w: filter(None, [providers_statement(w, _PRINTED)])
)
CONCENTRATION = Result(
    lambda w: {key: figure.value for key, figure in concentration_figures(w).items()},
    BOOK_CHECKS,
    figures=_concentration_figures,
)
WITHDRAWALS = Result(_withdrawals, STRESS_CHECKS, lambda w: [withdrawals_statement(w, base_trial(w))])
