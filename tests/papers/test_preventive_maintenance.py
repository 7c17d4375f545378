"""The closing chapter: its wear-out model, and the conclusions that it draws."""

import csv
import io

import numpy as np
import pytest
from bs4 import BeautifulSoup
from pytest import approx

import relkit
from relkit.cli import main
from relkit.runner.execute import read_record
from relkit.sources import PAPERS

KEY = "preventive-maintenance"
STOP = relkit.load_model(PAPERS / KEY / "model.toml")
CHANGEOVER = STOP.variant("changeover")


def gains(model, **settings):
    """The gain in profit over no PM, at rates from very rare to nearly always."""
    rates = [0, *np.geomspace(1e-4, 100, 25)]
    profit = model.with_parameters(**settings).evaluate("profit", {"lam": rates})["profit"]
    return profit[1:] - profit[0]


@pytest.mark.parametrize("settings", [{}, {"alpha_1": 0.1, "lam": 0.7, "delta": 3}, {"lam": 0}])
def test_shape_one_is_the_papers_chain_with_two_units(settings):
    chain = relkit.load_paper("gayathri").model.variant("two-units").with_parameters(**settings)
    expected = chain.solve()
    found = STOP.with_parameters(shape=1, **chain.values).solve()
    assert found.probabilities == approx(expected.probabilities, rel=1e-10)
    assert found["profit"] == approx(expected["profit"] - 2000 * expected["pm"], rel=1e-10)


def test_both_policies_are_one_system_without_pm():
    stop, changeover = (dict(each.with_parameters(lam=0).solve()) for each in (STOP, CHANGEOVER))
    assert changeover == approx(stop, rel=1e-10)


def test_an_instant_changeover_is_an_instant_stop():
    stop, changeover = (each.with_parameters(delta=1e9).solve() for each in (STOP, CHANGEOVER))
    for measure in ("unit_failures", "system_failures", "profit"):
        assert changeover[measure] == approx(stop[measure], rel=1e-6)


@pytest.mark.parametrize("model", [STOP, CHANGEOVER], ids=["stop", "changeover"])
@pytest.mark.parametrize("shape", [0.5, 1])
def test_without_wear_no_rate_of_pm_pays(model, shape):
    assert gains(model, shape=shape, delta=1000).max() < 0


@pytest.mark.parametrize(
    ("model", "longest"), [(STOP, 0.058), (CHANGEOVER, 0.63)], ids=["stop", "changeover"]
)
def test_past_the_boundary_no_rate_pays(model, longest):
    assert gains(model, delta=1 / (0.98 * longest)).max() > 0
    assert gains(model, delta=1 / (1.02 * longest)).max() < 0


@pytest.mark.parametrize(
    ("stop", "age", "gain"), [(0.005, 5.14, 13.25), (0.02, 8.55, 8.68), (0.08, 18.5, 0.69)]
)
def test_pm_at_the_best_age_gains_what_separate_solutions_give(stop, age, gain):
    model = STOP.variant("set-age").with_parameters(delta=1 / stop)
    early, best, late = model.sweep("profit", T=[0.98 * age, age, 1.02 * age]).profit
    assert early < best > late
    assert best - STOP.with_parameters(lam=0).solve()["profit"] == approx(gain, abs=0.005)


def test_without_wear_no_age_pays():
    profit = STOP.variant("set-age").sweep("profit", shape=[0.7, 1], T=[1, 10, 50])
    without = STOP.sweep("profit", shape=[0.7, 1], lam=[0]).set_index("shape").profit
    assert (profit.profit < profit["shape"].map(without)).all()


@pytest.mark.slow
def test_the_chapter_runs_a_scenario_and_keeps_its_own_conclusions(tmp_path):
    settings = {"life_distribution": "exponential", "delta": "1/3"}
    options = [f"--parameter={name}={value}" for name, value in settings.items()]
    assert main(["run", KEY, *options, "--out", str(tmp_path)]) == 0
    record = read_record(tmp_path / f"{KEY}.ipynb")
    assert record["paper"] is None
    assert record["parameters"] == {name: float(x) for name, x in STOP.values.items()}
    assert record["scenario"]["changed"] == {"life_distribution": "exponential", "delta": 1 / 3}
    report = BeautifulSoup((tmp_path / f"{KEY}.html").read_text(encoding="utf-8"), "html.parser")
    mtsf = record["scenario"]["measures"]["mtsf"]["yours"]
    assert f"{mtsf:.6g}" in report.main.get_text().partition("The chapter")[0]
    yours = record["scenario"]["measures"]["profit"]["yours"]
    assert yours == approx(STOP.with_parameters(**settings).solve()["profit"])
    best_points = report.find(id="table-your-best").select("tbody td")
    assert len(best_points) == 4 and all(cell.get_text().startswith("–") for cell in best_points)

    assert "saves 46% of the cost of failures at a Weibull shape of 3" in " ".join(
        record["verdict_html"].split()
    )
    assert "26% to 93%" in record["verdict_html"]
    tables = {each["id"]: list(csv.reader(io.StringIO(each["csv"]))) for each in record["tables"]}
    assert [float(x) for x in tables["table-best-rate"][2]] == approx(
        [0.02, 0.133, 4.44, 0.481, 13.5], rel=5e-3
    )
    # The ages and savings of classical age replacement for one unit, at r = 0.2.
    assert [float(x) for x in tables["table-rule"][4]] == approx(
        [0.2, 74.9, 11.0, 57.6, 27.6, 56.3, 45.9, 62.6, 59.9], abs=1
    )


@pytest.mark.parametrize("shape", [2, 5])
def test_charged_per_pm_even_an_instant_one_does_not_pay(shape):
    """A cost per unit of time of C_2 * delta is a cost of C_2 for each PM."""
    assert gains(STOP, shape=shape, delta=1e6, C_2=200 * 1e6).max() < 0
