import math
from fractions import Fraction

import pytest

from relkit.audit.verdict import judge
from relkit.tables.numbers import read_number


@pytest.mark.parametrize(
    ("printed", "true", "verdict"),
    [
        ("30.96", "30.955", "match"),
        ("30.96", "30.9699", "match"),
        ("30.96", "30.97", "close"),
        ("30.96", "30.9549", "close"),
        ("30.96", "31.00", "differs"),  # four units, but more than 0.1%
        ("309.60", "309.65", "close"),
        ("309.60", "309.6501", "differs"),  # under 0.1%, but more than five units
        ("0.85", "0.852", "match"),
        ("0.8500", "0.852", "differs"),
        ("-1.25", "-1.259", "match"),
        ("-1.25", "-1.241", "differs"),
        ("1.25", "-1.25", "differs"),
        ("0.00", "0.009", "match"),
        ("-0.00", "-0.009", "match"),
        ("1.2E-3", "0.00124", "match"),
        ("1.20×10^-3", "0.00124", "differs"),
        ("99.94%", "0.99939", "match"),
        ("99.94%", "0.9992", "close"),
        ("0.33333333333333337", "1/3", "match"),
        ("0.333333333533333", "1/3", "differs"),
    ],
)
def test_the_rule(printed, true, verdict):
    assert judge(read_number(printed), Fraction(true)) == verdict


def test_infinity_matches_only_itself():
    assert judge(read_number("∞"), math.inf) == "match"
    assert judge(read_number("inf"), 1e300) == "differs"
    assert judge(read_number("1e200"), math.inf) == "differs"
    assert judge(read_number("1"), math.nan) == "differs"


@pytest.mark.parametrize(
    ("printed", "number", "text", "digits"),
    [
        ("0.8500", 0.123456, "0.1235", 4),
        ("220", -3.5, "-4", 3),
        ("0.00120", -1e-9, "0.00000", 3),
        ("1.20E-3", 0.0099996, "1.00e-2", 3),
        ("99.9%", 0.5, "50.0%", 3),
        ("1.5", math.inf, "inf", 2),
    ],
)
def test_a_number_is_written_as_the_cell_is(printed, number, text, digits):
    assert read_number(printed).like(number) == text
    assert read_number(printed).digits == digits
