"""Plans with a scenario named S."""

import random

from ebbtide.trials import Trial
from ebbtide.workings import Workings
from tests.helpers import assumed, plan_of, position, source


def shock(kind, value, first_day=None, last_day=None, **aims):
    return {"scenario": "S", "kind": kind, "value": value, "first_day": first_day, "last_day": last_day} | aims


def trial_of(*positions, severity=1.0, **given):
    return Trial.named(Workings(plan_of(*positions, **{"horizon_days": 30} | given)), "S", severity)


def random_plan(seed):
    """Small, with every kind of term and shock, and about as likely to fail as to survive."""
    chance, assets = random.Random(seed), ["government_bond", "agency_bond", "mortgage"]
    unit = chance.choice([1, 1e3, 1e7])

    def some(lowest, highest, often=1.0):
        return chance.uniform(lowest, highest) * unit if chance.random() < often else None

    def maybe(*choices):
        return chance.choice([None, *choices])

    def window():
        first = chance.choice([1, 1, chance.randint(2, 25)])
        return first, maybe(first + chance.randint(0, 12))

    rows = [
        position("cash", some(15, 60)),
        position("retail_savings", some(80, 150), notice=maybe(3), insured=some(0, 80)),
    ]
    rows += [
        position("corporate_deposit", some(20, 80), maybe(25), notice=2, counterparty="Acme"),
        position("repo", some(5, 20), chance.randint(2, 30), collateral="government_bond"),
    ]
    rows += [
        position(
            asset,
            some(20, 60),
            chance.choice([8, 20, 35, 400]),
            rate=chance.uniform(0, 8),
            repayment=maybe("linear"),
            pledged=some(0, 20, 0.5),
            undrawn=some(0, 30),
        )
        for asset in assets * 2
    ]
    owned = sum(row["balance"] * (1 if row["product"] in (*assets, "cash") else -1) for row in rows)
    sources, collateral = [], []
    for at in range(chance.randint(1, 5)):
        kind, taken = chance.choice(["borrow", "borrow", "sell"]), chance.sample(assets, chance.randint(0, 2))
        terms = {
            "limit": some(10, 70, 0.6 if taken else 1),
            "daily_limit": some(3, 25, 0.3),
            "lead_days": maybe(0, 1, 4),
        }
        terms |= {
            "rate": maybe(2, 5, 9),
            "term_days": maybe(1, 5, 14, 90),
            "priority": at,
            "last_resort": maybe(None, True),
        }
        sources.append(source(f"S{at}", kind, **terms))
        collateral += [
            {
                "source": f"S{at}",
                "asset": asset,
                "haircut": chance.choice([0, 2, 25]),
                "lodged": some(0, 20, 0.3),
                "lodging_days": 3,
            }
            for asset in taken
        ]
    others = [
        shock("draw", 40, *window()), shock("cash", some(5, 30), *window()), shock("rollover", 20, *window()),
        shock("inflow", 30, *window()), shock("price", 20, *window()), shock("rates", 4, *window()),
        shock("source", 50, *window()), shock("source", 100, *window(), target="S0"), shock("delay", 2, *window()),
        shock("spread", 3, *window()), shock("runoff", 50, *window(), part="uninsured"),
    ]  # fmt: skip
    return plan_of(
        *rows,
        position("equity", owned),
        products=[assumed("repo", rollover=maybe(100), renewal_days=3), assumed("mortgage", prepayment=maybe(20))],
        sources=sources,
        collateral=collateral,
        shocks=[shock("runoff", chance.uniform(20, 70), 1, chance.randint(3, 25)), *chance.sample(others, 4)],
        horizon_days=40,
        borrowing_limits=[{"limit": some(20, 60)}] * (seed % 3 == 1),
        markets=[{"market": "S0", "premium": 2.5}] * (seed % 4 == 1),
        disposal=[{"asset": "mortgage", "order": 1}] * (seed % 2),
        calendar=chance.choice(["none", "XFED"]),
        minimum_cash=some(0, 10),
        last_resort=chance.choice(["by_cost", "only_if_needed"]),
    )
