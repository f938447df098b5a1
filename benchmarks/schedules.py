"""Every payment of a book of mixed loans, beside QuantLib's Python binding on a sample of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.invented import AS_OF, LOANS, invented_positions
from benchmarks.measuring import Measured, best_of, seconds
from ebbtide import Plan
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import MONTHS_BETWEEN, View
from ebbtide.plan.table import Table
from ebbtide.workings import Workings

_SAMPLE = 2_000
_WHOLE_LIFE = "31y"
_HALF_A_CENT = 0.005
Paid = dict[tuple[int, int], float]
"""By loan and day."""


def _workings(loans: Table) -> Workings:
    return Workings(Plan.new(as_of=AS_OF, calendar="weekends", buckets=[_WHOLE_LIFE]).with_table(loans))


def _our_payments(loans: Table) -> Paid:
    workings, paid = _workings(loans), defaultdict[tuple[int, int], float](float)
    for each in payments(workings.scheduled(View.CONTRACTUAL).terms, workings.timeline, workings.reach):
        for loan, day, amount in zip(each.position, each.day, each.principal + each.interest, strict=True):
            paid[loan, day] += amount
    return paid


def _peer_bond(ql: Any, today: Any, loan: dict[str, Any]) -> Any:
    maturity, months = ql.Date.from_date(loan["maturity"]), MONTHS_BETWEEN[loan["frequency"]]
    calendar, at_month_end = ql.NullCalendar(), ql.Date.isEndOfMonth(maturity)
    count = ((maturity.year() - today.year()) * 12 + maturity.month() - today.month()) // months
    while (start := calendar.advance(maturity, -count * months, ql.Months, ql.Unadjusted, at_month_end)) > today:
        count += 1
    tenor, backward = ql.Period(months, ql.Months), ql.DateGeneration.Backward
    schedule = ql.Schedule(start, maturity, tenor, calendar, ql.Unadjusted, ql.Unadjusted, backward, at_month_end)
    rate, balance = loan["rate"] / 100, loan["balance"]
    if loan["repayment"] == "annuity":
        notionals = ql.sinkingNotionals(ql.Period(count * months, ql.Months), tenor.frequency(), rate, balance)
    else:
        notionals = [balance * (1 - paid / count) for paid in range(count if loan["repayment"] == "linear" else 1)]
    day_count = ql.Actual360() if loan["day_count"] == "act/360" else ql.ActualActual(ql.ActualActual.ISMA)
    coupons = ql.FixedRateLeg(schedule, day_count, notionals, [rate], paymentCalendar=ql.WeekendsOnly())
    return ql.Bond(0, ql.WeekendsOnly(), start, coupons)


def _peer_payments(ql: Any, loans: list[dict[str, Any]]) -> Paid:
    today, paid = ql.Date.from_date(AS_OF), defaultdict[tuple[int, int], float](float)
    ql.Settings.instance().evaluationDate = today
    origin = today.serialNumber()
    for at, loan in enumerate(loans):
        for flow in _peer_bond(ql, today, loan).cashflows():
            paid[at, flow.date().serialNumber() - origin] += flow.amount()
    return paid


def against_quantlib(count: int, seed: int) -> Iterator[Measured]:
    """Ours runs from the table of positions to sums by product and day; the peer's, from a list of loans to sums."""
    import QuantLib

    loans = invented_positions(count, seed, LOANS)
    sample = loans.take(np.arange(min(_SAMPLE, count)))
    rows = sample.rows()
    ours, theirs = _our_payments(sample), _peer_payments(QuantLib, rows)
    worst = max(abs(ours[key] - theirs[key]) for key in {*ours, *theirs})
    detail = f"{len(theirs):,} payments of {len(rows):,} loans; the largest difference is {worst:.1e}"
    yield Measured("Difference from QuantLib", worst, "in any payment", detail, at_most=_HALF_A_CENT)

    def our_seconds() -> float:
        workings = _workings(Table(loans.spec, loans.data))  # a new table, so that nothing is remembered
        return seconds(lambda: workings.scheduled(View.CONTRACTUAL))

    own, peer = best_of(our_seconds, lambda: seconds(lambda: _peer_payments(QuantLib, rows)) * count / len(rows))
    detail = f"{own:.2f} s and {peer:,.0f} s, scaled from the sample"
    yield Measured(f"Schedules of {count:,} loans", peer / own, "times as fast as QuantLib", detail, at_least=300)
