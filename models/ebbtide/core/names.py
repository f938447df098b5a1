"""Matching names the way people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Names match whatever their case, spaces or underscores. Punctuation counts: AA is not AA-."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def loose_key(name: str) -> str:
    """For headings and fixed choices, where punctuation and accents carry no meaning."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def plain_name(name: str) -> str:
    return name.replace("_", " ").capitalize()


def nearest(name: str, known: Iterable[str]) -> str | None:
    by_key = {loose_key(each): each for each in known}
    found = difflib.get_close_matches(loose_key(name), by_key, n=1, cutoff=0.75)
    return by_key[found[0]] if found else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    found = nearest(name, known)
    return f"Did you mean {quoted(found)}? " if found else ""


def quoted(text: str, longest: int = 60) -> str:
    text = " ".join(text.split())
    return f'"{text[:longest]}…"' if len(text) > longest else f'"{text}"'


def listed(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
