"""The prover on claims whose truth is known."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relkit.audit.proof import decide, equal, falls, ordered, rises
from relkit.errors import InputError, Unsupported

x, y, z = sympy.symbols("x y z", positive=True)
ALL, RANGE = "proved", "proved-on-range"
SQUARE = {"x": (1, 2), "y": (1, 2)}
THIRD = sympy.Rational(1, 3)


@pytest.mark.parametrize(
    ("statement", "over", "verdict", "basis"),
    [
        (rises(x / (x + y), "x"), {}, "holds", ALL),
        (rises(x / (x + y), "x"), SQUARE, "holds", ALL),
        (falls(x / (x + y), "x"), SQUARE, "fails", ALL),
        (rises(x / (x + y), "x", "y"), {}, "fails", ALL),
        (rises(x / (2 + x**2), "x"), {"x": (0, 1)}, "holds", RANGE),
        (rises(x / (2 + x**2), "x"), {"x": (2, None)}, "fails", RANGE),
        (rises(x / (2 + x**2), "x"), {}, "partly", ALL),
        (rises(x / (2 + x**2), "x"), {"x": 1}, "holds", RANGE),
        (rises(x / (2 + x**2), "x"), {"x": 2}, "fails", RANGE),
        # A slope of zero for an instant does not stop a rise, but a level stretch does.
        (rises(x / (1 + x**2), "x"), {"x": (0.5, 1)}, "holds", RANGE),
        (rises((x - 1) ** 3, "x"), {}, "holds", ALL),
        (rises((x - y) ** 3, "x"), {}, "holds", ALL),
        (rises(x * (y - 1) ** 2, "x"), {}, "partly", ALL),
        (rises(x * (y - 1), "x"), SQUARE, "partly", RANGE),
        (rises(y, x), {}, "fails", ALL),
        # The values in a list of a trend's own parameter do not hide what lies between them.
        (rises(x**3 - 6 * x**2 + 11 * x, "x"), {"x": [1, 3]}, "partly", RANGE),
        # A tie is not an order.
        (ordered(x, 1), {"x": (0.5, 1)}, "partly", RANGE),
        (ordered(1, x), {"x": (0.5, 1)}, "fails", RANGE),
        (ordered(0, (x - 1) ** 2), {}, "partly", ALL),
        (ordered(x, x), {}, "fails", ALL),
        (ordered(2, x + y), SQUARE, "partly", RANGE),
        (ordered(1.999, x + y), SQUARE, "holds", RANGE),
        (ordered(x + y, 2), SQUARE, "fails", RANGE),
        # What holds for all positive values need not hold at zero, or below it.
        (ordered(0, x), {"x": (0, 1)}, "holds", ALL),
        (ordered(0, x), {"x": [0, 1]}, "partly", RANGE),
        (ordered(0, x), {"x": (-1, 1)}, "partly", RANGE),
        (ordered(0, x + 1), {"x": 0}, "holds", ALL),
        (ordered(x, 2 * x, 3 * x), {}, "holds", ALL),
        (ordered(2, x, 1), {}, "fails", ALL),
        (ordered(1, x, 2), {}, "partly", ALL),
        (ordered(x, y), [{"x": 1, "y": 2}, {"x": 3, "y": (4, 5)}], "holds", RANGE),
        (ordered(x, y), {"x": [1, 3], "y": np.array([2.0, 4.0])}, "partly", RANGE),
        (ordered(0, (x - y) ** 2 + 0.001), SQUARE, "holds", RANGE),
        (equal((x + y) ** 2, x**2 + 2 * x * y + y**2), {}, "holds", ALL),
        (equal(x, x + y), {}, "fails", ALL),
        (equal(x**2, 2), {}, "partly", ALL),
        (equal(x * y, x), {"y": 1}, "holds", RANGE),
        # Floats are the decimals that they print as.
        (equal(x + 0.2, 0.3), {"x": 0.1}, "holds", RANGE),
        (ordered(x * 0.1 * 3, 0.4 * x), {}, "holds", ALL),
        (ordered(0.77, sympy.Rational(7, 9), np.float64(0.79)), {}, "holds", RANGE),
    ],
)
def test_verdict_and_basis(statement, over, verdict, basis):
    proof = decide(statement, over)
    assert (proof.verdict, proof.basis) == (verdict, basis)
    assert proof.argument
    assert bool(proof.counter_example) == (proof.example is not None) == (verdict != "holds")
    assert bool(proof.boundary) == (verdict == "partly")


def test_a_claim_that_fails_only_between_the_points_of_a_fine_grid():
    dip = (x - THIRD) ** 2 - sympy.Rational(2, 10**20)
    assert (sympy.lambdify(x, dip)(np.linspace(0.1, 0.9, 100_001)) > 0).all()
    proof = decide(ordered(0, dip), {"x": (0.1, 0.9)})
    assert proof.verdict == "partly"
    assert dip.subs(x, proof.example.point["x"]) == proof.example.values[1] < 0
    half_width = math.sqrt(2) * 1e-10
    assert proof.roots == pytest.approx([1 / 3 - half_width, 1 / 3 + half_width], abs=1e-15)


def test_a_rise_that_falters_only_between_the_points_of_a_fine_grid():
    curve = (x - THIRD) ** 3 - x / 10**14
    assert (np.diff(sympy.lambdify(x, curve)(np.linspace(0.1, 0.9, 10_001))) > 0).all()
    proof = decide(rises(curve, "x"), {"x": (0.1, 0.9)})
    low, high = proof.example.step
    assert proof.verdict == "partly"
    assert low < high and curve.subs(x, low) > curve.subs(x, high)
    assert proof.example.values == (curve.subs(x, low), curve.subs(x, high))


def test_a_small_hole_in_two_parameters_is_found():
    hole = (x - 4 * THIRD) ** 2 + (y - 5 * THIRD) ** 2 - sympy.Rational(1, 10**8)
    proof = decide(ordered(0, hole), SQUARE)
    assert proof.verdict == "partly"
    assert hole.subs({x: proof.example.point["x"], y: proof.example.point["y"]}) < 0


def test_a_probability_is_free_only_up_to_one():
    statement = rises(x * (1 - y) + z, "x")
    assert decide(statement, {"y": 0.6}).basis == RANGE
    assert decide(statement, {"y": 0.6}, maxima={"y": 1}).basis == ALL
    assert decide(statement, {"y": 1}, maxima={"y": 1}).verdict == "fails"
    assert decide(statement, {"y": 2}, maxima={"y": 1}).verdict == "fails"


def test_on_range_claims_no_more_than_the_range():
    proof = decide(rises(x / (x + 2), "x"), {"x": (1, 2)}, on_range=True)
    assert proof.basis == RANGE
    assert proof.argument.startswith(r"For $1 \le x \le 2$")


def test_a_claim_is_proved_for_all_values_only_if_each_part_is():
    proof = decide([rises(x, "x"), ordered(x, 3)], {"x": (1, 2)})
    assert (proof.verdict, proof.basis) == ("holds", RANGE)


def test_the_counter_example_lies_in_the_stated_range():
    example = decide(falls(x * y, "x"), {"x": (0.2, 0.4), "y": 7}).example
    assert example.step == (Fraction("0.2"), Fraction("0.4"))
    assert example.values == (Fraction("1.4"), Fraction("2.8"))


@pytest.mark.parametrize(
    ("statement", "over", "cause"),
    [
        (falls(1 / (x - 1), "x"), {"x": (0.5, 2)}, "denominator"),
        (ordered(1 / (x - 1), 1 / (x - 1) + 1), {}, "denominator"),
        (ordered(0, 1 / (x - 1) ** 2), {"x": 1}, "denominator"),
        (falls(sympy.exp(-x), "x"), {}, "quotients of polynomials"),
        (ordered(x, math.inf), {}, "quotients of polynomials"),
        (ordered(0, (x**2 - 2) ** 2), {}, "no rational point"),
        pytest.param(
            ordered(0, (x**2 - 2) ** 2 + (y**2 - 3) ** 2),
            SQUARE,
            "could not be decided",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_what_cannot_be_decided_is_not_guessed(statement, over, cause):
    with pytest.raises(Unsupported, match=cause):
        decide(statement, over)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: rises(x, "lam"), "unknown parameter 'lam'. Known: x"),
        (lambda: rises(x), "needs the name"),
        (lambda: rises("x", "x"), "neither a number nor"),
        (lambda: ordered(x * 0.7 / 0.3, 7 * x / 3), "rounded before the proof"),
        (lambda: ordered(x, math.pi), "rounded before the proof"),
        (lambda: ordered(x), "at least two"),
        (lambda: ordered(x, y, labels=["one"]), "as many labels"),
        (lambda: decide([]), "needs statements"),
        (lambda: decide([x > 1]), "needs statements"),
        (lambda: decide(rises(x, "x"), []), "cases is empty"),
        (lambda: decide(rises(x, "x"), {"x": []}), "range of x: the list of values is empty"),
        (lambda: decide(rises(x, "x"), {"x": (2, 1)}), "below its start"),
        (lambda: decide(rises(x, "x"), {"x": (1, 2, 3)}), r"is \(low, high\)"),
        (lambda: decide(rises(x, "x"), {"x": math.nan}), "not a finite number"),
    ],
)
def test_bad_input(ask, cause):
    with pytest.raises(InputError, match=cause):
        ask()
