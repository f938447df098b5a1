"""The balance sheet, and the part of deposits that insurance covers."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats, filled, repeated, share_of, sum_by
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
    deposits = whole.payable * whole.in_groups(DEPOSITS)
    stated = shares = whole.positions.amounts("insured")
    if is_stated := whole.positions.table.has("insured"):
        stated = np.minimum(stated, deposits)
        shares = np.where(np.isnan(stated), np.nan, share_of(filled(stated, 0), deposits))
    if limit is None:
        return shares
    if limit == 0:
        return filled(shares, 0)
    owner = whole.positions.table.name_groups("counterparty") + 1
    count = int(owner.max(initial=0)) + 1
    cover_left = np.maximum(limit - (sum_by(owner, filled(stated, 0), count) if is_stated else np.zeros(count)), 0)
    owners_share = np.minimum(share_of(cover_left, sum_by(owner, deposits * np.isnan(stated), count)), 1)
    owners_share[0] = np.nan  # a row with no counterparty may be one depositor or a pool of thousands
    return filled(shares, owners_share.take(owner))


def deposit_cover(book: Book, whole: Book | None, limit: float | None) -> Cover:
    """`whole` is the book of the whole plan. Without it, no cover can be known."""
    deposits = book.payable * book.in_groups(DEPOSITS)
    share = book.positions.own(insured_shares(whole, limit)) if whole is not None else repeated(np.nan, len(book))
    insured, unknown = deposits * np.fmax(share, 0), deposits * np.isnan(share)
    return Cover(insured, deposits - insured - unknown, unknown)
