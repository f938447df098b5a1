"""Schedules against hand calculations, and against a plain loop written from the documented rules."""

import calendar
from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from ebbtide.flows.terms import View
from ebbtide.workings import Workings
from tests.helpers import AS_OF, day, ladder, messages, plan_of, position, random_positions


def paid(*positions, **settings):
    """Each date's contractual payment."""
    workings = Workings(plan_of(*positions, **{"buckets": ["10y"]} | settings))
    found = workings.ladder(View.CONTRACTUAL)
    daily = found.uses + found.sources
    return {workings.timeline.date(at): daily[at] for at in np.flatnonzero(daily)}


def test_a_bullet_with_no_frequency_pays_accrued_and_actual_365_interest_at_maturity():
    assert paid(position("retail_term", 1000, 73, rate=5, accrued=7)) == approx({day(73): 1000 + 7 + 10})


def test_a_coupon_bond_pays_equal_coupons_back_from_maturity():
    bond = position("government_bond", 1000, rate=6, frequency="semiannual", maturity=date(2028, 3, 15))
    assert paid(bond) == approx({date(2027, 3, 15): 30, date(2027, 9, 15): 30, date(2028, 3, 15): 1030})


def test_a_maturity_on_a_months_last_day_pays_on_month_ends():
    loan = position("business_loan", 400, repayment="linear", maturity=date(2027, 4, 30))
    assert list(paid(loan)) == [date(2027, 1, 31), date(2027, 2, 28), date(2027, 3, 31), date(2027, 4, 30)]


def test_a_day_that_a_short_month_lacks_comes_back_afterwards():
    loan = position("business_loan", 300, repayment="linear", maturity=date(2027, 3, 30))
    assert list(paid(loan)) == [date(2027, 1, 30), date(2027, 2, 28), date(2027, 3, 30)]


def test_an_annuity_pays_the_level_instalment():
    loan = position("mortgage", 2100, rate=10, repayment="annuity", frequency="annual", maturity=date(2028, 12, 31))
    assert list(paid(loan).values()) == approx([1210, 1210])  # 1210 / 1.1 + 1210 / 1.21 = 2100


def test_a_balloon_is_paid_on_top_of_the_last_instalment():
    loan = position("mortgage", 3100, rate=10, repayment="annuity", frequency="annual", maturity=date(2028, 12, 31))
    assert list(paid(loan | {"balloon": 1210}).values()) == approx([1210, 2420])


@pytest.mark.parametrize(("payment", "expected"), [(300, [300, 300, 638]), (1000, [1000, 110])])
def test_the_last_payment_clears_what_a_given_instalment_leaves(payment, expected):
    loan = position("mortgage", 1000, rate=10, repayment="annuity", frequency="annual", maturity=date(2029, 12, 31))
    assert list(paid(loan | {"payment": payment}).values()) == approx(expected)


@pytest.mark.parametrize(
    ("day_count", "interest"), [(None, 3650 * 9 / 100), ("act/360", 3650 * 0.36 * 90 / 360), ("act/365", 324)]
)
def test_day_counts(day_count, interest):
    loan = position("business_loan", 3650, rate=36, frequency="quarterly", maturity=date(2027, 3, 31))
    assert paid(loan | {"day_count": day_count}) == approx({date(2027, 3, 31): 3650 + interest})


@pytest.mark.parametrize(
    ("name", "due", "expected"),
    [
        ("weekends", date(2027, 1, 2), date(2027, 1, 4)),
        ("XFED", date(2027, 1, 18), date(2027, 1, 19)),  # Martin Luther King Jr. Day
        ("XECB", date(2027, 3, 26), date(2027, 3, 30)),  # Good Friday, then Easter Monday
    ],
)
def test_a_payment_on_a_closed_day_moves_to_the_next_open_one(name, due, expected):
    assert list(paid(position("interbank_loan", 5, maturity=due), calendar=name)) == [expected]


