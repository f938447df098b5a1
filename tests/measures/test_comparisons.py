"""Balance sheet ratios, peers and the two calculators."""

import math
from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from ebbtide import InputError, import_table
from ebbtide.measures.multiplier import Expansion
from ebbtide.measures.peers import with_australian_peers
from ebbtide.measures.pricing import Account, Lever, Tier, solved_for
from tests.helpers import AS_OF, assumed, day, plan_of, position, public_data, result

CHEQUES = Account((Tier(750, 0, 4),), ((500, 6), (1000, 6)), items=60, item_fee=0.02, item_cost=0.05)


def test_the_shares_of_a_small_bank():
    assets = position("central_bank_reserves", 10), position("mortgage", 140, 900, undrawn=20)
    bonds = position("government_bond", 20, 365, pledged=5), position("government_bond", 30, 366)
    deposits = position("retail_current", 100, insured=70), position("retail_term", 30, 90, insured=10)
    others = position("brokered_deposit", 20, 90, insured=20), position("repo", 30, 5), position("equity", 20)
    found = result(plan_of(*assets, *bonds, *deposits, *others), "ratios")
    expected = {
        "deposits_to_liabilities": 100 * 150 / 180,
        "non_core_dependence": 100 * (80 - 30) / 170,
        "brokered_share": 100 * 20 / 150,
        "uninsured_share": 100 * 50 / 150,
        "pledged_share": 10,
        "cash_to_assets": 5,
        "financing_gap": 10,
        "financing_requirement": 70,
        "liquidity_index": (10 + 126 + 49.5) / 200,
    }
    assert {key: found[key] for key in expected} == approx(expected)


def test_the_financing_gap_on_average_balances():
    history = [{"series": "L", "date": day(-back), "value": 100 - back} for back in range(30)]
    book = position("mortgage", 1000), position("retail_savings", 600)
    found = result(plan_of(*book, products=[assumed("mortgage", series="L")], history=history), "ratios")["averages"]
    assert found == {"30": approx({"financing_gap": 855 - 600, "financing_requirement": 255})}


def test_the_four_australian_banks():
    found = result(with_australian_peers(plan_of(position("cash", 1))), "peers")
    assert list(found["lcr"]["banks"].values()) == approx([130.94, 140.02, 132.94, 133.54], abs=0.005)
    assert list(found["nsfr"]["banks"].values()) == approx([124.16, 116.28, 116.35, 115.04], abs=0.005)
    assert found["lcr"]["median"] == approx([133.24], abs=0.005)


def test_the_bank_is_not_its_own_peer_and_a_bank_cannot_stand_twice():
    rows = [{"bank": f"B{n}", "date": AS_OF, "loans": 10 * n, "deposits": 100} for n in range(1, 7)]
    found = result(plan_of(peers=rows, peer_name="b6"), "peers")["loans_to_deposits"]
    assert [found[key] for key in ("own", "lower_quartile", "median", "upper_quartile")] == [[60], [20], [30], [40]]
    with pytest.raises(InputError, match="two rows for one date"):
        result(plan_of(peers=rows + rows[:1]), "peers")


def test_the_fdics_field_codes():
    plan = import_table(plan_of(as_of=date(2022, 12, 31)), "peers", public_data("fdic-banks.csv"))
    found = result(plan.with_settings(peer_name="Silicon Valley Bank"), "peers")["uninsured_share"]
    assert (found["own"][-1], len(found["banks"])) == (approx(100 * 151_592 / 175_378), 14)


def test_the_credit_multiplier():
    expansion = Expansion(5, 20)
    assert [expansion.in_round(n)[0] for n in range(1, 6)] == approx([5, 4, 3.2, 2.56, 2.048])
    assert (expansion.in_all, expansion.multiplier) == (approx((25, 20, 5)), 5)
    with pytest.raises(InputError):
        Expansion(5, 0)


def test_the_textbooks_account():
    lower = replace(CHEQUES, tiers=(Tier(400, 0, 4),))
    returns = [each.total_return for each in (CHEQUES, lower, replace(lower, on_excess=True))]
    assert returns == approx([5.55, 6.88, 4.75], abs=0.005)
    assert solved_for(CHEQUES, Lever.FEE, 5) == approx(0.0257, abs=0.00005)


def test_solving_for_the_rate_and_the_minimum():
    assert solved_for(CHEQUES, Lever.RATE, 5) == approx(100 * (37.5 - 21.6) / 500)
    assert solved_for(CHEQUES, Lever.MINIMUM, 6) == approx(500)
    assert solved_for(replace(CHEQUES, on_excess=True), Lever.MINIMUM, 100 * 35.6 / 750) == approx(400)
    assert math.isnan(solved_for(CHEQUES, Lever.MINIMUM, 7))


def test_tiers_by_balance_and_term_and_a_waived_fee():
    tiers = Tier(0, 0, 1), Tier(1000, 0, 2), Tier(1000, 12, 3)
    account = Account(tiers, ((500, 3), (3000, 3)), monthly_fee=2, monthly_cost=1, fee_waived_from=1000)
    assert (account.interest, account.costs - account.fees) == approx((1.25 + 15, 0))
    assert replace(account, term_months=12, on_excess=True).interest == approx(1.25 + 2.5 + 15)
    assert account.total_return == approx(100 * 2 * 16.25 / 1750)


def test_a_short_position_is_not_pledged():
    plan = plan_of(position("government_bond", 100, pledged=50), position("government_bond", -20))
    assert result(plan, "ratios")["pledged_share"] == approx(100 * 50 / 80)
