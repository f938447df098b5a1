"""Gathers the positions that a scenario treats alike, so that its arithmetic runs on a few slices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints, filled, ranked, share_of
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.behaviour import Contracted
from ebbtide.flows.book import Book
from ebbtide.flows.scheduled import Scheduled
from ebbtide.plan.builtin import Group
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.stress.aiming import Aim
from ebbtide.stress.shocks import Shock


@dataclass(frozen=True, eq=False)
class Slice:
    """Positions of one product, or one part of each, that the same shocks hit."""

    place: int
    part: str
    shocks: tuple[Shock, ...]
    positions: Ints
    balance: float
    withdrawable: Floats
    undrawn: Floats
    shares: Floats
    """All three for each of its positions."""
    accrued: float
    """Interest that would be paid at maturity, and goes with whatever leaves early."""
    notice: int
    contracted: Contracted
    by_value: Contracted | None
    """Its maturities weighed by what each policy can withdraw, where that is not its balance."""


def part_shares(book: Book, cover: Cover) -> dict[str, Floats]:
    """Cover that cannot be known is taken to be none."""
    insured = share_of(cover.insured, book.payable)
    return {"all": np.ones(len(book)), "insured": insured, "uninsured": 1 - insured}


def _groups(keys: list[Ints | Flags], included: Flags) -> tuple[Ints, list[Ints]]:
    """Each position's group, -1 if it is left out, and each group's positions."""
    rows = np.flatnonzero(included)
    key = np.zeros(len(rows), dtype=np.int64)
    for each in keys:
        if key.max(initial=0) > 1 << 40:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (int(each.max(initial=0)) + 1) + each[rows]
    (distinct, _, place), group = ranked(key), np.full(len(included), -1)
    group[rows] = place
    order = np.argsort(place.astype(np.min_scalar_type(len(distinct))), kind="stable")  # short numbers sort quickest
    return group, np.split(rows[order], np.cumsum(np.bincount(place))[:-1]) if len(rows) else []


def slices_of(
    scheduled: Scheduled, aim: Aim, cover: Cover, shocks: tuple[Shock, ...], withdrawable: Floats, policies_wait: bool
) -> Iterator[Slice]:
    book, hits = scheduled.book, {shock: aim.positions(shock) for shock in shocks}

    def hit_by(chosen: Iterator[Shock]) -> Flags:
        return np.logical_or.reduce([np.zeros(len(book), np.bool_), *(hits[shock] for shock in chosen)])  # type: ignore[no-any-return]

    is_split, runs = (
        hit_by(s for s in shocks if s.part != "all"),
        hit_by(s for s in shocks if s.kind is ShockKind.RUNOFF),
    )
    notice = filled(book.positions.numbers("notice"), 0).astype(np.int64) * runs
    notice *= policies_wait | ~book.in_groups({Group.POLICY})
    undrawn = book.undrawn
    accrued = filled(book.positions.amounts("accrued"), 0) * aim.book.is_dated
    may_leave = aim.book.is_dated & hit_by(s for s in shocks if s.kind in (ShockKind.RUNOFF, ShockKind.LOANS))
    sizes = np.bincount(book.product, minlength=len(book.products))
    for part, share in part_shares(book, cover).items():
        own = [shock for shock in shocks if shock.part in ("all", part)]
        included = hit_by(iter(own)) & (share > 0) & (is_split == (part != "all"))
        group, members = _groups([book.product, notice, may_leave, *(hits[s] for s in own)], included)
        # A slice that is a whole product has its schedule already, and one that is only drawn on needs none.
        is_whole = [part == "all" and len(rows) == sizes[book.product[rows[0]]] for rows in members]
        needs_schedule = ~np.array([*is_whole, True])[group] & hit_by(s for s in own if s.kind is not ShockKind.DRAW)
        contracted = scheduled.of_groups(np.where(needs_schedule, group, -1), len(members), share)
        is_valued = [may_leave[rows[0]] and bool((withdrawable[rows] != book.payable[rows]).any()) for rows in members]
        valued = np.where(np.array([*is_valued, False])[group], group, -1)
        by_value = (
            scheduled.of_groups(valued, len(members), share * share_of(withdrawable, book.payable))
            if any(is_valued)
            else []
        )
        for at, rows in enumerate(members):
            place = int(book.product[rows[0]])
            yield Slice(
                place,
                part,
                tuple(shock for shock in own if hits[shock][rows[0]]),
                rows,
                float(book.payable[rows] @ share[rows]),
                withdrawable[rows] * share[rows],
                undrawn[rows] * share[rows],
                share[rows],
                float(accrued[rows] @ share[rows]),
                int(notice[rows[0]]),
                scheduled.of_product(place) if is_whole[at] else contracted[at],
                by_value[at] if is_valued[at] else None,
            )
