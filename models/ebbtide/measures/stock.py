"""The stock of high-quality liquid assets: haircuts, the unwinding of short secured deals, and the two caps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.core.arrays import Flags
from ebbtide.funding.pools import collateral_values
from ebbtide.measures.cohorts import Cohort, Portion, total
from ebbtide.measures.weighing import Rulebook, Weighed, is_among, piece_of, weighted_sum
from ebbtide.plan.products import Product
from ebbtide.plan.rules import StockRules

TIERS = ("Level 1", "Level 2A", "Level 2B")
Tiers = tuple[float, float, float]


def basel_excess(rules: StockRules, amounts: Tiers) -> tuple[float, float]:
    """What is over the level 2B cap, and what is then over the level 2 cap."""
    (one, a, b), cap_2, cap_b = amounts, rules.level_2_cap, rules.level_2b_cap
    over_b = max(b - cap_b / (100 - cap_b) * (one + a), b - cap_b / (100 - cap_2) * one, 0)
    return over_b, max(a + b - over_b - cap_2 / (100 - cap_2) * one, 0)


def us_excess(rules: StockRules, amounts: Tiers) -> tuple[float, float]:
    (one, a, b), cap_2, cap_b = amounts, rules.level_2_cap, rules.level_2b_cap
    over_2 = max(a + b - round(cap_2 / (100 - cap_2), 4) * one, 0)
    return max(b - over_2 - round(cap_b / (100 - cap_b), 4) * (one + a), 0), over_2


def excess_over_caps(rules: StockRules, held: Tiers, adjusted: Tiers) -> tuple[float, float]:
    if rules.formula == "basel":
        return basel_excess(rules, adjusted)
    return max(us_excess(rules, held), us_excess(rules, adjusted), key=sum)


def _by_tier(pieces: Sequence[Weighed]) -> Tiers:
    one, a, b = (weighted_sum(piece for piece in pieces if piece.line == tier) for tier in TIERS)
    return one, a, b


@dataclass(frozen=True, eq=False)
class Stock:
    rules: StockRules
    held: tuple[Weighed, ...]
    """Unpledged, at market value. The factor is what the haircut leaves."""
    pledged: tuple[Weighed, ...]
    unwound: tuple[Weighed, ...]
    """What would come and go if the secured deals that end within 30 days ended today."""

    @property
    def tiers(self) -> Tiers:
        return _by_tier(self.held)

    @property
    def adjusted(self) -> Tiers:
        return _by_tier((*self.held, *self.unwound))

    @property
    def excess(self) -> tuple[float, float]:
        return excess_over_caps(self.rules, self.tiers, self.adjusted)

    @property
    def amount(self) -> float:
        return sum(self.tiers) - sum(self.excess)


def _leveled(book: Rulebook, product: Product, piece: Weighed) -> Iterator[Weighed]:
    if level := book.level(product):
        is_own = book.has_own_level(product)
        basis = f"Level {level.level}{' by the products table' * is_own}, {level.haircut:g}% haircut: {level.reference}"
        tier = TIERS[("1", "2A", "2B").index(level.level[:2])]
        yield replace(piece, line=tier, factor=100 - level.haircut, basis=basis, is_override=is_own)


def _unwound(book: Rulebook, cohort: Cohort, ending: Flags) -> Iterator[Weighed]:
    behind, sign, cash = cohort.collateral, 1 if cohort.product.is_asset else -1, float(cohort.principal @ ending)
    if behind and cash and book.level(behind) and is_among(cohort.product, book.rules.hqla.unwinds):
        yield Weighed(TIERS[0], f"{cohort.product.label}: cash", sign * cash, 100, "Unwound")
        value = -sign * float(cohort.backing @ ending)
        yield from _leveled(book, behind, Weighed("", f"{cohort.product.label}: {behind.label}", value, 0, ""))


def unmarked_collateral(cohorts: Sequence[Cohort], behind: Product) -> float:
    """What borrowings are secured on, beyond what is marked as pledged."""

    def is_marked(each: Cohort) -> bool:
        return each.portion is Portion.PLEDGED and (each.product.answers_to(behind.name) or each.collateral == behind)

    loans = (each for each in cohorts if each.collateral == behind and not each.product.is_asset)
    marked = total(filter(is_marked, cohorts), lambda each: each.collateral_value or each.market_value)
    return max(total(loans, lambda each: each.collateral_value) - marked, 0)


def _received(book: Rulebook, cohorts: Sequence[Cohort]) -> Iterator[tuple[bool, Weighed]]:
    """Collateral held against reverse repos, and whether it is pledged on. It is, if nothing else secures a loan."""
    lent = [each for each in cohorts if each.product.like == "reverse_repo" and not book.level(each.product)]
    for behind in dict.fromkeys(each.collateral for each in lent if each.collateral):
        own, subject = (
            [each for each in lent if each.collateral == behind and each.term != "overdue"],
            f"{behind.label} received",
        )
        for each in own:
            piece = piece_of(each, "", (each.collateral_value, each.traced(collateral_values)), 0, "")
            yield from (
                (each.portion is Portion.PLEDGED, p) for p in _leveled(book, behind, replace(piece, subject=subject))
            )
        free = total((each for each in own if each.portion is not Portion.PLEDGED), lambda each: each.collateral_value)
        if again := min(unmarked_collateral(cohorts, behind), free):
            for is_pledged, amount in ((False, -again), (True, again)):
                yield from (
                    (is_pledged, p)
                    for p in _leveled(book, behind, Weighed("", f"{subject}, pledged on", amount, 0, ""))
                )


def stock_of(book: Rulebook, cohorts: Sequence[Cohort], ending: Sequence[Flags], reserve_requirement: float) -> Stock:
    """`ending` marks, for each cohort, the days whose principal falls due within the 30."""
    found = [
        (cohort.portion is Portion.PLEDGED, piece)
        for cohort in cohorts
        if cohort.product.is_asset and cohort.term != "overdue"
        for piece in _leveled(
            book,
            cohort.product,
            piece_of(cohort, "", (cohort.market_value, cohort.traced(lambda book: book.market_value)), 0, ""),
        )
    ]
    found += _received(book, cohorts)
    held, pledged = ([piece for is_pledged, piece in found if is_pledged == wanted] for wanted in (False, True))
    if book.rules.hqla.less_reserves and reserve_requirement:
        most = weighted_sum(piece for piece in held if piece.line == TIERS[0])
        amount = -float(np.clip(reserve_requirement, 0, max(most, 0)))
        held.append(Weighed(TIERS[0], "Less the reserve balance requirement", amount, 100, "12 CFR 249.21(b)(1)"))
    unwound = [piece for cohort, days in zip(cohorts, ending, strict=True) for piece in _unwound(book, cohort, days)]
    return Stock(book.rules.hqla, tuple(held), tuple(pledged), tuple(unwound))
