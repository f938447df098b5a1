"""The quick ways through whole columns, against plain Python."""

import math
import random
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest

from ebbtide.core import arrow
from ebbtide.core.arrays import ranked
from ebbtide.core.months import month_of
from ebbtide.core.names import name_key
from ebbtide.plan import texts
from ebbtide.plan.table import Table
from ebbtide.plan.tables.book import POSITIONS


def _first_places(values):
    first = {}
    return [first.setdefault(value, at) for at, value in enumerate(values)]


@pytest.mark.parametrize("seed", range(8))
def test_repeats_are_found_whatever_the_length_or_the_slice(seed):
    chance, shared = random.Random(seed), "x" * 60  # longer than what is hashed

    def text():
        own = "".join(chance.choices("abé", k=chance.randint(1, 10)))
        return chance.choice([None, own, own + shared, shared + own])

    values, skipped = [text() for _ in range(600)], chance.randint(0, 20)
    kept = values[skipped:]
    expected = [first != at and kept[at] is not None for at, first in enumerate(_first_places(kept))]
    assert texts.repeats(pa.array(values).slice(skipped)).tolist() == expected


@pytest.mark.parametrize("odd", ["Acme 7", "ACME_7", "Ａｃｍｅ\u00a07", "Großmann", "ΟΔΟΣ"])
def test_very_many_names_are_grouped_as_a_few_would_be(odd):
    names = [*(f"acme{number}" for number in range(25_000)), odd, "GROSSMANN", "οδος"]
    table = Table.from_columns(POSITIONS, {"counterparty": [*names, None]})
    for codes in (table.name_groups("counterparty").tolist(), table.names("counterparty").codes.tolist()):
        assert (_first_places(codes[:-1]), codes[-1]) == (_first_places(map(name_key, names)), -1)


@pytest.mark.parametrize("seed", range(8))
def test_sliced_columns_with_empty_cells_convert(seed):
    chance = random.Random(seed)
    start, numbers = chance.randint(0, 17), [chance.choice([None, chance.uniform(-9, 9)]) for _ in range(50)]
    kept, sliced = numbers[start:], pa.array(numbers).slice(start)
    found = arrow.numbers(sliced, np.float64, np.float64, np.nan)
    assert [None if math.isnan(each) else each for each in found] == kept
    is_high = pa.array([each and each > 0 for each in numbers]).slice(start)
    assert arrow.flags(is_high).tolist() == [bool(each and each > 0) for each in kept]
    assert arrow.emptied(sliced, found > 0).to_pylist() == [None if each and each > 0 else each for each in kept]


def test_an_edit_forgets_only_what_follows_from_its_column():
    table = Table.from_columns(POSITIONS, {"product": ["cash", "mortgage"], "balance": [1, 2]})
    names, _ = table.names("product"), table.numbers("balance")
    edited = table.with_cells([1], {"balance": [5]})
    assert (edited.numbers("balance").tolist(), table.numbers("balance").tolist()) == ([1, 5], [1, 2])
    assert edited.names("product") is names
    assert edited.with_cells([1], {"product": ["cash"]}).names("product").names == ["cash"]


def test_many_keys_are_ranked_as_numpy_would():
    keys = np.random.default_rng(1).integers(0, 5000, 20_000) * 7
    for ours, numpys in zip(ranked(keys), np.unique(keys, return_index=True, return_inverse=True), strict=True):
        assert ours.tolist() == numpys.tolist()


def test_the_months_of_many_dates():
    days = [date(1969, 12, 1) + timedelta(at % 900) for at in range(5000)]
    assert month_of(np.array(days, "datetime64[D]")).tolist() == [(d.year - 1970) * 12 + d.month - 1 for d in days]
