"""Typos in one cell, which must give every printed digit."""

from pathlib import Path

import pytest

import relkit
from relkit.audit.cells import parse_table

STANDBY = relkit.load_model(Path(__file__).parents[1] / "standby.toml")
RATES = (0.0678, 0.1, 0.1325, 0.21)


def found_in_third(measure, form, text, tolerance=None):
    """The causes of a right column whose third cell, 4.09948e-3 or 129.013884, is replaced."""
    texts = [format(x, form) for x in STANDBY.evaluate(measure, {"lam": RATES})[measure]]
    texts[2] = text
    rows = [f"{lam},{text}" for lam, text in zip(RATES, texts, strict=True)]
    table = parse_table("\n".join([f"lam,{measure}", *rows]))
    checked = table.check(STANDBY, tolerance=tolerance)
    assert [cell.id for cell in checked.differing] == ["r3c1"]
    return checked.search()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4.099E-04", "the exponent is -4 in place of -3."),
        ("4.099E-09", "the exponent is -9 in place of -3."),
        ("4.099E+03", "the exponent is 3 in place of -3."),
    ],
)
def test_a_wrong_power_of_ten(text, words):
    (found,) = found_in_third("unavailability", ".3E", text)
    assert (found.kind, found.cells) == ("decimal-point", ("r3c1",))
    assert found.description.endswith(words)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("192.01391", "digits-transposed", "the digits 2 and 9 are transposed"),
        ("179.01385", "digit-wrong", "one digit is wrong, 7 for 2"),
        ("1290.1391", "decimal-point", "the decimal point is 1 place too far right"),
    ],
)
def test_a_typo_on_a_value_that_is_only_close_needs_a_tolerance(text, kind, words):
    assert found_in_third("mtsf", ".5f", text) == []
    (found,) = found_in_third("mtsf", ".5f", text, tolerance="0.00005%")
    assert found.kind == kind
    assert f"{words}, in a value that is otherwise within the tolerance." in found.description


@pytest.mark.parametrize(
    ("measure", "form", "text"),
    [
        ("unavailability", ".3E", "4.101E-04"),  # only close, even with the right exponent
        ("unavailability", ".3E", "4.102×10^-8"),
        ("unavailability", ".3E", "0.04101"),
        ("unavailability", ".1E", "4.1E-04"),  # two digits agree too often by luck
        ("mtsf", ".5f", "192.01399"),  # past close, even with the digits put back
        ("mtsf", ".5f", "129.01591"),  # too many errors of this size are one digit from close
    ],
)
def test_a_near_miss_is_no_typo(measure, form, text):
    assert found_in_third(measure, form, text) == []
