"""Entities and currencies: which rows a result covers, and the rate at which each is counted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ebbtide.core import arrow
from ebbtide.core.arrays import Codes, Dates, Flags, Floats, Ints, picked, repeated
from ebbtide.core.names import listed, name_key, quoted
from ebbtide.core.problems import InputError, Problem, Severity, refusal
from ebbtide.plan.table import Table


@dataclass(frozen=True)
class Scope:
    """The whole plan, or one entity, one currency, or both."""

    entity: str = ""
    currency: str = ""

    def __bool__(self) -> bool:
        return bool(self.entity or self.currency)

    def __str__(self) -> str:
        return ", ".join(part for part in (self.entity, self.currency) if part)


@dataclass(frozen=True)
class Exchange:
    home: str
    rates: tuple[tuple[str, float], ...]

    def rate(self, currency: str) -> float:
        """The worth of one unit in the home currency; NaN if the plan does not say."""
        return 1.0 if currency == self.home else dict(self.rates).get(currency, np.nan)


def exchange_of(home: str, in_use: tuple[str, ...], table: Table) -> Exchange:
    rates = {row["currency"]: row["rate"] for row in table.rows()}
    if not home:
        # With no setting, the plan's currency is the one that needs no rate.
        unconverted = [currency for currency in in_use if rates.get(currency, 1.0) == 1.0]
        home = unconverted[0] if len(unconverted) == 1 else ""
    if rates.get(home, 1.0) != 1.0:
        cause = f"{home} is the plan's own currency, so its rate must be 1."
        remedy = f"Give each rate as the worth of one unit of the other currency in {home}."
        raise InputError(table.problem("error", list(rates).index(home), "rate", cause, remedy))
    return Exchange(home, tuple(sorted(rates.items())))


def checked_scope(scope: Scope, entities: tuple[str, ...], currencies: tuple[str, ...]) -> Scope:
    """The scope in the plan's own spelling."""

    def spelled(name: str, known: tuple[str, ...], what: str) -> str:
        found = next((each for each in known if name_key(each) == name_key(name)), None)
        if name and found is None:
            raise refusal(f"The plan has no {what} {quoted(name)}.", f"It has {listed(known, 20) or 'none'}.")
        return found or ""

    return Scope(spelled(scope.entity, entities, "entity"), spelled(scope.currency, currencies, "currency"))


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows of a table that are in a scope. Amounts come converted to the scope's currency."""

    table: Table
    rows: Ints
    exchange_rate: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def own(self, of_rows: NDArray[Any]) -> NDArray[Any]:
        """From a value for each row of the table, those of the rows in scope."""
        return of_rows if len(self.rows) == len(self.table) else picked(of_rows, self.rows)

    def numbers(self, column: str) -> Floats:
        return self.own(self.table.numbers(column))

    def amounts(self, column: str) -> Floats:
        numbers = self.numbers(column)
        return numbers * self.exchange_rate if self._converts and self.table.has(column) else numbers

    @cached_property
    def _converts(self) -> bool:
        return bool((self.exchange_rate != 1).any())

    def dates(self, column: str) -> Dates:
        return self.own(self.table.dates(column))

    def flags(self, column: str) -> Flags:
        """An empty cell is no."""
        return self.own(arrow.flags(self.table.data[column]))

    def choices(self, column: str) -> Codes:
        return self.own(self.table.choices(column))

    def value(self, at: int, column: str) -> str:
        return str(self.table.value(self.rows[at], column) or "")

    def problem(self, severity: Severity, at: int, column: str, cause: str, remedy: str = "") -> Problem:
        return self.table.problem(severity, self.rows[at], column, cause, remedy)


def select(table: Table, scope: Scope, exchange: Exchange) -> Selection:
    """Raises InputError rather than add two currencies without a rate."""
    chosen = np.ones(len(table), dtype=np.bool_)
    if scope.entity:
        entities = table.names("entity")
        chosen &= entities.codes == entities.code(scope.entity)
    currencies = table.names("currency")
    if scope.currency:
        chosen &= currencies.spread(
            [name == scope.currency for name in currencies.names], exchange.home == scope.currency
        )
        return Selection(table, np.flatnonzero(chosen), np.ones(np.count_nonzero(chosen)))
    if all(exchange.rate(name) == 1 for name in currencies.names):
        return Selection(table, rows := np.flatnonzero(chosen), repeated(1.0, len(rows)))
    rates = currencies.spread([exchange.rate(name) for name in currencies.names], 1.0)
    if (unknown := chosen & np.isnan(rates)).any():
        _, first = np.unique(currencies.codes[unknown], return_index=True)
        raise InputError(*(_no_rate(table, row, exchange.home) for row in np.flatnonzero(unknown)[first]))
    return Selection(table, np.flatnonzero(chosen), rates[chosen])


def _no_rate(table: Table, row: int, home: str) -> Problem:
    currency = table.value(row, "currency")
    remedy = (
        f"Add what one {currency} is worth in {home} to the exchange_rates table."
        if home
        else "Set the plan's currency, and give the others a rate in the exchange_rates table."
    )
    return table.problem("error", row, "currency", f"There is no exchange rate for {currency}.", remedy)
