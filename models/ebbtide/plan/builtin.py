"""The built-in products, read from `products.toml`."""

import re
import tomllib
from dataclasses import dataclass
from enum import StrEnum
from importlib.resources import files
from typing import Any

from ebbtide.core.names import nearest


class Group(StrEnum):
    CASH = "cash"
    SECURITY = "security"
    LOAN = "loan"
    OTHER_ASSET = "other_asset"
    CORE_DEPOSIT = "core_deposit"
    OTHER_DEPOSIT = "other_deposit"
    BORROWING = "borrowing"
    POLICY = "policy"
    OTHER_LIABILITY = "other_liability"
    EQUITY = "equity"
    GUARANTEE = "guarantee"


ASSETS = frozenset({Group.CASH, Group.SECURITY, Group.LOAN, Group.OTHER_ASSET})
DEPOSITS = frozenset({Group.CORE_DEPOSIT, Group.OTHER_DEPOSIT})
FUNDING = DEPOSITS | {Group.BORROWING}
LIABILITIES = FUNDING | {Group.POLICY, Group.OTHER_LIABILITY}


@dataclass(frozen=True)
class Assumptions:
    """What the desk assumes about a product. Each field is a column of the `products` table."""

    series: str = ""
    rollover: float = 0.0
    renewal_days: float = 365.0
    prepayment: float = 0.0
    draw_rate: float = 0.0
    hqla_level: str = "none"
    outflow_rate: float | None = None
    fire_sale: float = 0.0
    days_to_cash: float = 0.0


@dataclass(frozen=True)
class BuiltIn:
    name: str
    label: str
    group: Group
    transaction: bool
    words: str
    defaults: Assumptions


def _built_in(name: str, label: str, group: str, transaction: bool = False, words: str = "", **rest: Any) -> BuiltIn:
    return BuiltIn(name, label, Group(group), transaction, words, Assumptions(**rest))


_DECLARED = tomllib.loads(files("ebbtide_resources").joinpath("products.toml").read_text("utf-8"))
BUILT_IN = {name: _built_in(name, **fields) for name, fields in _DECLARED.items()}


def _stems(text: str) -> str:
    return " " + " ".join(word.removesuffix("s") for word in re.findall(r"[^\W_]+", text.casefold())) + " "


def likely_built_in(name: str) -> str | None:
    """A suggestion for the user to confirm: the product whose longest telling phrase is in the name."""
    phrases = [
        (len(_stems(phrase).split()), phrase.strip() not in ("loans", "deposits", "bonds"), product.name)
        for product in BUILT_IN.values()
        for phrase in [product.name, product.label, *product.words.split(",")]
        if phrase and _stems(phrase) in _stems(name)
    ]
    return max(phrases, key=lambda found: found[:2])[2] if phrases else nearest(name, BUILT_IN)