def test_what_fell_due_on_a_closed_plan_date_is_still_to_be_paid():
    saturday = date(2027, 1, 2)
    loan = position("interbank_loan", 5, maturity=saturday)
    assert paid(loan, calendar="weekends", as_of=saturday) == {date(2027, 1, 4): 5}


def test_deposits_fall_due_on_day_one_or_after_their_notice():
    deposits = [
        position("retail_current", 1),
        position("retail_savings", 2, notice=31),
        position("retail_term", 4, 200, notice=7),
        position("retail_term", 8, 3, notice=7),
    ]
    assert paid(*deposits) == {day(1): 1, day(3): 8, day(7): 4, day(31): 2}


def test_an_overdue_liability_is_due_at_once_and_an_overdue_asset_brings_nothing():
    rows = [position("retail_term", 3, -10, rate=5), position("business_loan", 50, -10)]
    assert paid(*rows) == {day(1): 3}
    assert "Overdue assets: 1 position, 50.00" in messages(plan_of(*rows))
    assert ladder(plan_of(*rows), "contractual")["outside"]["sources"] == 50


def test_a_negative_deposit_never_lowers_an_outflow():
    rows = [position("retail_current", 10), position("retail_current", -4)]
    assert paid(*rows) == {day(1): 10}
    assert "Negative deposits" in messages(plan_of(*rows))


def months_before(maturity, months):
    year, month = divmod(maturity.year * 12 + maturity.month - 1 - months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    is_month_end = (maturity + timedelta(1)).day == 1
    return date(year, month + 1, last if is_month_end else min(maturity.day, last))


def plain_schedule(row):
    owed, rate, kind, maturity = row["balance"], row["rate"] / 100, row["repayment"] or "bullet", row["maturity"]
    months = {"monthly": 1, "quarterly": 3, "semiannual": 6, "annual": 12}.get(row["frequency"], kind != "bullet")
    year = 360 if row["day_count"] == "act/360" else 365
    if not months:
        return [(maturity, owed * (1 + rate * (maturity - AS_OF).days / year))]
    dates = [maturity]
    while dates[0] > AS_OF:
        dates.insert(0, months_before(maturity, months * len(dates)))
    spans = [(end - start).days / year if row["day_count"] else months / 12 for start, end in zip(dates, dates[1:])]  # noqa: B905, RUF007
    level = owed / sum(np.cumprod([1 / (1 + rate * span) for span in spans]))
    schedule = []
    for due, span in zip(dates[1:], spans, strict=True):
        interest = owed * rate * span
        principal = {"bullet": 0, "linear": row["balance"] / len(spans), "annuity": level - interest}[kind]
        principal = owed if due == maturity else principal
        owed -= principal
        schedule.append((due, principal + interest))
    return schedule


@pytest.mark.parametrize("seed", range(8))
def test_whole_columns_pay_what_a_plain_loop_pays(seed):
    rows = [row for row in random_positions(seed) if row["maturity"]]
    expected = defaultdict(float)
    for row in rows:
        for due, amount in plain_schedule(row):
            expected[due + timedelta({5: 2, 6: 1}.get(due.weekday(), 0))] += amount
    assert paid(*rows, calendar="weekends") == approx({due: each for due, each in expected.items() if each}, abs=1e-6)


@pytest.mark.parametrize("rate", [0, 6, 100])
def test_an_annuitys_later_payments_add_up_to_its_instalments(rate):
    loan = {"product": "mortgage", "balance": 1e6, "rate": rate, "repayment": "annuity", "maturity": date(2056, 12, 31)}
    found, monthly = ladder(plan_of(loan), "contractual"), rate / 1200
    instalment = 1e6 * monthly / (1 - (1 + monthly) ** -360) if rate else 1e6 / 360
    assert sum(found["sources"]) + found["later"]["sources"] == approx(360 * instalment, abs=0.005)
