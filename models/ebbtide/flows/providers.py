"""Fund providers: the counterparties of deposits, borrowing and policies, with related names grouped."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrays import Floats, Ints, sum_by
from ebbtide.core.arrow import places
from ebbtide.core.names import name_key
from ebbtide.flows.book import Book
from ebbtide.plan.builtin import FUNDING, Group
from ebbtide.plan.table import Table
from ebbtide.plan.texts import folded

_LEGAL_FORMS = r"([\s,]+(inc|incorporated|corp|corporation|co|company|llc|llp|lp|ltd|limited|plc|pty|gmbh|ag|nv|bv))+$"
_STEPS = (
    (r"(,\s*[sn]\.?a|\s[sn]\.a)\.?$", ""),  # without the comma or the stop, they may be part of the name
    (r"(\pL)\.", r"\1"),
    (_LEGAL_FORMS, ""),
    (r"[\s_,]+", ""),
)


def _stems(names: list[str]) -> pa.Array:
    """Acme, Inc. and ACME are one name."""
    text = folded(pa.array(names, pa.string()))
    for pattern, replacement in _STEPS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


@dataclass(frozen=True, eq=False)
class Providers:
    book: Book
    names: list[str]
    group: Ints
    """For each position, its place in `names`; -1 if it has no counterparty."""

    @cached_property
    def funds(self) -> Floats:
        return self.book.payable * self.book.in_groups(FUNDING | {Group.POLICY})

    def sums(self, amounts: Floats) -> Floats:
        return sum_by(self.group + 1, amounts, len(self.names) + 1)[1:]

    @cached_property
    def balances(self) -> Floats:
        return self.sums(self.funds)

    @cached_property
    def ranked(self) -> Ints:
        """Those that provide funds, the largest first."""
        return np.argsort(-self.balances, kind="stable")[: np.count_nonzero(self.balances)]

    def named(self, name: str) -> int | None:
        found = pc.index(self._own_stems, _stems([name])[0]).as_py()
        return None if found < 0 else int(found)

    @cached_property
    def _own_stems(self) -> pa.Array:
        return _stems(self.names)


def providers_of(book: Book, notes: Table) -> Providers:
    parties = book.positions.table.names("counterparty")
    labels, stems = list(parties.names), _stems(parties.names)
    if grouped := [row for row in notes.rows() if row["group"]]:
        by_name, keys = {name_key(row["provider"]): row["group"] for row in grouped}, stems.to_pylist()
        own_stems = _stems([row["provider"] for row in grouped]).to_pylist()
        by_stem = {stem: row["group"] for stem, row in zip(own_stems, grouped, strict=True)}
        for at in (at for at, key in enumerate(keys) if key in by_stem):
            labels[at] = by_name.get(name_key(labels[at])) or by_stem[keys[at]]
            for _ in grouped:  # a group may belong to another; a circle ends here too
                if name_key(labels[at]) not in by_name:
                    break
                labels[at] = by_name[name_key(labels[at])]
        stems = _stems(labels)
    place = places(stems)[1]
    names = [labels[at] for at in np.unique(place, return_index=True)[1].tolist()]
    return Providers(book, names, np.append(place, -1)[parties.codes[book.positions.rows]])


def unknown_providers(notes: Table, positions: Table) -> tuple[int, ...]:
    """The rows of the notes that name neither a counterparty nor a group."""
    if not len(notes):
        return ()
    known = _stems([*positions.names("counterparty").names, *notes.names("group").names])
    is_known = pc.is_in(_stems([row["provider"] for row in notes.rows()]), known).to_pylist()
    return tuple(at for at, found in enumerate(is_known) if not found)
