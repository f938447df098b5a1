"""What an xlsx sheet's markup shows at a glance, before any library builds its cells."""

import posixpath
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>\s*<(?!/)')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s(?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_FORMULA_OR_ERROR = re.compile(rb'<(\w+:)?f[ >/]|t="e"')


@dataclass(frozen=True)
class SheetMarkup:
    filled: int = 0
    height: int = 0
    width: int = 0
    hidden_rows: tuple[int, ...] = ()
    """Counted from 0."""
    has_formulas_or_errors: bool = True


def _part_of(package: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(package.read("xl/workbook.xml"))
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def sheet_markup(package: zipfile.ZipFile, sheet: str) -> SheetMarkup:
    try:
        markup = package.read(_part_of(package, sheet))
    except (KeyError, StopIteration):  # an unusual package, which the libraries may still know their way around
        return SheetMarkup()
    filled, height, letters = 0, 0, set[bytes]()
    for found in _FILLED_CELL.finditer(markup):
        filled, height = filled + 1, max(height, int(found[2]))
        letters.add(found[1])
    hidden = tuple(int(row) - 1 for row in _HIDDEN_ROW.findall(markup)) if b"hidden=" in markup else ()
    width = max(map(_column_number, letters), default=0)
    return SheetMarkup(filled, height, width, hidden, bool(_FORMULA_OR_ERROR.search(markup)))
