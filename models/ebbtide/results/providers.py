"""The result keys of fund providers and withdrawal estimates."""

from functools import partial
from typing import Any

from ebbtide.flows.providers import Providers
from ebbtide.results.result import Explanations, Ready, Result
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


def _provider_rows(providers: Providers, whole: float) -> list[dict[str, Any]]:
    balances = providers.balances[providers.ranked]
    shares = (100 * balances / whole).tolist() if whole > 0 else [None] * len(balances)
    rows = zip(providers.ranked.tolist(), balances.tolist(), shares, strict=True)
    return [{"name": providers.names[at], "balance": balance, "share": share} for at, balance, share in rows]


def _providers(w: Workings) -> Ready:
    """Copies, since the caller may change them."""
    return Ready(list(map(dict.copy, w.cache.memo.call(_provider_rows, w.providers, w.balance_sheet.liabilities))))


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
