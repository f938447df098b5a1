"""Schedules against public data: Lending Club's loans (OpenIntro), and the ACTUS Foundation's reference cases."""

import csv
import json
from collections import defaultdict
from datetime import date

import numpy as np
import pytest

from ebbtide import ReadOptions, import_table
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import View
from ebbtide.workings import Workings
from tests.helpers import plan_of, public_data

_FREQUENCIES = {"P1M": "monthly", "P3M": "quarterly", "P6M": "semiannual", "P1Y": "annual"}
_DAY_COUNTS = {"A365": "act/365", "A360": "act/360", "30E360": "30E/360"}
_REPAYMENTS = {"pam": "bullet", "ann": "annuity", "lam": "linear"}
# Cases whose terms a position can state: a fixed rate, one regular cycle, and no shifted or capitalised payment.
_PLAIN = [
    *("pam01", "pam04", "pam16"),
    *("ann01", "ann02", "ann05", "ann06", "ann07", "ann08", "ann11", "ann13", "ann20", "ann30", "ann31"),
    *("lam06", "lam27", "lam28", "lam29", "lam30"),
]


def test_lending_club_instalments_within_a_cent():
    path = public_data("lending-club-loans.csv")
    with path.open(encoding="utf-8") as file:
        stated = [(row["issue_month"], float(row["installment"])) for row in csv.DictReader(file)]
    columns = {"balance": "loan_amount", "payment": "", "start": "issue_month", "term": "term"}
    options = ReadOptions(columns=columns, constants={"product": "consumer_loan", "repayment": "annuity"})
    close = 0
    for month, issued in (("Jan", date(2018, 1, 31)), ("Feb", date(2018, 2, 28)), ("Mar", date(2018, 3, 31))):
        workings = Workings(import_table(plan_of(as_of=issued), "positions", path, options))
        first = np.full(len(stated), np.nan)
        for each in reversed(list(payments(workings.scheduled(View.CONTRACTUAL).terms, workings.timeline, 40))):
            soon = each.day <= 40
            first[each.position[soon]] = (each.principal + each.interest)[soon]
        close += sum(abs(first[at] - due) <= 0.01 for at, (when, due) in enumerate(stated) if when.startswith(month))
    assert len(stated) == 10_000
    assert close >= 9_990


@pytest.mark.parametrize("name", _PLAIN)
def test_actus_payments(name):
    case = json.loads(public_data(f"actus/actus-tests-{name[:3]}.json").read_text())[name]
    terms, expected = case["terms"], defaultdict(float)
    for event in case["results"]:
        if event["eventType"] in ("IP", "PR", "MD") and float(event["payoff"]):
            expected[date.fromisoformat(event["eventDate"][:10])] += abs(float(event["payoff"]))
    last = terms.get("maturityDate") or terms.get("amortizationDate") or str(max(expected))
    row = {
        "product": "business_loan" if terms["contractRole"] == "RPA" else "debt_issued",
        "balance": float(terms["notionalPrincipal"]),
        "rate": float(terms["nominalInterestRate"]) * 100,
        "maturity": last[:10],
        "repayment": _REPAYMENTS[name[:3]],
        "frequency": _FREQUENCIES[terms["cycleOfInterestPayment"][:3]],
        "day_count": _DAY_COUNTS[terms["dayCountConvention"]],
        "payment": float(terms.get("nextPrincipalRedemptionPayment", "nan")),
    }
    workings = Workings(plan_of(row, as_of=terms["initialExchangeDate"][:10], buckets=["20y"]))
    ladder = workings.ladder(View.CONTRACTUAL)
    daily = ladder.sources if terms["contractRole"] == "RPA" else ladder.uses
    found = {workings.timeline.date(at): daily[at] for at in np.flatnonzero(daily)}
    listed_to = date.max if case["results"][-1]["eventType"] == "MD" else max(expected)  # some lists stop early
    assert {due: amount for due, amount in found.items() if due <= listed_to} == pytest.approx(expected, abs=1e-4)
