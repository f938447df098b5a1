"""Reads columns of text, choices and yes or no; and keeps text from being taken for a formula when written."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.arrow import emptied, spread
from ebbtide.core.names import loose_key, quoted
from ebbtide.files.grid import Cells
from ebbtide.files.parsed import MISSING_MARKS, Parsed
from ebbtide.plan.cells import arrow_type
from ebbtide.plan.columns import Column, Kind

_FORMULA_START = r"'*[=+\-@]"
_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "ja", "wahr", "oui", "vrai", "si"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "nein", "falsch", "non", "faux"), False)


def shielded(text: pa.Array) -> pa.Array:
    """Puts an apostrophe before text that a spreadsheet would run as a formula. Reading takes it off again."""
    return pc.replace_substring_regex(text, f"^({_FORMULA_START})", r"'\1")


def shielded_text(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA_START, text) else text


def _unshielded(cells: Cells) -> pa.Array:
    if cells.starts_with("'").any():
        return pc.replace_substring_regex(cells.text, f"^'({_FORMULA_START})", r"\1")
    return cells.text


def _flag(text: str) -> bool:
    if (key := loose_key(text.removesuffix(".0"))) in _FLAGS:
        return _FLAGS[key]
    raise ValueError(f"{quoted(text)} is neither yes nor no.")


def _each_distinct(cells: Cells, column: Column, read: Callable[[str], Any]) -> Parsed:
    texts, codes = cells.distinct()
    values, causes = [], {}
    for code, text in enumerate(texts):
        try:
            values.append(read(text))
        except ValueError as error:
            values.append(None)
            if not re.match(MISSING_MARKS, text, re.IGNORECASE):
                causes[code] = str(error)
    parsed = Parsed(cells.text if values == texts else spread(pa.array(values, arrow_type(column.kind)), codes))
    if causes:
        parsed.faults.append((np.flatnonzero(np.isin(codes, list(causes))), lambda row: causes[codes[row]]))
    return parsed


def read_text(cells: Cells, column: Column) -> Parsed:
    if column.kind is Kind.CHOICE:
        return _each_distinct(cells, column, column.choice)
    if column.kind is Kind.FLAG:
        return _each_distinct(cells, column, _flag)
    if column.kind is Kind.TEXT or column.required:
        text = _unshielded(cells)
        # Excel's way of keeping an account number's leading zeros in a CSV file.
        if cells.starts_with('="').any():
            kept = pc.replace_substring_regex(cells.text, r'^="([^"]+)"$', r"\1")
            text = pc.if_else(pc.equal(kept, cells.text), text, kept)
    else:
        text = emptied(_unshielded(cells), cells.matches(MISSING_MARKS))
    return Parsed(pc.utf8_upper(text) if column.kind is Kind.CURRENCY else text)
