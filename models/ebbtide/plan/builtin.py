"""The built-in products, read from `products.toml`."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ebbtide.core.names import nearest
from ebbtide.core.resources import resource_values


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
    hqla_level: str | None = None
    outflow_rate: float | None = None
    fire_sale: float = 0.0
    days_to_cash: float = 0.0
    mva_years: float = 0.0


@dataclass(frozen=True)
class BuiltIn:
    name: str
    label: str
    group: Group
    transaction: bool
    words: str
    provider: str
    defaults: Assumptions


def _built_in(
    name: str, label: str, group: str, transaction: bool = False, words: str = "", provider: str = "", **rest: Any
) -> BuiltIn:
    return BuiltIn(name, label, Group(group), transaction, words, provider, Assumptions(**rest))


_DECLARED = resource_values("products")
BUILT_IN = {name: _built_in(name, **fields) for name, fields in _DECLARED.items()}


def _stems(text: str) -> list[str]:
    return [word.removesuffix("s") for word in re.findall(r"[^\W_]+", text.casefold())]


# Outside a product's own phrase, each of these can put a name on the other side: "loans from", "deposits with".
_TURNING = _stems(
    "from with due sold bought purchased received posted placed issued payable receivable borrowed lent owed "
    "collateral commitments unfunded undrawn unused stock liability liabilities obligations banks own short"
)
_ASSET_WORDS = _stems("held owned assets investment afs htm portfolio")
_BESIDE_CASH = _stems("and in on at the of hand balances account equivalents petty branch atm teller notes bank")
_BUSINESSES = dict.fromkeys(_stems("business commercial sme"), "small_business_deposit") | {
    "corporate": "corporate_deposit"
}
_VAGUE = (["loan"], ["deposit"], ["bond"])


def _side(product: BuiltIn) -> object:
    return next((side for side in (ASSETS, LIABILITIES) if product.group in side), product.group)


def _phrases_in(words: list[str]) -> list[tuple[set[int], BuiltIn]]:
    """The places of each telling phrase that is not just part of a longer one, with its product."""
    found = [
        (set(range(at, at + len(phrase))), product)
        for product in BUILT_IN.values()
        for phrase in map(_stems, [product.name, product.label, *product.words.split(",")])
        for at in range(len(words))
        if phrase and words[at : at + len(phrase)] == phrase
    ]
    return [(places, product) for places, product in found if not any(places < other for other, _ in found)]


def likely_built_in(name: str) -> str | None:
    """A suggestion for the user to confirm; none unless every word of the name points to one side."""
    words = _stems(name.replace("-", " ").casefold().replace("short term", "").replace("held to maturity", "htm"))
    if not (found := _phrases_in(words)):
        misspelt = nearest(name, [each.name for each in BUILT_IN.values() if each.group is not Group.CASH])
        return misspelt if misspelt and abs(len(misspelt) - len(name)) <= 1 else None
    others = {word for at, word in enumerate(words) if not any(at in places for places, _ in found)}
    sides = {_side(product) for _, product in found} | ({ASSETS} if others.intersection(_ASSET_WORDS) else set())
    if len(sides) > 1 or others.intersection(_TURNING):
        return None
    is_cash = [product.group is Group.CASH for _, product in found]
    if any(is_cash) and (not all(is_cash) or others.difference(_BESIDE_CASH)):
        return None

    def merit(each: tuple[set[int], BuiltIn]) -> tuple[int, bool]:
        return len(each[0]), [words[at] for at in each[0]] not in _VAGUE

    best = max(found, key=merit)[1]
    holder = next((name for word, name in _BUSINESSES.items() if word in others), None)
    return holder if holder and best.provider == "household" else best.name
