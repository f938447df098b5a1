"""Every result by its key, and the figure behind any key within one."""

from collections.abc import Iterable

from ebbtide.core.names import listed, name_key, quoted, suggestion
from ebbtide.core.problems import refusal
from ebbtide.results import book, forecasts, ratios, stress
from ebbtide.results.result import Result
from ebbtide.statements.figures import Figure
from ebbtide.workings import Workings

RESULTS = {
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
}


def _first_name(key: str, known: Iterable[str]) -> str:
    for name in known:
        if name_key(name) == name_key(key).partition(".")[0]:
            return name
    remedy = suggestion(key.partition(".")[0], RESULTS).strip() or f"The results are {listed(RESULTS, len(RESULTS))}."
    raise refusal(f"There is no result {quoted(key)}.", remedy)


def chosen_results(workings: Workings, keys: Iterable[str] | None) -> dict[str, Result]:
    """A key within a result, such as ladder.plan, chooses the whole result. Problems are always given."""
    if keys is None:
        return {key: result for key, result in RESULTS.items() if result.applies(workings)}
    wanted = {_first_name(key, [*RESULTS, "problems"]) for key in keys}
    return {key: result for key, result in RESULTS.items() if key in wanted}


def explain(workings: Workings, key: str) -> Figure:
    name, at = key.rsplit("@", 1) if "@" in key.rpartition(".")[2] else (key, "")
    first = _first_name(name, RESULTS)
    known = {f"{first}.{each}": figure for each, figure in RESULTS[first].figures(workings, at.strip()).items()}
    for each, figure in known.items():
        if name_key(each) == name_key(name):
            return figure()
    remedy = suggestion(name, known).strip() or "Give a result key, such as ladder.plan.gap@30."
    raise refusal(f"There is no figure {quoted(name)}.", remedy)
