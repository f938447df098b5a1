"""The result keys of the ratios, reserves, peers and proposed deals."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ebbtide.forecast.needs import MONTHS
from ebbtide.measures.reserves import Period
from ebbtide.measures.stock import TIERS
from ebbtide.measures.weighing import Weighed, weighted_sum
from ebbtide.ratios import Ratios
from ebbtide.results.result import Explanations, Result, is_bank, numbered
from ebbtide.statements import balance_ratios
from ebbtide.statements.balance_ratios import FINANCING_KEYS, average_periods, financing_figures, ratio_figures
from ebbtide.statements.buffer import buffer_statement
from ebbtide.statements.deals import deal_figures, deals_statement
from ebbtide.statements.figures import Figure, Statement
from ebbtide.statements.lcr import LCR_KEYS, holdings_figures, holdings_statement, lcr_figures, lcr_statement
from ebbtide.statements.nsfr import NSFR_KEYS, nsfr_figures, nsfr_statement
from ebbtide.statements.peers import QUARTILES, own_figure, peers_statement, spreads
from ebbtide.statements.problems import (
    BOOK_CHECKS,
    PLAN_CHECKS,
    STRESS_CHECKS,
    coverage_problems,
    reserve_problems,
    stable_funding_problems,
    table_problems,
)
from ebbtide.statements.ratio_outlook import first_breaches, projection_statement, ratios_of, scopes_statement
from ebbtide.statements.reserves import RESERVE_KEYS, period_figures, progress_figures, reserves_statement
from ebbtide.statements.weighed import gathered
from ebbtide.trials import Trial, base_trial
from ebbtide.workings import Workings

_DEAL_KEYS = ("lcr", "nsfr", "survival_days", "margin")
_BUFFER_KEYS = ("buffer", "yield_given_up", "survival_days", "margin", "unaided_days")
_PROGRESS_KEYS = ("held", "to_hold", "to_hold_at_most")
_UNKNOWN = Figure("Not worked out", math.nan, "The plan lacks what it needs.")


def _explained(keys: Sequence[str], figures: Callable[[Workings], dict[str, Figure]]) -> Callable[..., Explanations]:
    def figure(w: Workings, key: str) -> Figure:
        return figures(w).get(key, _UNKNOWN)

    return lambda w, _: {key: partial(figure, w, key) for key in keys}


def _values(figures: dict[str, Figure], keys: Sequence[str] = ()) -> dict[str, Any]:
    return {key: figures[key].value for key in keys or figures}


def _lines(**sides: Sequence[Weighed]) -> list[dict[str, Any]]:
    return [
        {
            "side": side,
            "section": section or None,
            "line": line,
            "unweighted": math.fsum(piece.amount for piece in own),
            "weighted": weighted_sum(own),
            "override": any(piece.is_override for piece in own),
        }
        for side, pieces in sides.items()
        for (section, line), own in gathered(pieces, lambda piece: (piece.section, piece.line)).items()
    ]


def _lcr(w: Workings) -> dict[str, Any]:
    coverage = Ratios(w).coverage
    names, stock = [tier.lower().replace(" ", "_") for tier in TIERS], coverage.stock
    return _values(lcr_figures(coverage), LCR_KEYS) | {
        "rules": coverage.book.rules.name,
        "held": dict(zip(names, stock.tiers, strict=True)),
        "adjusted": dict(zip(names, stock.adjusted, strict=True)),
        "lines": _lines(hqla=stock.held, outflows=coverage.outflows, inflows=coverage.inflows),
    }


def _nsfr(w: Workings) -> dict[str, Any]:
    stable = Ratios(w).stable_funding
    return _values(nsfr_figures(stable), NSFR_KEYS) | {
        "lines": _lines(available=stable.funding, required=stable.assets)
    }


def _holdings(w: Workings) -> dict[str, Figure]:
    return holdings_figures(found) if (found := Ratios(w).holdings) else {}


def _projection(trial: Trial) -> dict[str, Any]:
    snapshots = Ratios(trial.workings).projection(trial)
    ratios, breaches = [ratios_of(each) for each in snapshots[1:]], first_breaches(snapshots)
    return {
        "dates": [each.date for each in snapshots[1:]],
        **{key: [each[key][0].value for each in ratios] for key in breaches},
        "first_breach": {key: each.date if each else None for key, each in breaches.items()},
    }


def _projection_figures(w: Workings, at: str) -> Explanations:
    def figure(key: str) -> Figure:
        return ratios_of(Ratios(w).projection(base_trial(w))[numbered(at, MONTHS, "month")])[key][0]

    return {key: partial(figure, key) for key in ("lcr", "nsfr")}


def _projection_statements(trial: Trial) -> list[Statement]:
    return [projection_statement(trial, Ratios(trial.workings).projection(trial))]


def _period(period: Period) -> dict[str, Any]:
    dates = {"computation_start": period.start, "computation_end": period.end}
    dates |= {"maintenance_start": period.maintenance_start, "maintenance_end": period.maintenance_end}
    return _values(period_figures(period)) | dates


def _reserves(w: Workings) -> dict[str, Any] | None:
    reserves = Ratios(w).reserves
    if not reserves.latest:
        return None
    now = reserves.progress
    current = now and _period(now.period) | _values(progress_figures(now)) | {"days_left": now.days_left}
    return _period(reserves.latest) | {"current": current, "periods": [_period(each) for each in reserves.periods]}


def _reserve_figures(w: Workings) -> dict[str, Figure]:
    latest, now = Ratios(w).reserves.latest, Ratios(w).reserves.progress
    current = {f"current.{key}": figure for key, figure in progress_figures(now).items()} if now else {}
    return (period_figures(latest) if latest else {}) | current


def _ratios(w: Workings) -> dict[str, Any]:
    averages = {str(days): _values(financing_figures(w, days), FINANCING_KEYS) for days in average_periods(w)}
    return _values(ratio_figures(w)) | {"averages": averages}


def _ratio_figures(w: Workings, _: str) -> Explanations:
    return {key: partial(figure.named, figure.label) for key, figure in ratio_figures(w).items()}


def _peers(w: Workings) -> dict[str, Any]:
    return {
        key: {
            "value": own_figure(w, key).value,
            "dates": [each.date for each in found],
            "own": [each.own for each in found],
            **{name: [each.quartiles[at] for each in found] for at, name in enumerate(QUARTILES)},
            "banks": {name: value for name, (value, _) in found[-1].banks.items()},
        }
        for key, found in spreads(w).items()
    }


def _deals(trial: Trial) -> dict[str, Any]:
    figures = deal_figures(trial).items() if len(trial.workings.plan["deals"]) else ()
    values = {name: {key: cell.value for key, cell in zip(_DEAL_KEYS, cells, strict=True)} for name, cells in figures}
    before = values.pop("", {})
    return {name: after | {"change": {k: after[k] - before[k] for k in after}} for name, after in values.items()}


def _deals_statements(trial: Trial) -> list[Statement]:
    return [deals_statement(trial)] if len(trial.workings.plan["deals"]) else []


def scenario_ratio_values(trial: Trial) -> dict[str, Any]:
    """What the `stress` command adds for a bank."""
    rows = buffer_statement(trial).rows
    buffer = {key: [cell.value for row in rows if (cell := row.cells[at])] for at, key in enumerate(_BUFFER_KEYS)}
    return {"projection": _projection(trial), "deals": _deals(trial), "price_of_liquidity": buffer}


def scenario_ratio_statements(trial: Trial) -> list[Statement]:
    return [*_projection_statements(trial), *_deals_statements(trial), buffer_statement(trial)]


def _lcr_statements(w: Workings) -> list[Statement]:
    has_parts = not w.scope and (len(w.entities) > 1 or len(w.currencies) > 1)
    return [lcr_statement(w, Ratios(w).coverage), *([scopes_statement(w)] if has_parts else [])]


def _balance_statements(w: Workings) -> list[Statement]:
    return [
        balance_ratios.shares_statement(w),
        balance_ratios.financing_statement(w),
        balance_ratios.index_statement(w),
    ]


_OF_BOTH = (coverage_problems, stable_funding_problems)
LCR = Result(
    _lcr,
    (*BOOK_CHECKS, coverage_problems),
    _lcr_statements,
    _explained(LCR_KEYS, lambda w: lcr_figures(Ratios(w).coverage)),
    is_bank,
)
NSFR = Result(
    _nsfr,
    (*BOOK_CHECKS, stable_funding_problems),
    lambda w: [nsfr_statement(w, Ratios(w).stable_funding)],
    _explained(NSFR_KEYS, lambda w: nsfr_figures(Ratios(w).stable_funding)),
    is_bank,
)
HOLDINGS = Result(
    lambda w: _values(_holdings(w)) or None,
    BOOK_CHECKS,
    lambda w: [holdings_statement(w, found)] if (found := Ratios(w).holdings) else [],
    _explained(("assets", "base", "ratio"), _holdings),
    is_bank,
)
PROJECTION = Result(
    lambda w: _projection(base_trial(w)),
    (*PLAN_CHECKS, *_OF_BOTH),
    lambda w: _projection_statements(base_trial(w)),
    _projection_figures,
    is_bank,
)
RESERVES = Result(
    _reserves,
    (table_problems, reserve_problems),
    lambda w: filter(None, [reserves_statement(w, Ratios(w).reserves)]),
    _explained((*RESERVE_KEYS, *(f"current.{key}" for key in _PROGRESS_KEYS)), _reserve_figures),
    is_bank,
)
RATIOS = Result(_ratios, BOOK_CHECKS, _balance_statements, _ratio_figures, is_bank)
PEERS = Result(_peers, BOOK_CHECKS, lambda w: filter(None, [peers_statement(w)]), applies=is_bank)
DEALS = Result(
    lambda w: _deals(base_trial(w)),
    (*STRESS_CHECKS, *_OF_BOTH),
    lambda w: _deals_statements(base_trial(w)),
    applies=is_bank,
)
