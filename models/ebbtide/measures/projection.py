"""Moves the cohorts to a later day: along the plan, and then by what a scenario has done by that day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.core.arrays import Floats, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.flows.behaviour import Prepayment, Renewals
from ebbtide.measures.cohorts import Cohort, Portion, total
from ebbtide.measures.weighing import Rulebook
from ebbtide.plan.builtin import Group
from ebbtide.plan.products import Product
from ebbtide.stress.outflows import Cause, Effect

_INSURED = (Portion.INSURED, Portion.WHOLLY_INSURED)


@dataclass(frozen=True, eq=False)
class Moment:
    """What the plan and a scenario say of one day."""

    day: int
    cash: float
    growth: Mapping[Product, float]
    """For each product that is tied to a series, its change since day 0 as a fraction."""
    reserve_ratio: float
    effects: Sequence[Effect]
    prices: Mapping[Product, float]
    """The share of its market value that each product keeps."""


def _shifted(by_day: Floats, days_on: int) -> Floats:
    """The last entry stays last: it is beyond any band on every day that is projected."""
    days = np.append(np.maximum(np.arange(len(by_day) - 1) - days_on, 1), len(by_day) - 1)
    return sum_by(days, by_day, len(by_day))


def _along_the_plan(book: Rulebook, cohort: Cohort, timeline: Timeline, moment: Moment) -> Cohort:
    product, day, reach = cohort.product, moment.day, len(cohort.principal) - 2
    assumed, growth = book.assumed(product), moment.growth.get(product)
    if not cohort.balance:
        return replace(cohort, members=None)
    due = cohort.earliest_days() if product.group is Group.BORROWING else np.arange(reach + 2)
    paid_on = np.minimum(timeline.paid_on(due), reach + 1)
    prepayment = Prepayment(timeline, reach, assumed.prepayment / 100 * (product.is_asset and cohort.term == "dated"))
    left = (paid_on > day) * prepayment.remaining[day]
    principal, interest = _shifted(cohort.principal * left, day), _shifted(cohort.interest * left, day)
    if growth is not None:
        wanted, kept = max(cohort.balance * (1 + growth), 0), principal.sum()
        new, shrunk = max(wanted - kept, 0) / cohort.balance, min(wanted / kept, 1) if kept > 0 else 1
        principal, interest = principal * shrunk + cohort.principal * new, interest * shrunk + cohort.interest * new
    elif assumed.rollover:
        renewals = Renewals(timeline, reach, assumed.rollover / 100, int(assumed.renewal_days))
        falling = renewals.falling_due(sum_by(paid_on, cohort.principal, reach + 2) * prepayment.remaining_at_opening)
        again = np.arange(day + 1) + renewals.term
        renewed = falling[: day + 1] * assumed.rollover / 100 * (timeline.paid_on(again) > day)
        principal += sum_by(np.clip(again - day, 1, reach + 1), renewed, reach + 2)
    moved = cohort.scaled(principal.sum() / cohort.balance)
    term = "dated" if cohort.term == "overdue" and not product.is_asset else cohort.term
    return replace(moved, principal=principal, interest=interest, term=term)


def _changed_by(cohorts: list[Cohort], chosen: Sequence[int], change: float, models: Sequence[Cohort]) -> None:
    """Pro rata. If nothing is left of them, what comes is like today's cohorts, the `models`."""
    if (balance := total(cohorts[at] for at in chosen)) > 0:
        for at in chosen:
            cohorts[at] = cohorts[at].scaled(max(1 + change / balance, 0))
    elif change > 0 and (balance := total(models[at] for at in chosen)) > 0:
        for at in chosen:
            cohorts[at] = replace(models[at].scaled(change / balance), undrawn=cohorts[at].undrawn)


