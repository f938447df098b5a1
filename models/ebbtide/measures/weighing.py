"""A rule set as one plan applies it, and the weighted amounts that ratios are made of."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ebbtide.core.formats import number_text
from ebbtide.core.names import quoted, suggestion
from ebbtide.core.problems import InputError, Problem
from ebbtide.measures.cohorts import Cohort, Portion, Trace
from ebbtide.plan.builtin import Assumptions
from ebbtide.plan.products import Catalog, Product, assumptions_of
from ebbtide.plan.rules import LevelRule, Line, RuleSet
from ebbtide.plan.scope import Selection
from ebbtide.plan.table import Table

AnyLine = TypeVar("AnyLine", bound=Line)
UNCOVERED = "No rule covers it"


@dataclass(frozen=True, eq=False)
class Weighed:
    """An amount of one cohort, or of one planned flow, under one line of the rules."""

    line: str
    subject: str
    amount: float
    factor: float
    """In percent."""
    basis: str
    """The rule's reference, or why it is not followed."""
    section: str = ""
    band: int = 0
    is_override: bool = False
    table: Selection | None = None
    trace: Trace | None = None
    product: str = ""

    @property
    def weighted(self) -> float:
        return self.amount * self.factor / 100


def weighted_sum(pieces: Iterable[Weighed]) -> float:
    return math.fsum(piece.weighted for piece in pieces)


def percent_of(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 0 else math.nan


def piece_of(
    cohort: Cohort, line: str, found: tuple[float, Trace | None], factor: float, basis: str, section: str = ""
) -> Weighed:
    portion = f", {cohort.portion}" * (cohort.portion is not Portion.PLAIN)
    table = cohort.members.book.positions if cohort.members else None
    return Weighed(
        line,
        cohort.product.label + portion,
        found[0],
        factor,
        basis,
        section,
        table=table,
        trace=found[1],
        product=cohort.product.label,
    )


def basis_of(line: Line) -> str:
    return f"{line.reference}{', assumed' * line.assumed}".removeprefix(", ") or "The rule set"


def is_among(product: Product, names: Sequence[str]) -> bool:
    return any(map(product.answers_to, names))


@dataclass(frozen=True, eq=False)
class Rulebook:
    rules: RuleSet
    catalog: Catalog
    products: Table
    outflow_adjustment: float

    def __post_init__(self) -> None:
        known = [product.name for product in self.catalog.products]
        if unknown := [name for name in dict.fromkeys(self.rules.product_names()) if not self.catalog.find(name)]:
            faults = [(f"The rule set names {quoted(name)}, which is no product.", name) for name in unknown]
            raise InputError(
                *(
                    Problem(severity="error", cause=cause, remedy=suggestion(name, known).strip(), table="settings")
                    for cause, name in faults
                )
            )

    @property
    def adjustment(self) -> float:
        return self.outflow_adjustment if self.rules.adjustable else 100.0

    @cached_property
    def _assumed(self) -> dict[Product, Assumptions]:
        return dict(zip(self.catalog.products, assumptions_of(self.products, self.catalog.products), strict=True))

    def assumed(self, product: Product) -> Assumptions:
        return self._assumed.get(product) or Assumptions()

    @cached_property
    def _usual_levels(self) -> dict[Product, LevelRule | None]:
        return {}

    def _usual_level(self, product: Product) -> LevelRule | None:
        if product not in self._usual_levels:
            levels = self.rules.hqla.levels
            named = (each for each in levels if product.name != product.like and product.name in each.products)
            alike = (each for each in levels if is_among(product, each.products))
            self._usual_levels[product] = next(named, None) or next(alike, None)
        return self._usual_levels[product]

    def level(self, product: Product) -> LevelRule | None:
        if (own := self.assumed(product).hqla_level) is None:
            return self._usual_level(product)
        return next((each for each in self.rules.hqla.levels if each.level == own), None)

    def has_own_level(self, product: Product) -> bool:
        return self.level(product) is not self._usual_level(product)

    def _level_name(self, product: Product) -> str:
        return found.level if (found := self.level(product)) else "none"

    def line_for(self, cohort: Cohort, lines: Iterable[AnyLine]) -> AnyLine | None:
        covers = {"insured": (Portion.INSURED, Portion.WHOLLY_INSURED), "wholly_insured": (Portion.WHOLLY_INSURED,)}
        level, behind = self._level_name(cohort.product), cohort.collateral and self._level_name(cohort.collateral)
        for line in lines:
            if (
                (not line.products or is_among(cohort.product, line.products))
                and (not line.cover or cohort.portion in covers[line.cover])
                and line.term in (None, cohort.term)
                and (not line.levels or level in line.levels)
                and (not line.collateral or behind in line.collateral)
            ):
                return line
        return None


def warnings_about(pieces: Iterable[Weighed], column: str, fault: str, remedy: str) -> Iterator[Problem]:
    """One for each product, placed at its first position. `fault` has a place for the amount and the product."""
    by_subject: dict[str, list[Weighed]] = {}
    for piece in pieces:
        by_subject.setdefault(piece.subject, []).append(piece)
    for subject, (first, *others) in by_subject.items():
        if first.table and first.trace:
            amount = number_text(math.fsum(piece.amount for piece in (first, *others)))
            cause = fault.format(amount=amount, product=subject, factor=f"{first.factor:g}%")
            yield first.table.problem("warning", int(np.abs(first.trace()).argmax()), column, cause, remedy)
