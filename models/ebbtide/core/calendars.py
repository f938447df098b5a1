"""Business-day calendars, and day numbers counted from a plan's date."""

import warnings
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property

import numpy as np

from ebbtide.core.arrays import Dates, Flags, Ints
from ebbtide.core.names import name_key, quoted

_HOLIDAY_YEARS = range(1970, 2101)


def calendar_name(text: str) -> str:
    """The usual spelling of a calendar's name. Raises ValueError if there is no such calendar."""
    name = name_key(text) if name_key(text) in ("none", "weekends") else text.strip().upper()
    try:
        business_days(name)
    except NotImplementedError:
        raise ValueError(
            f"{quoted(text)} is not a calendar. Use none, weekends, XFED, XECB, or a country code such as AU or GB-ENG"
        ) from None
    return name


@cache
def business_days(name: str) -> np.busdaycalendar:
    if name in ("none", "weekends"):
        return np.busdaycalendar(weekmask="1111111" if name == "none" else "1111100")
    import holidays  # slow to import, and most calendars do without it

    country, _, region = name.partition("-")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # lunar calendars warn about the years they do not cover
        if name in holidays.list_supported_financial():
            closed = holidays.financial_holidays(name, years=_HOLIDAY_YEARS)
        elif country in holidays.list_supported_countries():
            known = holidays.country_holidays(country).supported_categories
            categories = tuple(kind for kind in ("public", "bank") if kind in known)
            closed = holidays.country_holidays(country, region or None, _HOLIDAY_YEARS, categories=categories)
        else:
            raise NotImplementedError(name)
    return np.busdaycalendar([day not in closed.weekend for day in range(7)], sorted(closed))


@dataclass(frozen=True)
class Timeline:
    """Day 0 is `as_of`, after the close; day n is n calendar days later."""

    as_of: date
    calendar: str

    @cached_property
    def origin(self) -> np.datetime64:
        return np.datetime64(self.as_of, "D")

    @cached_property
    def first_business_day(self) -> int:
        return int(self.paid_on(np.array([1]))[0])

    @cached_property
    def last_settled_day(self) -> int:
        """The latest business day up to day 0. What falls due after it is still to be paid."""
        settled = np.busday_offset(self.origin, 0, roll="backward", busdaycal=business_days(self.calendar))
        return int((settled - self.origin).astype(np.int64))

    def days(self, dates: Dates) -> Ints:
        return (dates - self.origin).astype(np.int64)

    def dates(self, days: Ints) -> Dates:
        dates: Dates = self.origin + days.astype("timedelta64[D]")
        return dates

    def date(self, day: int) -> date:
        return date.fromordinal(self.as_of.toordinal() + int(day))

    def is_open(self, days: Ints) -> Flags:
        return np.is_busday(self.dates(days), busdaycal=business_days(self.calendar))

    def paid_on(self, due: Ints) -> Ints:
        """A payment due on a closed day moves to the next business day."""
        return self.days(np.busday_offset(self.dates(due), 0, roll="forward", busdaycal=business_days(self.calendar)))

    def open_days_through(self, days: Ints) -> Ints:
        """The business days from day 1 through each day; negative for those before day 0."""
        calendar, ends = business_days(self.calendar), self.dates(days) + 1
        start = self.origin + 1
        count = np.busday_count(np.minimum(start, ends), np.maximum(start, ends), busdaycal=calendar)
        return (np.sign(days) * count).astype(np.int64)
