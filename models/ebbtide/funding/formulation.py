"""A funding run as one sparse linear programme. Its rows are the ledger's rules."""

from collections import defaultdict

import numpy as np

from ebbtide.core.arrays import Floats, Ints, share_of
from ebbtide.funding.programme import NO_COLUMN, Programme, Term
from ebbtide.funding.situation import Facility, Lodging, Situation

_COST_IN_POINTS = 36_500  # keeps a day's interest well above the solver's tolerance
_TIE_BREAK = 1e-5  # of a point: between equal costs, it uses less, later, and the first priority
_TOO_LITTLE_LEFT = 1e-6
_WIDEST_SCALE = 1e5


def _before(columns: Ints) -> Ints:
    return np.append(NO_COLUMN, columns[:-1])


class Formulation:
    """Each route has a variable for each step: what is owed at the close, or what is sold that day."""

    def __init__(self, situation: Situation, uses_all_means: bool = False) -> None:
        """`uses_all_means` is for a question whose answer may be far larger than the plan's own cash."""
        size = min(situation.means, _WIDEST_SCALE * situation.size) if uses_all_means else situation.size
        self.situation, self.programme, self._count = situation, Programme(size), situation.steps
        self.amounts = [self.programme.columns(self._count, 0, self._most(at)) for at in range(len(situation.routes))]
        self._drawn: dict[int, Ints] = {}
        for facility in situation.facilities:
            if routes := situation.routes_of(facility):
                (self._limit_sales if facility.source.sells else self._limit_loans)(facility, routes)
        for cap in situation.caps:
            routes = [at for at, route in enumerate(situation.routes) if route.source.index in cap.sources]
            if routes:
                self.programme.rows([(self.amounts[at], 1.0) for at in routes], highest=cap.room)
        sold = self._track_sales()
        self._limit_pools(sold)
        self._limit_to_lodged()
        self.short, self.deepest = self.programme.columns(self._count), self.programme.columns(1)
        loans = [
            (own, 1.0) for own, route in zip(self.amounts, situation.routes, strict=True) if not route.source.sells
        ]
        self.cash_rows = self.programme.rows([*loans, *self._proceeds(sold), (self.short, 1.0)], lowest=situation.need)
        self.programme.rows([(self.short, 1.0), (np.repeat(self.deepest, self._count), -1.0)], highest=0)

    def _most(self, at: int) -> Floats:
        route = self.situation.routes[at]
        facility = route.facility
        if not route.source.sells:
            return np.where(facility.asked_on < 0, 0, route.source.room if facility.has_terms else facility.cap)
        if route.strip is None:
            return facility.daily_limit
        value = self.situation.strips[route.strip].value
        return np.where(value > _TOO_LITTLE_LEFT * value.max(), facility.daily_limit, 0)

    def _limit_sales(self, facility: Facility, routes: list[int]) -> None:
        sales = np.array([self.amounts[at] for at in routes])
        for steps, most in [(np.arange(self._count), facility.source.room), *facility.sale_caps]:
            self.programme.row(sales[:, steps].ravel(), 1.0, highest=most)
        if len(routes) > 1 and np.isfinite(facility.source.daily_limit):
            self.programme.rows([(each, 1.0) for each in sales], highest=facility.daily_limit)

    def _limit_loans(self, facility: Facility, routes: list[int]) -> None:
        programme, owed = self.programme, [(self.amounts[at], 1.0) for at in routes]
        is_paced = np.isfinite(facility.source.daily_limit)
        if len(routes) > 1:
            programme.rows(owed, highest=facility.source.room if facility.has_terms else facility.cap)
        if not facility.has_terms and len(routes) == 1:
            if is_paced:
                programme.rows([*owed, (_before(owed[0][0]), -1.0)], highest=facility.daily_limit)
            return
        if not (facility.has_terms or is_paced):
            return
        past_the_cut, is_cut = [], facility.has_terms and (facility.share < 1).any()
        for at in routes:
            self._drawn[at] = drawn = programme.columns(self._count, 0, facility.daily_limit)
            programme.rows([(drawn, 1.0), (self.amounts[at], -1.0), (_before(self.amounts[at]), 1.0)], lowest=0)
            if facility.has_terms:
                programme.rows([(self.amounts[at], 1.0), (self._in_term(at, drawn), -1.0)], lowest=0)
            if is_cut and facility.cut_at < self._count:
                is_early = np.arange(self._count) < facility.cut_at
                early = self._in_term(at, np.where(is_early, drawn, NO_COLUMN))
                past_the_cut.append((np.where(is_early, NO_COLUMN, early), -1.0))
        if len(routes) > 1 and is_paced:
            programme.rows([(self._drawn[at], 1.0) for at in routes], highest=facility.daily_limit)
        if is_cut:
            programme.rows([*owed, *past_the_cut], highest=facility.cap)

    def _in_term(self, at: int, drawn: Ints) -> Ints:
        """A running total of those draws that are still in their term, so that no row need list them all."""
        route, steps = self.situation.routes[at], np.arange(self._count)
        total, kept = self.programme.columns(self._count, -np.inf), self.situation.still_in_term
        terms: list[Term] = [
            (total, 1.0),
            (_before(total), -kept(route, np.maximum(steps - 1, 0), steps)),
            (drawn, -1.0),
        ]
        first, beyond = (np.searchsorted(route.facility.repayable_from, steps, side) for side in ("left", "right"))
        for nth in range(int((beyond - first).max())):  # after closed days, several end together
            ending = np.minimum(first + nth, steps)
            terms.append((np.where(first + nth < beyond, drawn[ending], NO_COLUMN), kept(route, ending, steps)))
        self.programme.rows(terms, 0, 0)
        return total

    def _track_sales(self) -> dict[int, Ints]:
        """For each strip that can be sold, the share sold so far, times its largest value to make it an amount."""
        sellers: defaultdict[int, list[int]] = defaultdict(list)
        for at, route in enumerate(self.situation.routes):
            if route.strip is not None:
                sellers[route.strip].append(at)
        sold = {}
        for place, routes in sellers.items():
            strip = self.situation.strips[place]
            whole = float(strip.value.max())
            sold[place] = self.programme.columns(self._count, 0, strip.released * whole)
            per_value = whole / np.maximum(strip.value, _TOO_LITTLE_LEFT * whole)
            sales = [(self.amounts[at], -per_value / self.situation.routes[at].advance) for at in routes]
            self.programme.rows([(sold[place], 1.0), (_before(sold[place]), -1.0), *sales], 0, 0)
        return sold

    def _limit_pools(self, sold: dict[int, Ints]) -> None:
        pledged: defaultdict[int, list[Term]] = defaultdict(list)
        for owed, route in zip(self.amounts, self.situation.routes, strict=True):
            if route.pool is not None and not route.source.sells:
                pledged[route.pool].append((owed, 1 / route.advance))
        for pool, terms in pledged.items():
            strips = {at: strip for at, strip in enumerate(self.situation.strips) if strip.pool == pool}
            gone = [(sold[at], strip.value / strip.value.max()) for at, strip in strips.items() if at in sold]
            free = np.sum([strip.value * strip.released for strip in strips.values()], axis=0)
            self.programme.rows([*terms, *gone], highest=free)

    def _limit_to_lodged(self) -> None:
        sharing: defaultdict[Lodging, list[int]] = defaultdict(list)
        for at, route in enumerate(self.situation.routes):
            if route.lodging:
                sharing[route.lodging].append(at)
        for lodging, routes in sharing.items():
            early, first = (
                np.array([self.amounts[at][: lodging.until] for at in routes]),
                self.situation.routes[routes[0]],
            )
            if first.source.sells:
                self.programme.row(early.ravel(), 1 / first.advance, highest=lodging.market_value)
            else:
                self.programme.rows([(each, 1 / first.advance) for each in early], highest=lodging.market_value)

    def _proceeds(self, sold: dict[int, Ints]) -> list[Term]:
        """A running total of the cash from sales, less what the assets sold would have paid since."""
        routes = zip(self.amounts, self.situation.routes, strict=True)
        if not (sales := [(own, -1.0) for own, route in routes if route.source.sells]):
            return []
        total, strips = self.programme.columns(self._count, -np.inf), self.situation.strips
        lost = [(_before(own), share_of(strips[at].receipts, strips[at].value.max())) for at, own in sold.items()]
        self.programme.rows([(total, 1.0), (_before(total), -1.0), *sales, *lost], 0, 0)
        return [(total, 1.0)]

    def _days_in_use(self, at: int) -> Floats:
        lengths = self.situation.lengths.astype(np.float64)
        return np.cumsum(lengths[::-1])[::-1] if self.situation.routes[at].source.sells else lengths

    def cost(self) -> Term:
        columns, weights = [self.deepest], [np.zeros(1)]
        order = sorted(range(len(self.amounts)), key=lambda at: min(self.situation.routes[at].source.rate, 0))
        for at, route in enumerate(self.situation.routes):
            # A negative rate is no reason to borrow what is not needed.
            cost = 1 / route.advance - 1 if route.source.sells else np.maximum(route.facility.interest, 0)
            columns.append(self.amounts[at])
            weights.append(cost * _COST_IN_POINTS + _TIE_BREAK * (1 + order.index(at)) * self._days_in_use(at))
        columns += self._drawn.values()
        return np.concatenate(columns), np.concatenate([*weights, np.full(len(self._drawn) * self._count, _TIE_BREAK)])

    def use_of_last_resort(self) -> Term | None:
        if not (routes := [at for at, route in enumerate(self.situation.routes) if route.source.is_last_resort]):
            return None
        return np.concatenate([self.amounts[at] for at in routes]), np.concatenate([*map(self._days_in_use, routes)])

    def moves(self, solution: Floats) -> tuple[Floats, Floats]:
        """What is raised and what is repaid, by route and step."""
        raised, repaid = np.zeros((2, len(self.amounts), self._count))
        for at, route in enumerate(self.situation.routes):
            amounts = solution[self.amounts[at]]
            change = amounts if route.source.sells else np.diff(amounts, prepend=0)
            raised[at] = np.maximum(solution[self._drawn[at]] if at in self._drawn else change, 0)
            repaid[at] = raised[at] - change
        return raised, repaid
