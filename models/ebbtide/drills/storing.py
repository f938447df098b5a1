"""A board as the text in the drills table. The field names are part of the file format."""

from dataclasses import asdict, fields
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from ebbtide.core.formats import Money
from ebbtide.core.packing import packed, unpacked
from ebbtide.drills.board import Action, Board, News, Role
from ebbtide.funding.situation import Facility, Lodging, Route, Situation, Strip
from ebbtide.funding.sources import Accepted, Cap, Source


def _own(value: Any, *left_out: str) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value) if field.name not in left_out}


def board_text(board: Board) -> str:
    situation = board.situation
    lodgings = list(dict.fromkeys(route.lodging for route in situation.routes if route.lodging))
    routes = [
        {
            "facility": situation.facilities.index(route.facility),
            "accepted": route.accepted and route.source.accepts.index(route.accepted),
            "lodging": route.lodging and lodgings.index(route.lodging),
            **_own(route, "facility", "accepted", "lodging"),
        }
        for route in situation.routes
    ]
    parts = {
        "facilities": [_own(each) | {"source": asdict(each.source)} for each in situation.facilities],
        "routes": routes,
        "lodgings": [asdict(each) for each in lodgings],
        "strips": [_own(each) for each in situation.strips],
        "caps": [asdict(each) for each in situation.caps],
    }
    lists = {name: [asdict(each) for each in getattr(board, name)] for name in ("news", "actions", "roles")}
    return packed(_own(board) | lists | {"money": asdict(board.money), "situation": _own(situation) | parts})


def _with_lists(values: dict[str, Any], kind: Any = np.array) -> dict[str, Any]:
    return {name: kind(value) if isinstance(value, list) else value for name, value in values.items()}


def _facility(values: dict[str, Any]) -> Facility:
    source = values["source"]
    accepts = [Accepted(**_with_lists(each, tuple)) for each in source["accepts"]]
    return Facility(**_with_lists(values | {"source": Source(**_with_lists(source | {"accepts": accepts}, tuple))}))


def _situation(values: dict[str, Any]) -> Situation:
    facilities, lodgings = (
        tuple(map(_facility, values["facilities"])),
        [Lodging(**_with_lists(each)) for each in values.pop("lodgings")],
    )

    def route(facility: int, accepted: int | None, lodging: int | None, **rest: Any) -> Route:
        own = facilities[facility]
        taken = None if accepted is None else own.source.accepts[accepted]
        return Route(own, taken, lodging=None if lodging is None else lodgings[lodging], **rest)

    parts = {
        "facilities": facilities,
        "routes": tuple(route(**each) for each in values["routes"]),
        "strips": tuple(Strip(**_with_lists(each)) for each in values["strips"]),
        "caps": tuple(Cap(**_with_lists(each, tuple)) for each in values["caps"]),
    }
    return Situation(**_with_lists(values | parts))


@lru_cache(maxsize=32)
def board_in(text: str) -> Board:
    """Raises ValueError if it is damaged."""
    try:
        values = unpacked(text)
        kinds = {"news": News, "actions": Action, "roles": Role}
        values |= {name: tuple(kind(**each) for each in values[name]) for name, kind in kinds.items()}
        values |= {"as_of": date.fromisoformat(values["as_of"]), "money": Money(**values["money"])}
        return Board(**_with_lists(values | {"situation": _situation(values["situation"])}))
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(str(error)) from None
