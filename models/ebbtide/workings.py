"""Hands each step's result to the next. Steps run when first asked for, and again only if their inputs change."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from ebbtide.core.arrays import Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.formats import Money
from ebbtide.core.memo import Memo
from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import InputError, Problem, refuse_errors
from ebbtide.core.progress import doing
from ebbtide.core.threads import side_by_side
from ebbtide.flows.balance_sheet import BalanceSheet, Cover, balance_sheet, deposit_cover
from ebbtide.flows.book import Book, open_book
from ebbtide.flows.ladder import Ladder
from ebbtide.flows.ladders import contractual_ladder, plan_ladder
from ebbtide.flows.patterns import Pattern, product_patterns
from ebbtide.flows.planned import PlannedFlows, planned_flows
from ebbtide.flows.providers import Providers, providers_of
from ebbtide.flows.scheduled import Scheduled, schedule
from ebbtide.flows.terms import BookTerms, View, book_terms
from ebbtide.forecast.choices import chosen_driver, chosen_model, rows_of, rulings_on
from ebbtide.forecast.drains import Deposits, Drains, Span, net_drains
from ebbtide.forecast.fitter import Fitter
from ebbtide.forecast.fitting import Request
from ebbtide.forecast.needs import Needs, monthly_needs
from ebbtide.forecast.paths import Path, adjusted_path, fitted_path, outlook_path
from ebbtide.forecast.result import Forecast
from ebbtide.forecast.series import Regular, Series, regular, series_in
from ebbtide.forecast.store import Store
from ebbtide.funding.calls import Calls, contingent_calls
from ebbtide.funding.capacity import Capacity, funding_capacity
from ebbtide.funding.pools import Pools, collateral_contracts, collateral_pools
from ebbtide.funding.restraints import borrowing_rooms, restrained
from ebbtide.funding.sources import Funding, resolve_sources
from ebbtide.plan.buckets import Buckets, Edge
from ebbtide.plan.builtin import DEPOSITS, Assumptions, Group
from ebbtide.plan.checks import table_errors
from ebbtide.plan.plan import Plan
from ebbtide.plan.products import Catalog, Product, assumptions_of, catalog_of, unknown_product_errors
from ebbtide.plan.scope import Exchange, Scope, Selection, checked_scope, exchange_of, select
from ebbtide.plan.table import Table, names_in
from ebbtide.plan.tables import TABLES

_SCOPED_TABLES = ("positions", "cash_flows", "sources")
_YEAR = 366
_MANY = 64
_SCHEDULING = "Scheduling payments"


@dataclass(frozen=True)
class Cache:
    """What one set of workings can leave for the next."""

    memo: Memo = field(default_factory=Memo)
    fitter: Fitter = field(default_factory=lambda: Fitter(Store()))
    held_paths: Callable[[str, int], Path] | None = None
    """Gives a series' path through a day, in place of any forecast."""


