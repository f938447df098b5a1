"""A plan moved to a later date as it expected to move: what time alone would have done."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, share_of
from ebbtide.core.memo import Memo
from ebbtide.core.months import as_dates
from ebbtide.core.names import name_key
from ebbtide.flows.day_counts import years_between
from ebbtide.flows.ladder import Part, Side
from ebbtide.flows.ladders import Growth, behaviour_of
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import View
from ebbtide.forecast.paths import Path
from ebbtide.forecast.result import Components
from ebbtide.plan.builtin import Group
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.workings import Workings

_WITH_THE_BALANCE = ("balance", "market_value", "pledged", "insured", "collateral_value")
_WITH_THE_INSTALMENT = ("payment", "balloon")


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Each tied series' growth by day, as it stood. A plan that follows these fits nothing."""

    growths: Mapping[str, tuple[Floats, bool]]
    """By the key of its name, with whether it is daily or weekly."""

    @classmethod
    def of(cls, w: Workings) -> "Forecasts":
        return cls({name_key(path.growth.series): (path.growth.by_day, path.is_frequent) for path in w.paths if path})

    def after(self, days: int) -> "Forecasts":
        moved = {
            key: (share_of(1 + each[days:], 1 + each[days : days + 1]) - 1, fast)
            for key, (each, fast) in self.growths.items()
        }
        return Forecasts(moved)

    def __call__(self, series: str, reach: int) -> Path:
        known, is_frequent = self.growths.get(name_key(series), (np.zeros(1), False))
        growth, nothing = known[np.minimum(np.arange(reach + 1), len(known) - 1)], np.zeros(0)
        future = Components(nothing.astype("datetime64[D]"), nothing, nothing, nothing)
        return Path(Growth(series, growth), growth, growth, future, 1.0, None, (), is_frequent=is_frequent)

    def followed_by(self, plan: Plan, like: Workings) -> Workings:
        return Workings(plan, None, replace(like.cache, memo=Memo(), held_paths=self))


def _scaled(table: Table, rows: Ints, balance: Floats, instalment: Floats) -> Table:
    taken, everything = table.take(rows), np.arange(len(rows))
    factors = dict.fromkeys(_WITH_THE_BALANCE, balance) | dict.fromkeys((*_WITH_THE_INSTALMENT, "accrued"), instalment)
    return taken.with_cells(
        everything, {name: taken.numbers(name) * by[rows] for name, by in factors.items() if table.has(name)}
    )


def _expected_balances(w: Workings, days: int) -> Floats:
    balances = w.book.by_product(w.book.payable)
    for line in w.ladder(View.PLAN).lines:
        if line.product and line.part not in (Part.INTEREST, Part.RENEWAL_INTEREST):
            grows = (line.side is Side.USES) == line.product.is_asset
            balances[w.book.products.index(line.product)] += line.daily[: days + 1].sum() * (1 if grows else -1)
    return balances


def _with_more(w: Workings, positions: Table, is_own: Flags, product: str, amount: float) -> Table:
    """In the largest of the positions that are marked, or else in a new one."""
    if not is_own.any():
        return positions.appended(Table.from_rows(positions.spec, [{"product": product, "balance": amount}]))
    at = int(np.where(is_own, np.abs(w.book.balance), -1).argmax())
    more = amount / w.book.positions.exchange_rate[at]
    return positions.with_cells(
        [at], {name: positions.numbers(name)[[at]] + more for name in ("balance", "market_value")}
    )


def rolled(w: Workings, as_of: date) -> Plan:
    """Of the whole plan, within its reach. What is renewed keeps its terms; a tied product grows pro rata."""
    days, book, table = (as_of - w.settings.as_of).days, w.book, w.plan["positions"]
    scheduled, paid, last_paid = w.scheduled(View.PLAN), np.zeros(len(book)), np.zeros(len(book), np.int64)
    for each in payments(scheduled.terms, w.timeline, days):
        is_past = each.day <= days
        paid[each.position] += each.principal * is_past
        last_paid[each.position[is_past]] = each.day[is_past]
    behaviours = [behaviour_of(scheduled, *each) for each in zip(book.products, w.assumptions, strict=True)]
    staying = np.ones(len(book))
    staying[scheduled.terms.position] = np.array([early.remaining[days] for _, early in behaviours])[
        book.product[scheduled.terms.position]
    ]
    left = np.where(
        np.isclose(paid, book.payable, 1e-12, 0) & (paid != 0), 0, (1 - share_of(paid, book.payable)) * staying
    )

    wanted, kept, due = _expected_balances(w, days), book.by_product(book.payable * left), book.by_product(paid)
    renews = np.array([bool(np.any(renewals.share)) for renewals, _ in behaviours], np.bool_) | (kept <= 0)
    pro_rata = np.where(renews | (kept <= 0), 1, share_of(wanted, kept))[book.product]
    renewed = (
        share_of(paid, book.payable) * np.where(renews, share_of(np.maximum(wanted - kept, 0), due), 0)[book.product]
    )
    term = np.array([renewals.term for renewals, _ in behaviours], np.int64)[book.product]
    falls_due = w.timeline.dates(last_paid + term * ((days - last_paid) // term + 1))

    is_single = np.zeros(len(book), np.bool_)
    is_single[scheduled.terms.position[scheduled.terms.months == 0]] = True
    years = years_between(as_dates(w.settings.as_of), as_dates(as_of), w.book_terms.day_count.astype(np.int64))
    earned = table.numbers("balance") * filled(table.numbers("rate"), 0) / 100 * years * is_single
    accrued = np.where(earned != 0, filled(table.numbers("accrued"), 0) + earned, table.numbers("accrued"))
    everything, again = np.arange(len(book)), np.flatnonzero(renewed > 1e-12)
    positions = _scaled(
        table.with_cells(everything, {"accrued": accrued}), everything, left * pro_rata, staying * pro_rata
    )
    cleared = {
        name: [None] * len(again)
        for name in ("id", "repayment", "frequency", "accrued", "undrawn", *_WITH_THE_INSTALMENT)
    }
    renewals = _scaled(table, again, renewed, renewed).with_cells(
        np.arange(len(again)), cleared | {"maturity": falls_due[again]}
    )

    signs = np.array([1 if product.is_asset else -1 for product in book.products])
    cash, is_cash = float(w.closing_cash[days] - w.closing_cash[0]), book.in_groups({Group.CASH})
    reserves = book.where(lambda product: product.like == "central_bank_reserves")
    positions = _with_more(w, positions, reserves if reserves.any() else is_cash, "cash", cash)
    profit = cash + float(signs @ (wanted - book.by_product(book.payable)))
    positions = _with_more(w, positions, book.in_groups({Group.EQUITY}), "equity", profit)
    is_gone = (left == 0) & ~(table.numbers("undrawn") > 0)
    return w.plan.with_settings(as_of=as_of).with_table(positions.without(np.flatnonzero(is_gone)).appended(renewals))
