"""Finds a file's row of headings and matches them to a table's columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ebbtide.core.names import listed, loose_key, name_key, quoted
from ebbtide.files.grid import Grid, column_letter
from ebbtide.files.layout import named_headings
from ebbtide.files.numbers import CURRENCY_CODES
from ebbtide.plan.columns import Column

_QUALIFIER = re.compile(rf"\s*[(\[](.*)[)\]]\s*$|[\s_,]+(?:in[\s_])?({CURRENCY_CODES}|pct|percent)$", re.IGNORECASE)
_HARMLESS = re.compile(
    rf"(in)?({CURRENCY_CODES}|pct|percent|pa|days|date|[dmy]{{6,9}}|optional|required)?", re.IGNORECASE
)


@dataclass
class Match:
    """`row` is the last row of the headings."""

    row: int
    texts: list[str]
    places: dict[str, int] = field(default_factory=dict)
    errors: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        return named_headings(self.texts)


@lru_cache(maxsize=4096)
def _keys(text: str) -> tuple[str, str, str]:
    """A heading's key, its key without a qualifier such as "(USD)", and that qualifier."""
    found = _QUALIFIER.search(text[:200])
    return (
        loose_key(text),
        loose_key(text[: found.start()]) if found else "",
        (found[1] or found[2] or "") if found else "",
    )


def _rank(column: Column, text: str) -> float | None:
    whole, bare, _ = _keys(text)
    if whole in column.heading_ranks:
        return column.heading_ranks[whole]
    return column.heading_ranks[bare] + 0.5 if bare in column.heading_ranks else None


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
        elif wanted:
            remedy = f"The file has {listed(match.headings, 30)}."
            match.errors.append((f"No single column is headed {quoted(wanted)}, to read {name} from.", remedy))
    found = sorted(
        (rank, order, place)
        for order, column in enumerate(columns)
        for place, text in enumerate(texts)
        if text and column.name not in given and (rank := _rank(column, text)) is not None
    )
    ranks: dict[str, float] = {}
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
    remedy = f'Choose with --map "{name}=HEADING", or give the column\'s letter.'
    if place == chosen:
        qualifier = _keys(match.texts[place])[2]
        if rank % 1 and not _HARMLESS.fullmatch(loose_key(qualifier)):
            cause = (
                f"{quoted(match.texts[place])} is read as {name} as it stands: {quoted(qualifier)} converts nothing."
            )
            match.warnings.append((cause, "Check that it is in the unit that the plan expects."))
    elif place not in match.places.values():
        both = f"{quoted(match.headings[chosen])} and {quoted(match.headings[place])}"
        if rank == best_rank:
            match.errors.append((f"Two columns could be {name}: {both}.", remedy))
        elif best_rank > 0 and column.required:
            match.warnings.append((f"Of {both}, the first is read as {name}.", remedy))


def find_headings(grid: Grid, columns: Sequence[Column], given: Mapping[str, str]) -> Match:
    """The top row, or pair of rows, that names the most columns, the required ones first."""
    required = {column.name for column in columns if column.required}
    rows = {row: grid.row(row) for row in grid.top_rows}
    candidates = [_matched(row, texts, columns, given) for row, texts in rows.items()]

    def score(match: Match) -> tuple[int, int]:
        return len(required & set(match.places)), len(match.places)

    best = max(candidates, key=score)
    for upper in (best.row - 1, best.row):
        if upper in rows and upper + 1 in rows and not any(re.match(r"[-+($]?\d", text) for text in rows[upper + 1]):
            joined = [f"{top} {bottom}".strip() for top, bottom in zip(rows[upper], rows[upper + 1], strict=True)]
            candidates.append(_matched(upper + 1, joined, columns, given))
    best = max(candidates, key=score)
    # With nothing recognised, the first of the fullest rows is what the user will want to map.
    return best if best.places else max(candidates, key=lambda match: sum(map(bool, match.texts)))
