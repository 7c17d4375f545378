from fractions import Fraction

import pytest

from relkit import InputError, load_model

STANDBY = """\
format = 1
title = "Standby, réparé"
initial = "S0"
transitions = [
  { from = "S0", to = "S1", rate = "lam" },
  { from = "S1", to = "S2", rate = "lam" },
  { from = "S1", to = "S0", activity = "repair" },
  { from = "S2", to = "S1", activity = "repair", probability = "a" },
  { from = "S2", to = "S0", activity = "repair", probability = "b" },
]

[parameters]
lam = { value = 0.1, meaning = "failure rate" }
mu = 2
a = { value = 1, max = 1 }
b = "1 - a"

[states]
S0 = { up = true, label = "one working, one spare" }
S1 = { up = true }
S2 = { up = false }

[activities]
repair = { distribution = "exponential", mean = "1/mu" }

[measures]
profit = "1000*availability - 50*busy - 20*completions(repair)"
busy = "time_in(S1, S2)"

[variants.one-unit]
description = "No spare"
drop = ["S2"]
states = { S1 = { up = false } }
measures = { busy = "time_in(S1)" }
"""


@pytest.fixture
def load(tmp_path):
    def read(text=STANDBY, encoding="utf-8"):
        path = tmp_path / "my model.toml"
        path.write_bytes(text.encode(encoding))
        return load_model(path)

    return read


def test_a_model_is_read_exactly(load):
    model = load()
    assert model.values == {"lam": Fraction(1, 10), "mu": 2, "a": 1, "b": 0}
    assert model.exact("mtsf") == 220
    assert model.warnings() == []


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding):
    model = load(STANDBY.replace("\n", "\r\n"), encoding)
    assert model == load()
    assert bool(model.warnings()) == (encoding == "cp1252")


def test_curly_quotes_greek_names_and_capital_keys(load):
    typed = STANDBY.replace('"lam"', "“λ”").replace("lam =", "λ =").replace("from =", "From =")
    assert load(typed).exact("mtsf") == 220


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'to = "S2"',
            'to = "s2"',
            r"transition 2 \(S1 → s2\): unknown state 's2'. Did you mean 'S2'",
        ),
        ('"S1", rate = "lam"', '"S1", rate = "lambda"', r"transition 1 .*Did you mean 'lam'"),
        ('"S1", rate = "lam"', '"S1", rate = "lam - mu"', r"transition 1 .*is negative"),
        ('"S1", rate = "lam"', '"S1", rate = "lam/b"', r"transition 1 .*divides by zero"),
        ('"S1", rate = "lam"', '"S1", rat = "lam"', r"transition 1: unknown key 'rat'.*'rate'"),
        ('"S1", rate = "lam"', '"S1"', "transition 1: needs either a rate or an activity"),
        ("mu = 2", "mu = -2", "parameters.mu: must not be negative"),
        ("mu = 2", "mu = nan", "parameters.mu: .*not a finite number"),
        ("mu = 2", "mu = 2,5", r"line 14.*mu = 2,5"),
        ("mu = 2", 'mu = "9**9**9"', "parameters.mu: .*power"),
        ("mu = 2", "mu = 2\nt = 1", "parameters.t: the name is already taken"),
        ('b = "1 - a"', "b = 0.5", r"state S2: .*sum to 1.5, not 1"),
        ("S1 = { up = true }", "S1 = {}", "states.S1: 'up' is missing"),
        ('"exponential"', '"weibul"', "activities.repair: .*Did you mean 'weibull'"),
        ('"exponential"', '"gamma"', "activities.repair: a gamma time needs a shape"),
        ('"1/mu"', "0", "activities.repair: the mean '0' must be above zero"),
        ("time_in(S1, S2)", "time_in(S1, S3)", "measures.busy: unknown state 'S3'"),
        ("time_in(S1, S2)", "profit", "a measure depends on itself"),
        ('drop = ["S2"]', 'drop = ["S7"]', "variants.one-unit: unknown state 'S7'"),
        ("format = 1", "format = 2", "format '2' is unknown"),
        ('initial = "S0"', "", "'initial' is missing"),
    ],
)
def test_an_error_names_the_file_the_entry_and_the_cause(load, old, new, message):
    assert old in STANDBY
    with pytest.raises(InputError, match=rf"my model\.toml: .*{message}"):
        load(STANDBY.replace(old, new))


def test_missing_and_oversized_files(load, tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: cannot be read"):
        load_model(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="larger than the limit"):
        load(STANDBY + "#" * 5_000_000)
    many = "".join(f"X{n} = {{ up = true }}\n" for n in range(5000))
    with pytest.raises(InputError, match="5,003 states are past the limit"):
        load(STANDBY.replace("[states]\n", "[states]\n" + many))


def test_likely_slips_are_warned_of(load):
    text = STANDBY.replace("mu = 2", "mu = 2\nnu = 3").replace(
        "[states]", "[states]\nS9 = { up = true }"
    )
    assert load(text).warnings() == [
        "state S9 cannot be reached from S0",
        "parameter nu is never used",
    ]


def test_a_parameter_follows_another_until_it_is_set(load):
    model = load()
    assert model.with_parameters(a="1/3").values["b"] == Fraction(2, 3)
    assert model.with_parameters(a=1 / 3, b=2 / 3).values["b"] == Fraction("0.6666666666666666")
    with pytest.raises(InputError, match=r"sum to 1\.4"):
        model.with_parameters(b=0.4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lamda": 1}, "unknown parameter 'lamda'. Did you mean 'lam'"),
        ({"mu": -1}, "parameter mu: must not be negative"),
        ({"a": 2}, "parameter a: must not be above 1"),
        ({"distribution": "gamma", "shape": 0}, "parameter shape: must be above zero"),
    ],
)
def test_bad_settings(load, settings, message):
    with pytest.raises(InputError, match=message):
        load().with_parameters(**settings)


def test_a_variant_changes_only_itself(load):
    model = load()
    variant = model.variant("one-unit")
    assert (variant.title, variant.exact("mtsf")) == ("No spare", 10)
    assert model.states["S1"].up
    assert model.with_parameters(lam=0.5).variant("one-unit").exact("mtsf") == 2
