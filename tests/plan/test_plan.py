from datetime import date

import pandas as pd
import pytest

from ebbtide import InputError, Plan
from ebbtide.plan.builtin import likely_built_in
from tests.helpers import AS_OF, ladder, messages, plan_of, position


def test_an_edit_makes_a_new_plan_that_shares_the_other_tables():
    plan = plan_of(position("cash", 1))
    edited = plan.with_rows("sources", [{"source": "Line", "kind": "borrow"}])
    assert edited["positions"] is plan["positions"]
    assert (len(plan["sources"]), len(edited["sources"])) == (0, 1)


def test_a_pandas_frame_goes_in_and_comes_out():
    frame = pd.DataFrame(
        {"Product": ["cash", "mortgage"], "balance": [1, 2], "maturity": pd.to_datetime([None, "2030-01-31"])}
    )
    table = Plan.new(as_of=AS_OF).with_rows("positions", frame)["positions"]
    assert table.data["maturity"].to_pylist() == [None, date(2030, 1, 31)]
    assert table.to_pandas()["balance"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"as_of": "31/12/2026"}, "not a date written year first"),
        ({"as_of": "2300-01-01"}, "as_of"),
        ({"buckets": [30, 7]}, "must rise"),
        ({"buckets": ["51y"]}, "more than 50 years"),
        ({"buckets": list(range(1, 500))}, "between 1 and 400"),
        ({"horizon_days": 10**9}, "horizon_days"),
        ({"calendar": "Narnia"}, "not a calendar"),
        ({"minimum_cash": float("nan")}, "minimum_cash"),
        ({"minimun_cash": 1}, 'Did you mean "minimum_cash"'),
    ],
)
def test_a_bad_setting_is_refused_by_name(settings, said):
    with pytest.raises(InputError, match=said):
        plan_of(**settings)


def test_buckets_can_be_a_preset_or_text():
    assert plan_of(buckets="30/90/365").settings.buckets == (30, 90, 365)
    assert plan_of(buckets="1, 2 weeks, 3M").settings.buckets == (1, "2w", "3m")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (position("cash", None), "row 1, column balance: The balance is empty"),
        (position("mortgage", 1, rate=900), "column rate: 900 is not between"),
        (position("retail_term", 1, notice=1.5), "not a whole number"),
        (position("Home loans", 1), '"Home loans" is not a known product'),
    ],
)
def test_a_bad_row_is_an_error_at_its_cell(row, said):
    assert said in messages(plan_of(row), "error")
    with pytest.raises(InputError):
        ladder(plan_of(row))


def test_names_match_whatever_their_case_spaces_or_underscores():
    products = [{"product": "Easy_Saver", "like": "Retail Savings"}]
    plan = plan_of(position("easy saver", 5), position("RETAIL CURRENT", 2), products=products, buckets=[1])
    assert ladder(plan, "contractual")["uses"] == [7]


@pytest.mark.parametrize(
    ("name", "like"),
    [("Residential mortgages", "mortgage"), ("Commercial mortgage loans", "commercial_mortgage"), ("ZX-41", None)],
)
def test_a_built_in_product_is_suggested_only_when_the_name_tells(name, like):
    assert likely_built_in(name) == like
