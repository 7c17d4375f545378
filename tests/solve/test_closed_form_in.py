"""Formulas in a few parameters, with the others at the model's values."""

from fractions import Fraction

import pytest

import relkit
from relkit.audit.algebra import value_at
from relkit.solve.partial_forms import closed_form_in


def model_of(key):
    return relkit.load_paper(key).model


@pytest.mark.parametrize(
    ("key", "settings", "measure", "point"),
    [
        ("gayathri", {"beta_1": 0}, "availability", {}),
        ("el-said", {"lam": 0}, "availability", {"alpha_1": Fraction(1, 7)}),
        ("dabas-rathee-sheoran", {"theta": 0.3}, "profit", {"a": Fraction(1, 3), "lam": 2}),
    ],
)
def test_the_formula_gives_the_exact_value(key, settings, measure, point):
    model = model_of(key).with_parameters(**settings)
    formula = closed_form_in(model, measure, point).expr
    assert {each.name for each in formula.free_symbols} == set(point)
    assert value_at(formula, point) == model.with_parameters(**point).exact(measure)


def test_an_infinite_measure_has_no_formula():
    model = model_of("dabas-rathee-sheoran").with_parameters(lam=0, alpha_0=0)
    with pytest.raises(relkit.InputError, match="mtsf has no finite value"):
        closed_form_in(model, "mtsf", ["theta"])


def test_general_times_have_no_formula():
    model = model_of("dabas-rathee-sheoran").with_parameters(distribution="deterministic")
    with pytest.raises(relkit.InputError, match="needs exponential times"):
        closed_form_in(model, "mtsf", ["theta"])


def test_a_probability_cannot_be_freed_from_its_complement():
    with pytest.raises(relkit.InputError, match="b cannot change alone"):
        closed_form_in(model_of("dabas-rathee-sheoran"), "mtsf", ["b"])
