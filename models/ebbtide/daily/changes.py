"""The log of changes to assumptions: who, when, old and new."""

import getpass
from collections.abc import Callable, Iterator
from datetime import datetime
from difflib import SequenceMatcher
from typing import Any

from ebbtide.core.formats import exact_text
from ebbtide.core.names import counted
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table

ASSUMPTIONS = (
    "products", "cash_flows", "sources", "collateral", "shocks", "outlook", "adjustments", "models", "drivers",
    "rulings", "patterns", "circumstances", "providers", "limits", "indicators", "borrowing_limits", "markets",
    "disposal",
)  # fmt: skip
_MOST_LISTED, _MOST_COMPARED = 40, 5_000
_Row = tuple[str, ...]
_Change = tuple[str, str, str, str]


def user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
        return ""


def time_now() -> str:
    return datetime.now().astimezone().isoformat(" ", "seconds")


def _text(value: Any) -> str:
    if isinstance(value, tuple | dict):
        return ", ".join(
            map(_text, value) if isinstance(value, tuple) else (f"{k} {_text(v)}" for k, v in value.items())
        )
    return "" if value is None else exact_text(value) if isinstance(value, float) else str(value)


def _paired(old: list[_Row], new: list[_Row], name_of: Callable[[_Row], str]) -> Iterator[tuple[_Row, _Row]]:
    """By name. Those left over were renamed if they are as many, and otherwise have an empty row for a partner."""
    added, removed = list(new), []
    for was in old:
        if now := next((each for each in added if name_of(each) == name_of(was)), None):
            added.remove(now)
            yield was, now
        else:
            removed.append(was)
    if len(added) == len(removed):
        yield from zip(removed, added, strict=True)
    else:
        yield from [*((was, ()) for was in removed), *(((), now) for now in added)]


def _changes(before: Table, after: Table) -> Iterator[_Change]:
    names = before.spec.names
    naming = [names.index(name) for name in before.spec.key or [*names[:2], *{"target"}.intersection(names)]]
    old, new = ([tuple(map(_text, row.values())) for row in table.rows()] for table in (before, after))

    def whole(row: _Row) -> str:
        return ", ".join(f"{name} {cell}" for name, cell in zip(names, row, strict=False) if cell)

    def name_of(row: _Row) -> str:
        return ", ".join(filter(None, (row[at] for at in naming)))

    for kind, i, j, m, n in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        for was, now in _paired(old[i:j], new[m:n], name_of) if kind != "equal" else ():
            item = name_of(now or was)
            if was and now:
                yield from ((item, name, a, b) for name, a, b in zip(names, was, now, strict=True) if a != b)
            else:
                yield item, "row added" if now else "row removed", whole(was), whole(now)


def with_changes_logged(before: Plan, after: Plan) -> Plan:
    """A change to many rows at once is one entry. The plan's date is no assumption."""
    old, new = (plan.settings.model_dump(exclude={"as_of"}) for plan in (before, after))
    found = [
        ("settings", name, "", _text(old[name])[:200], _text(new[name])[:200]) for name in old if old[name] != new[name]
    ]
    for was, now in ((before[name], after[name]) for name in ASSUMPTIONS if not before[name].equals(after[name])):
        own = list(_changes(was, now)) if max(len(was), len(now)) <= _MOST_COMPARED else None
        if own is None or len(own) > _MOST_LISTED:
            own = [("many rows", "", counted(len(was), "row"), counted(len(now), "row"))]
        found += [(now.spec.name, *change) for change in own]
    if not found:
        return after
    log, stamp = after["changes"], (time_now(), user_name())
    rows = [dict(zip(log.spec.names, (*stamp, *each), strict=True)) for each in found]
    return after.with_table(log.appended(Table.from_rows(log.spec, rows)))
