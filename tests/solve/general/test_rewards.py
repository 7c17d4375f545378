"""Rates, totals and tiny chances at a time t, with general times."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from relkit import InputError
from relkit.solve.general import transient

NONE = frozenset()


def at_times(*arguments, **options):
    return transient.at_times(*arguments, **options).value


def rate_of(*transitions):
    return NONE, frozenset(transitions)


def chance_of(*states):
    return frozenset(states), NONE


def test_the_rate_of_fixed_repairs_is_that_of_failures_delayed(single):
    times = np.array([0, 1, 1.999999, 2, 2.5, 4, 7.3])
    failures, repairs = at_times(single(0.5, "deterministic", 2), times, [rate_of(0), rate_of(1)]).T

    def up(t):
        n = np.arange(int(t / 2) + 1)
        return stats.poisson.pmf(n, 0.5 * (t - 2 * n)).sum()

    assert failures == approx([0.5 * up(t) for t in times], abs=1e-7)
    assert repairs == approx([0.5 * up(t - 2) if t >= 2 else 0 for t in times], abs=1e-7)


@pytest.mark.parametrize("shape", [0.3, 1, 7])
def test_the_renewal_function_of_gamma_times(build, shape):
    model = build([(0, 0, "job")], set(), {"job": ("gamma", 2, shape)})
    times, n = np.array([0.01, 1, 2.2, 30]), np.arange(1, 400)[:, None]
    count = special.gammainc(n * shape, times * shape / 2).sum(axis=0)
    density = stats.gamma.pdf(times, n * shape, scale=2 / shape).sum(axis=0)
    assert at_times(model, times, [rate_of(0)])[:, 0] == approx(density, rel=1e-6)
    assert at_times(model, times, [rate_of(0)], averaged=True)[:, 0] * times == approx(count, 1e-6)


@pytest.fixture
def square_wave(build):
    times = {"run": ("deterministic", 3), "rest": ("deterministic", 1)}
    return build([(0, 1, "run"), (1, 0, "rest")], {1}, times)


def test_totals_count_an_event_at_the_very_instant(square_wave):
    times = np.array([1, 2.9999, 3, 3.5, 4, 7, 42])
    found = at_times(square_wave, times, [chance_of("S0"), rate_of(0)], averaged=True)
    assert found[:, 0] * times == approx([1, 2.9999, 3, 3, 3, 6, 32], abs=1e-6)
    assert found[:, 1] * times == approx([0, 0, 1, 1, 1, 2, 10], abs=1e-6)


def test_an_infinite_rate_is_refused(square_wave, build):
    assert at_times(square_wave, [2.5, 3.5], [rate_of(0)]) == approx(0, abs=1e-7)
    with pytest.raises(InputError, match=r"At t = 7 a rate of transitions is infinite.*total"):
        at_times(square_wave, [2.5, 7], [rate_of(0)])
    with pytest.raises(InputError, match="At t = 0 a rate"):
        at_times(build([(0, 0, "job")], set(), {"job": ("weibull", 1, 0.5)}), [0], [rate_of(0)])


def unreliability(model, times, *down):
    return at_times(model, times, [chance_of(*down)], absorbing=True, relative=True)[:, 0]


@pytest.mark.parametrize("shape", [2.5, 10, 30])
def test_a_tiny_chance_of_failure_keeps_its_digits(build, shape):
    model = build([(0, 1, "life")], {1}, {"life": ("weibull", math.gamma(1 + 1 / shape), shape)})
    times = np.array([0, 0.01, 0.3, 0.5, 1])
    assert unreliability(model, times, "S1") == approx(-np.expm1(-(times**shape)), 1e-6, abs=0)


def test_a_reliable_standby_keeps_its_digits_at_a_kink(standby):
    times = np.array([0.5, 1, 1.5, 1000])
    expected = 1e-18 * np.where(times < 1, times**2 / 2, times - 0.5)
    found = unreliability(standby(1e-9, "deterministic", 1), times, "S2")
    assert found == approx(expected, rel=1e-6, abs=0)


def test_no_failure_can_come_before_a_fixed_time_ends(build):
    model = build([(0, 1, "wait"), (1, 2, 1e-9)], {2}, {"wait": ("deterministic", 2)})
    assert unreliability(model, [1, 2, 2.5, 9], "S2") == approx([0, 0, 5e-10, 7e-9], 1e-6, abs=0)
