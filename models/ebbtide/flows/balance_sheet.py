"""The balance sheet, and the part of deposits that insurance covers."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats, filled, share_of, sum_by
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import ASSETS, DEPOSITS, LIABILITIES, Group


@dataclass(frozen=True, eq=False)
class BalanceSheet:
    book: Book
    by_product: Floats

    def total(self, groups: Collection[Group]) -> float:
        return float(self.by_product[[product.group in groups for product in self.book.products]].sum())

    @property
    def assets(self) -> float:
        return self.total(ASSETS)

    @property
    def liabilities(self) -> float:
        return self.total(LIABILITIES)

    @property
    def equity(self) -> float:
        return self.total({Group.EQUITY})

    @property
    def cash(self) -> float:
        return self.total({Group.CASH})


def balance_sheet(book: Book) -> BalanceSheet:
    return BalanceSheet(book, book.by_product(book.balance))


@dataclass(frozen=True, eq=False)
class Cover:
    """For each position of a book; the three add up to its deposits."""

    insured: Floats
    uninsured: Floats
    unknown: Floats


def insured_shares(whole: Book, limit: float | None) -> Floats:
    """The insured share of each deposit in the whole plan's book; NaN where it cannot be known.

    A depositor's cover, less what the `insured` column already uses, is shared pro rata by their other deposits.
    """
    deposits = np.where(whole.in_groups(DEPOSITS), whole.payable, 0)
    stated = np.minimum(whole.positions.amounts("insured"), deposits)
    shares = np.where(np.isnan(stated), np.nan, share_of(filled(stated, 0), deposits))
    if limit is None:
        return shares
    if limit == 0:
        return filled(shares, 0)
    depositors = whole.positions.table.names("counterparty")
    owner, count = depositors.codes + 1, len(depositors.names) + 1
    cover_left = np.maximum(limit - sum_by(owner, filled(stated, 0), count), 0)
    to_cover = sum_by(owner, np.where(np.isnan(stated), deposits, 0), count)
    owners_share = np.minimum(share_of(cover_left, to_cover), 1)
    owners_share[0] = np.nan  # a row with no counterparty may be one depositor or a pool of thousands
    return filled(shares, owners_share[owner])


def deposit_cover(book: Book, whole: Book | None, limit: float | None) -> Cover:
    """`whole` is the book of the whole plan. Without it, no cover can be known."""
    deposits = np.where(book.in_groups(DEPOSITS), book.payable, 0)
    share = insured_shares(whole, limit)[book.positions.rows] if whole is not None else np.full(len(book), np.nan)
    insured, unknown = deposits * filled(share, 0), np.where(np.isnan(share), deposits, 0)
    return Cover(insured, deposits - insured - unknown, unknown)
