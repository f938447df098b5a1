"""Monthly liquidity needs: the change in loans, plus that in required reserves, less that in deposits."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Dates, Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.months import month_ends_after
from ebbtide.flows.book import Book
from ebbtide.forecast.paths import Path
from ebbtide.plan.products import Product

MONTHS = 12


@dataclass(frozen=True, eq=False)
class Move:
    """One tied product's change since the plan's date, at each month end."""

    product: Product
    series: str
    balance: float
    change: Floats
    reserves: Floats


@dataclass(frozen=True, eq=False)
class Needs:
    dates: Dates
    moves: tuple[Move, ...]
    lower: Floats
    upper: Floats

    @property
    def loans(self) -> Floats:
        return sum((move.change for move in self.moves if move.product.is_asset), np.zeros(MONTHS))

    @property
    def deposits(self) -> Floats:
        return sum((move.change for move in self.moves if not move.product.is_asset), np.zeros(MONTHS))

    @property
    def reserves(self) -> Floats:
        return sum((move.reserves for move in self.moves), np.zeros(MONTHS))

    @property
    def need(self) -> Floats:
        return self.loans + self.reserves - self.deposits


def monthly_needs(book: Book, paths: tuple[Path | None, ...], timeline: Timeline, reserve_ratio: float) -> Needs:
    """`paths` has an entry for each of the book's products. The band takes different series as independent."""
    dates = month_ends_after(timeline.as_of, MONTHS)
    days, moves = timeline.days(dates), []
    exposure: dict[Path, float] = {}
    for product, balance, path in zip(book.products, book.by_product(book.payable), paths, strict=True):
        if path:
            held = reserve_ratio / 100 * product.is_transaction_account
            change = balance * path.growth.by_day[days]
            moves.append(Move(product, path.growth.series, float(balance), change, change * held))
            exposure[path] = exposure.get(path, 0) + balance * (1 if product.is_asset else held - 1)
    need = Needs(dates, tuple(moves), np.zeros(0), np.zeros(0)).need
    swings = [
        np.sort([size * (edge - path.growth.by_day)[days] for edge in (path.lower, path.upper)], axis=0)
        for path, size in exposure.items()
    ]
    down, up = np.sqrt(sum((swing**2 for swing in swings), np.zeros((2, MONTHS))))
    return Needs(dates, tuple(moves), need - down, need + up)