class Workings:
    """A step raises InputError if its own inputs are at fault; the steps that do not need them still work."""

    def __init__(
        self, plan: Plan, scope: Scope | None = None, cache: Cache | None = None, edges: tuple[Edge, ...] | None = None
    ) -> None:
        """`edges` are shown in place of the plan's own buckets."""
        self._edges = edges
        self.plan, self.settings = plan, plan.settings
        self.cache = cache or Cache()
        self._call = self.cache.memo.call
        self._asked_scope = scope or Scope()

    def within(self, scope: Scope) -> "Workings":
        return self if scope == self._asked_scope else Workings(self.plan, scope, self.cache, self._edges)

    def as_written(self, entity: str = "") -> "Workings":
        """With the plan's own buckets, whatever is being looked at: limits are judged on this."""
        return Workings(self.plan, Scope(entity), self.cache) if self._edges else self.within(Scope(entity))

    def what_if(self, plan: Plan) -> "Workings":
        """Its steps are remembered apart, so that they do not push this plan's out."""
        return Workings(plan, self._asked_scope, replace(self.cache, memo=Memo()))

    # The plan's inputs

    def table_errors(self, name: str) -> tuple[Problem, ...]:
        table, keep = self.plan[name], 2 * len(TABLES)
        return self._call(table_errors, table, keep=keep) + self._call(
            unknown_product_errors, table, self.catalog, keep=keep
        )

    def table(self, name: str) -> Table:
        refuse_errors(self.table_errors(name))
        return self.plan[name]

    @cached_property
    def catalog(self) -> Catalog:
        return self._call(catalog_of, self.plan["products"])

    @cached_property
    def timeline(self) -> Timeline:
        return self.settings.timeline

    @cached_property
    def buckets(self) -> Buckets:
        return Buckets.on(self.timeline, self._edges or self.settings.buckets)

    @cached_property
    def reach(self) -> int:
        """The last day worked out singly. It moves in whole years, so that most changes of buckets redo nothing."""
        return -(-max(self.buckets.last_days[-1], self.settings.horizon_days) // _YEAR) * _YEAR

    def _names(self, column: str) -> tuple[str, ...]:
        return names_in(column, *(self.plan[name] for name in _SCOPED_TABLES))

    @cached_property
    def entities(self) -> tuple[str, ...]:
        return self._names("entity")

    @cached_property
    def exchange(self) -> Exchange:
        return exchange_of(self.settings.currency, self._names("currency"), self.table("exchange_rates"))

    @cached_property
    def currencies(self) -> tuple[str, ...]:
        return tuple(sorted({self.settings.currency, *self._names("currency")} - {""}))

    @cached_property
    def scope(self) -> Scope:
        return checked_scope(self._asked_scope, self.entities, self.currencies) if self._asked_scope else Scope()

    def _selection(self, name: str) -> Selection:
        return self._call(select, self.table(name), self.scope, self.exchange, keep=6)

    @cached_property
    def book(self) -> Book:
        self.table("products")
        return self._call(open_book, self.table("positions"), self.catalog, self.scope, self.exchange, keep=3)

    @cached_property
    def assumptions(self) -> tuple[Assumptions, ...]:
        return assumptions_of(self.table("products"), self.book.products)

    # The balance sheet

    @cached_property
    def balance_sheet(self) -> BalanceSheet:
        return self._call(balance_sheet, self.book)

    @cached_property
    def cover(self) -> Cover:
        """A depositor's cover is shared across the whole plan, whatever the scope."""
        try:
            whole = self.within(Scope()).book
        except InputError:
            whole = None  # if more than another currency's missing rate is at fault, this scope's book says so
        return self._call(deposit_cover, self.book, whole, self.settings.insurance_limit)

    @cached_property
    def providers(self) -> Providers:
        return self._call(providers_of, self.book, self.table("providers"), doing="Grouping providers")

    @cached_property
    def money(self) -> Money:
        size = max(abs(self.balance_sheet.assets), abs(self.balance_sheet.liabilities))
        return Money.fitting(size, self.scope.currency or self.exchange.home, self.settings.unit)

    @property
    def minimum_cash(self) -> float:
        """The minimum is the whole plan's; it is not shared out between entities or currencies."""
        return 0.0 if self.scope else self.settings.minimum_cash

    # Forecasts

    @cached_property
    def series(self) -> dict[str, Series]:
        found = self._call(series_in, self.table("history"), self.settings.as_of)
        return {name_key(series.name): series for series in found}

    @cached_property
    def outlooks(self) -> dict[str, str]:
        return {name_key(name): name for name in self.table("outlook").names("series").names}

    def _grid(self, series: Series) -> Regular:
        return self._call(regular, series, self.settings.calendar, keep=_MANY)

    def _request(self, name: str) -> Request:
        series, models = self.series[name_key(name)], self.table("models")
        return Request(
            series,
            self.settings.calendar,
            self._grid(series).periods.through(self.timeline.date(self.reach)),
            chosen_model(models, name),
            chosen_driver(models, self.table("drivers"), self.series, name),
            rulings_on(self.table("rulings"), name),
        )

    def forecasts(self, names: list[str]) -> list[Forecast]:
        return self.cache.fitter.forecasts([self._request(name) for name in names])

    def tied_balance(self, series: str) -> float:
        whole = self.within(Scope())
        tied = [name_key(assumed.series) == name_key(series) for assumed in whole.assumptions]
        return float(whole.book.by_product(whole.book.payable)[tied].sum())

    def fitted_path(self, series: str) -> Path:
        return self._call(fitted_path, self.forecasts([series])[0], self.timeline, self.reach, keep=_MANY)

    def _unadjusted_path(self, series: str) -> Path:
        key = name_key(series)
        if key in self.outlooks:
            outlook, needed = self.table("outlook"), self.buckets.last_days[-1]
            name, balance = self.outlooks[key], self.tied_balance(series)
            return self._call(outlook_path, outlook, name, balance, self.timeline, self.reach, needed, keep=_MANY)
        if key in self.series:
            return self.fitted_path(series)
        remedy = suggestion(series, self.series_names) or "Import its history, give it an outlook, or clear the cell."
        products, cause = self.plan["products"], f"There is no series {quoted(series)}."
        raise InputError(products.problem("error", rows_of(products, series)[0], "series", cause, remedy.strip()))

    def path(self, series: str) -> Path:
        """The desk's outlook if there is one, or else the forecast of the history; then the desk's adjustments."""
        if self.cache.held_paths:
            return self._call(self.cache.held_paths, series, self.reach, keep=_MANY)
        path, adjustments = self._unadjusted_path(series), self.table("adjustments")
        if not len(rows_of(adjustments, series)):
            return path
        return self._call(adjusted_path, path, adjustments, self.tied_balance(series), self.timeline, keep=_MANY)

    @cached_property
    def series_names(self) -> list[str]:
        """Those of the history and of the outlook."""
        return list((self.outlooks | {key: series.name for key, series in self.series.items()}).values())

    def past_deposits(self, series: str, balance: float) -> Deposits:
        own = self.series[name_key(series)]
        return Deposits.of(own.name, balance, self._grid(own), rulings_on(self.table("rulings"), series))

    @cached_property
    def deposits(self) -> dict[Product, Deposits]:
        """The deposit products that are tied to a history."""
        book, with_history = self.book, {key for key, series in self.series.items() if len(series.dates) > 1}
        return {
            product: self.past_deposits(assumed.series, float(balance))
            for product, assumed, balance in zip(
                book.products, self.assumptions, book.by_product(book.payable), strict=True
            )
            if product.group in DEPOSITS and name_key(assumed.series) in with_history
        }

    @cached_property
    def drains(self) -> dict[Span, Drains | None]:
        return {span: net_drains(list(self.deposits.values()), span) for span in Span}

    @cached_property
    def paths(self) -> tuple[Path | None, ...]:
        """For each of the book's products."""
        tied = [assumed.series for assumed in self.assumptions]
        fitted = [
            name for name in tied if name and name_key(name) not in self.outlooks and name_key(name) in self.series
        ]
        self.forecasts(fitted)  # together, so that progress can be counted
        return tuple(self.path(name) if name else None for name in tied)

    @cached_property
    def needs(self) -> Needs:
        return self._call(monthly_needs, self.book, self.paths, self.timeline, self.settings.reserve_ratio)

    # Ladders

    @cached_property
    def book_terms(self) -> BookTerms:
        return self._call(book_terms, self.book, self.timeline, keep=3)

    def start_on_book(self) -> None:
        """A large book's slowest steps need nothing of each other, so they can share the processor's cores."""
        terms, reach, positions = self.book_terms, self.reach, self.plan["positions"]

        def read_names() -> None:
            positions.repeats("id")
            if self.settings.insurance_limit:
                positions.name_groups("counterparty")

        with doing(_SCHEDULING):
            side_by_side(lambda step: step(), [lambda: self._call(schedule, terms, reach), read_names], len(terms.book))

    def scheduled(self, view: View) -> Scheduled:
        return self._call(schedule, self.book_terms, self.reach, doing=_SCHEDULING)[view]

    def flows_through(self, day: int) -> PlannedFlows:
        return self._call(planned_flows, self._selection("cash_flows"), self.timeline, day, keep=4)

    @cached_property
    def planned_flows(self) -> PlannedFlows:
        return self.flows_through(self.reach)

    @cached_property
    def patterns(self) -> tuple[Pattern | None, ...]:
        """For each of the book's products."""
        named = self._call(product_patterns, self.table("products"), self.table("patterns"))
        return tuple(named.get(name_key(product.name)) for product in self.book.products)

    def ladder(self, view: View) -> Ladder:
        if view is View.CONTRACTUAL:
            return self._call(contractual_ladder, self.scheduled(view))
        growths, ratio = tuple(path.growth if path else None for path in self.paths), self.settings.reserve_ratio
        return self._call(
            plan_ladder, self.scheduled(view), self.assumptions, growths, self.patterns, self.planned_flows, ratio
        )

    @cached_property
    def closing_cash(self) -> Floats:
        """By day from day 0, on the plan ladder and before any funding."""
        return self.balance_sheet.cash - self.ladder(View.PLAN).cumulative[:-1]

    # Funding

    def _pools(self, split: tuple[int, ...] = ()) -> Pools:
        scheduled, horizon = self.scheduled(View.PLAN), self.settings.horizon_days if split else 0
        contracts = self._call(collateral_contracts, scheduled, split, horizon, keep=4, doing="Valuing collateral")
        assets = zip(self.book.products, self.assumptions, strict=True)
        growths = tuple(self.path(a.series).growth if a.series and p.is_asset else None for p, a in assets)
        return self._call(collateral_pools, scheduled, contracts, self.assumptions, growths, keep=4)

    def sources_on(self, pools: Pools) -> Funding:
        sources, collateral = self._selection("sources"), self.table("collateral")
        funding = self._call(resolve_sources, sources, collateral, self.catalog, pools, keep=4)
        limits, rate = self.table("borrowing_limits"), self.exchange.rate(self.scope.currency or self.exchange.home)
        rooms = self._call(borrowing_rooms, limits, self.within(Scope()).book) if len(limits) else ()
        return self._call(restrained, funding, self.table("markets"), self.table("disposal"), rooms, rate, keep=4)

    @cached_property
    def funding(self) -> Funding:
        return self.sources_on(self._pools())

    @cached_property
    def run_pools(self) -> Pools:
        """For funding runs, securities that can be sold are split by maturity. Loans are sold as whole pools."""
        sold = {self.funding.pools[pool].product for pool in self.funding.sold_pools}
        products = enumerate(zip(self.book.products, self.assumptions, strict=True))
        return self._pools(
            tuple(at for at, (p, a) in products if p in sold and p.group is Group.SECURITY and not a.series)
        )

    @cached_property
    def capacity(self) -> Capacity:
        return self._call(funding_capacity, self.funding, self.timeline, self.buckets, keep=4)

    def capacity_by(self, *days: int) -> Capacity:
        return self._call(funding_capacity, self.funding, self.timeline, Buckets.on(self.timeline, days), keep=4)

    @cached_property
    def calls(self) -> Calls:
        return self._call(contingent_calls, self.book, self.assumptions, self.planned_flows, self.reach)

    @cached_property
    def excess(self) -> Floats:
        excess: Floats = self.capacity.available - self.calls.by_day[self.buckets.days]
        return excess

    @cached_property
    def to_raise(self) -> Floats:
        """By each edge: the plan's gap and the contingent calls, less the cash above the minimum."""
        days = self.buckets.days
        to_raise: Floats = self.calls.by_day[days] + self.minimum_cash - self.closing_cash[days]
        return to_raise

    @cached_property
    def headroom(self) -> Floats:
        headroom: Floats = self.capacity.available - self.to_raise
        return headroom
