"""Models and variants given as mappings, and models written back as files."""

import pickle
import tomllib
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import relkit
from relkit import InputError, load_model
from relkit.model.writer import model_text, same_structure

SHIPPED = sorted(Path(relkit.__file__).parent.glob("papers/*/model.toml"))
SHOCK = {"from": "Up", "to": "Down", "rate": "lam/2"}
UNIT = {
    "initial": "Up",
    "transitions": (
        {"from": "Up", "to": "Down", "rate": "lam"},
        {"from": "Down", "to": "Up", "activity": "repair"},
    ),
    "parameters": {"lam": np.float64(0.1), "mu": Fraction(1, 3), "k": 2, "twice": "2*lam"},
    "states": {"Up": {"up": True}, "Down": {"up": False}},
    "activities": {"repair": {"mean": "1/mu"}},
    "variants": {
        "shocks": {"transitions": [SHOCK]},
        "harsh": {"parameters": {"lam": 1}},
        "no-repair": {"remove": [{"from": "Down", "to": "Up"}]},
    },
}


@pytest.fixture
def unit():
    return load_model(UNIT)


@pytest.fixture
def reread(tmp_path):
    def check(model):
        path = tmp_path / "written.toml"
        path.write_text(model_text(model), "utf-8")
        again = load_model(path)
        assert again == model
        assert list(again.variants) == list(model.variants)
        for name in model.variants:
            assert again.variant(name) == model.variant(name)
        return again

    return check


def test_a_mapping_is_read_as_the_file_is(unit):
    assert unit.exact("availability") == Fraction(10, 13)
    assert load_model(tomllib.loads(SHIPPED[0].read_text("utf-8"))) == load_model(SHIPPED[0])
    assert pickle.loads(pickle.dumps(unit)).variant("shocks") == unit.variant("shocks")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transition": []}, "unknown key 'transition'. Did you mean 'transitions'"),
        ({"transitions": [SHOCK | {"to": "Dwn"}]}, "unknown state 'Dwn'"),
        ({"transitions": [("Up", "Down")]}, "transition 3: expected { from = …, to = …"),
        ({"parameters": {"lam": -1}}, "parameters.lam: must not be negative"),
        ({"parameters": {"lam": float("nan")}}, "not a finite number"),
        ({"parameters": {"lam": None}}, "expected a number"),
        ({"states": {"New": {}}}, "states.New: 'up' is missing"),
    ],
)
def test_a_mapping_gets_the_files_messages(unit, changes, message):
    with pytest.raises(InputError, match=f"^variant: .*{message}"):
        unit.variant(changes)
    with pytest.raises(InputError, match=f"^variants.x: .*{message}"):
        load_model(UNIT | {"variants": {"x": changes}})


def test_changes_keep_the_present_values_unless_they_state_others(unit, reread):
    model = unit.with_parameters(lam="1/7", distribution="gamma", shape=3)
    assert model.variant({}) == model
    changed = model.variant(
        {
            "states": {"Test": {"up": False}},
            "parameters": {"tau": 0.5},
            "activities": {"test": {"mean": "tau"}},
            "remove": [{"from": "Down", "to": "Up"}],
            "transitions": [
                {"from": "Down", "to": "Test", "activity": "repair"},
                {"from": "Test", "to": "Up", "activity": "test"},
            ],
            "measures": {"testing": "time_in(Test)"},
        }
    )
    assert reread(changed).solve()["testing"] == pytest.approx(0.5 / (7 + 3 + 0.5))
    assert [each.distribution for each in changed.activities.values()] == ["gamma", "exponential"]
    assert model.variant({"parameters": {"lam": 2}}).values["twice"] == 4
    fixed = model.variant({"activities": {"repair": {"distribution": "deterministic"}}})
    assert fixed.activities["repair"].distribution == "deterministic"
    assert reread(changed).variant("harsh").values["lam"] == Fraction(1, 7)


def test_named_variants_apply_on_top_and_only_once(unit):
    both = unit.variant("harsh").variant("shocks")
    assert both.exact("mtsf") == Fraction(2, 3)
    assert both.variant("shocks") == both
    assert unit.variant({"transitions": [SHOCK]}).variant("shocks") == unit.variant("shocks")
    changed = unit.variant({"remove": [{"from": "Down", "to": "Up"}]})
    assert list(changed.variants) == ["shocks", "harsh"]
    with pytest.raises(InputError, match=r"variants\.no-repair: remove: there is no transition"):
        changed.variant("no-repair")


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.parent.name)
def test_every_shipped_model_and_variant_is_written_whole(path, reread):
    model = load_model(path)
    assert same_structure(model, reread(model))
    for name in model.variants:
        variant = model.variant(name)
        assert load_model(tomllib.loads(model_text(variant), parse_float=Decimal)) == variant


def test_text_and_a_mean_that_is_not_arithmetic_are_written_whole(unit, reread):
    text = "a \"b\" \\ ''' \r\n[x]\n# μ \x00 {{c}}"
    wear = {"distribution": "weibull", "coefficient": "mu", "shape": "k"}
    model = unit.variant(
        {
            "description": text,
            "states": {"Up": {"label": text}},
            "parameters": {"k": {"meaning": text, "min": float("-inf")}},
            "activities": {"repair": wear},
        }
    ).with_parameters(distribution="uniform", twice=1e-30)
    again = reread(model)
    assert again.title == text
    assert again.with_parameters(k=3) == model.with_parameters(k=3)
    with pytest.raises(InputError, match="not made by load_model"):
        model_text(replace(model, initial="Down"))


def test_structure_is_all_but_settings_and_words(unit):
    words = {"description": "Other", "states": {"Up": {"label": "fine"}}}
    other = unit.variant(words).with_parameters(lam=3, twice=1, distribution="weibull", shape=2)
    assert same_structure(unit, other)
    assert same_structure(unit, unit.variant("harsh"))
    for changes in (
        "shocks",
        {"initial": "Down"},
        {"states": {"Down": {"up": True}}},
        {"parameters": {"new": 1}},
        {"parameters": {"twice": "3*lam"}},
        {"activities": {"repair": {"mean": "2/mu"}}},
        {"measures": {"idle": "time_in(Up)"}},
    ):
        assert not same_structure(unit, unit.variant(changes))
