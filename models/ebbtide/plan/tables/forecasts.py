"""The tables that forecasts read."""

from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide.plan.tables.common import (
    DATE_HEADINGS,
    SERIES_HEADINGS,
)

# fmt: off
HISTORY = TableSpec(
    "history", "History",
    "Past balances to forecast from: daily, weekly, monthly or quarterly. "
    "A file with a column or a row for each series reads as this too.",
    (
        Column("series", Kind.TEXT, "The name of the series.", required=True, headings=SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day of the balance. A month or quarter reads as its last day.", required=True,
               headings=DATE_HEADINGS, looks_back=True),
        Column("value", Kind.NUMBER, "The balance, in any unit: only its percentage growth reaches the plan.",
               required=True, headings="balance, amount, closing balance, obs value, y"),
    ),
    key=("series", "date"),
)

OUTLOOK = TableSpec(
    "outlook", "Outlook",
    "The desk's own view of a series, used in place of its fitted forecast. The value m months on is "
    "balance × (1 + growth)^(m/12) + balance × (seasonal index − 100%) + cyclical.",
    (
        Column("series", Kind.TEXT, "The series that products are tied to.", required=True, headings=SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day that the row describes.", required=True, headings=DATE_HEADINGS),
        Column("growth", Kind.PERCENT, "Trend growth a year; 0 when empty.", lowest=-100, highest=1000,
               headings="growth rate, trend growth"),
        Column("seasonal_index", Kind.PERCENT, "100, or empty, is no seasonal effect.", lowest=0, highest=1000,
               headings="seasonal"),
        Column("cyclical", Kind.AMOUNT, "An amount added, in the plan's currency and unit.",
               headings="cyclical amount"),
    ),
    key=("series", "date"),
)

ADJUSTMENTS = TableSpec(
    "adjustments", "Adjustments",
    "Moves that the desk knows of and no history could foresee, added to a series' forecast or outlook.",
    (
        Column("series", Kind.TEXT, "The series that products are tied to.", required=True, headings=SERIES_HEADINGS),
        Column("date", Kind.DATE, "The day that the balance moves.", required=True, headings="start date, from"),
        Column("amount", Kind.AMOUNT,
               "Added to the tied products' balance, in the plan's currency and unit; negative for a fall.",
               required=True, headings="adjustment, change"),
        Column("reason", Kind.TEXT, "Why. It is shown wherever the amount counts.", required=True,
               headings="note, comment, description"),
        Column("until", Kind.DATE, "The day that it reverses; never when empty.", headings="end date, to"),
    ),
)

MODELS = TableSpec(
    "models", "Forecast models",
    "A model or a driver of your choice for a series. One with no row is forecast by a blend of models.",
    (
        Column("series", Kind.TEXT, "A series in the history.", required=True, headings="series name"),
        Column("model", Kind.CHOICE, "One model, to be used alone; auto when empty.",
               choices={"auto": "automatic", "regression": "calendar regression", "stl": "", "ets": "",
                        "unobserved": "unobserved components, ucm", "arima": ""}),
        Column("driver", Kind.TEXT,
               "A series in the drivers table or the history, such as a policy rate, for the cyclical part to follow."),
    ),
    key=("series",),
)

DRIVERS = TableSpec(
    "drivers", "Drivers",
    "The desk's path for each driver. Its past may stand here too, or in the history under the same name.",
    (
        Column("driver", Kind.TEXT, "The driver's name.", required=True, headings="series, name"),
        Column("date", Kind.DATE, "The day of the value.", required=True, headings=DATE_HEADINGS),
        Column("value", Kind.NUMBER, "Its level, in any unit. The last one holds from then on.", required=True,
               headings="rate, level"),
    ),
    key=("driver", "date"),
)

RULINGS = TableSpec(
    "rulings", "Rulings",
    "Your word on a date in a series' history. It overrules what the forecast finds there, or adds a finding.",
    (
        Column("series", Kind.TEXT, "A series in the history.", required=True, headings="series name"),
        Column("date", Kind.DATE, "A day in the period concerned.", required=True, looks_back=True),
        Column("treat", Kind.CHOICE,
               "keep: ordinary data. outlier: left out. jump: a lasting shift, such as a merger. "
               "zero: a gap that was a true zero.", required=True, headings="treat as, ruling",
               choices={"keep": "", "outlier": "", "jump": "", "zero": ""}),
    ),
    key=("series", "date"),
)
