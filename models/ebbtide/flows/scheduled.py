"""Scheduled payments, summed into days by product or traced back to positions."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats, Ints, filled, sum_by
from ebbtide.core.calendars import Timeline
from ebbtide.flows.behaviour import Contracted
from ebbtide.flows.book import Book
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import Terms, View, resolve_terms
from ebbtide.plan.builtin import DEPOSITS


class DaySums:
    """Adds amounts into a row for each group and a column for each day.

    Column 0 is day 0, and stays empty; the last column holds everything after day `reach`.
    """

    def __init__(self, groups: int, reach: int) -> None:
        self.sums: Floats = np.zeros((groups, reach + 2))

    def add(self, group: Ints, day: Ints, amounts: Floats) -> None:
        slots = group * self.sums.shape[1] + day
        if len(slots) * 8 < self.sums.size:
            np.add.at(self.sums.ravel(), slots, amounts)
        else:
            self.sums += sum_by(slots, amounts, self.sums.size).reshape(self.sums.shape)


@dataclass(frozen=True, eq=False)
class Scheduled:
    """What a book's positions pay, by product and day, laid out as in DaySums."""

    book: Book
    timeline: Timeline
    terms: Terms
    principal: Floats
    interest: Floats
    rated_principal: Floats
    """Principal times its own rate, from which the interest on renewals follows."""

    @property
    def reach(self) -> int:
        return int(self.principal.shape[1]) - 2

    def of_product(self, place: int) -> Contracted:
        return Contracted(self.principal[place], self.interest[place], self.rated_principal[place])

    def of_groups(self, group: Ints, count: int, share: Floats) -> list[Contracted]:
        """What each group pays, counting that share of each position. A position in group -1 is left out."""
        sums, rate = [DaySums(count, self.reach) for _ in range(3)], _rates(self.book)
        terms = self.terms.take(((group >= 0) & (share != 0))[self.terms.position])
        for paid in payments(terms, self.timeline, self.reach):
            own, principal = share[paid.position], paid.principal * share[paid.position]
            for total, amounts in zip(
                sums, (principal, paid.interest * own, principal * rate[paid.position]), strict=True
            ):
                total.add(group[paid.position], paid.day, amounts)
        return [Contracted(*(total.sums[at] for total in sums)) for at in range(count)]

    def by_position(
        self, product: int, principal: Floats | None, interest: Floats | None = None, rated: Floats | None = None
    ) -> Floats:
        """For each position of one product, the sum of its payments times the weights given for each day."""
        terms = self.terms.take(self.book.product[self.terms.position] == product)
        rate, sums = _rates(self.book), np.zeros(len(self.book))
        for paid in payments(terms, self.timeline, self.reach):
            if principal is not None:
                sums[paid.position] += paid.principal * principal[paid.day]
            if interest is not None:
                sums[paid.position] += paid.interest * interest[paid.day]
            if rated is not None:
                sums[paid.position] += paid.principal * rate[paid.position] * rated[paid.day]
        return sums


def _rates(book: Book) -> Floats:
    return filled(book.positions.numbers("rate"), 0) / 100


def _summed(book: Book, terms: Terms, timeline: Timeline, reach: int) -> list[Floats]:
    principal, interest, rated = (DaySums(len(book.products), reach) for _ in range(3))
    rate = _rates(book)
    for paid in payments(terms, timeline, reach):
        product = book.product[paid.position]
        principal.add(product, paid.day, paid.principal)
        interest.add(product, paid.day, paid.interest)
        rated.add(product, paid.day, paid.principal * rate[paid.position])
    return [principal.sums, interest.sums, rated.sums]


def schedule(book: Book, timeline: Timeline, reach: int) -> dict[View, Scheduled]:
    """The two views differ only in deposits, so everything else is worked out once."""
    is_deposit = book.in_groups(DEPOSITS)
    terms = {view: resolve_terms(book, timeline, view) for view in View}
    others = _summed(book, terms[View.PLAN].take(~is_deposit[terms[View.PLAN].position]), timeline, reach)
    scheduled = {}
    for view, own in terms.items():
        deposits = _summed(book, own.take(is_deposit[own.position]), timeline, reach)
        sums = (first + second for first, second in zip(others, deposits, strict=True))
        scheduled[view] = Scheduled(book, timeline, own, *sums)
    return scheduled
