"""Moves the cohorts to a later day: along the plan, and then by what a scenario has done by that day."""

from collections import defaultdict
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
    count = by_day.shape[1]
    days = np.append(np.maximum(np.arange(count - 1) - days_on, 1), count - 1)
    return np.array([sum_by(days, each, count) for each in by_day])


def _renewed(due: Floats, renewals: Renewals, day: int) -> Floats:
    """What has been renewed by that day and is still outstanding, by the days that it has left."""
    again, count = np.arange(day + 1) + renewals.term, len(due)
    still = np.broadcast_to(renewals.share, count - 1)[: day + 1] * (renewals.timeline.paid_on(again) > day)
    return sum_by(np.clip(again - day, 1, count - 1), renewals.falling_due(due)[: day + 1] * still, count)


def _along_the_plan(book: Rulebook, cohort: Cohort, timeline: Timeline, moment: Moment) -> Cohort:
    product, day, reach = cohort.product, moment.day, len(cohort.principal) - 2
    assumed, growth = book.assumed(product), moment.growth.get(product)
    if (cohort.balance <= 0 and product.group is Group.EQUITY) or not cohort.balance:
        return replace(cohort, members=None)
    due = cohort.earliest_days() if product.group is Group.BORROWING else np.arange(reach + 2)
    paid_on = np.minimum(timeline.paid_on(due), reach + 1)
    prepayment = Prepayment(timeline, reach, assumed.prepayment / 100 * (product.is_asset and cohort.term == "dated"))
    amounts = _shifted(cohort.amounts * (paid_on > day) * prepayment.remaining[day], day)
    if growth is not None:
        wanted, kept = max(cohort.balance * (1 + growth), 0), amounts[0].sum()
        amounts = (
            amounts * (min(wanted / kept, 1) if kept > 0 else 1)
            + cohort.amounts * max(wanted - kept, 0) / cohort.balance
        )
    elif assumed.rollover:
        renewals = Renewals(timeline, reach, assumed.rollover / 100, int(assumed.renewal_days))
        for at, own in ((0, cohort.principal), (2, cohort.principal), (3, cohort.backing)):  # renewed at par
            amounts[at] += _renewed(sum_by(paid_on, own, reach + 2) * prepayment.remaining_at_opening, renewals, day)
    term = "dated" if cohort.term == "overdue" and not product.is_asset else cohort.term
    return replace(cohort.holding(amounts), term=term)


def _changed_by(
    cohorts: list[Cohort], chosen: Sequence[int], change: float, today: Sequence[Cohort], term: int
) -> None:
    """What leaves, leaves pro rata. What stays beyond the plan is renewed money, due at the latest in `term` days."""
    if change < 0 and (balance := total(cohorts[at] for at in chosen)) > 0:
        for at in chosen:
            cohorts[at] = cohorts[at].scaled(max(1 + change / balance, 0))
    elif change > 0 and (balance := total(today[at] for at in chosen)) > 0:
        for at in chosen:
            more, day = (
                np.zeros_like(today[at].amounts),
                -1 if today[at].term == "open" else min(term, len(today[at].principal) - 1),
            )
            more[:, day] = np.array([1, 0, 1, 0]) * today[at].balance + [0, 0, 0, today[at].collateral_value]
            cohorts[at] = cohorts[at].holding(cohorts[at].amounts + more * change / balance)


def _under_notice(cohorts: list[Cohort], effect: Effect, day: int) -> list[Cohort]:
    """Money that has been asked for, but is not yet paid, falls due on its day and no longer on notice."""
    own = [at for at, each in enumerate(cohorts) if _is_aimed(each, effect) and each.notice == effect.notice]
    asked = effect.daily[day + 1 : day + 1 + effect.notice]
    if not asked.any() or (balance := total(cohorts[at] for at in own)) <= 0:
        return []
    share, dated = min(asked.sum() / balance, 1), []
    for at in own:
        spread = np.zeros(len(cohorts[at].principal))
        spread[1 : len(asked) + 1] = asked / asked.sum() * share
        amounts = np.outer(cohorts[at].amounts.sum(axis=1) * [1, 0, 1, 1], spread)
        dated.append(replace(cohorts[at].holding(amounts), term="dated", undrawn=0))
        cohorts[at] = cohorts[at].scaled(1 - share)
    return dated


def _is_aimed(cohort: Cohort, effect: Effect) -> bool:
    is_part = effect.part == "all" or (cohort.portion in _INSURED) == (effect.part == "insured")
    return cohort.product == effect.product and is_part


def _paid(effect: Effect, moment: Moment) -> float:
    """The change in balances, of which the cash is what is left after reserves."""
    is_net = effect.cause is Cause.NO_GROWTH and effect.product and effect.product.is_transaction_account
    return float(effect.daily[: moment.day + 1].sum()) / ((1 - moment.reserve_ratio / 100 * bool(is_net)) or 1)


