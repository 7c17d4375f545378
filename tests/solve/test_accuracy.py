"""Only the digits that are known are given, and noise or a pole is no best value."""

import math

import pytest

import relkit
from relkit.audit.cells import parse_table
from relkit.cli import main

WEAR = """
initial = "U"
transitions = [{ from = "U", to = "D", activity = "life" }, { from = "D", to = "U", rate = 1 }]
states = { U.up = true, D.up = false }
activities.life = { distribution = "weibull", scale = 1000, shape = 2.5 }
measures.hazard = "-derivative(reliability, t)/reliability"
measures.odds = "unreliability/reliability"
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "wear.toml").write_text(WEAR)
    return tmp_path / "wear.toml"


def unit(**measures):
    return relkit.load_model(
        {
            "initial": "U",
            "transitions": [
                {"from": "U", "to": "D", "rate": "lam"},
                {"from": "D", "to": "U", "rate": "mu"},
            ],
            "parameters": {"lam": 0.1, "mu": 1},
            "states": {"U": {"up": True}, "D": {"up": False}},
            "measures": measures,
        }
    )


def test_no_digit_of_a_dying_reliability_is_noise(file):
    times = [1000, 2500, 3000, 3250, 3500, 4000, 6000]
    found = relkit.load_model(file).evaluate(["reliability", "odds"], {"t": times})
    for t, reliability, odds in zip(times, *found.values(), strict=True):
        true = math.exp(-((t / 1000) ** 2.5))
        unit_of_last_place = 10.0 ** (
            math.floor(math.log10(true)) - len(f"{reliability:.9e}".split("e")[0].rstrip("0")) + 2
        )
        assert abs(reliability - true) <= (unit_of_last_place if reliability else 1e-9)
        assert math.isnan(odds) or odds == pytest.approx(1 / true - 1, rel=5e-3)
    assert found["reliability"][-1] == 0 and math.isnan(found["odds"][-1])


def test_the_command_marks_what_it_does_not_know(file, capsys):
    assert main(["solve", str(file), "reliability", "odds", "hazard", "-t", "1000,3000,4000"]) == 0
    out, err = capsys.readouterr()
    early, late, latest = (line.split() for line in out.splitlines()[1:])
    assert float(early[3]) == pytest.approx(0.0025, rel=1e-6)
    assert late[2] == "5.89e+06"
    assert late[3] == "unknown" or float(late[3]) == pytest.approx(0.01299038106, rel=5e-3)
    assert latest[1].startswith("<1e-") and latest[2:] == ["unknown", "unknown"]
    assert "reliability are below the solver's accuracy" in err


def test_no_verdict_rests_on_unknown_digits(file):
    model = relkit.load_model(file)
    right = parse_table(f"t,odds\n2700,{math.expm1(2.7**2.5):.2f}").check(model)
    assert not right.differing
    assert not parse_table("t,reliability\n4000,0.000000").check(model).differing
    with pytest.raises(relkit.InputError, match="below the solver's accuracy"):
        parse_table("t,odds\n4000,7.9e13").check(model)


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("more", [{}, {"lam": (0.09, 0.11)}])
def test_a_pole_is_no_best_value(minimize, more):
    best = unit(payback="1/(availability - 0.9)").optimize("payback", minimize, mu=(0.5, 5), **more)
    assert best.value == (-math.inf if minimize else math.inf)
    assert best["mu"] == pytest.approx(9 * best.parameters.get("lam", 0.1), rel=1e-5)
    assert "unbounded at" in best.notes[0]


def test_a_sharp_peak_is_no_pole():
    best = unit(peak="1/(1e-8 + (availability - 0.9)**2)").optimize("peak", mu=(0.5, 5))
    assert (best["mu"], best.value, best.notes) == (pytest.approx(0.9), pytest.approx(1e8), [])


def test_noise_is_no_best_value(file):
    with pytest.raises(relkit.InputError, match="below the solver's accuracy"):
        relkit.load_model(file).optimize("odds", t=(1000, 6000))
