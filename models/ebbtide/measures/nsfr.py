"""The net stable funding ratio."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ebbtide.core.arrays import Floats, Ints, share_of, sum_by
from ebbtide.core.problems import Problem
from ebbtide.measures.cohorts import BANDS, Cohort, Portion, band_starts, total
from ebbtide.measures.weighing import (
    UNCOVERED,
    Rulebook,
    Weighed,
    basis_of,
    percent_of,
    piece_of,
    warnings_about,
    weighted_sum,
)
from ebbtide.plan.builtin import Group
from ebbtide.plan.products import Product
from ebbtide.plan.rules import FactorLine

_PLEDGED_FOR = ("Pledged for under 6 months", "Pledged for 6 to 12 months", "Pledged for a year or more")
_NO_END = "Pledged, with no known end"
_SLACK = 1.05
"""Lenders hold a little more collateral than they need, and prices move: so much is taken to end with the loans."""


@dataclass(frozen=True, eq=False)
class StableFunding:
    book: Rulebook
    funding: tuple[Weighed, ...]
    assets: tuple[Weighed, ...]

    @property
    def available(self) -> float:
        return weighted_sum(self.funding)

    @property
    def required(self) -> float:
        return weighted_sum(self.assets) * self.book.adjustment / 100

    @property
    def ratio(self) -> float:
        return percent_of(self.available, self.required)

    def warnings(self) -> Iterator[Problem]:
        uncovered = (piece for piece in (*self.funding, *self.assets) if piece.line == UNCOVERED)
        fault = "No rule of the NSFR covers {amount} of {product}, so its factor is {factor}."
        yield from warnings_about(uncovered, "product", fault, "Check what its product is like.")
        fault = "The NSFR takes {amount} of {product} to stay so for a year or more: no borrowing explains it."
        remedy = "Fill in pledged_until, or the collateral and collateral_value of the borrowing."
        yield from warnings_about((each for each in self.assets if each.line == _NO_END), "pledged", fault, remedy)


def _bands(cohort: Cohort, starts: Ints, notice_counts: bool = True) -> Ints:
    """Each instalment has its own maturity. An asset with none is in the last band."""
    return np.searchsorted(starts, cohort.earliest_days(notice_counts), "right")


def _pieces(cohort: Cohort, line: FactorLine | None, bands: Ints, cautious: float) -> Iterator[Weighed]:
    for band in range(len(BANDS)):
        if (found := cohort.paying(bands == band))[0]:
            name, basis = (line.line, basis_of(line)) if line else (UNCOVERED, "The cautious factor")
            yield replace(piece_of(cohort, name, found, line.factors[band] if line else cautious, basis), band=band)


def _pledge_ends(cohorts: Sequence[Cohort], starts: Ints) -> dict[Product, Floats]:
    """For each product's pledges that state no end: the share that ends in each band, and last the unexplained."""
    pledged = [cohort for cohort in cohorts if cohort.portion is Portion.PLEDGED and cohort.pledged_days is None]
    worth = {
        c.product: total((d for d in pledged if d.product == c.product), lambda d: d.market_value) for c in pledged
    }
    claimed = {product: np.zeros(len(BANDS)) for product in worth}
    for loan in (each for each in cohorts if each.collateral and not each.product.is_asset and each.balance):
        assert loan.collateral
        # The lender may let it run to its maturity, so notice does not shorten a pledge.
        bands = _bands(loan if loan.term == "open" else replace(loan, notice=None), starts)
        ending = sum_by(bands, loan.backing, len(BANDS))
        behind = {product: value for product, value in worth.items() if product.answers_to(loan.collateral.name)}
        for product, value in behind.items():
            claimed[product] += ending * value / (sum(behind.values()) or 1)

    def shares(product: Product) -> Floats:
        whole = claimed[product].sum() if worth[product] <= claimed[product].sum() * _SLACK else worth[product]
        known = share_of(claimed[product], np.array(whole))
        return np.append(known, max(round(1 - known.sum(), 12), 0))

    return {product: shares(product) for product in worth}


def _encumbered(book: Rulebook, piece: Weighed, ends: Floats) -> Iterator[Weighed]:
    for at in np.flatnonzero(ends).tolist():
        share, least, whole = float(ends[at]), book.rules.nsfr.encumbered[min(at, 2)], piece.trace
        part = replace(piece, amount=piece.amount * share)
        part = replace(part, trace=(lambda t=whole, s=share: t() * s) if whole else None)  # type: ignore[misc]
        basis = f"Encumbered, in place of {piece.factor:g}% ({piece.basis})"
        yield (
            replace(part, line=(*_PLEDGED_FOR, _NO_END)[at], factor=least, basis=basis)
            if least > piece.factor
            else part
        )


def stable_funding_of(book: Rulebook, cohorts: Sequence[Cohort], as_of: date) -> StableFunding:
    rules, starts = book.rules.nsfr, band_starts(as_of)
    pledges = _pledge_ends(cohorts, starts)
    funding: list[Weighed] = []
    assets: list[Weighed] = []
    for cohort in cohorts:
        bands = _bands(cohort, starts, book.rules.notice_counts)
        if cohort.product.is_asset:
            is_own = book.has_own_level(cohort.product) and cohort.product.group is not Group.CASH
            for piece in _pieces(cohort, book.line_for(cohort, rules.required), bands, 100):
                own = replace(piece, is_override=is_own, basis=piece.basis + ", at the products table's level" * is_own)
                if cohort.portion is not Portion.PLEDGED:
                    assets.append(own)
                else:
                    days = cohort.pledged_days
                    ends = (
                        pledges[cohort.product] if days is None else np.eye(4)[np.searchsorted(starts, days, "right")]
                    )
                    assets += _encumbered(book, own, ends)
        else:
            funding += _pieces(cohort, book.line_for(cohort, rules.available), bands, 0)
    for cohort in (each for each in cohorts if each.undrawn):
        line, found = book.line_for(cohort, rules.undrawn), (cohort.undrawn, cohort.traced(lambda book: book.undrawn))
        name, rate, basis = (line.line, line.rate, basis_of(line)) if line else (UNCOVERED, 100, "The cautious factor")
        assets.append(piece_of(cohort, name, found, rate, basis))
    return StableFunding(book, tuple(funding), tuple(assets))
