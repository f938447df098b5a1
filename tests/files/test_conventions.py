"""Tables written in seeded random conventions read back equal, or raise a doubt whose answer makes them so."""

import csv
import io
import random
from datetime import date, timedelta

import pytest

from tests.helpers import read

_DATES = [
    ("%Y-%m-%d", None), ("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d.%m.%Y", "dmy"), ("%d-%b-%y", None),
    ("%B %d, %Y", None), ("%Y%m%d", None), ("%d/%m/%y", "dmy"), ("%m/%d/%y", "mdy"), ("%Y-%m-%d %H:%M:%S", None),
]  # fmt: skip
_NUMBERS = [(".", ""), (".", ","), (".", "'"), (".", " "), (",", ""), (",", "."), (",", "\xa0")]
_NAMES = ["Zoë", 'The "Best" Co', "A, B; C", "=1+1", "007", "Total SA", "<b>x</b>", "two\nlines", None]


def written(seed):
    """The rows, their file, and the answers that the writer would give."""
    chance = random.Random(seed)
    (style, order), (mark, group) = chance.choice(_DATES), chance.choice(_NUMBERS)
    minus, sign = chance.choice(["-{}", "({})", "{}-"]), chance.choice(["{}", "{}", "${}", "{} €"])
    places, missing = chance.choice([0, 2, 2, 3]), chance.choice(["", "n/a", "NULL"])

    def number(value, decimals):
        return f"{abs(value):,.{decimals}f}".translate({ord(","): group, ord("."): mark})

    rows = [
        {
            "product": chance.choice(["cash", "mortgage", "other_asset"]),
            "balance": round(
                chance.choice([1, 1, 1, -1]) * 10 ** chance.uniform(0.5, chance.choice([3, 6, 9])), places
            ),
            "maturity": chance.choice([None, *[date(2027, 1, 1) + timedelta(chance.randrange(9000))] * 3]),
            "rate": chance.choice([None, round(chance.uniform(1, 12), 3)]),
            "counterparty": chance.choice(_NAMES),
        }
        for _ in range(chance.choice([1, 2, 3, 12]))
    ]
    percent, names = chance.choice(["", "%"]), chance.sample(list(rows[0]), len(rows[0]))
    lines = [[chance.choice([name, name.upper(), f" {name.title()} "]) for name in names]]
    for row in rows:
        cells = row | {
            "balance": (minus if row["balance"] < 0 else "{}").format(sign.format(number(row["balance"], places))),
            "maturity": row["maturity"].strftime(style) if row["maturity"] else missing,
            "rate": number(row["rate"], 3) + percent if row["rate"] else missing,
        }
        lines += [[cells[name] for name in names], *[[]] * (chance.random() < 0.1)]
    text = io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=chance.choice(",;\t|"), lineterminator=chance.choice(["\n", "\r\n"]), quoting=quoting
    )
    writer.writerows([["Positions report"], []] * chance.randint(0, 1) + lines)
    data = text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return rows, data, {"dates": order, "decimal": "point" if mark == "." else "comma"}


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_a_table_reads_back_equal_or_asks(first):
    asked = 0
    for seed in range(first, first + 100):
        rows, data, answers = written(seed)
        reading = read(data)
        if reading.questions:
            asked += 1
            reading = read(data, **{question.option: answers[question.option] for question in reading.questions})
        if any("--decimal" in problem.remedy for problem in reading.problems):
            asked += 1
            reading = read(data, **answers)
        assert not reading.errors, (seed, data)
        assert [{name: row[name] for name in rows[0]} for row in reading.table.rows()] == rows, (seed, data)
    assert asked < 25
