"""Rule sets for the regulatory ratios. `rules/basel.toml` describes the format."""

import tomllib
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ebbtide.core.names import listed, name_key, quoted
from ebbtide.core.problems import InputError, Problem, refusal
from ebbtide.core.resources import resource_text
from ebbtide.plan.settings import Percent

SHIPPED = ("basel", "us", "apra")
Level = Literal["1", "2A", "2B", "2B-RMBS", "none"]
Term = Literal["open", "dated", "overdue"]
AmountKind = Literal["due", "later", "interest", "undrawn"]
Cap = Annotated[float, Field(ge=0, lt=100)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Line(_Part):
    line: str
    reference: str = ""
    assumed: bool = False
    products: tuple[str, ...] = ()
    cover: Literal["insured", "wholly_insured"] | None = None
    term: Term | None = None
    levels: tuple[Level, ...] = ()
    collateral: tuple[Level, ...] = ()


class RateLine(Line):
    rate: Percent
    section: str = "Other outflows"
    amounts: tuple[AmountKind, ...] = ("due", "interest")
    mismatch: Literal["dated", "all"] | None = None


class FactorLine(Line):
    factors: tuple[Percent, Percent, Percent]


class LevelRule(_Part):
    level: Literal["1", "2A", "2B", "2B-RMBS"]
    haircut: Percent
    reference: str = ""
    products: tuple[str, ...] = ()


class StockRules(_Part):
    formula: Literal["basel", "us"]
    level_2_cap: Cap
    level_2b_cap: Cap
    less_reserves: bool = False
    unwinds: tuple[str, ...] = ()
    levels: tuple[LevelRule, ...]


class CoverageRules(_Part):
    minimum: float
    inflow_cap: Percent
    outflows: tuple[RateLine, ...]
    inflows: tuple[RateLine, ...]

    @property
    def has_add_on(self) -> bool:
        return any(line.mismatch for line in self.outflows)


class StableFundingRules(_Part):
    minimum: float
    encumbered: tuple[Percent, Percent, Percent]
    available: tuple[FactorLine, ...]
    required: tuple[FactorLine, ...]
    undrawn: tuple[RateLine, ...]


class HoldingsRules(_Part):
    minimum: Percent
    reference: str = ""
    products: tuple[str, ...]
    business_days: int = Field(2, ge=0, le=20)
    placed: tuple[str, ...] = ()
    taken: tuple[str, ...] = ()


class RuleSet(_Part):
    name: str
    adjustable: bool = False
    notice_counts: bool = True
    hqla: StockRules
    lcr: CoverageRules
    nsfr: StableFundingRules
    holdings: HoldingsRules | None = None

    def product_names(self) -> Iterator[str]:
        lcr, nsfr = self.lcr, self.nsfr
        lines: tuple[Line, ...] = (*lcr.outflows, *lcr.inflows, *nsfr.available, *nsfr.required, *nsfr.undrawn)
        yield from (name for line in lines for name in line.products)
        yield from (name for level in self.hqla.levels for name in level.products)
        yield from self.hqla.unwinds
        yield from (*self.holdings.products, *self.holdings.placed, *self.holdings.taken) if self.holdings else ()


def shipped_text(name: str) -> str:
    if name_key(name) not in SHIPPED:
        remedy = f"Use {listed(SHIPPED, last='or')}, or load a TOML file of your own."
        raise refusal(f"There is no rule set {quoted(name)}.", remedy, table="settings")
    return resource_text(f"rules/{name_key(name)}.toml")


def _values(text: str, file: str) -> dict[str, Any]:
    try:
        own = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise refusal(f"The rule set is not valid TOML: {error}.", file=file) from None
    if not (parent := own.pop("extends", None)):
        return own
    values = _values(shipped_text(str(parent)), file) | {"name": f"Own, after {parent}"}
    for key, value in own.items():
        is_section = isinstance(value, dict) and isinstance(values.get(key), dict)
        values[key] = values[key] | value if is_section else value
    return values


@lru_cache(maxsize=8)
def rule_set(name: str, text: str = "") -> RuleSet:
    """A shipped one by its name, or else the user's own text."""
    try:
        return RuleSet.model_validate(_values(text or shipped_text(name), name))
    except ValidationError as error:
        faults = [fault for fault in error.errors() if fault["type"] != "too_short"]
        places = [", ".join(f"line {at + 1}" if isinstance(at, int) else at for at in f["loc"]) for f in faults]
        causes = [f"In the rule set, {place}: {fault['msg']}." for place, fault in zip(places, faults, strict=True)]
        raise InputError(*(Problem(severity="error", cause=cause, file=name) for cause in causes[:10])) from None
