"""What must hold for any book, tried on seeded random ones."""

import random

import numpy as np
import pytest
from pytest import approx

from ebbtide import Analysis, export_plan, open_plan, save_plan
from tests.helpers import assumed, day, ladder, plan_of, random_positions

pytestmark = pytest.mark.parametrize("seed", range(6))
VIEWS = ("contractual", "plan")


def busy_plan(rows, **settings):
    return plan_of(
        *rows,
        products=[assumed("retail_term", rollover=70, renewal_days=45), assumed("mortgage", prepayment=8)],
        cash_flows=[
            {"name": "Pay", "date": day(3), "amount": 900, "direction": "out", "repeat": "weekly", "entity": "North"}
        ],
        sources=[{"source": "Repo", "kind": "borrow", "asset": "government_bond", "haircut": 3, "lead_days": 1}],
        calendar="XFED",
        **settings,
    )


@pytest.mark.parametrize("buckets", [[30, "1y"], ["10y"]])
def test_principal_in_the_ladder_adds_up_to_the_balances(seed, buckets):
    rows = [row | {"rate": 0} for row in random_positions(seed)]
    found = ladder(busy_plan(rows, buckets=buckets), "contractual")
    owed = sum(row["balance"] for row in rows if row["product"].startswith(("retail", "debt")))
    lent = sum(row["balance"] for row in rows if row["product"] != "cash") - owed
    assert sum(found["uses"]) + found["later"]["uses"] == approx(owed, abs=0.001)
    assert sum(found["sources"]) + found["later"]["sources"] == approx(lent, abs=0.001)


def test_interest_and_prepayment_leave_the_principal_whole(seed):
    rows = random_positions(seed)
    lines = ladder(busy_plan(rows, buckets=["10y"]))["lines"]
    repaid = sum(line["amounts"][0] for line in lines if line["name"] == "mortgage" and line["part"] != "interest")
    assert repaid == approx(sum(row["balance"] for row in rows if row["product"] == "mortgage"), abs=0.001)


@pytest.mark.parametrize("view", VIEWS)
def test_rebucketing_keeps_totals(seed, view):
    edges = sorted(random.Random(seed).sample(range(1, 300), 12))
    coarse, fine = (busy_plan(random_positions(seed), buckets=each) for each in ([300], [*edges, 300, "7y"]))
    for side in ("uses", "sources"):
        assert sum(ladder(fine, view)[side][:-1]) == approx(ladder(coarse, view)[side][0], abs=0.001)


def test_row_order_changes_nothing(seed):
    rows = random_positions(seed)
    first, second = (
        Analysis(busy_plan(each)).results() for each in (rows, random.Random(seed).sample(rows, len(rows)))
    )
    for view in VIEWS:
        assert second["ladder"][view]["gap"] == approx(first["ladder"][view]["gap"], abs=1e-6)
    assert second["capacity"]["headroom"] == approx(first["capacity"]["headroom"], abs=1e-6)


def test_the_entities_add_up_to_the_group(seed):
    plan = busy_plan(random_positions(seed))
    parts = np.sum([ladder(plan, entity=name)["gap"] for name in ("North", "South")], axis=0)
    assert parts == approx(ladder(plan)["gap"], abs=0.001)


def test_a_saved_or_exported_plan_reopens_equal(seed, tmp_path):
    plan = busy_plan(random_positions(seed), name='Caisse "Générale"', minimum_cash=0.1 + 0.2)
    save_plan(plan, tmp_path / "plan.ebb")
    export_plan(plan, tmp_path / "folder")
    assert open_plan(tmp_path / "plan.ebb") == plan
    assert open_plan(tmp_path / "folder") == plan


def test_an_edited_analysis_gives_what_a_fresh_one_gives(seed):
    plan = busy_plan(random_positions(seed))
    analysis = Analysis(plan)
    for edited in (
        plan,
        plan.with_settings(as_of=day(9)),
        plan.with_settings(calendar="none", buckets=[5, "3y"]),
        plan.with_rows("products", [assumed("retail_term", rollover=10)]),
        plan.with_table(plan["positions"].without([1, 2, 3])),
    ):
        analysis = analysis.with_plan(edited)
        assert analysis.results() == Analysis(edited).results()
