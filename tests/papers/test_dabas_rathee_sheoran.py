"""The verdicts on Dabas, Rathee and Sheoran, from the data folder and from the built book."""

from fractions import Fraction

import pytest

from relkit.audit.algebra import value_at
from relkit.audit.proof import decide, ordered, rises

KEY = "dabas-rathee-sheoran"
JOBS = {"inspection": "gamma", "repair": "alpha", "replacement": "beta", "pm": "theta"}


@pytest.mark.parametrize(("table", "match", "differs"), [("2", 54, 0), ("3", 58, 5), ("4", 0, 63)])
def test_counts_of_verdicts(paper, table, match, differs):
    counts = paper.table(table).check(paper.model).counts
    assert dict(counts) == {"match": match, "close": 0, "differs": differs}


def test_the_search_finds_each_repeated_cell(paper):
    found = paper.table("3").check(paper.model).search()
    assert sorted((each.kind, *each.cells) for each in found) == [
        ("cell-copied", cell) for cell in ("r4c1", "r5c2", "r8c1", "r9c1", "r9c2")
    ]


def test_the_other_reading_of_s2_gives_no_printed_value(paper):
    assert paper.table("3").check(paper.model.variant("s2-up")).counts["match"] == 0


def test_the_server_is_idle_only_when_both_units_work(paper):
    solved = paper.model.solve(exact=True)
    assert sum(solved[f"busy_{job}"] for job in JOBS) == 1 - solved.probabilities["S0"]
    for job, rate in JOBS.items():
        assert solved[f"{job}s"] == solved[f"busy_{job}"] * paper.model.values[rate]


def test_profit_does_not_depend_on_the_cost_that_cannot_be_inferred(paper):
    model = paper.model.with_parameters(a="1/3", lam=0.7)
    assert model.values["b"] == Fraction(2, 3)
    moved = model.with_parameters(k_5=500, k_6=1500, k_7=2000)
    assert moved.exact("profit") == model.exact("profit")
    assert model.with_parameters(k_5=500).exact("profit") < model.exact("profit")


def test_faster_inspection_overtakes_faster_pm_between_two_rows_of_table_4(paper):
    model = paper.model
    profit = model.closed_form("profit").expr
    steps = ordered(value_at(profit, {"theta": 2}), value_at(profit, {"gamma": 3}))
    (switch,) = decide(steps, {**model.values, "lam": (0.1, 0.9)}).roots
    assert switch == pytest.approx(0.320, abs=5e-4)
    there = model.with_parameters(lam=switch)
    faster_pm, faster_inspection = there.with_parameters(theta=2), there.with_parameters(gamma=3)
    assert faster_pm.solve()["profit"] == pytest.approx(faster_inspection.solve()["profit"])


@pytest.mark.parametrize("rate", ["alpha", "beta"])
def test_availability_peaks_at_a_finite_speed_of_service(paper, rate):
    availability = paper.model.closed_form("availability").expr
    proof = decide(rises(availability, rate), {**paper.model.values, rate: (2, None)})
    assert proof.verdict == "partly"
    assert proof.roots == pytest.approx([4.23], abs=0.005)


def test_every_claim_is_proved_and_those_on_the_mtsf_for_all_values(published):
    bases = {each["id"].split(".claim-")[1]: each["basis"] for each in published["claims"]}
    assert set(bases.values()) == {"proved", "proved-on-range"}
    for_all_values = {id for id, basis in bases.items() if basis == "proved"}
    assert for_all_values == {"mtsf-failure-rate", "mtsf-faster-service", "mtsf-more-pm"}


def test_withdrawn_findings_keep_their_addresses(published):
    withdrawn = {each["id"] for each in published["findings"] if each["withdrawn"]}
    assert withdrawn == {
        f"{KEY}-{id}" for id in ("planned-stops", "unequal-steps", "residual-inspection")
    }


def test_every_wrong_formula_changes_numbers(published):
    on_formulas = [
        f for f in published["findings"] if f["kind"] == "formula" and not f["withdrawn"]
    ]
    assert [each["severity"] for each in on_formulas] == ["numbers", "numbers"]


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"match": 112, "differs": 68},
        "formulas": {"right": 52, "wrong": 3, "unreadable": 2},
        "claims": {"holds": 12},
    }


def test_published_wrong_formulas(published):
    wrong = [each for each in published["formulas"] if each["verdict"] == "wrong"]
    assert {each["id"]: each["uncertain"] for each in wrong} == {
        f"{KEY}.formula-n-3": False,
        f"{KEY}.formula-n-4": False,
        f"{KEY}.formula-m-ij": True,
    }


def test_every_differing_cell_is_regenerated(published):
    explained = [each for each in published["findings"] if each["explained"]]
    assert {each["id"]: len(each["cells"]) for each in explained} == {
        f"{KEY}-repeated-cells": 5,
        f"{KEY}-pm-busy-time": 63,
    }
