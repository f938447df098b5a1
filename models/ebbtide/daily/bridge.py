"""What moved between two plans, split into time passing, balances and assumptions."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ebbtide.core.formats import date_text
from ebbtide.core.names import listed, name_key
from ebbtide.core.problems import refusal
from ebbtide.daily.changes import ASSUMPTIONS
from ebbtide.daily.rolling import Forecasts, rolled
from ebbtide.flows.ladder import Side
from ebbtide.flows.terms import View
from ebbtide.measures.weighing import Weighed
from ebbtide.plan.builtin import Group
from ebbtide.plan.plan import Plan
from ebbtide.plan.products import catalog_of
from ebbtide.ratios import Ratios
from ebbtide.trials import Way, main_trial
from ebbtide.workings import Workings

GAP_DAYS = 30
MEASURES = ("cash", "gap", "lcr", "survival")
STEPS = ("time", "balances", "assumptions")
OTHERS = "Everything else"
_BALANCES = ("positions", "exchange_rates", "reserves")
_MOST_MOVERS = 40  # more than a book has products, so that bridges can be summed by name
_LONGEST_DAYS = 365
Movers = dict[str, float]


@dataclass(frozen=True)
class Reading:
    """Each measure of one plan, and the parts that add up to it."""

    values: dict[str, float]
    parts: dict[str, Movers]


@dataclass(frozen=True)
class Bridge:
    start: dict[str, float]
    end: dict[str, float]
    steps: dict[str, dict[str, Movers]]
    """By measure and step. A measure that has no value on the way is left out."""


def _summed(parts: Iterable[tuple[str, float]], whole: float, rest: str) -> Movers:
    sums: Counter[str] = Counter()
    for name, amount in parts:
        sums[name] += amount  # type: ignore[assignment]
    return {**sums, rest: sums[rest] + whole - math.fsum(sums.values())}


def _by_product(pieces: Iterable[Weighed], sign: float = 1) -> list[tuple[str, float]]:
    return [(piece.product or piece.subject, sign * piece.weighted) for piece in pieces]


def read(w: Workings) -> Reading:
    sheet, ladder = w.balance_sheet, w.ladder(View.PLAN)
    others = [
        (p, float(b))
        for p, b in zip(w.book.products, sheet.by_product, strict=True)
        if p.group not in (Group.CASH, Group.GUARANTEE)
    ]
    lines = [
        (each.subject, float(each.daily[: GAP_DAYS + 1].sum()) * (1 if each.side is Side.USES else -1))
        for each in ladder.lines
    ]
    values = {"cash": sheet.cash, "gap": float(ladder.cumulative[GAP_DAYS]), "lcr": math.nan}
    values["survival"] = main_trial(w).run(Way.POLICY).survival_days
    parts = {
        "cash": _summed(
            ((p.label, -balance if p.is_asset else balance) for p, balance in others), sheet.cash, "Not in balance"
        ),
        "gap": _summed(lines, values["gap"], OTHERS),
    }
    if w.settings.institution == "bank":
        coverage, scale = Ratios(w).coverage, Ratios(w).book.adjustment / 100
        flows = _by_product(coverage.outflows, scale) + _by_product(coverage.inflows, -scale)
        parts["stock"] = _summed(_by_product(coverage.stock.held), coverage.stock.amount, "Caps and add-on")
        parts["net"], values["lcr"] = _summed(flows, coverage.net_outflow, "Caps and add-on"), coverage.ratio
    return Reading(values, parts)


def largest(movers: Movers, change: float) -> Movers:
    """The largest, and the rest of the change in one."""
    size = max(map(abs, movers.values()), default=0)
    named = sorted(
        (each for each in movers.items() if each[0] != OTHERS and abs(each[1]) > 1e-9 * size),
        key=lambda each: -abs(each[1]),
    )
    kept = dict(named[:_MOST_MOVERS])
    rest = change - math.fsum(kept.values())
    return kept | ({OTHERS: rest} if abs(rest) > 1e-9 * size else {})


def _movers(measure: str, before: Reading, after: Reading, cause: str) -> Movers:
    def moved(key: str) -> Movers:
        old, new = before.parts[key], after.parts[key]
        return {name: new.get(name, 0) - old.get(name, 0) for name in old | new}

    change = after.values[measure] - before.values[measure]
    if measure == "survival":
        return {cause: change} if change else {}
    if measure != "lcr":
        return largest(moved(measure), change)
    # S1/N1 − S0/N0 = (ΔS − S0/N0 × ΔN) / N1, which splits exactly by product.
    stock, net, whole = moved("stock"), moved("net"), math.fsum(after.parts["net"].values())
    return largest(
        {n: (100 * stock.get(n, 0) - before.values["lcr"] * net.get(n, 0)) / whole for n in stock | net}, change
    )


def _with_balances_of(old: Plan, new: Plan) -> Plan:
    """The new positions, and what is drawn on each source, under the old assumptions."""
    plan = old.with_settings(as_of=new.settings.as_of)
    for name in _BALANCES:
        plan = plan.with_table(new[name])
    known = catalog_of(old["products"])
    products = old["products"].rows() + [row for row in new["products"].rows() if not known.find(row["product"])]
    drawn = {name_key(row["source"]): row["drawn"] for row in new["sources"].rows()}
    sources = [row | {"drawn": drawn.get(name_key(row["source"]), row["drawn"])} for row in old["sources"].rows()]
    patterns = {name_key(name) for name in old["patterns"].names("pattern").names}
    more = [row for row in new["patterns"].rows() if name_key(row["pattern"]) not in patterns]
    return (
        plan.with_rows("products", products)
        .with_rows("sources", sources)
        .with_rows("patterns", old["patterns"].rows() + more)
    )


def bridge_of(before: Workings, after: Workings) -> Bridge:
    """Both are of the whole plan."""
    old, new = before.settings, after.settings
    if not 0 <= (days := (new.as_of - old.as_of).days) <= _LONGEST_DAYS:
        raise refusal(
            f"A bridge runs forward by up to a year, not from {date_text(old.as_of)} to {date_text(new.as_of)}."
        )
    if (old.unit, before.exchange.home) != (new.unit, after.exchange.home):
        raise refusal("The two are in different units or currencies, so there is no bridge between them.")
    forecasts, mixed = Forecasts.of(before).after(days), _with_balances_of(before.plan, after.plan)
    later = forecasts.followed_by(rolled(before, new.as_of), after) if days else before
    readings = [read(each) for each in (before, later, forecasts.followed_by(mixed, after), after)]
    changed = [mixed[name].spec.title.lower() for name in ASSUMPTIONS if not mixed[name].equals(after.plan[name])]
    causes = (
        "Time passing",
        "New balances",
        listed([*changed, *["settings"] * (mixed.settings != new)] or ["new forecasts"]).capitalize(),
    )
    steps = {
        measure: {
            step: _movers(measure, *pair, cause)
            for step, pair, cause in zip(STEPS, pairwise(readings), causes, strict=True)
        }
        for measure in MEASURES
        if all(math.isfinite(each.values[measure]) for each in readings)
    }
    return Bridge(readings[0].values, readings[-1].values, steps)


def joined(start: dict[str, float], end: dict[str, float], links: Sequence[Bridge | None]) -> Bridge:
    """Bridges that follow one another, as one. What they leave unexplained is put with the balances, by that name."""
    steps = {}
    for measure in (each for each in MEASURES if math.isfinite(end[each] - start[each])):
        own = [link.steps[measure] for link in links if link and measure in link.steps]
        sums = {step: math.fsum(amount for each in own for amount in each[step].values()) for step in STEPS}
        found = {
            s: largest(_summed((m for each in own for m in each[s].items()), sums[s], OTHERS), sums[s]) for s in STEPS
        }
        rest = end[measure] - start[measure] - math.fsum(sums.values())
        is_dust = abs(rest) <= 1e-8 * max(abs(start[measure]), abs(end[measure]), 1)
        steps[measure] = found | {"balances": found["balances"] | ({} if is_dust else {"Not explained": rest})}
    return Bridge(start, end, steps)
