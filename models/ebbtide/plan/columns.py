"""What a table's declaration can say. The tables themselves are declared in `tables.py`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from ebbtide.core.names import listed, loose_key, plain_name, quoted, suggestion
from ebbtide.core.problems import refusal

LARGEST_NUMBER = 1e18
BANKS, INSURERS = ("bank",), ("life_insurer", "pc_insurer")


class Kind(StrEnum):
    TEXT = "text"
    PRODUCT = "product"
    CURRENCY = "currency"
    CHOICE = "choice"
    AMOUNT = "amount"
    NUMBER = "number"
    PERCENT = "percent"
    WHOLE = "whole number"
    DATE = "date"
    FLAG = "yes or no"

    @property
    def is_numeric(self) -> bool:
        return self in (Kind.AMOUNT, Kind.NUMBER, Kind.PERCENT, Kind.WHOLE)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind
    help: str
    required: bool = False
    headings: str = ""
    """Other headings that people's files give it, between commas, the surest first."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each choice, with its other spellings between commas."""
    lowest: float = -LARGEST_NUMBER
    highest: float = LARGEST_NUMBER
    looks_back: bool = False
    """A two-digit year is in the past, not the future."""

    @property
    def label(self) -> str:
        words = plain_name(self.name).split()
        text = " ".join(word.upper() if word.lower() in ("id", "hqla", "lcr", "mva") else word for word in words)
        return f"{text} %" if self.kind is Kind.PERCENT else text

    @cached_property
    def heading_ranks(self) -> dict[str, int]:
        """Its own name ranks 0."""
        keys = dict.fromkeys(loose_key(each) for each in [self.name, *self.headings.split(",")])
        return {key: rank for rank, key in enumerate(keys) if key}

    @cached_property
    def _choice_by_key(self) -> dict[str, str]:
        spelled = {loose_key(each): choice for choice, others in self.choices.items() for each in others.split(",")}
        return {key: choice for key, choice in (spelled | {loose_key(c): c for c in self.choices}).items() if key}

    def choice(self, text: str) -> str:
        if found := self._choice_by_key.get(loose_key(text)):
            return found
        options = suggestion(text, self.choices) or f"Use {listed(self.choices, 8, 'or')}."
        raise ValueError(f"{quoted(text)} is not one of the choices. {options}".strip())


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str
    title: str
    help: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    """Columns that together name a row, which no two rows may share."""
    institutions: tuple[str, ...] = BANKS + INSURERS
    is_record: bool = False
    """Ebbtide writes it, and the window does not let it be edited."""

    def __getitem__(self, name: str) -> Column:
        for column in self.columns:
            if loose_key(column.name) == loose_key(name):
                return column
        raise refusal(
            f"The table {self.name} has no column {quoted(name)}.",
            suggestion(name, self.names) or f"Its columns are {listed(self.names, 40)}.",
        )

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required(self) -> list[Column]:
        return [column for column in self.columns if column.required]
