"""Weighted amounts as figures: by line, by product and down to the position."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from ebbtide.core.formats import number_text
from ebbtide.measures.weighing import UNCOVERED, Weighed
from ebbtide.statements.figures import Figure, percent_figure, row_figures, total_of

Key = TypeVar("Key", bound=Hashable)
OVERRIDDEN = "*"
OVERRIDE_NOTE = f" {OVERRIDDEN} The products table overrides the rule set here."


def gathered(pieces: Iterable[Weighed], key: Callable[[Weighed], Key]) -> dict[Key, list[Weighed]]:
    groups: dict[Key, list[Weighed]] = {}
    for piece in pieces:
        groups.setdefault(key(piece), []).append(piece)
    return groups


def marked(label: str, pieces: Iterable[Weighed]) -> str:
    return label + f" {OVERRIDDEN}" * any(piece.is_override for piece in pieces)


def _subject_figure(pieces: Sequence[Weighed], is_weighted: bool) -> Figure:
    """The pieces share their subject, factor and rule."""
    first, amount = pieces[0], math.fsum(piece.amount for piece in pieces)
    scale, traces = first.factor / 100 if is_weighted else 1, [piece.trace for piece in pieces if piece.trace]

    def rows() -> list[Figure]:
        assert first.table
        return row_figures(first.table, scale * sum((trace() for trace in traces[1:]), traces[0]()))

    method = f"{number_text(amount)} × {first.factor:g}%. {first.basis}." if is_weighted else f"{first.basis}."
    return Figure(marked(first.subject, pieces), amount * scale, method, rows if len(traces) == len(pieces) else None)


def line_figure(label: str, pieces: Sequence[Weighed], is_weighted: bool = True) -> Figure:
    alike = gathered(pieces, lambda piece: (piece.subject, piece.factor, piece.basis)).values()
    rules = "; ".join(dict.fromkeys(f"{piece.factor:g}% ({piece.basis})" for piece in pieces))
    return total_of(marked(label, pieces), [_subject_figure(own, is_weighted) for own in alike], rules)


def lines_figure(label: str, pieces: Sequence[Weighed], is_weighted: bool = True, method: str = "") -> Figure:
    lines = gathered(pieces, lambda piece: (piece.section, piece.line)).items()
    is_mixed = len({section for (section, _), _ in lines}) > 1
    names = [f"{section}: {line}" if section and is_mixed else line for (section, line), _ in lines]
    parts = [line_figure(name, own, is_weighted) for name, (_, own) in zip(names, lines, strict=True)]
    return total_of(label, parts, method)


def factor_figure(pieces: Sequence[Weighed]) -> Figure:
    """Their common factor, or else their average."""
    factors, amount = {piece.factor for piece in pieces}, math.fsum(piece.amount for piece in pieces)
    value = (
        factors.pop() if len(factors) == 1 else math.fsum(p.amount * p.factor for p in pieces) / (amount or math.nan)
    )
    figure = percent_figure("Factor", value, line_figure("", pieces).method)
    return replace(figure, text=figure.text.replace(".0%", "%"))


def uncovered_alert(line: str, column: int) -> dict[int, str]:
    return {column: "No rule covers it, so it is treated cautiously"} if line == UNCOVERED else {}
