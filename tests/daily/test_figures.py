from datetime import date, timedelta

import pytest
from pytest import approx

from ebbtide import InputError
from ebbtide.daily.accuracy import Accuracy, Miss
from ebbtide.daily.bridge import bridge_of
from ebbtide.daily.changes import with_changes_logged
from ebbtide.daily.rolling import rolled
from ebbtide.daily.worksheet import STATEMENT, with_entry
from ebbtide.routine.closing import with_close
from ebbtide.workings import Workings
from tests.helpers import day, plan_of, position, random_positions, result, source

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
