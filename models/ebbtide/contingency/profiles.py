"""What is known of each fund provider, and the scenario in which one leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ebbtide.core.arrays import Floats, Ints, sum_by
from ebbtide.core.formats import MONTH_NAMES
from ebbtide.core.months import month_of
from ebbtide.core.names import name_key
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.providers import Providers
from ebbtide.forecast.paths import Path
from ebbtide.plan.builtin import BUILT_IN, Group
from ebbtide.plan.plan import Plan
from ebbtide.plan.products import Product
from ebbtide.plan.table import Table
from ebbtide.plan.tables.contingency import PROVIDER_TYPES

USUAL_DAYS_TO_LEAVE = 7


def usual_type(product: Product) -> str:
    others = "policyholder" if product.group is Group.POLICY else "financial"
    return BUILT_IN[product.like].provider or others


def notes_by_provider(providers: Providers, notes: Table) -> dict[int, dict[str, Any]]:
    """A group takes each cell from its own row, or else from the first member's that has it."""
    found: dict[int, dict[str, Any]] = {}
    for at, row in sorted(enumerate(notes.rows()), key=lambda each: bool(each[1]["group"])):
        if (place := providers.named(row["group"] or row["provider"])) is not None:
            own = {name: value for name, value in row.items() if value is not None}
            found[place] = own | {"row": at} | found.get(place, {})
    return found


def funds_by_type(providers: Providers, notes: Table) -> tuple[Ints, Floats]:
    """Each position's place in PROVIDER_TYPES, and the funds by product and type."""
    book, given = providers.book, np.full(len(providers.names) + 1, -1)
    for place, note in notes_by_provider(providers, notes).items():
        given[place] = PROVIDER_TYPES.index(note["type"]) if "type" in note else -1
    usual = np.array([PROVIDER_TYPES.index(usual_type(product)) for product in book.products], np.int64)[book.product]
    kinds, count = np.where(given[providers.group] >= 0, given[providers.group], usual), len(PROVIDER_TYPES)
    return kinds, sum_by(book.product * count + kinds, providers.funds, len(book.products) * count).reshape(-1, count)


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    place: int
    """Among the providers."""
    insured: float
    on_demand: float
    next_maturity: date | None
    type: str
    season: str
    note: dict[str, Any]


def _low_season(path: Path | None) -> str:
    """The month in which its main product is lowest, if the season moves it by a percent or more."""
    if not path or not len(seasonal := path.future.seasonal) or np.ptp(seasonal) < 0.01 * abs(path.level_today):
        return ""
    return f"Product is low in {MONTH_NAMES[month_of(path.future.dates)[seasonal.argmin()] % 12]}"


def profiles_of(
    providers: Providers, notes: Table, cover: Cover, paths: Sequence[Path | None], most: int
) -> list[Profile]:
    book, known, profiles = providers.book, notes_by_provider(providers, notes), []
    maturity, notice = book.positions.dates("maturity"), book.positions.numbers("notice")
    largest = providers.ranked[:most]
    theirs = np.flatnonzero(np.isin(providers.group, largest) & (providers.funds != 0))
    for place in largest.tolist():
        rows, note = theirs[providers.group[theirs] == place], known.get(place, {})
        amounts, dates = providers.funds[rows], maturity[rows][~np.isnat(maturity[rows])]
        main = int(sum_by(book.product[rows], amounts, len(book.products)).argmax())
        profiles.append(
            Profile(
                providers.names[place],
                place,
                float(cover.insured[rows].sum()),
                float(amounts @ (np.isnat(maturity[rows]) | ~np.isnan(notice[rows]))),
                dates.min().item() if len(dates) else None,
                note.get("type") or usual_type(book.products[main]),
                note.get("season") or _low_season(paths[main]),
                note,
            )
        )
    return profiles


def with_loss_of(plan: Plan, provider: str, days: int | None = None) -> tuple[Plan, str]:
    """Adds the scenario in which it takes what it can, renews nothing and closes its lines. Gives its name too."""
    name, aim = f"Loss of {provider}", {"counterparty": provider, "optional": True}
    shocks = [
        {"kind": "runoff", "value": 100, "last_day": days or USUAL_DAYS_TO_LEAVE},
        {"kind": "rollover", "value": 0},
        {"kind": "source", "value": 100},
    ]
    others = [row for row in plan["shocks"].rows() if name_key(row["scenario"] or "") != name_key(name)]
    return plan.with_rows("shocks", others + [{"scenario": name} | shock | aim for shock in shocks]), name
