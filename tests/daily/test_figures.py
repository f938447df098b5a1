from datetime import date, timedelta

import pytest
from pytest import approx

from ebbtide import InputError
from ebbtide.daily.accuracy import Accuracy, Miss
from ebbtide.daily.bridge import bridge_of, joined
from ebbtide.daily.changes import with_changes_logged
from ebbtide.daily.rolling import rolled
from ebbtide.daily.worksheet import STATEMENT, with_entry
from ebbtide.results.daily import bridge_values
from ebbtide.routine.closing import with_close
from ebbtide.workings import Workings
from tests.helpers import assumed, day, messages, plan_of, position, random_positions, result, source

PLAN = plan_of(
    position("cash", 100),
    position("retail_term", 70, 1),
    position("business_loan", 20, 1),
    position("equity", 50),
    minimum_cash=60,
    sources=[source(limit=500, cutoff="15:30")],
)


def test_the_worksheet_says_what_to_borrow_and_by_when():
    sheet = result(PLAN, "worksheet")
    assert (sheet["date"], sheet["opening"], sheet["closing"], sheet["to_place"]) == (
        "2027-01-01",
        100,
        100 + 20 - 70,
        0,
    )
    assert sheet["orders"] == [{"source": "Line", "amount": approx(10), "paid_on": "2027-01-01", "cutoff": "15:30"}]


def test_the_statement_and_corrections_change_the_advice():
    paid = next(each["item"] for each in result(PLAN, "worksheet")["flows"] if each["amount"] == -70)
    plan = with_entry(with_entry(PLAN, day(1), STATEMENT, amount=98), day(1), paid, amount=-30, settled=True)
    sheet = result(with_entry(plan, day(1), "Fee", amount=-3), "worksheet")
    assert (sheet["closing"], sheet["to_place"], sheet["orders"]) == (98 + 20 - 30 - 3, 25, [])
    assert result(plan, "daily") == result(PLAN, "daily")


def test_another_days_entries_do_not_count():
    assert result(with_entry(PLAN, day(0), STATEMENT, amount=1), "worksheet")["opening"] == 100


@pytest.mark.parametrize("seed", range(6))
def test_a_book_that_moves_as_planned_has_moved_by_time_alone(seed):
    before = Workings(plan_of(*random_positions(seed)))
    after = Workings(rolled(before, day(days := 5 + 11 * seed)))
    assert after.balance_sheet.cash == approx(before.closing_cash[days])
    for measure, steps in bridge_of(before, after).steps.items():
        assert sum(steps["balances"].values()) == approx(0, abs=1e-6), measure
        assert sum(steps["assumptions"].values()) == approx(0, abs=1e-6), measure


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_of_a_bridge_between_any_two_plans_add_up(seed):
    after = plan_of(*random_positions(seed + 50), as_of=day(3), minimum_cash=900, sources=[source(limit=1e6)])
    bridge = bridge_of(Workings(plan_of(*random_positions(seed))), Workings(after))
    assert set(bridge.steps) == {"cash", "gap", "lcr", "survival"}
    for measure, steps in bridge.steps.items():
        moved = sum(amount for movers in steps.values() for amount in movers.values())
        assert bridge.start[measure] + moved == approx(bridge.end[measure], abs=1e-6)


def test_plans_in_different_units_have_no_bridge():
    with pytest.raises(InputError, match="different units"):
        bridge_of(Workings(PLAN), Workings(PLAN.with_settings(unit="millions")))


def misses(errors, ahead=1):
    days = [date(2027, 1, 1) + timedelta(n) for n in range(len(errors))]
    return Accuracy(
        "", "", tuple(Miss(d, d + timedelta(ahead), 100 + e, 100) for d, e in zip(days, errors, strict=True))
    )


def test_bias_is_a_t_test_on_forecasts_that_do_not_overlap():
    # Each has a standard error of 0.707, and t(0.975, 4) is 2.776, so the mean must pass 1.96.
    assert misses([0, 1, 2, 3, 4]).bias == "too high"
    assert misses([0, -1, -2, -3, -4]).bias == "too low"
    assert misses([-0.1, 0.9, 1.9, 2.9, 3.9]).bias == "none"
    assert misses([3] * 20, ahead=7).bias is None


def test_the_log_has_the_old_and_the_new():
    changed = with_changes_logged(
        PLAN, PLAN.with_rows("sources", [source(limit=400, cutoff="15:30")]).with_settings(as_of=day(1))
    )
    (row,) = changed["changes"].rows()
    assert [row[key] for key in ("table", "item", "field", "old", "new")] == ["sources", "Line", "limit", "500", "400"]


