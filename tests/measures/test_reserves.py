from datetime import date, timedelta

import pytest
from pytest import approx

from ebbtide.ratios import Ratios
from ebbtide.statements.reserves import reserves_statement
from ebbtide.workings import Workings
from tests.helpers import messages, plan_of, position, result

RULES_2016 = {"exempt": 15.2, "low_tranche": 110.2, "low_rate": 3, "rate": 10}


def plan_with(as_of, days=14, rules=RULES_2016, skips=lambda _: False, **balances):
    dates = [as_of - timedelta(back) for back in range(days)]
    rows = [{"date": each, "transaction_accounts": 200} | balances for each in dates if not skips(each)]
    plan = plan_of(position("cash", 1), position("equity", 1), as_of=as_of, unit="millions", calendar="weekends")
    return plan.with_rows("reserves", rows).with_settings(reserves=rules)


@pytest.mark.parametrize(("base", "gross"), [(10, 0), (110.2, 2.85), (200, 11.83)])
def test_the_tranches_of_2016(base, gross):
    assert result(plan_with(date(2016, 6, 6), transaction_accounts=base), "reserves")["gross"] == approx(gross)


def test_the_dates_of_circular_11117():
    found = result(plan_with(date(1998, 12, 16), 16), "reserves")
    assert (found["computation_start"], found["maintenance_start"]) == ("1998-12-01", "1998-12-31")


def test_vault_cash_carry_over_and_the_band():
    def found(vault, **rules):
        values = result(plan_with(date(2016, 6, 6), rules=RULES_2016 | rules, vault_cash=vault), "reserves")
        return values["net"], values["minimum"], values["maximum"]

    assert found(1.83, carry=-0.3) == approx((10, 10.3, 11.483))
    assert found(1.83, method="band") == approx((10, 9, 11))
    assert found(11.63, method="band") == approx((0.2, 0.15, 0.25))
    assert found(50) == approx((0, 0, 1.183))


def test_a_weekend_keeps_fridays_balances_and_a_missing_business_day_is_told():
    plan = plan_with(date(2016, 6, 6), skips=lambda each: each.weekday() > 4)
    plan = plan.with_table(plan["reserves"].with_cells([1], {"transaction_accounts": [340]}))
    assert (result(plan, "reserves")["base"], messages(plan)) == (approx(200 + 3 * 10), "")
    assert "lacks 1 business day" in messages(plan_with(date(2016, 6, 6), skips=lambda each: each.day == 1))
    assert result(short := plan_with(date(2016, 6, 6), 13), "reserves") is None
    assert "not all there" in messages(short)


def test_the_average_still_to_hold():
    # Four days of the period from 31 December 1998 have closed at 9.33, against 11.83 required.
    found = result(plan_with(date(1999, 1, 3), 60, held=9.33), "reserves")["current"]
    assert (found["computation_end"], found["days_left"]) == ("1998-12-14", 10)
    assert found["to_hold"] == approx(11.83 + 4 * 2.5 / 10)
    assert result(plan_with(date(1999, 1, 3), 60), "reserves")["current"]["to_hold"] is None


def test_a_balance_held_is_not_made_up_for_a_missing_business_day():
    plan = plan_with(date(1999, 1, 5), 60, held=300, skips=lambda each: each > date(1998, 12, 31))
    assert result(plan, "reserves")["current"]["to_hold"] is None
    w = Workings(plan)
    assert reserves_statement(w, Ratios(w).reserves).headline.startswith("From 31 Dec to 13 Jan")
