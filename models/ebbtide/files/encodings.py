"""A file's bytes to text, in any usual encoding."""

import codecs
import re

from ebbtide.core.names import quoted
from ebbtide.core.problems import Problem, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CELL_END = rb'[\n\r,;\t"]'
_SAMPLE = 1 << 20


def _guessed(data: bytes, first_fault: int) -> tuple[str, str]:
    """Text that is not valid UTF-8, and how it was read."""
    around = data[max(first_fault - 20, 0) : first_fault], data[first_fault : first_fault + 20]
    word = (re.split(_CELL_END, around[0])[-1] + re.split(_CELL_END, around[1])[0]).decode("cp1252", "replace")
    sample = data[:_SAMPLE].decode("utf-8", "replace")
    faults = sample.count("\ufffd")
    if len(sample) - len(sample.encode("ascii", "ignore")) - faults >= 2 * max(faults, 1):
        return data.decode("utf-8", "replace"), f"The file is UTF-8 with some stray bytes, as in {quoted(word)}."
    cause = f"The file is not UTF-8, and was read as Western European (cp1252), as in {quoted(word)}."
    return data.decode("cp1252", "replace"), cause


def decode(data: bytes, name: str, encoding: str = "") -> tuple[str, list[Problem]]:
    start = data[:2000]
    known = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), "")
    if not known and len(start) > 1 and start.count(0) > len(start) / 4:
        known = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    problems = []
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise refusal(f"There is no encoding {quoted(known)}.", "Use a name such as cp1250.", file=name) from None
    except UnicodeError as error:
        if known:
            raise refusal(f"The file is not valid {known} text.", "Save it again as CSV UTF-8.", file=name) from None
        text, cause = _guessed(data, getattr(error, "start", 0))
        remedy = "If that looks wrong, name its code page with --encoding."
        problems.append(Problem(severity="warning", cause=cause, remedy=remedy, file=name))
    text = text.lstrip("\ufeff").rstrip("\x00")
    if "\x1a" in text[-8:]:  # the end-of-file mark of DOS programs
        text = text.rstrip("\x00\x1a\r\n")
    if "\x00" in text:
        cause = "It holds a NUL character, so the file is damaged, or is neither text nor a workbook."
        raise refusal(cause, "Save it as CSV or xlsx.", file=name, row=text.count("\n", 0, text.index("\x00")) + 1)
    return text, problems
