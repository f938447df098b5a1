"""Totals of an import beside those of what it replaces, to show a short file or a wrong unit at a glance."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import filled, sum_by
from ebbtide.core.names import name_key
from ebbtide.plan.columns import Kind
from ebbtide.plan.table import Table
from ebbtide.plan.tables.book import POSITIONS
from ebbtide.plan.tables.forecasts import HISTORY

_LARGE_MOVE = 0.1
_MOST_GROUPS = 200
_TERMS = ("maturity", "rate", "repayment", "frequency", "notice", "counterparty", "currency")


@dataclass(frozen=True)
class ControlTotal:
    label: str
    before: float
    after: float
    """Each is NaN if that table has no such total."""

    @property
    def change(self) -> float:
        """In percent."""
        return 100 * (self.after - self.before) / abs(self.before) if self.before else np.nan

    @property
    def is_count(self) -> bool:
        return self.label == "Rows" or self.label.startswith("Rows with ")

    @property
    def is_gone(self) -> bool:
        return bool(not np.isnan(self.before) and np.isnan(self.after))

    @property
    def has_jumped(self) -> bool:
        return bool(self.is_gone or abs(self.change) > 100 * _LARGE_MOVE)


def _sums(table: Table, column: str, by: str = "") -> dict[str, float]:
    """Never across currencies."""
    codes, labels = np.zeros(len(table), dtype=np.int64), [""]
    for name in (name for name in (by, "currency") if name in table.spec.names):
        names = table.names(name)
        if len(names.names) > _MOST_GROUPS:
            return {}
        codes = codes * (len(names.names) + 1) + names.codes + 1
        labels = [", ".join(filter(None, (label, each))) for label in labels for each in ("", *names.names)]
    sums, title = sum_by(codes, filled(table.numbers(column), 0), len(labels)), table.spec[column].label
    used = np.flatnonzero(np.bincount(codes, minlength=len(labels)))
    return {labels[at] if by else ", ".join(filter(None, (title, labels[at]))): float(sums[at]) for at in used}


def _latest_values(history: Table) -> dict[str, float]:
    names, order = history.names("series"), np.argsort(history.dates("date"), kind="stable")
    latest = np.full(len(names.names) + 1, np.nan)
    latest[names.codes[order]] = history.numbers("value")[order]
    return {f"{name}, latest": float(value) for name, value in zip(names.names[:_MOST_GROUPS], latest, strict=False)}


def _totals(table: Table) -> dict[str, float]:
    if not len(table):
        return {}
    totals = {"Rows": float(len(table))}
    for column in table.spec.columns:
        if column.kind is Kind.AMOUNT and table.has(column.name):
            totals |= _sums(table, column.name)
    if table.spec is POSITIONS:
        for name in filter(table.has, _TERMS):
            totals[f"Rows with a {name}"] = float(len(table) - table.data[name].null_count)
        totals = totals | _sums(table, "balance", "product") | totals
    return totals | (_latest_values(table) if table.spec is HISTORY else {})


def control_totals(before: Table, after: Table) -> list[ControlTotal]:
    old, new = ({name_key(label): (label, sum_) for label, sum_ in _totals(t).items()} for t in (before, after))
    return [
        ControlTotal((old | new)[key][0], old.get(key, ("", np.nan))[1], new.get(key, ("", np.nan))[1])
        for key in new | old
    ]
