"""What the user can tell the reader, and what the reader may have to ask."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Settles what a file leaves unclear. Everything is worked out from the file when left empty."""

    sheet: str = ""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a column of the table, the file's heading or column letter. An empty heading leaves it unread."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """For a column that the file lacks, the one value of every row."""
    fractions: tuple[str, ...] = ()
    """Percent columns in which the file writes 4.5% as 0.045."""
    skip_bad_rows: bool = False
    today: date | None = None
    """Two-digit years are read around this day."""

    def under(self, others: "ReadOptions") -> "ReadOptions":
        """These options, wherever the others leave something unsaid."""
        said = {name: value for name, value in vars(others).items() if value}
        said |= {name: {**getattr(self, name), **getattr(others, name)} for name in ("columns", "constants")}
        return replace(self, **said)


@dataclass(frozen=True)
class Question:
    """Something that reads more than one way. The answer is a value for the named field of ReadOptions."""

    option: Literal["sheet", "dates", "decimal"]
    text: str
    answers: tuple[tuple[str, str], ...]
    """Each answer, with what it would mean."""

    @property
    def remedy(self) -> str:
        return "Say which with " + " or ".join(f"--{self.option} {answer}" for answer, _ in self.answers) + "."
