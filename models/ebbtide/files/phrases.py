"""Words that people write in place of a number or a choice, such as "T+1" and "Unlimited"."""

import re

import numpy as np

from ebbtide.core.arrow import spread
from ebbtide.core.names import counted, quoted
from ebbtide.files.grid import Cells
from ebbtide.files.parsed import MISSING_MARKS, Remark
from ebbtide.plan.columns import Column

_SAME_DAY = (r"same[- ]?day|immediate(ly)?|intraday|t", "0", "")
_BUSINESS_DAYS = (
    _SAME_DAY,
    (r"next[- ]?(business |working )?day", "1", ""),
    (r"t ?\+ ?(\d+)", r"\1", ""),
    (r"(\d+) ?(d|bd|(business |working )?days?)", r"\1", ""),
)
_DAYS = ((r"(\d+) ?(d|days?)", r"\1", ""), (r"overnight|o/n", "1", ""))
_NO_LIMIT = ((r"unlimited|no limit|uncapped", "", ""),)
# For each column: the words, what they are read as, and what to say if that is an assumption.
_PHRASES: dict[str, tuple[tuple[str, str, str], ...]] = {
    "lead_days": _BUSINESS_DAYS,
    "lodging_days": _BUSINESS_DAYS,
    "days_to_cash": _BUSINESS_DAYS,
    "notice": _DAYS,
    "term_days": _DAYS,
    "limit": _NO_LIMIT,
    "daily_limit": _NO_LIMIT,
    "frequency": ((r"(at |on )?maturity|bullet", "", "no frequency, with which a bullet pays at maturity"),),
    "repayment": ((r"(fully )?amorti[sz](ing|ed)|amort", "annuity", "annuity, with level payments"),),
}


def without_phrases(cells: Cells, column: Column) -> tuple[Cells, list[Remark]]:
    if column.name not in _PHRASES:
        return cells, []
    texts, codes = cells.distinct()
    plain, remarks = list(texts), list[Remark]()
    for code, text in enumerate(texts):
        for pattern, meaning, assumption in _PHRASES[column.name]:
            if found := re.fullmatch(pattern, text, re.IGNORECASE):
                plain[code] = found.expand(meaning)
                if assumption:
                    rows = np.flatnonzero(codes == code)
                    cause = f"{quoted(text)} is read as {assumption}: {counted(len(rows), 'cell')}."
                    remarks.append(("note", rows[0], cause, ""))
        if _PHRASES[column.name] is _NO_LIMIT and re.match(MISSING_MARKS, text, re.IGNORECASE):
            cause = f"{quoted(text)} is read as no limit."
            remarks.append(("warning", int((codes == code).argmax()), cause, "Write 0 if nothing can be drawn."))
    if plain == texts:
        return cells, remarks
    return Cells(spread(Cells.of(plain).text, codes), cells.numbers), remarks
