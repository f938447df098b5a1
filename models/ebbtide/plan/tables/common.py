"""Columns that several tables share."""

from typing import Any

from ebbtide.plan.columns import Column, Kind

LONGEST_DAYS = 36_525


def share(name: str, text: str, **more: Any) -> Column:
    return Column(name, Kind.PERCENT, text, lowest=0, highest=100, **more)


def days(name: str, text: str, lowest: int = 0, **more: Any) -> Column:
    return Column(name, Kind.WHOLE, text, lowest=lowest, highest=LONGEST_DAYS, **more)


def part(name: str, text: str, **more: Any) -> Column:
    return Column(name, Kind.AMOUNT, text, lowest=0, **more)


def rate(text: str, **more: Any) -> Column:
    return Column("rate", Kind.PERCENT, text, lowest=-50, highest=500, **more)


ENTITY = Column("entity", Kind.TEXT, "The subsidiary or branch.", headings="legal entity, subsidiary, company, branch")
CURRENCY = Column(
    "currency", Kind.CURRENCY, "The currency of the row's amounts; the plan's own when empty.",
    headings="ccy, currency code, cur, curr",
)  # fmt: skip
SERIES_HEADINGS = "series name, product, name, account, item, category, unique id, variable"
DATE_HEADINGS = "observation date, as of, as of date, balance date, period, time period, month, quarter, week, day, ds"
MONTHLY_TO_ANNUAL = {
    "monthly": "month, M, 1M, mthly",
    "quarterly": "quarter, Q, 3M, qtrly",
    "semiannual": "semiannually, half yearly, S, SA, 6M",
    "annual": "annually, yearly, year, A, Y, 12M, 1Y",
}