def _in_the_scenario(book: Rulebook, cohorts: list[Cohort], today: Sequence[Cohort], moment: Moment) -> list[Cohort]:
    days, added, moving = len(today[0].principal), [], []
    for effect in moment.effects:
        paid, product = _paid(effect, moment), effect.product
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
            moving.append((paid if product.is_asset else -paid, effect))
    for change, effect in sorted(moving, key=lambda each: (each[0] < 0, each[1].part == "all")):
        assert effect.product
        aimed = [at for at, each in enumerate(cohorts) if _is_aimed(each, effect)]
        # A run takes what can be withdrawn, on that notice, as far as there is enough of it.
        able = [
            at
            for at in aimed
            if (cohorts[at].notice or 0) == effect.notice
            and (cohorts[at].term == "open" or cohorts[at].notice is not None)
        ]
        is_run = effect.cause is Cause.RUNOFF and total(cohorts[at] for at in able) >= -change * (1 - 1e-9)
        _changed_by(cohorts, able if is_run else aimed, change, today, int(book.assumed(effect.product).renewal_days))
    for effect in (each for each in moment.effects if each.notice):
        added += _under_notice(cohorts, effect, moment.day)
    return [*(replace(each, value=each.value * moment.prices.get(each.product, 1)) for each in cohorts), *added]


def _claimed(cohorts: Sequence[Cohort], product: Product) -> float:
    loans = (c for c in cohorts if c.collateral and not c.product.is_asset and product.answers_to(c.collateral.name))
    return total(loans, lambda loan: loan.collateral_value)


def _pledges(product: Product, cohorts: Sequence[Cohort], today: Sequence[Cohort], day: int) -> dict[int | None, float]:
    """The market value that must still be pledged, by the days that it has left; None for as long as its borrowing."""
    every = [each for each in today if each.portion is Portion.PLEDGED]
    pledges: defaultdict[int | None, float] = defaultdict(float)
    for each in (each for each in every if each.product == product):
        if each.pledged_days is None or each.pledged_days > day:
            pledges[each.pledged_days and each.pledged_days - day] += each.market_value
    is_own_name = product.name != product.like and any(loan.collateral == product for loan in today)
    sharing = [
        each for each in every if each.product == product or (each.product.like == product.like and not is_own_name)
    ]
    own = total((each for each in sharing if each.product == product), lambda each: each.market_value)
    share = own / total(sharing, lambda each: each.market_value)
    before, now = (_claimed(each, product) * share for each in (today, cohorts))
    stated = sum(value for days, value in pledges.items() if days)
    pledges[None] = max(pledges[None] - (before - now), min(now, now * own / before if before else 0) - stated, 0)
    return pledges


def _repledged(cohorts: list[Cohort], today: Sequence[Cohort], day: int) -> list[Cohort]:
    """Collateral that repays or loses value is replaced from its product. What cannot be leaves its loan unsecured."""
    for product in dict.fromkeys(
        each.product for each in today if each.portion is Portion.PLEDGED and each.market_value > 0
    ):
        pledges, held = _pledges(product, cohorts, today, day), [each for each in cohorts if each.product == product]
        worth, needed = total(held, lambda each: each.market_value), sum(pledges.values())
        whole = max(worth, needed) or 1
        others, cohorts = [each for each in cohorts if each.product != product], []
        for each in held:
            cohorts.append(replace(each.scaled(1 - needed / whole), portion=Portion.PLAIN, pledged_days=None))
            parts = ((each.scaled(value / whole), days) for days, value in pledges.items() if value)
            cohorts += [replace(part, portion=Portion.PLEDGED, pledged_days=days, undrawn=0) for part, days in parts]
        bare = min(max(needed - worth, 0) / (_claimed(others, product) or np.inf), 1)
        for each in others:
            if bare and each.collateral and not each.product.is_asset and product.answers_to(each.collateral.name):
                cohorts += [each.scaled(1 - bare), replace(each.scaled(bare), collateral=None, undrawn=0)]
            else:
                cohorts.append(each)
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


def equity_in(cohorts: Sequence[Cohort]) -> float:
    return total(c for c in cohorts if c.product.group is Group.EQUITY)


def projected(book: Rulebook, today: Sequence[Cohort], timeline: Timeline, moment: Moment) -> list[Cohort]:
    """Before any new funding: cash that would fall below zero stands as overnight borrowing from banks."""
    if not today:
        return []
    days = len(today[0].principal)
    planned = [_along_the_plan(book, each, timeline, moment) for each in today]
    cohorts = _repledged(_in_the_scenario(book, list(planned), today, moment), today, moment.day)
    cohorts = _with_cash(book, cohorts, moment.cash)
    if moment.reserve_ratio:
        tied = [(a, b) for a, b in zip(today, planned, strict=True) if a.product in moment.growth]
        grown = sum(b.balance - a.balance for a, b in tied if a.product.is_transaction_account)
        stopped = (each for each in moment.effects if each.cause is Cause.NO_GROWTH and each.product)
        grown -= sum(_paid(each, moment) for each in stopped if each.product and each.product.is_transaction_account)
        held = Cohort.open_ended("central_bank_reserves", grown * moment.reserve_ratio / 100, days)
        cohorts.append(replace(held, portion=Portion.PLEDGED, pledged_days=0))
    # Interest, planned flows and losses buy nothing and repay nothing, so they change equity.
    return [*cohorts, Cohort.open_ended("equity", _net_assets(cohorts) - _net_assets(today), days)]
