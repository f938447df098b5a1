"""Payout patterns: the share of claims that is paid on each day."""

from dataclasses import dataclass

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.calendars import Timeline
from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import InputError
from ebbtide.plan.table import Table


@dataclass(frozen=True)
class Pattern:
    name: str
    days: tuple[int, ...]
    paid: tuple[float, ...]

    def by_day(self, timeline: Timeline, reach: int, first_day: int = 1) -> Floats:
        """As fractions, from day 0 through the reach."""
        ends = np.maximum(np.array(self.days) + first_day - 1, timeline.paid_on(np.array([first_day])))
        opened = timeline.open_days_through(np.append(first_day - 1, ends))
        is_last = np.append(np.diff(opened) > 0, True)  # of the rows that end on one business day
        paid = np.interp(
            timeline.open_days_through(np.arange(reach + 1)), opened[is_last], np.append(0, self.paid)[is_last]
        )
        shares: Floats = np.diff(paid / 100, prepend=0.0)
        return shares


def pattern_named(patterns: Table, asking: Table, row: int) -> Pattern:
    """The one that a row of another table names."""
    name, every = asking.value(row, "pattern"), enumerate(patterns.rows())
    own = sorted(
        (int(each["days"]), each["paid"], at) for at, each in every if name_key(each["pattern"]) == name_key(name)
    )
    if not own:
        remedy = suggestion(name, patterns.names("pattern").names).strip() or "Add it to the patterns table."
        raise InputError(asking.problem("error", row, "pattern", f"There is no pattern {quoted(name)}.", remedy))
    days, paid, rows = zip(*own, strict=True)
    falls = [at for at, step in zip(rows[1:], np.diff(paid), strict=True) if step < 0]
    if falls or paid[-1] != 100:
        cause = f"The shares of {quoted(name)} must rise to 100: each is all that has been paid by then."
        raise InputError(patterns.problem("error", [*falls, rows[-1]][0], "paid", cause))
    return Pattern(name, days, paid)


def product_patterns(products: Table, patterns: Table) -> dict[str, Pattern]:
    """By the key of the product's name."""
    rows = enumerate(products.rows())
    return {name_key(row["product"]): pattern_named(patterns, products, at) for at, row in rows if row["pattern"]}
