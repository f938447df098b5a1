"""A loan tape's start date and term, in place of a maturity."""

import re

import numpy as np
import pyarrow as pa

from ebbtide.core.months import EARLIEST_DATE, LATEST_DATE, add_months
from ebbtide.core.names import quoted
from ebbtide.files.grid import Cells
from ebbtide.files.parsed import MISSING_MARKS, Parsed
from ebbtide.plan.columns import Column, Kind

START = Column(
    "start", Kind.DATE, "When the loan was made. With a term, it stands in for the maturity.", looks_back=True,
    headings="start date, issue date, issue month, origination date, open date, date opened, value date, issue d",
)  # fmt: skip
TERM = Column(
    "term", Kind.TEXT, 'Months from the start to maturity, or a term with its unit, as "5 years" or "90 days".',
    headings="term months, term in months, original term, tenor, tenor months",
)  # fmt: skip
_TERM = re.compile(r"(\d{1,5})(?:[.,]0+)? *(d|days?|w|weeks?|m|mo|mths?|months?|y|yrs?|years?)?", re.IGNORECASE)
_LONGEST_DAYS, _LONGEST_MONTHS = 36_525, 1_200


def _length(text: str, unit: str) -> tuple[int, int]:
    """Months and days; (-1, -1) for what is no term."""
    if not (match := _TERM.fullmatch(text)):
        return -1, -1
    count = int(match[1])
    months, days = {"d": (0, 1), "w": (0, 7), "m": (1, 0), "y": (12, 0)}[(match[2] or unit)[0].lower()]
    return (
        (count * months, count * days)
        if count * months <= _LONGEST_MONTHS and count * days <= _LONGEST_DAYS
        else (-1, -1)
    )


def maturities(start: Parsed, terms: Cells, heading: str) -> Parsed:
    stated = re.search("day|week|month|year|yr", heading.lower())
    texts, codes = terms.distinct()
    months, days = np.array([*(_length(text, stated[0] if stated else "month") for text in texts), (-1, -1)])[codes].T
    begins = np.asarray(start.values, dtype="datetime64[D]")
    started = (begins >= np.datetime64(EARLIEST_DATE)) & (begins <= np.datetime64(LATEST_DATE))
    known = started & (months >= 0)
    ends = np.full(len(terms), np.datetime64("NaT", "D"))
    ends[known] = add_months(begins[known], months[known]) + days[known]
    parsed = Parsed(pa.array(ends, from_pandas=True))
    given = terms.filled & ~terms.matches(MISSING_MARKS)
    parsed.faults.append((np.flatnonzero(given & (months < 0)), lambda row: f"{quoted(terms[row])} is not a term."))
    parsed.faults.append((np.flatnonzero(given & (months >= 0) & ~started), lambda _: "The term has no start date."))
    if known.any():
        row = int(known.argmax())
        cause = f"Maturity is the start plus the term: {begins[row]} and {quoted(terms[row])} give {ends[row]}."
        is_assumed = not stated and terms[row][-1].isdigit()
        remedy = "A term with no unit is taken to be in months." if is_assumed else ""
        parsed.remarks.append(("warning" if is_assumed else "note", row, cause, remedy))
    return parsed
