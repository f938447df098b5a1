"""Problems in the window's own words: where the command line names an option, the window has a control."""

import re
from dataclasses import replace

from ebbtide import Problem

MARKS = {"error": "✕", "warning": "▲", "note": "●"}
_IN_THE_WINDOW = {
    r"(Say which|Choose another) with --.*": "",
    r"Name its heading with --map.*": "Choose its heading under Columns.",
    r"read the file with --fractions.*": 'tick "fractions" beside the column when importing.',
    r"say so with --decimal comma": "choose the decimal comma when importing",
    r"say so with --map .*": "choose it under Columns when importing.",
    r"name its code page with --encoding": "choose its code page when importing",
    r"; or import with --product .*": ".",
    r", or replace them with --force": "",
}


def worded(problem: Problem) -> Problem:
    remedy = problem.remedy
    for pattern, words in _IN_THE_WINDOW.items():
        remedy = re.sub(pattern, words, remedy)
    return replace(problem, remedy=remedy)
