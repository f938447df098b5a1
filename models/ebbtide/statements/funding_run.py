"""One funding run as figures: what each source gives, what holds it back, and the orders to place."""

import numpy as np

from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, listed
from ebbtide.funding.ledger import binds
from ebbtide.funding.run import Order, Run
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.statements.stress import ground_rules, run_warnings, verdict
from ebbtide.trials import Trial, Way


def tightest_step(run: Run) -> int:
    """The first that is short, or else the one with most raised."""
    if run.survives:
        return int(run.in_use.sum(axis=0).argmax())
    return min(int(np.searchsorted(run.situation.days, run.survival_days + 1)), run.situation.steps - 1)


def what_binds(run: Run) -> dict[str, str]:
    """On the tightest step, for each source that has no more to give."""
    situation, found = run.situation, {}
    limits = binds(run, tightest_step(run)) if situation.steps else []
    for facility in situation.facilities if limits else ():
        routes = situation.routes_of(facility)
        if all(limits[at][1] <= 100 * situation.dust for at in routes):
            found[facility.source.name] = listed(dict.fromkeys(limits[at][0].value for at in routes)) or "no collateral"
    return found


def against_policy(trial: Trial) -> str:
    policy, best, short = trial.run(Way.POLICY), trial.run(Way.CHEAPEST), trial.workings.money.short
    if policy.survival_days < best.survival_days:
        return f"The policy order lasts {counted(best.survival_days - policy.survival_days, 'day')} less than the best."
    if (deeper := policy.shortfall - best.shortfall) > 1e3 * best.situation.dust:
        return f"The policy order falls {short(deeper)} further short than the best."
    if (dearer := policy.cost - best.cost) > 1e-4 * abs(best.cost) + best.situation.dust:
        lost = float(best.realised_losses.sum() - policy.realised_losses.sum())
        saved = f", but realises {short(lost)} less in losses" if lost > best.situation.dust else ""
        return f"The policy order costs {short(dearer)} more than the best{saved}."
    return (
        "The policy order does as well as the best." if best.survives else "The policy order lasts as long as the best."
    )


def _about(trial: Trial, way: Way, has_cheapest: bool) -> tuple[str, str, bool, list[str]]:
    headline = f"{verdict(trial, way)} {against_policy(trial) if has_cheapest else ''}".strip()
    return headline, ground_rules(trial.workings), not trial.run(way).survives, run_warnings(trial, way)


def run_statement(trial: Trial, way: Way, has_cheapest: bool = True) -> Statement:
    run, w = trial.run(way), trial.workings
    situation, held_back = run.situation, what_binds(run)
    step = tightest_step(run) if situation.steps else 0
    when = date_text(w.timeline.date(situation.days[step] if situation.steps else 1))
    rows = []
    for facility in situation.facilities:
        routes, name, place = situation.routes_of(facility), facility.source.name, ("sources", facility.source.index)
        by_pool = [
            Figure(
                situation.collateral_name(situation.routes[at]) or "Unsecured",
                float(run.in_use[at, step : step + 1].sum()),
            )
            for at in routes
        ]
        cells = [
            Figure(name, sum(each.value for each in by_pool), f"In use on {when}.", lambda own=by_pool: own, place),  # type: ignore[misc]
            Figure(
                "Held back by",
                np.nan,
                f"Why it can give no more on {when}.",
                place=place,
                text=held_back.get(name, "nothing"),
            ),
            Figure(
                name, float(run.in_use[routes].sum(axis=0).max(initial=0)), "The most in use on any day.", place=place
            ),
            Figure(name, float(run.costs[routes].sum()), "Interest, or the haircut lost on sales.", place=place),
            Figure(
                name, float(run.realised_losses[routes].sum()), "The book value sold, less its proceeds.", place=place
            ),
        ]
        rows.append(Row(name, cells))
    columns = [f"In use on\n{when}", "Held back\nthen by", "Most\nin use", "Cost", "Realised\nloss"]
    totals = [
        total_of("All sources", [cell for row in rows if (cell := row.cells[at])]) if at in (0, 3, 4) else None
        for at in range(len(columns))
    ]
    title = f"{trial.scenario.name}, {way} funding"
    return Statement(
        title, columns, [Row("All sources", totals, Style.TOTAL), *rows], w.money, *_about(trial, way, has_cheapest)
    )


def order_text(run: Run, order: Order) -> str:
    name, pool = order.route.source.name, run.situation.collateral_name(order.route)
    if order.action == "sell":
        return f"{name}, from {pool}" if pool else name
    return f"{'Ask' if order.action == 'borrow' else 'Repay'} {name}" + f", against {pool}" * bool(pool)


def orders_statement(trial: Trial, way: Way, has_cheapest: bool = True) -> Statement:
    run, w, rows = trial.run(way), trial.workings, []
    situation = run.situation
    for order in run.orders():
        route, paid = order.route, date_text(w.timeline.date(order.paid_on))
        cells = [Figure("Cash", order.cash, "Negative for a repayment.", place=("sources", route.source.index))]
        value = (
            [Figure("Market value", order.cash / route.advance, "The cash, before the haircut.")]
            if route.accepted
            else [None]
        )
        label = f"{date_text(w.timeline.date(order.ask_on))}: {order_text(run, order)}"
        rows.append(Row(label, [*cells, *value, Figure("Cash moves on", np.nan, text=paid)]))
    lodging = [
        Row(
            f"{date_text(w.timeline.date(situation.days[0]))}: Lodge more {asset} with {source}",
            [None, Figure("Market value", more, "The most that is used beyond what is lodged."), None],
        )
        for (source, asset), more in run.to_lodge.items()
    ]
    columns, title = ["Cash", "Market value", "Cash moves on"], f"{trial.scenario.name}, {way} orders"
    return Statement(title, columns, [*lodging, *rows], w.money, *_about(trial, way, has_cheapest))
