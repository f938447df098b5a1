"""Problems are values: a place, a cause and a remedy."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True, kw_only=True)
class Problem:
    """An error stops the results that depend on it; a warning or a note does not."""

    severity: Severity
    cause: str
    remedy: str = ""
    file: str = ""
    table: str = ""
    row: int | None = None
    """As a spreadsheet numbers it when `file` is set; otherwise the table's own row, from 1."""
    column: str = ""
    index: int | None = None
    """The table's own row, from 0."""

    @property
    def place(self) -> str:
        parts = [self.file or self.table, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        return ", ".join(part for part in parts if part)

    @property
    def message(self) -> str:
        text = f"{self.cause} {self.remedy}".strip()
        return f"{self.place}: {text}" if self.place else text

    def as_dict(self) -> dict[str, Any]:
        fields = ("severity", "message", "cause", "remedy", "file", "table", "row", "column")
        return {name: getattr(self, name) or None for name in fields}

    def __str__(self) -> str:
        return self.message


class InputError(Exception):
    """Input was refused. `problems` says where and why."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(problem.message for problem in self.problems)


def refusal(cause: str, remedy: str = "", **place: Any) -> InputError:
    return InputError(Problem(severity="error", cause=cause, remedy=remedy, **place))


def errors_in(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.severity == "error"]


def refuse_errors(problems: Iterable[Problem]) -> None:
    if errors := errors_in(problems):
        raise InputError(*errors)


def worst_first(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(dict.fromkeys(problems), key=lambda problem: SEVERITIES.index(problem.severity))
