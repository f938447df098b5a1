"""The words of a heading, whatever their order and however they are shortened."""

import re
from functools import lru_cache

from ebbtide.core.names import loose_key

_SHORT = {
    "account": "acct acc", "amortisation": "amort amortization", "amount": "amt", "balance": "bal balances",
    "currency": "ccy", "current": "cur curr", "date": "dt", "description": "desc", "frequency": "freq",
    "instalment": "installment", "interest": "int", "market": "mkt", "maturity": "mat", "number": "no nbr num",
    "original": "orig", "outstanding": "os outst", "payment": "pmt pymt", "principal": "prin", "product": "prod",
    "rate": "rt", "utilised": "utilized", "utilisation": "utilization", "value": "val",
}  # fmt: skip
_IN_FULL = {short: word for word, shorts in _SHORT.items() for short in shorts.split()}
OTHER_THAN_TODAYS = frozenset(
    ("original", "initial", "opening", "beginning", "previous", "prior", "last", "next", "first", "penalty",
     "default", "average", "avg", "minimum", "min", "maximum", "max", "budget", "paid", "fx", "exchange")
)  # fmt: skip
"""Words that make a heading mean something else: an original balance is not the balance."""


@lru_cache(maxsize=4096)
def words_of(heading: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower().replace("o/s", "os")
    words = map(loose_key, re.findall(r"[^\W_]+", spaced))
    return frozenset(_IN_FULL.get(word, word) for word in words if word not in ("of", "the"))


def says_percent(heading: str) -> bool:
    return "%" in heading or not words_of(heading).isdisjoint(("pct", "percent", "percentage"))
