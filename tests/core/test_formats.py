import math

import pytest

from ebbtide.core.formats import Money, exact_text, number_text, short_text


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.5, "1,234.50"), (-7, "−7.00"), (-0.001, "0.00"), (math.nan, "n/a"), (math.inf, "no limit")],
)
def test_numbers(value, text):
    assert number_text(value) == text


@pytest.mark.parametrize(("value", "text"), [(41e6, "41.0m"), (999_999, "1.0m"), (-2500, "−2.5k"), (0, "0")])
def test_short_amounts(value, text):
    assert short_text(value) == text


def test_exact_text_has_no_exponent():
    assert (exact_text(1e17), exact_text(1e-7)) == ("100000000000000000", "0.0000001")


def test_a_large_bank_is_scaled_and_its_heading_says_so():
    money = Money.fitting(8e8, "USD", "thousands")
    assert (money.heading, money.cell(1_234_000), money.short(1_234_000)) == ("USD millions", "1,234", "1.2bn")
