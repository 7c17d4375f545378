"""Many points at once: the shape of the answer, and points that are special or bad."""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from relkit import InputError

BRANCHING = """
initial = "S0"
transitions = [
  { from = "S0", to = "S1", activity = "test", probability = "a" },
  { from = "S0", to = "S0", activity = "test", probability = "b" },
]
parameters = { a = { value = 0.5, max = 1 }, b = { value = "1 - a" }, mu = 2 }
states = { S0 = { up = true }, S1 = { up = false } }
activities = { test = { distribution = "exponential", mean = "1/mu" } }
"""


def test_a_sweep_is_the_full_grid_with_the_last_axis_fastest(standby):
    frame = standby.sweep("mtsf", lam=[0.1, 0.2], mu=range(1, 3))
    assert list(frame) == ["lam", "mu", "mtsf"]
    expected = [[0.1, 1, 120], [0.1, 2, 220], [0.2, 1, 35], [0.2, 2, 60]]
    np.testing.assert_allclose(frame, expected)


def test_the_default_measures_depend_on_whether_there_is_a_time(standby):
    assert list(standby.sweep(lam=[1])) == ["lam", *standby.measure_names]
    assert list(standby.sweep(t=[1])) == ["t", "availability", "unavailability", "reliability"]
    assert standby.sweep("mtsf").shape == (1, 1)
    assert standby.sweep("mtsf", "reliability", t=[]).shape == (0, 3)


def test_paired_points_keep_their_index_and_are_not_shared(standby):
    points = pd.DataFrame({"lam": [0.1, 0.2], "mu": [2.0, 1.0]}, index=["base", "worse"])
    frame = standby.at(points, "mtsf")
    assert frame["mtsf"].to_dict() == pytest.approx({"base": 220, "worse": 35})
    frame.loc["base", "lam"] = 9
    assert points.loc["base", "lam"] == 0.1


@pytest.mark.parametrize("values", [["1/10", "2e-1"], (Fraction(1, 10), 0.2), iter([0.1, 0.2])])
def test_values_may_be_given_as_with_parameters_takes_them(standby, values):
    assert standby.evaluate("mtsf", {"lam": values, "mu": 1})["mtsf"] == pytest.approx([120, 35])


def test_every_batch_of_a_long_sweep_is_filled_in(standby):
    lam = np.linspace(0, 1, 50_001)[::-1]
    found = standby.sweep("mtsf", lam=lam)["mtsf"].to_numpy()
    np.testing.assert_allclose(found[:-1], (2 * lam[:-1] + 2) / lam[:-1] ** 2, rtol=1e-13)
    assert found[-1] == math.inf


@pytest.mark.parametrize("times", [{}, {"t": [0, 2.5]}])
def test_rates_that_are_zero_at_some_points_only(standby, times):
    frame = standby.sweep(lam=[0.5, 0, 2], mu=[0, 3], **times)
    for row in frame.to_dict("records"):
        model, time = (
            standby.with_parameters(lam=row.pop("lam"), mu=row.pop("mu")),
            row.pop("t", None),
        )
        assert row == pytest.approx({name: float(model.exact(name, time)) for name in row})


def test_a_parameter_follows_the_one_that_is_swept(model_from):
    assert model_from(BRANCHING).sweep(a=[0, 0.25, 1])["mtsf"].tolist() == [math.inf, 2, 0.5]


def test_the_distribution_can_be_swept(standby):
    frame = standby.sweep("mtsf", distribution=["exponential", "deterministic"])
    assert frame["mtsf"].tolist() == pytest.approx([220, 10 + 10 / -math.expm1(-0.05)], rel=1e-8)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ({"mu": [1] * 99 + [-2]}, "at mu = -2: parameter mu: must not be negative"),
        ({"mu": [1, math.nan]}, "at mu = nan"),
        ({"mu": [1, math.inf]}, "at mu = inf"),
        ({"a": [0.5, 1.5]}, "at a = 1.5: parameter a: must not be above 1"),
        ({"b": [0.5, 0.6]}, "at b = 0.6: .* sum to 1.1, not 1"),
        ({"mu": ["fast"]}, "mu: 'fast' is not a finite number"),
        ({"mu": [None]}, "mu: 'None' is not a number"),
        ({"mu": [[1, 2], [3]]}, "mu: the values must be a flat list"),
        ({"mu": [1, 2], "a": [0, 0.5, 1]}, "mu has 2, a has 3"),
        ({"muu": [1]}, "Did you mean 'mu'"),
        ({"t": [1, -1]}, "t must be finite and not negative, but is -1"),
        ({"t": [1, math.nan]}, "t must be finite and not negative, but is nan"),
    ],
)
def test_a_bad_point_is_named(model_from, points, message):
    with pytest.raises(InputError, match=message):
        model_from(BRANCHING).evaluate("availability", points)


@pytest.mark.parametrize(("rate", "message"), [("2 - x", "is negative"), ("1/(3 - x)", "by zero")])
def test_a_bad_rate_from_good_parameters_is_named(model_of, rate, message):
    with pytest.raises(InputError, match=f"at x = 3: transition 1 .*{message}"):
        model_of([(0, 1, rate)], {1}, x=1).sweep(x=[1] * 20 + [3])


def test_a_grid_too_large_for_memory_is_refused(standby):
    with pytest.raises(InputError, match="10,000,000,000 points are past the limit"):
        standby.sweep(lam=range(10**5), mu=range(10**5))


def test_solving_loads_no_slow_library(standby):
    code = (
        "import sys, relkit; model = relkit.load_model(sys.argv[1]); model.solve();"
        "model.evaluate('availability', {'t': [1, 2]});"
        "print(*{'pandas', 'scipy', 'sympy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, standby.source]).strip() == b""
