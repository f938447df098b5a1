"""A file or a sheet that is named after its day is followed by one named after a later day."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

_FORMS = ("%Y-%m-%d", "%Y%m%d", "%Y_%m_%d", "%d-%m-%Y", "%d.%m.%Y", "%m-%d-%Y", "%d%m%Y", "%m%d%Y")
_LONGEST_DAYS = 400


class Named(NamedTuple):
    name: str
    day: date | None
    """The day in its name, if it has one."""


def _dates_in(name: str, today: date) -> Iterator[tuple[date, str]]:
    """Each recent day that the name could hold, and the form in which it is written."""
    for form in _FORMS:
        digits = re.sub("%[md]", r"\\d\\d", re.escape(form).replace("%Y", r"\d{4}"))
        for text in re.findall(rf"(?=({digits}))", name):
            with suppress(ValueError):
                if 0 <= (today - (day := datetime.strptime(text, form).date())).days <= _LONGEST_DAYS:
                    yield day, form


def latest(name: str, today: date, exists: Callable[[str], bool]) -> Named:
    """The one for today, or else the newest before it: a late file must not break the chain."""
    found = []
    for held, form in _dates_in(name, today):
        days = (today - timedelta(back) for back in range((today - held).days))
        later = (Named(name.replace(held.strftime(form), day.strftime(form)), day) for day in days)
        found.append(next((each for each in later if exists(each.name)), Named(name, held)))
    return max(found, key=lambda each: each.day or today, default=Named(name, None))
