"""Small invented plans and files for the tests."""

import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from ebbtide import Analysis, Plan, ReadOptions
from ebbtide.files.reader import DataFile
from ebbtide.plan.tables import TABLES

ROOT = Path(__file__).resolve().parent.parent
AS_OF = date(2026, 12, 31)  # a Thursday


def public_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"The public data file {name} is not beside the checkout.")
    return path


def day(number):
    return AS_OF + timedelta(number)


def plan_of(*positions, **given):
    """Every day is open unless a calendar is given. A keyword is a table if it names one, or else a setting."""
    settings = {name: value for name, value in given.items() if name not in TABLES}
    plan = Plan.new(**{"as_of": AS_OF, "calendar": "none"} | settings).with_rows("positions", positions)
    for name in given.keys() & TABLES.keys():
        plan = plan.with_rows(name, given[name])
    return plan


def position(product, balance, due=None, **terms):
    """`due` is the maturity as a day number."""
    return {"product": product, "balance": balance, "maturity": None if due is None else day(due)} | terms


def source(name="Line", kind="borrow", **terms):
    return {"source": name, "kind": kind} | terms


def assumed(product, **assumptions):
    return {"product": product, "like": product} | assumptions


def result(plan, key, **scope):
    return Analysis(plan, **scope).results(key)[key]


def ladder(plan, view="plan", **scope):
    return Analysis(plan, **scope).results("ladder")["ladder"][view]


def capacity(plan, **scope):
    return Analysis(plan, **scope).results("capacity")["capacity"]


def messages(plan, severity="warning", **scope):
    return "\n".join(each.message for each in Analysis(plan, **scope).problems() if each.severity == severity)


def read(content, table="positions", **options):
    data = content.encode() if isinstance(content, str) else content
    return DataFile(data, "file.csv").read(TABLES[table], ReadOptions(**{"today": AS_OF} | options))


def values(content, column, table="positions", **options):
    reading = read(content, table, **options)
    assert not reading.errors, reading.errors[0].message
    return reading.table.data[column].to_pylist()


def random_positions(seed, count=60):
    """Dated assets and liabilities with every kind of term, and some deposits with no maturity."""
    chance, rows = random.Random(seed), [position("cash", 5000)]
    for number in range(count):
        product = chance.choice(["mortgage", "business_loan", "government_bond", "retail_term", "debt_issued"])
        due = day(chance.randint(5, 2500))
        if chance.random() < 0.3:
            due = (due.replace(day=28) + timedelta(4)).replace(day=1) - timedelta(1)
        rows.append(
            {
                "id": f"P{number}",
                "product": product,
                "balance": round(chance.uniform(1, 1e6), 2),
                "maturity": due,
                "rate": chance.choice([0, round(chance.uniform(-1, 15), 3)]),
                "repayment": chance.choice([None, "bullet", "annuity", "linear"]),
                "frequency": chance.choice([None, "monthly", "quarterly", "semiannual", "annual"]),
                "day_count": chance.choice([None, "act/360", "act/365"]),
                "entity": chance.choice(["North", "South"]),
            }
        )
    return rows + [position("retail_current", round(chance.uniform(1, 1e6), 2), entity="North") for _ in range(3)]


def monthly_history(series, levels, last=AS_OF):
    """The last level is at the end of `last`'s month."""
    months = range(last.year * 12 + last.month - len(levels) + 1, last.year * 12 + last.month + 1)
    ends = [date(month // 12, month % 12 + 1, 1) - timedelta(1) for month in months]
    return [{"series": series, "date": end, "value": level} for end, level in zip(ends, levels, strict=True)]
