"""Finds a file's row of headings and matches them to a table's columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ebbtide.core.names import listed, loose_key, name_key, quoted
from ebbtide.files.grid import Grid, column_letter
from ebbtide.files.heading_words import OTHER_THAN_TODAYS, says_percent, words_of
from ebbtide.files.layout import named_headings
from ebbtide.files.numbers import CURRENCY_CODES
from ebbtide.files.stated import is_currency_or_unit
from ebbtide.plan.columns import Column, Kind

_QUALIFIER = re.compile(rf"\s*[(\[](.*)[)\]]\s*$|[\s_,]+(?:in[\s_])?({CURRENCY_CODES}|pct|percent)$", re.IGNORECASE)
_HARMLESS = re.compile(
    rf"(in)?({CURRENCY_CODES}|pct|percent|pa|days|date|[dmy]{{6,9}}|optional|required)?", re.IGNORECASE
)
_LETTER = re.compile(r"[^\W\d_]")


@dataclass
class Match:
    """`row` is the last row of the headings."""

    row: int
    texts: list[str]
    places: dict[str, int] = field(default_factory=dict)
    errors: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    rivals: set[int] = field(default_factory=set)
    """Unread columns that an error or a warning has already named."""
    height: int = 1
    ranks: dict[str, float] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return named_headings(self.texts)


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[str, str]:
    """A heading without a qualifier such as "(USD)", and that qualifier."""
    found = _QUALIFIER.search(text[:200])
    return (text[: found.start()], found[1] or found[2] or "") if found else (text, "")


@lru_cache(maxsize=256)
def _ranks_by_words(column: Column) -> dict[frozenset[str], int]:
    spellings = filter(loose_key, [column.name, *column.headings.split(",")])
    return {words_of(each): column.heading_ranks[loose_key(each)] for each in reversed(list(spellings))}


@lru_cache(maxsize=4096)
def _spellings(text: str) -> tuple[tuple[str, frozenset[str]], ...]:
    return tuple((loose_key(each), words_of(each)) for each in dict.fromkeys((text, _split(text)[0])))


def _rank(column: Column, text: str) -> float | None:
    """Lower is surer. A half is added where a qualifier had to be dropped."""
    for dropped, (key, words) in enumerate(_spellings(text)):
        if (rank := column.heading_ranks.get(key, _ranks_by_words(column).get(words))) is not None:
            if column.kind is Kind.AMOUNT and says_percent(text):
                return None
            is_another = dropped and words_of(_split(text)[1]) & OTHER_THAN_TODAYS  # "Balance (prior month)"
            return rank + dropped / 2 + (len(column.heading_ranks) if is_another else 0)
    return None


@lru_cache(maxsize=4096)
def _ranks_among(columns: tuple[Column, ...], text: str) -> list[tuple[float, int]]:
    return [(rank, order) for order, column in enumerate(columns) if (rank := _rank(column, text)) is not None]


def names_column(column: Column, text: str) -> bool:
    return _rank(column, text) is not None


def _place_of(wanted: str, match: Match) -> int | None:
    for known in (match.headings, match.texts):
        for key in (str, name_key):
            if len(found := [place for place, text in enumerate(known) if key(text) == key(wanted)]) == 1:
                return found[0]
    return next((place for place in range(len(match.texts)) if column_letter(place) == wanted), None)


def _matched(row: int, texts: list[str], columns: Sequence[Column], given: Mapping[str, str]) -> Match:
    match = Match(row, texts)
    for name, wanted in given.items():
        if wanted and (place := _place_of(wanted, match)) is not None:
            match.places[name] = place
            if says_percent(texts[place]) and any(c.name == name and c.kind is Kind.AMOUNT for c in columns):
                cause = f"{quoted(texts[place])} is headed as a percentage, but is read as an amount."
                match.warnings.append((cause, f"Give {name} as an amount."))
        elif wanted:
            remedy = f"The file has {listed(match.headings, 30)}."
            match.errors.append((f"No single column is headed {quoted(wanted)}, to read {name} from.", remedy))
    table = tuple(columns)
    found = sorted(
        (rank, order, place)
        for place, text in enumerate(texts)
        if _LETTER.search(text)
        for rank, order in _ranks_among(table, text)
        if table[order].name not in given
    )
    ranks = match.ranks
    for rank, order, place in found:
        name = columns[order].name
        if name not in match.places and place not in match.places.values():
            match.places[name], ranks[name] = place, rank
    for rank, order, place in found:
        name = columns[order].name
        if name in ranks:
            _check_choice(match, columns[order], place, rank, ranks[name])
    return match


def _check_choice(match: Match, column: Column, place: int, rank: float, best_rank: float) -> None:
    name, chosen = column.name, match.places[column.name]
    remedy = f'To choose one, say so with --map "{name}=HEADING", or give the column\'s letter.'
    if place == chosen:
        qualifier = _split(match.texts[place])[1]
        is_understood = column.kind is Kind.AMOUNT and is_currency_or_unit(qualifier)
        is_understood |= name == "term" and bool(re.search("day|week|month|year|yr", qualifier.lower()))
        if rank % 1 and not is_understood and not _HARMLESS.fullmatch(loose_key(qualifier)):
            cause = (
                f"{quoted(match.texts[place])} is read as {name} as it stands: {quoted(qualifier)} converts nothing."
            )
            match.warnings.append((cause, "Check that it is in the unit that the plan expects."))
    elif place not in match.places.values():
        both = f"{quoted(match.headings[chosen])} and {quoted(match.headings[place])}"
        if rank == best_rank:
            match.errors.append((f"Two columns could be {name}: {both}.", remedy))
            match.rivals.add(place)
        elif best_rank > 0 and column.required:
            match.warnings.append((f"Of {both}, the first is read as {name}.", remedy))
            match.rivals.add(place)


def names_a_table(texts: list[str], columns: Sequence[Column], needed: set[str]) -> bool:
    """Whether a row heads two or more columns, the needed ones among them."""
    places = _matched(0, texts, columns, {}).places
    return len(places) > 1 and needed <= set(places)


def _joined(grid: Grid, upper: int, keeps: Callable[[str, str], bool] = lambda _top, _bottom: True) -> list[str]:
    pairs = zip(grid.spread_row(upper), grid.row(upper + 1), strict=True)
    return [f"{top} {bottom}".strip() if top != bottom and keeps(top, bottom) else bottom for top, bottom in pairs]


def _changes_meaning(top: str, bottom: str) -> bool:
    """A word such as "Original" over "Balance" is part of the heading; "Terms" over "Rate", or a title, is not."""
    words = words_of(top) - {"payment", "due", "reset", "day", "month", "year", "period"}
    return bool(bottom and words) and words <= OTHER_THAN_TODAYS | {"current"}


def _with_rows_around(grid: Grid, row: int, columns: Sequence[Column], given: Mapping[str, str]) -> list[Match]:
    """The ways to read a row of headings with the rows above and below it, the likeliest first."""

    def pair(upper: int, texts: list[str]) -> Match:
        return replace(_matched(upper + 1, texts, columns, given), height=2)

    def is_merged_with_next(upper: int) -> bool:
        return any(each.top == upper < each.bottom for each in grid.merged)

    ways = [_matched(row, grid.row(row), columns, given)]
    if row and any(map(_changes_meaning, grid.spread_row(row - 1), grid.row(row))):
        ways = [pair(row - 1, _joined(grid, row - 1, _changes_meaning))]
    for upper in (row - 1, row):
        if not {upper, upper + 1} <= set(grid.top_rows):
            continue
        lower = [text for text in grid.row(upper + 1) if text]
        if any(re.match(r"[-+($]?\d", text) for text in lower):
            continue
        is_second_line = is_merged_with_next(row) or all(_changes_meaning(text, text) for text in lower)
        ways = [*([] if upper == row and is_second_line else ways), pair(upper, _joined(grid, upper))]
    return ways


def find_headings(grid: Grid, columns: Sequence[Column], given: Mapping[str, str]) -> Match:
    """The top row, or pair of rows, that names the most columns, the required ones first."""
    required = {column.name for column in columns if column.required}
    candidates = [_matched(row, grid.row(row), columns, given) for row in grid.top_rows]

    def score(match: Match) -> tuple[int, int]:
        return len(required & set(match.places)), len(match.places)

    ways = _with_rows_around(grid, max(candidates, key=score).row, columns, given)
    best = max(ways, key=lambda match: (*score(match), -sum(match.ranks.values())))
    # With nothing recognised, the first of the fullest rows is what the user will want to map.
    return best if best.places else max(candidates, key=lambda match: sum(map(bool, match.texts)))
