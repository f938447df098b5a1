"""The results that a limit can watch, the figure behind any key within them, and their plain names."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ebbtide.core.names import listed, name_key, plain_name, quoted, suggestion
from ebbtide.core.problems import InputError, refusal
from ebbtide.plan.buckets import edge_label
from ebbtide.plan.plan import Plan
from ebbtide.results import book, forecasts, insurer, providers, ratios, stress
from ebbtide.results.result import bucket_at, numbered, plain
from ebbtide.statements.figures import Figure
from ebbtide.statements.limits import plain_figure
from ebbtide.workings import Workings

MEASURED = {
    "plan": book.PLAN,
    "balance_sheet": book.BALANCE_SHEET,
    "ladder": book.LADDER,
    "daily": book.DAILY,
    "capacity": book.CAPACITY,
    "needs": forecasts.NEEDS,
    "forecasts": forecasts.FORECASTS,
    "drains": forecasts.DRAINS,
    "collateral": book.COLLATERAL,
    "scenarios": stress.SCENARIOS,
    "simulation": stress.SIMULATION,
    "lcr": ratios.LCR,
    "nsfr": ratios.NSFR,
    "holdings": ratios.HOLDINGS,
    "projection": ratios.PROJECTION,
    "reserves": ratios.RESERVES,
    "ratios": ratios.RATIOS,
    "peers": ratios.PEERS,
    "deals": ratios.DEALS,
    "insurer": insurer.INSURER,
    "cash_flow": insurer.CASH_FLOW,
    "circumstances": insurer.CIRCUMSTANCES,
    "providers": providers.PROVIDERS,
    "concentration": providers.CONCENTRATION,
    "withdrawals": providers.WITHDRAWALS,
}


_NAMES = {
    "balance_sheet.cash": "Cash",
    "daily.lowest_cash": "Lowest cash, before funding",
    "concentration.largest": "Largest provider, % of liabilities",
    "concentration.top_10": "Ten largest providers, % of liabilities",
    "concentration.top_20": "Twenty largest providers, % of liabilities",
    "concentration.index": "Concentration index",
    "balance_sheet.assets": "Assets",
    "balance_sheet.liabilities": "Liabilities",
    "balance_sheet.equity": "Equity",
}
_BANK_NAMES = {
    "lcr.ratio": "Liquidity coverage ratio, %",
    "lcr.hqla": "Stock of liquid assets",
    "nsfr.ratio": "Net stable funding ratio, %",
    "holdings.ratio": "Minimum liquidity holdings, %",
    "ratios.financing_gap": "Financing gap",
    "ratios.liquidity_index": "Liquidity index",
    "ratios.non_core_dependence": "Net non-core dependence, %",
    **{
        f"ratios.{key}": f"{plain_name(key)}, %"
        for key in [
            "loans_to_deposits",
            "loans_to_assets",
            "core_deposits_to_assets",
            "cash_to_assets",
            "commitments_to_assets",
            "borrowing_to_assets",
            "brokered_share",
            "uninsured_share",
            "pledged_share",
        ]
    },
}
_BY_BUCKET = {
    "ladder.plan.cumulative": "Cumulative plan gap",
    "ladder.contractual.cumulative": "Cumulative contractual gap",
    "capacity.available": "Funding available",
    "capacity.headroom": "Funding headroom",
}
_BY_SCENARIO = {
    "policy.survival_days": "days that cash lasts, by the policy",
    "cheapest.survival_days": "days that cash lasts, at best",
    "unaided.survival_days": "days that cash lasts, unaided",
    "policy.shortfall": "shortfall, by the policy",
    "breaking_point": "breaking point",
}


def measure_names(plan: Plan) -> dict[str, str]:
    """The usual measures by key. Any other key of a number will do too."""
    edges, scenarios = plan.settings.buckets, plan["shocks"].names("scenario").names
    of_insurers = {f"insurer.{each}.lowest": f"{each}: lowest liquidity ratio" for each in scenarios}
    of_insurers["circumstances.severity"] = "Severity suggested by the questionnaire"
    return {
        **(_BANK_NAMES if plan.settings.institution == "bank" else of_insurers),
        **_NAMES,
        **{
            f"{key}@{edge}": f"{name}, {edge_label(edge).lower()}" for key, name in _BY_BUCKET.items() for edge in edges
        },
        **{f"scenarios.{each}.{key}": f"{each}: {name}" for each in scenarios for key, name in _BY_SCENARIO.items()},
    }


def result_named(key: str, known: Iterable[str]) -> str:
    names = list(known)
    for name in names:
        if name_key(name) == name_key(key).partition(".")[0].partition("@")[0]:
            return name
    remedy = suggestion(key.partition(".")[0], names).strip() or f"The results are {listed(names, len(names))}."
    raise refusal(f"There is no result {quoted(key)}.", remedy)


def _found_in(values: Any, path: str) -> Any:
    """Raises KeyError if there is no such key. A name may hold full stops, and within no value there is no value."""
    if not path or values is None:
        return values
    parts = values if isinstance(values, Mapping) else dict(enumerate(values)) if isinstance(values, list) else {}
    for name in sorted(parts, key=lambda name: -len(str(name))):
        if f"{path}.".startswith(f"{name_key(str(name))}."):
            return _found_in(parts[name], path[len(name_key(str(name))) + 1 :])
    raise KeyError(path)


def _no_list(name: str) -> InputError:
    return refusal(f"{quoted(name)} is no list, so @ picks nothing from it.", "Remove the @ and what follows.")


def _picked(w: Workings, result: str, name: str, at: str) -> Figure:
    """A figure that needs no pick is not one of a list."""
    key = name.partition(".")[2]
    try:
        MEASURED[result].figures(w, "")[key]()
    except InputError:
        return MEASURED[result].figures(w, at)[key]()
    raise _no_list(name)


def measure(w: Workings, key: str) -> Figure:
    """`@` picks from a list: a bucket's edge, or else a place in it from 1."""
    name, at = key.rsplit("@", 1) if "@" in key.rpartition(".")[2] else (key, "")
    first, at = result_named(name, MEASURED), at.strip()
    known = {f"{first}.{each}": figure for each, figure in MEASURED[first].figures(w, at).items()}
    for each, figure in known.items():
        if name_key(each) == name_key(name):
            return _picked(w, first, each, at) if at else figure()
    values = plain(MEASURED[first].values(w))
    try:
        found = _found_in({} if values is None and known else values, name_key(name).partition(".")[2])
    except KeyError:
        remedy = suggestion(name, known).strip() or "Give a result key, such as ladder.plan.gap@30."
        raise refusal(f"There is no figure {quoted(name)}.", remedy) from None
    if at and not isinstance(found, list | None):
        raise _no_list(name)
    if isinstance(found, list) and at:
        found = found[bucket_at(w, at) if MEASURED[first].is_by_bucket else numbered(at, len(found), "place") - 1]
    if isinstance(found, bool) or not isinstance(found, int | float | None):
        raise refusal(f"{quoted(key)} is not one number.", "Name a key within it, or pick from its list with @.")
    return plain_figure(key, math.nan if found is None else found)