def _in_the_scenario(cohorts: list[Cohort], today: Sequence[Cohort], moment: Moment) -> list[Cohort]:
    days, added = len(today[0].principal), []
    changes: dict[tuple[Product, str], float] = {}
    for effect in moment.effects:
        paid, product = float(effect.daily[: moment.day + 1].sum()), effect.product
        if effect.cause is Cause.CALLED:
            added.append(Cohort.open_ended("other_asset", paid, days))
        elif product and effect.cause is Cause.NOT_RECEIVED:
            added.append(Cohort.open_ended(product.like, paid, days, "overdue"))
        elif product and effect.cause is Cause.DRAWN:
            added.append(Cohort.open_ended(product.like if product.is_asset else "business_loan", paid, days))
            undrawn = total((each for each in cohorts if each.product == product), lambda each: each.undrawn)
            kept = max(1 - paid / undrawn, 0) if undrawn else 0
            cohorts = [replace(c, undrawn=c.undrawn * kept) if c.product == product else c for c in cohorts]
        elif product:
            is_net = effect.cause is Cause.NO_GROWTH and product.is_transaction_account
            paid /= (1 - moment.reserve_ratio / 100 * is_net) or 1
            key = product, effect.part
            changes[key] = changes.get(key, 0) + (paid if product.is_asset else -paid)
    for (product, part), change in sorted(changes.items(), key=lambda each: each[0][1] == "all"):
        own = [at for at, each in enumerate(cohorts) if each.product == product]
        aimed = [at for at in own if part == "all" or (cohorts[at].portion in _INSURED) == (part == "insured")]
        _changed_by(cohorts, aimed, change, today)
    priced = [replace(each, market_value=each.market_value * moment.prices.get(each.product, 1)) for each in cohorts]
    return [*priced, *added]


def _claimed(cohorts: Sequence[Cohort], product: Product) -> float:
    loans = (c for c in cohorts if c.collateral and not c.product.is_asset and product.answers_to(c.collateral.name))
    return total(loans, lambda loan: loan.collateral_value)


def _repledged(cohorts: list[Cohort], today: Sequence[Cohort]) -> list[Cohort]:
    """A pledge ends with the borrowing behind it. Collateral that repays or loses value is replaced, if it can be."""
    pledges = [each for each in today if each.portion is Portion.PLEDGED and each.market_value > 0]
    for product in dict.fromkeys(each.product for each in pledges):
        own = [each for each in pledges if each.product == product]
        sharing = [p for p in pledges if p.product.like == product.like]
        pledged, all_pledged = (total(some, lambda each: each.market_value) for some in (own, sharing))
        is_own_name = any(loan.collateral == product for loan in today) and product.name != product.like
        freed = (_claimed(today, product) - _claimed(cohorts, product)) * (1 if is_own_name else pledged / all_pledged)
        held = [each for each in cohorts if each.product == product]
        worth = total(held, lambda each: each.market_value)
        share = min(max(pledged - freed, 0) / worth, 1) if worth > 0 else 0
        cohorts = [each for each in cohorts if each.product != product]
        for each in held:
            cohorts.append(replace(each.scaled(1 - share), portion=Portion.PLAIN, pledge_band=None))
            for pledge in own if share else ():
                part = each.scaled(share * pledge.market_value / pledged)
                cohorts.append(replace(part, portion=Portion.PLEDGED, pledge_band=pledge.pledge_band, undrawn=0))
    return cohorts


def _with_cash(book: Rulebook, cohorts: list[Cohort], cash: float) -> list[Cohort]:
    """A rise goes to the central bank. A fall takes the cash that counts as liquid first, and then borrows."""
    days, own = len(cohorts[0].principal), [each for each in cohorts if each.product.group is Group.CASH]
    others, short = [each for each in cohorts if each not in own], total(own) - cash
    for each in sorted(own, key=lambda each: (each.portion is Portion.PLEDGED, not book.level(each.product))):
        taken = float(np.clip(short, 0, max(each.balance, 0)))
        others.append(each.scaled(1 - taken / each.balance) if taken else each)
        short -= taken
    like = "interbank_borrowing" if short > 0 else "central_bank_reserves"
    return [*others, Cohort.open_ended(like, abs(short), days)]


def _net_assets(cohorts: Sequence[Cohort]) -> float:
    return total(c for c in cohorts if c.product.is_asset) - total(c for c in cohorts if not c.product.is_asset)


def projected(book: Rulebook, today: Sequence[Cohort], timeline: Timeline, moment: Moment) -> list[Cohort]:
    """Before any new funding: cash that would fall below zero stands as overnight borrowing from banks."""
    if not today:
        return []
    days = len(today[0].principal)
    planned = [_along_the_plan(book, each, timeline, moment) for each in today]
    cohorts = _with_cash(book, _repledged(_in_the_scenario(list(planned), today, moment), today), moment.cash)
    if moment.reserve_ratio:
        tied = [(a, b) for a, b in zip(today, planned, strict=True) if a.product in moment.growth]
        grown = sum(b.balance - a.balance for a, b in tied if a.product.is_transaction_account)
        held = Cohort.open_ended("central_bank_reserves", grown * moment.reserve_ratio / 100, days)
        cohorts.append(replace(held, portion=Portion.PLEDGED, pledge_band=0))
    # Interest, planned flows and losses buy nothing and repay nothing, so they change equity.
    return [*cohorts, Cohort.open_ended("equity", _net_assets(cohorts) - _net_assets(today), days)]
