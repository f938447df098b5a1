"""Warnings about positions that can be counted, but probably not as the user meant."""

from collections.abc import Iterator

import numpy as np

from ebbtide.core.arrays import Flags, Floats
from ebbtide.core.formats import number_text
from ebbtide.core.names import counted
from ebbtide.core.problems import Problem
from ebbtide.flows.balance_sheet import BalanceSheet, Cover
from ebbtide.flows.book import Book
from ebbtide.flows.terms import ANNUITY, BULLET, BookTerms, View, can_pay
from ebbtide.plan.builtin import ASSETS, LIABILITIES, Group

_HALF_A_CENT = 0.005


def _warn(
    book: Book, rows: Flags, column: str, fault: str, outcome: str, amounts: Floats | None = None
) -> list[Problem]:
    """One warning for all the rows, placed at the first."""
    if not rows.any():
        return []
    total = number_text((book.balance if amounts is None else amounts)[rows].sum())
    cause = f"{fault}: {counted(int(rows.sum()), 'position')}, {total} in all."
    return [book.positions.problem("warning", int(rows.argmax()), column, cause, outcome)]


def _faults(terms: BookTerms) -> Iterator[tuple[Flags, str, str, str]]:
    book, timeline = terms.book, terms.timeline
    positions, balance = book.positions, book.balance
    asset, cash = book.in_groups(ASSETS), book.in_groups({Group.CASH})
    overdue = terms.is_overdue & can_pay(book) & (balance != 0)
    maturity, dated = terms.maturity, terms.is_dated
    yield (
        book.in_groups(LIABILITIES) & (balance < 0), "balance", "Negative deposits or borrowing",
        "They do not lower any outflow. Balances are positive on both sides of the balance sheet.",
    )  # fmt: skip
    yield (
        asset & dated & (balance < 0), "balance", "Negative assets with a maturity",
        "Their payments lower the ladder's sources.",
    )  # fmt: skip
    yield overdue & asset, "maturity", "Overdue assets", "They bring in nothing and are no collateral."
    yield overdue & ~asset, "maturity", "Overdue liabilities", "They fall due on day 1."
    yield (
        cash & (maturity > timeline.origin), "maturity", "Cash with a maturity",
        "It counts as cash today. If it is locked up, make it an interbank loan.",
    )  # fmt: skip
    yield (
        cash & (positions.numbers("pledged") > 0), "pledged", "Cash that is pledged",
        "It counts as cash today. Raise the minimum cash by the part that cannot be used.",
    )  # fmt: skip
    yield (
        book.in_groups({Group.GUARANTEE}) & (balance != 0), "balance", "Guarantees with a balance",
        "Only their undrawn amount counts: put the amount there.",
    )  # fmt: skip
    yield (
        ~dated & (positions.choices("repayment") > BULLET) & (balance != 0), "maturity", "Instalments with no maturity",
        "No instalments can be scheduled without one.",
    )  # fmt: skip
    yield (
        book.where(lambda product: product.like == "retail_term") & ~dated & (balance > 0), "maturity",
        "Term deposits with no maturity", "They never fall due in the plan ladder.",
    )  # fmt: skip
    for column in filter(positions.table.has, ("pledged", "insured", "balloon")):
        excess = positions.amounts(column) - np.abs(balance)
        yield excess > _HALF_A_CENT, column, f"The {column} amount is above the balance", "The balance is used instead."

    if not positions.table.has("payment"):
        return
    paying = np.zeros(len(book), dtype=np.bool_)
    paying[terms.in_view(View.CONTRACTUAL).position] = True
    interest = book.payable * terms.rate * terms.months / 12
    yield (
        paying & (terms.repayment == ANNUITY) & (terms.payment < interest * 0.97), "payment",
        "The payment is less than the interest", "The balance grows until maturity. Check the payment and frequency.",
    )  # fmt: skip
    yield (
        paying & (terms.repayment == BULLET) & (terms.payment > interest * 1.1), "repayment",
        "A payment is given, but the repayment is a bullet",
        "The payment is not used. Set repayment to annuity if it pays by instalments.",
    )  # fmt: skip


def book_warnings(terms: BookTerms) -> tuple[Problem, ...]:
    book, outcome = terms.book, "Each is counted. Check that no rows were loaded twice."
    problems = [problem for fault in _faults(terms) for problem in _warn(book, *fault)]
    repeats = book.positions.own(book.positions.table.repeats("id"))
    return (*problems, *_warn(book, repeats, "id", "An id is used again", outcome))


def balance_warnings(sheet: BalanceSheet) -> list[Problem]:
    difference = sheet.assets - sheet.liabilities - sheet.equity
    if abs(difference) < max(_HALF_A_CENT, 1e-12 * abs(sheet.assets)):
        return []
    cause = (
        f"The balance sheet does not balance: assets are {number_text(sheet.assets)}, liabilities and equity "
        f"{number_text(sheet.liabilities + sheet.equity)}, a difference of {number_text(difference)}."
    )
    remedy = "Check that no positions are missing."
    if difference > 0 and any(product.name in ("common_stock", "preferred_stock") for product in sheet.book.products):
        remedy += " Common and preferred stock are shares that you hold: make your own capital like equity."
    return [Problem(severity="warning", cause=cause, remedy=remedy, table="positions")]


def cover_warnings(book: Book, cover: Cover) -> list[Problem]:
    outcome = "The cover limit is for each depositor: fill in counterparty, or insured."
    return _warn(book, cover.unknown > 0, "counterparty", "The insured part cannot be known", outcome, cover.unknown)
