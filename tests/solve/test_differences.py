"""Extrapolated differences give a confirmed slope, or none."""

from fractions import Fraction

import numpy as np
import pytest

from relkit import InputError
from relkit.solve.differences import slope

STEP = Fraction(1, 16)


@pytest.mark.parametrize("central", [True, False])
@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: np.exp(300 * x), 300),
        (lambda x: 1 + np.cos(x), 0),
        (lambda x: 1 + abs(x - 0.001), -1),
        (lambda x: np.exp(x) + 50 * max(x, 0) ** 2, 1),
    ],
)
def test_steep_flat_and_near_a_corner(function, expected, central):
    found = slope(lambda x: function(float(x)), STEP, central)
    assert found.value == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    "function",
    [lambda x: 1 + max(x, 0), lambda x: np.exp(5 * x) + abs(x) / 100, lambda x: 1.0 + (x >= 0)],
)
def test_a_corner_or_a_jump_is_refused(function):
    with pytest.raises(InputError, match="cannot be confirmed"):
        slope(lambda x: function(float(x)), STEP)
