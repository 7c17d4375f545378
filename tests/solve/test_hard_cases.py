"""Models on which a careless solver gives a plausible wrong number."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relkit import InputError


def answers(model, measure):
    """The measure by each route: exact, rounded and swept."""
    swept = model.evaluate(measure, {name: [x] * 9 for name, x in model.values.items()})
    return [model.exact(measure), model.solve()[measure], *swept[measure]]


def agree(model, **expected):
    for measure, value in expected.items():
        found = answers(model, measure)
        assert found[0] == value
        assert found[1:] == pytest.approx([float(value)] * len(found[1:]), rel=1e-13, abs=0)


def line(size):
    return [arc for i in range(size - 1) for arc in ((i, i + 1, "lam"), (i + 1, i, "mu"))]


def test_stiff_rates_keep_their_relative_accuracy(model_of):
    ratio = Fraction(1, 10**15)
    agree(
        model_of(line(6), {5}, lam=1e-9, mu=1e6),
        unavailability=ratio**5 / sum(ratio**k for k in range(6)),
        mtsf=sum((5 - k) * 10**9 / ratio**k for k in range(5)),
    )


@pytest.mark.parametrize("measure", ["unavailability", "reliability"])
def test_stiff_rates_over_time(model_of, measure):
    model = model_of(line(4), {3}, lam=1e-9, mu=1e6)
    times = [1e-12, 1e-6, 1, 1e9, 1e39, 1e40]
    expected = [float(model.exact(measure, t=time)) for time in times]
    assert 0 < min(expected) < 1e-4
    np.testing.assert_allclose(model.sweep(t=times)[measure], expected, rtol=1e-12)


@pytest.mark.parametrize("time", [1e6, 1e18, 1e250, 1e300])
def test_a_very_large_time_gives_the_long_run(standby, time):
    row = standby.sweep(t=time).iloc[0]
    assert row["unavailability"] == pytest.approx(1 / 421, rel=1e-13, abs=0)
    assert row["reliability"] == standby.exact("reliability", t=time) == 0
    assert abs(standby.exact("availability", t=time) - Fraction(420, 421)) < 1e-39


def test_a_zero_rate_cuts_states_off(standby):
    agree(standby.with_parameters(lam=0), mtsf=math.inf, availability=1, unavailability=0, busy=0)
    agree(standby.with_parameters(mu=0), mtsf=20, availability=0, busy=1, repairs=0)


def test_two_closed_classes_are_weighted_from_the_initial_state(model_of):
    arcs = [
        (0, 5, 7),
        (5, 0, 1),
        (5, 1, "x"),
        (5, 3, 3),
        (1, 2, 1),
        (2, 1, 4),
        (3, 4, 1),
        (4, 3, 1),
    ]
    model = model_of(arcs, {2, 4}, x=1)
    agree(model, availability=Fraction(1, 4) * Fraction(4, 5) + Fraction(3, 4) * Fraction(1, 2))
    assert model.solve().probabilities["S0"] == 0
    x = model.symbols["x"]
    expected = (4 * x / 5 + sympy.Rational(3, 2)) / (x + 3)
    assert sympy.cancel(model.closed_form("availability").expr - expected) == 0


def test_a_failure_that_may_never_come_has_an_infinite_mean(model_of):
    model = model_of([(0, 1, "x"), (0, 2, 3)], {2}, {"hazard": "1/mtsf"}, x=1)
    agree(model, mtsf=math.inf, availability=Fraction(1, 4), hazard=0)
    assert model.closed_form("mtsf").expr == sympy.oo
    assert model.sweep(t=1e9)["reliability"][0] == pytest.approx(0.25, rel=1e-14)


def test_a_safe_state_beyond_a_failure_leaves_the_mtsf_finite(model_of):
    agree(model_of([(0, 1, "x"), (1, 2, 1)], {1}, x=4), mtsf=Fraction(1, 4), availability=1)


def test_a_transient_initial_state_counts_only_for_the_mtsf(model_of):
    model = model_of([(0, 1, "x"), (1, 2, 1), (2, 1, 3)], {2}, x=0.5)
    agree(model, mtsf=3, availability=Fraction(3, 4))


def test_a_system_that_starts_down(model_of):
    model = model_of([(0, 1, "x"), (1, 0, 1)], {0}, x=3)
    agree(model, mtsf=0, availability=Fraction(3, 4))
    assert model.sweep(t=[0, 1])["reliability"].tolist() == [0, 0]
    assert model.expansion("reliability") == model.closed_form("mtsf").expr == 0


def test_a_single_state(model_of):
    model = model_of([], set())
    agree(model, mtsf=math.inf, availability=1)
    assert model.sweep(t=[0, 5])["reliability"].tolist() == [1, 1]


def test_parallel_arcs_add_and_loops_only_count(model_of):
    arcs = [(0, 1, "x"), (0, 1, 2), (0, 0, 8), (1, 0, 3)]
    model = model_of(arcs, {1}, {"loops": "moves(S0, S0)", "ins": "entries(S0)"}, x=1)
    agree(model, mtsf=Fraction(1, 3), loops=4, ins=Fraction(3, 2))


def test_a_measure_that_divides_by_zero(model_of):
    measures = {"between": "availability/entries(S1)", "outage": "unavailability/entries(S1)"}
    model = model_of(line(2), {1}, measures, lam=0, mu=2)
    assert model.exact("between") == math.inf
    for ask in model.solve, lambda: model.exact("outage"):
        with pytest.raises(InputError, match=r"outage .* has no value"):
            ask()
    np.testing.assert_allclose(model.sweep(lam=[0, 1])["outage"], [np.nan, 0.5])


def test_weights_beyond_the_range_of_floats(model_of):
    rising = model_of(line(41), {40}, lam=1e6, mu=1e-9)
    ratio = Fraction(10**15)
    agree(rising, availability=1 - ratio**40 / sum(ratio**k for k in range(41)))


def test_two_wells_joined_by_a_path_too_rare_for_floats(model_of):
    climb = [(i, i + 1, "lam") for i in range(40)] + [(i + 1, i, "mu") for i in range(40)]
    mirrored = [(80 - i, 80 - j, rate) for i, j, rate in climb]
    model = model_of(climb + mirrored, {80}, lam=1e-9, mu=1e6)
    found = model.sweep("unavailability", lam=[1e-9] * 9 + [1e-200])["unavailability"]
    np.testing.assert_allclose(found, 0.5, rtol=1e-13)


def test_an_mtsf_too_large_for_a_float_is_not_called_infinite(model_of):
    model = model_of(line(31), {30}, lam=1e-9, mu=1e6)
    assert 10**444 < model.exact("mtsf") < 10**445
    for ask in model.solve, lambda: model.sweep("mtsf", lam=[1, 1e-9]):
        with pytest.raises(InputError, match=r"mtsf is finite, but at 1.000e\+444"):
            ask()


def test_a_rate_that_is_a_small_difference(model_of):
    model = model_of([(0, 1, "(1 - c)*lam"), (1, 0, 1)], {1}, c=0.999999999, lam=1)
    assert model.sweep(lam=[1, 2])["mtsf"].tolist() == pytest.approx([1e9, 5e8], rel=1e-14)
    assert model.sweep(c=[0.999999999, 0.5])["mtsf"].tolist() == pytest.approx([1e9, 2], rel=1e-14)


def test_a_difference_that_is_zero_in_decimals_but_not_in_floats(model_of):
    model = model_of([(0, 1, "1 - a - b")], {1}, a=0, b=0)
    found = model.evaluate("mtsf", {"a": [0.7, 0.9, 0.25], "b": [0.3, 0.1, 0.25]})
    assert found["mtsf"].tolist() == [math.inf, math.inf, 2]
