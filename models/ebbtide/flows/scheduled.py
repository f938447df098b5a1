"""Scheduled payments, summed into days by product or traced back to positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Floats, Ints, filled
from ebbtide.core.calendars import Timeline
from ebbtide.flows.behaviour import Contracted
from ebbtide.flows.book import Book
from ebbtide.flows.day_sums import Tally, day_sums
from ebbtide.flows.schedules import payments
from ebbtide.flows.terms import BookTerms, Terms, View
from ebbtide.plan.builtin import DEPOSITS


@dataclass(frozen=True, eq=False)
class Scheduled:
    """What a book's positions pay, by product and day, laid out as `day_sums` gives them."""

    book_terms: BookTerms
    view: View
    principal: Floats
    interest: Floats
    rated_principal: Floats
    """Principal times its own rate, from which the interest on renewals follows."""

    @property
    def book(self) -> Book:
        return self.book_terms.book

    @property
    def timeline(self) -> Timeline:
        return self.book_terms.timeline

    @cached_property
    def terms(self) -> Terms:
        return self.book_terms.in_view(self.view)

    @property
    def reach(self) -> int:
        return int(self.principal.shape[1]) - 2

    def of_product(self, place: int) -> Contracted:
        return Contracted(self.principal[place], self.interest[place], self.rated_principal[place])

    def of_groups(self, group: Ints, count: int, share: Floats) -> list[Contracted]:
        """What each group pays, counting that share of each position. A position in group -1 is left out."""
        terms = self.terms.take(self.terms.own((group >= 0) & (share != 0)))
        own = terms.own(share)
        tallies = Tally("principal", own), Tally("interest", own), Tally("principal", own * _rates(terms))
        sums = day_sums(terms, self.reach, terms.own(group), count, tallies)
        return [Contracted(*(total[at] for total in sums)) for at in range(count)]

    def by_position(
        self, product: int, principal: Floats | None, interest: Floats | None = None, rated: Floats | None = None
    ) -> Floats:
        """For each position of one product, the sum of its payments times the weights given for each day."""
        terms = self.terms.take(self.book.product[self.terms.position] == product)
        rate, sums = filled(self.book.positions.numbers("rate"), 0) / 100, np.zeros(len(self.book))
        for paid in payments(terms, self.timeline, self.reach):
            if principal is not None:
                sums[paid.position] += paid.principal * principal[paid.day]
            if interest is not None:
                sums[paid.position] += paid.interest * interest[paid.day]
            if rated is not None:
                sums[paid.position] += paid.principal * rate[paid.position] * rated[paid.day]
        return sums


def _rates(terms: Terms) -> Floats:
    """As stated: what is overdue earns nothing more, but is renewed at its own rate."""
    return filled(terms.own(terms.of_book.book.positions.numbers("rate")), 0) / 100


def _summed(terms: Terms, reach: int) -> Floats:
    book, tallies = terms.of_book.book, (Tally("principal"), Tally("interest"), Tally("principal", _rates(terms)))
    return np.array(day_sums(terms, reach, terms.own(book.product), len(book.products), tallies))


def schedule(terms: BookTerms, reach: int) -> dict[View, Scheduled]:
    """The two views differ only in deposits, so everything else is worked out once."""
    is_deposit = terms.book.in_groups(DEPOSITS)
    others = _summed(terms.in_view(View.PLAN, ~is_deposit), reach)
    sums = {view: others + _summed(terms.in_view(view, is_deposit), reach) for view in View}
    return {view: Scheduled(terms, view, *own) for view, own in sums.items()}
