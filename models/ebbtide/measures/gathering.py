"""Gathers a book into its cohorts."""

from typing import Any

import numpy as np

from ebbtide.core.arrays import Floats, filled, ranked, share_of, sum_by
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.book import Book
from ebbtide.flows.day_sums import Tally, day_sums
from ebbtide.flows.terms import BookTerms, can_pay
from ebbtide.funding.pools import collateral_values
from ebbtide.measures.cohorts import Cohort, Entries, Members, Portion, carried
from ebbtide.plan.builtin import ASSETS, FUNDING
from ebbtide.plan.products import Catalog
from ebbtide.plan.rules import Term

_TERMS: tuple[Term, ...] = ("open", "dated", "overdue")
_CLOSE_ENOUGH = 1e-9
_LONGEST_PLEDGE = 733  # a year or more, on every day that is projected
_PLEDGED = list(Portion).index(Portion.PLEDGED)


def _marked_shares(book: Book, cover: Cover) -> Floats:
    """The pledged share of an asset, or the insured share of a deposit."""
    marked = share_of(cover.insured, book.payable)
    if book.positions.table.has("pledged"):
        marked += book.pledged_share * book.in_groups(ASSETS)
    return np.maximum(marked, marked > 1 - _CLOSE_ENOUGH)


def _split(terms: BookTerms, marked: Floats, reach: int) -> tuple[Entries, list[dict[str, int]]]:
    """Also, for each cohort, what its members have in common."""
    book, positions, table = terms.book, terms.book.positions, terms.book.positions.table
    traits: dict[str, tuple[Any, int]] = {
        "product": (book.product, len(book.products)),
        "term": ((terms.is_dated.view(np.int8) + terms.is_overdue) * can_pay(book), len(_TERMS)),
    }
    if table.has("notice"):
        notice = np.minimum(filled(positions.numbers("notice"), -1), reach + 1).astype(np.int64)
        traits["notice"] = (notice + 1) * book.in_groups(FUNDING), reach + 3
    if table.has("collateral"):
        behind = table.names("collateral")
        traits["collateral"] = positions.own(behind.codes) + 1, len(behind.names) + 1
    key = np.zeros(len(book), np.int64)
    for values, count in traits.values():
        key *= count
        key += values

    is_asset, is_whole, portions = book.in_groups(ASSETS), marked == 1, len(Portion)
    marked_as: Any = np.maximum(is_asset * np.int8(_PLEDGED), is_whole + np.int8(1))
    if table.has("pledged_until"):
        until, portions = positions.dates("pledged_until"), portions + _LONGEST_PLEDGE + 1
        marked_as = marked_as + (np.clip(terms.timeline.days(until), 0, _LONGEST_PLEDGE) + 1) * (
            is_asset & ~np.isnat(until)
        )
    key *= portions
    partly = np.flatnonzero((marked > 0) & ~is_whole)
    distinct, _, cohort = ranked(np.append(key + marked_as * is_whole, key[partly] + marked_as[partly]))
    share = np.append(1 - marked + is_whole, marked[partly])
    shape = [*(count for _, count in traits.values()), portions]
    common = [
        dict(zip([*traits, "portion"], map(int, np.unravel_index(each, shape)), strict=True)) for each in distinct
    ]
    return Entries(np.append(np.arange(len(book)), partly), share, cohort), common


def cohorts_of(book_terms: BookTerms, cover: Cover, catalog: Catalog, reach: int) -> tuple[Cohort, ...]:
    book, terms, table = book_terms.book, book_terms.in_view(None), book_terms.book.positions.table
    entries, common = _split(book_terms, _marked_shares(book, cover), reach)
    balance = carried(book)
    values = {} if np.array_equal(worth := book.market_value, balance) else {"value": worth}
    if table.has("collateral"):
        values["backing"] = collateral_values(book) * ~book.positions.own(table.empty_cells("collateral"))

    term_of = np.full(len(book), -1)
    term_of[terms.position] = np.arange(len(terms))
    is_paying = (term_of := term_of.take(entries.position)) >= 0
    paying = np.flatnonzero(is_paying)
    own, share = terms.take(term_of.take(paying)), entries.share.take(paying)
    tallies = [Tally("principal", share), Tally("interest", share)]
    tallies += [Tally("principal", share * own.own(each) / own.balance) for each in values.values()]
    principal, interest, *others = day_sums(own, reach, entries.cohort.take(paying), len(common), tallies, as_due=True)

    def summed(amounts: Floats, shares: Floats) -> Floats:
        return sum_by(entries.cohort, amounts.take(entries.position) * shares, len(common))

    interest[:, -1], unscheduled = 0, entries.share * ~is_paying
    for sums, amounts in zip((principal, *others), (balance, *values.values()), strict=True):
        sums[:, -1] += summed(amounts, unscheduled)
    valued = dict(zip(values, others, strict=True))
    value, backing = valued.get("value", principal), valued.get("backing", np.zeros_like(principal))
    undrawn = summed(book.undrawn, entries.share) if table.has("undrawn") else np.zeros(len(common))

    def made(at: int, product: int, term: int, portion: int, notice: int = 0, collateral: int = 0) -> Cohort:
        return Cohort(
            book.products[product],
            *(principal[at], interest[at], value[at], backing[at]),
            _TERMS[term],
            list(Portion)[min(portion, _PLEDGED)],
            notice - 1 if notice else None,
            catalog.find(table.names("collateral").names[collateral - 1]) if collateral else None,
            portion - _PLEDGED - 1 if portion > _PLEDGED else None,
            float(undrawn[at]),
            Members(terms, entries, at),
        )

    return tuple(made(at, **each) for at, each in enumerate(common))