def test_closes_do_not_each_keep_the_book():
    plan = with_close(Workings(plan_of(*random_positions(1, 2000))))
    later = with_close(Workings(plan.with_settings(as_of=day(1))))
    assert len(later["closed_positions"]) == len(plan["positions"])
    assert len(later["closes"].value(1, "figures")) < 3000


def test_a_damaged_close_is_named():
    plan = PLAN.with_rows("closes", [{"date": day(0), "when": "noon", "figures": "junk"}])
    with pytest.raises(InputError, match="record is damaged"):
        result(plan, "closes")


def test_the_worksheet_says_what_to_lodge():
    plan = plan_of(
        position("cash", 100), position("mortgage", 1000, 900), position("retail_term", 500, 8),
        sources=[source()],
        collateral=[{"source": "Line", "asset": "mortgage", "haircut": 20, "lodged": 0, "lodging_days": 5}],
    )  # fmt: skip
    sheet = result(plan, "worksheet")
    assert (sheet["lodge"], sheet["shortfall"]) == (
        [{"source": "Line", "asset": "mortgage", "market_value": approx(400 / 0.8)}],
        0,
    )


def reserves_plan(held, due=0):
    """The requirement is 100. Its maintenance period began on Thursday 24 December, so 6 of its days are left."""
    rows = [{"date": day(at), "transaction_accounts": 1000, "held": held.get(at, 100)} for at in range(-45, 1)]
    plan = plan_of(position("central_bank_reserves", 300), position("retail_term", due, 2), reserves=rows)
    return plan.with_settings(reserves={"rate": 10, "cycle": date(2026, 12, 7)})


def test_a_day_of_unknown_reserves_is_not_taken_to_make_up_for_the_others():
    plan = reserves_plan({-1: 40, -2: None})
    assert result(plan, "worksheet")["reserve_target"] == approx(100 + 2 * 60 / 6)
    assert "what was held is not known for 1 day" in messages(plan)


def test_a_longer_placement_leaves_the_reserves():
    sheet = result(reserves_plan({}, due=150), "worksheet")
    assert (sheet["to_place"], sheet["to_place_for_longer"]) == approx((200, 50))


def test_a_first_override_of_a_built_in_product_is_an_assumption():
    before = plan_of(position("cash", 100), position("retail_current", 500))
    after = before.with_rows("products", [assumed("retail_current", outflow_rate=20)])
    lcr = bridge_values(bridge_of(Workings(before), Workings(after)))["lcr"]
    assert (lcr["balances"], lcr["assumptions"]) == approx((0, 100 / 1 - 100 / 0.5))


def test_summed_bridges_keep_each_products_own_move():
    names = [f"Loan {n}" for n in range(8)]

    def workings(*balances):
        rows = [position(*each) for each in zip(names, balances, strict=True)]
        return Workings(
            plan_of(
                position("cash", 1000 - sum(balances)),
                *rows,
                products=[{"product": n, "like": "mortgage"} for n in names],
            )
        )

    first, second, third = workings(*[10] * 8), workings(100, *[10] * 7), workings(11, *[105] * 7)
    links = [bridge_of(first, second), bridge_of(second, third)]
    assert joined(links[0].start, links[1].end, links).steps["cash"]["balances"]["Loan 0"] == approx(-1)


def test_a_measure_with_no_value_keeps_its_keys():
    workings = Workings(PLAN.with_settings(institution="life_insurer"))
    assert bridge_values(bridge_of(workings, workings))["lcr"]["balances"] is None


def test_the_statement_balance_is_no_forecast():
    plan = plan_of(position("cash", 100), position("equity", 100))
    closed = with_close(Workings(with_entry(plan, day(1), STATEMENT, amount=110)))
    (found,) = result(with_close(Workings(closed.with_settings(as_of=day(1)))), "accuracy")
    assert found["errors"] == [0]


def test_the_log_pairs_rows_by_name():
    before = PLAN.with_rows("sources", [source("A", limit=100), source("B", limit=200)])
    rows = with_changes_logged(before, PLAN.with_rows("sources", [source("B", limit=150)]))["changes"].rows()
    assert [(row["item"], row["field"]) for row in rows] == [("B", "limit"), ("A", "row removed")]
    assert (rows[0]["old"], rows[0]["new"]) == ("200", "150")


def test_interest_accrues_by_its_own_day_count_as_time_passes():
    plan = plan_of(position("cash", 1), position("retail_term", 360, 20, rate=10, day_count="act/360"))
    assert rolled(Workings(plan), day(10))["positions"].value(1, "accrued") == approx(1)
