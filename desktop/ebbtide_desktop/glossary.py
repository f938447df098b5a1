"""What the window's words mean, from `glossary.toml`."""

import re
from collections.abc import Mapping
from functools import cache

from ebbtide.core.resources import resource_values

_MOST_TERMS = 3


def _key(label: str) -> str:
    return re.sub(r"\d+", "#", " ".join(label.replace("&&", "&").casefold().split()))


def _spelled_out(entries: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """By each spelling, the first spelling and the meaning."""
    return {_key(each): (names.split(" | ")[0], text) for names, text in entries.items() for each in names.split(" | ")}


@cache
def _labels(page: str) -> dict[str, tuple[str, str]]:
    labels = resource_values("glossary")["labels"]
    return _spelled_out(labels["any"]) | _spelled_out(labels.get(page, {}))


@cache
def _rows() -> dict[str, tuple[str, str]]:
    return _spelled_out(resource_values("glossary")["rows"])


@cache
def _terms() -> tuple[dict[str, tuple[str, str]], re.Pattern[str]]:
    terms = _spelled_out(resource_values("glossary")["terms"])
    longest_first = "|".join(map(re.escape, sorted(terms, key=len, reverse=True)))
    return terms, re.compile(rf"(?<![\w-])({longest_first})(?![\w-])")


def _terms_in(key: str) -> str:
    terms, pattern = _terms()
    found = list(dict.fromkeys(terms[each] for each in pattern.findall(key)))
    return "\n".join(f"{name}: {text}" for name, text in found[:_MOST_TERMS])


def meaning_of(label: str, page: str = "") -> str:
    """Of a heading, a tab or a control: that of the whole label, or else of the terms in it. Empty if it has none."""
    whole = _labels(page).get(key := _key(label)) or _terms()[0].get(key)
    return whole[1] if whole else _terms_in(key)


def meaning_of_row(label: str, has_terms: bool) -> str:
    whole = _rows().get(key := _key(label)) or _terms()[0].get(key)
    return whole[1] if whole else _terms_in(key) if has_terms else ""
