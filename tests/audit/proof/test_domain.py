"""No verdict rests on a formula where it is not the model's measure."""

import itertools
import random
from fractions import Fraction

import pytest
import sympy

import relkit
from relkit import equal, falls, load_model, ordered, rises
from relkit.errors import InputError, Unsupported

x, y = sympy.symbols("x y", positive=True)
REFUSED = InputError, Unsupported


def prove(*statements, **options):
    return relkit.Analysis("study", "A study").prove(*statements, **options)


def unit(profit, scrap=False, **parameters):
    arrows = [("Up", "Down", "lam"), ("Down", "Up", "mu"), *[("Down", "Scrap", "c")] * scrap]
    return load_model(
        {
            "initial": "Up",
            "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in arrows],
            "parameters": {"lam": 0.1, "mu": 1} | parameters,
            "states": {name: {"up": name == "Up"} for arrow in arrows for name in arrow[:2]},
            "measures": {"profit": profit},
        }
    )


@pytest.mark.parametrize("form", [lambda f: f, lambda f: f.expr, lambda f: f.expr - 1])
def test_a_zero_rate_that_changes_the_chain_is_refused(form):
    model = unit("100*availability - c - 5", scrap=True, c=0.01)
    statement = ordered(form(model.closed_form("profit")), 0)
    assert model.with_parameters(c=0).exact("profit") > 85
    with pytest.raises(Unsupported, match="not the model's where c is zero"):
        prove(statement, over={"c": [0, 0.01, 0.1]})
    assert prove(statement, over={"c": [0.01, 0.1]}).verdict == "holds"


def test_a_repair_that_never_ends_is_not_judged_by_the_formula():
    chapter = relkit.Chapter("gayathri")
    values = chapter.model.values | {"beta_1": 0}
    assert chapter.model.with_parameters(**values).exact("availability") > 0.03
    with pytest.raises(Unsupported, match="beta_1 is zero"):
        chapter.prove(ordered(chapter.model.closed_form("availability"), 0.01), over=values)


def test_a_zero_rate_that_leaves_the_chain_its_shape_is_proved():
    chapter = relkit.Chapter("gayathri")
    statement = ordered(0.99, chapter.model.closed_form("availability"))
    assert chapter.prove(statement, over=chapter.model.values | {"lam": 0}).verdict == "holds"


def test_a_quotient_whose_zeros_have_cancelled_is_refused():
    model = unit("unavailability/lam")
    with pytest.raises(Unsupported, match="lam is zero"):
        prove(ordered(0, model.closed_form("profit")), over={"lam": 0, "mu": 1})


def test_a_parameter_that_follows_another_is_not_ignored():
    chapter = relkit.Chapter("dabas-rathee-sheoran")
    mtsf = chapter.model.closed_form("mtsf")
    with pytest.raises(Unsupported, match="no b, which follows 1 - a; set a instead"):
        chapter.prove(falls(mtsf, "lam"), over={"b": 0.4})
    with pytest.raises(Unsupported, match="no b"):
        chapter.prove(rises(mtsf, chapter.model.symbols["b"]))
    with pytest.raises(Unsupported, match="no b"):
        chapter.prove(falls(mtsf, "lam"), over={"a": 0.5, "b": 0.1})
    assert chapter.prove(falls(mtsf, "lam"), over={"a": 0.3, "b": 0.7}).verdict == "holds"


def test_a_parameter_that_may_be_negative_needs_a_range():
    statement = rises(
        unit("K*availability", K={"value": -5, "min": -1e9}).closed_form("profit"), "mu"
    )
    with pytest.raises(Unsupported, match="K may be negative"):
        prove(statement)
    assert prove(statement, over={"K": -5}).verdict == "fails"
    assert prove(statement, over={"K": 5}).basis == "proved-on-range"


def test_a_minimum_bounds_the_admissible_values():
    profit = unit("K*availability", K={"value": 5, "min": 2}, mu={"value": 1, "min": 1})
    statement = ordered(1, profit.closed_form("profit"))
    assert prove(statement, over={"lam": 0.5}).verdict == "holds"
    with pytest.raises(InputError, match="K must not be below 2"):
        prove(statement, over={"K": 1})


@pytest.mark.parametrize(
    "statement",
    [
        lambda: ordered(y / (x + y), 0.999999999999999),
        lambda: ordered(y / (x + y), 0.9999999999999999),
        lambda: equal(x * 0.1 * 3, 0.3 * x),
        lambda: equal(x * sympy.Float("1.00000000000000000001", 30), x),
    ],
)
def test_a_float_is_not_taken_for_its_neighbour(statement):
    with pytest.raises(REFUSED, match="exact numbers"):
        prove(statement())


@pytest.mark.parametrize(
    ("statements", "verdict"),
    [
        ([ordered(x, 1), ordered(2, x)], "fails"),
        ([ordered(x**2, 2), ordered(2, x**2)], "fails"),
        ([ordered(x, 1), ordered(y, 0)], "fails"),
        ([ordered(x, 2), ordered(1, x)], "partly"),
        ([ordered(x, 2), ordered(1, y)], "partly"),
    ],
)
def test_statements_must_be_true_together(statements, verdict):
    assert prove(*statements).verdict == verdict


def test_a_boundary_is_told_from_the_end_of_its_range():
    assert prove(ordered(0.99996, x), over={"x": (0, 1)}).boundary == "$x > 0.99996$"


def random_model(draw):
    size, names = draw.randint(2, 5), ["p", "q", "r"]
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    arrows = {(i, i + 1) for i in range(size - 1)} | set(draw.sample(pairs, min(size, len(pairs))))
    rates = [*names, "p*q", "1 - r", "p + q", "2"]
    return load_model(
        {
            "initial": "S0",
            "transitions": [
                {"from": f"S{i}", "to": f"S{j}", "rate": draw.choice(rates)}
                for i, j in sorted(arrows)
            ],
            "parameters": {"p": 1, "q": 2, "r": {"value": 0.5, "max": 1}},
            "states": {
                f"S{i}": {"up": i < size - 1 and (i == 0 or draw.random() < 0.6)}
                for i in range(size)
            },
            "measures": {"profit": "10*availability - p - 3*entries(S1)"},
        }
    )


def test_no_verdict_has_a_point_at_which_the_solver_disagrees():
    draw, judged, with_zero = random.Random(16), 0, 0
    for _ in range(150):
        model, measure = random_model(draw), draw.choice(["availability", "mtsf", "profit"])
        values = {name: draw.sample([0, Fraction(1, 2), 1], draw.randint(1, 2)) for name in "pqr"}
        limit, is_above = Fraction(draw.randint(1, 40), 16), draw.random() < 0.5
        try:
            form = model.closed_form(measure)
            verdict = prove(
                ordered(limit, form) if is_above else ordered(form, limit), over=values
            ).verdict
        except REFUSED:
            continue
        points = [
            dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())
        ]
        solved = [model.with_parameters(**point).exact(measure) for point in points]
        truths = {value > limit if is_above else value < limit for value in solved}
        assert truths == {"holds": {True}, "fails": {False}, "partly": {True, False}}[verdict]
        judged += 1
        with_zero += any(0 in each for each in values.values())
    assert judged > 50 and with_zero > 25
