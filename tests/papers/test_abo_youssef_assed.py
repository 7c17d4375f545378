"""The verdicts on Abo-Youssef and Assed, from the data folder and from the built book."""

import pytest

KEY = "abo-youssef-assed"
CASES = ["Comprehensive", "No common cause", "No partial failure"]


def name_of(claim):
    return claim["id"].removeprefix(f"{KEY}.")


@pytest.mark.parametrize(
    ("table", "match", "close", "differs"),
    [
        ("1", 80, 0, 16),
        ("2", 86, 10, 0),
        ("7-1", 99, 0, 0),
        ("7-2", 19, 0, 53),
        ("7-3", 63, 0, 0),
    ],
)
def test_counts_of_verdicts(paper, table, match, close, differs):
    counts = paper.table(table).check(paper.model).counts
    assert dict(counts) == {"match": match, "close": close, "differs": differs}


def test_the_search_finds_both_slips_in_table_1(paper):
    found = paper.table("1").check(paper.model).search()
    assert {each.kind: set(each.cells) for each in found} == {
        "exit-rate": {f"r{row}c5" for row in range(2, 17)},
        "digits-transposed": {"r11c6"},
    }


@pytest.mark.parametrize("case", CASES)
def test_pm_does_nothing_if_units_can_fail_during_it(paper, case):
    running = paper.model.variant("pm-can-fail").with_parameters(**paper.cases[case])
    no_pm = paper.model.with_parameters(**paper.cases[f"{case}, no PM"])
    for measure in ("mtsf", "availability"):
        assert running.exact(measure) == no_pm.exact(measure)


@pytest.mark.parametrize("case", CASES)
def test_pm_as_down_time_takes_its_share_from_availability(paper, case):
    solved = paper.model.with_parameters(**paper.cases[case]).solve(exact=True)
    stopped = paper.model.variant("pm-down").with_parameters(**paper.cases[case])
    assert stopped.exact("availability") == solved["availability"] - solved["maintenance"]


def test_partial_failure_helps_only_while_the_wait_is_sheltered(paper):
    no_partial = paper.model.with_parameters(**paper.cases["No partial failure"])
    systems = paper.model.variant("partial-can-fail"), no_partial, paper.model
    lives = [float(system.exact("mtsf")) for system in systems]
    assert lives == pytest.approx([3.20153, 3.47826, 3.66922], abs=5e-6)


@pytest.mark.parametrize(
    ("time", "ranked"), [(0.40, False), (0.41, True), (15.83, True), (15.84, False)]
)
def test_the_reliability_ranking_holds_only_between_two_times(paper, time, ranked):
    no_partial = paper.model.with_parameters(**paper.cases["No partial failure"])
    lower, higher = (system.exact("reliability", t=time) for system in (no_partial, paper.model))
    assert (lower < higher) == ranked


def test_the_slip_in_table_7_2_reverses_a_trend(paper):
    audit = paper.table("7-2").check(paper.model)
    first, last = audit["r1c5"], audit["r9c5"]
    assert (first.printed, last.printed) == ("5.20359", "5.05291")
    assert (first.recomputed, last.recomputed) == pytest.approx((4.83092, 5.00929), abs=5e-6)


def test_the_shape_of_repair_times_moves_only_the_transient(paper):
    fixed = paper.model.with_parameters(distribution="deterministic")
    assert dict(fixed.solve()) == pytest.approx(dict(paper.model.solve()), rel=1e-8)
    # No repair has ended before t = 1, so until then availability is reliability.
    unrepaired = float(paper.model.exact("reliability", t=0.9))
    assert fixed.exact("availability", t=0.9) == pytest.approx(unrepaired, abs=1e-6)


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"match": 347, "close": 10, "differs": 69},
        "formulas": {"right": 32, "wrong": 5},
        "claims": {"holds": 7, "fails": 2},
    }


def test_findings_that_change_a_conclusion(published):
    leading = {each["id"] for each in published["findings"] if each["severity"] == "conclusion"}
    ids = ("growing-availability", "limits-out-of-order", "pm-pause", "sheltered-wait")
    assert leading == {f"{KEY}-{id}" for id in ids}


def test_only_the_qualitative_claim_is_left_unproved(published):
    bases = {name_of(each): each["basis"] for each in published["claims"]}
    assert bases.pop("claim-availability-settles") == "tested"
    assert bases.pop("claim-pm-mttf") == "proved"
    assert list(bases.values()) == ["proved-on-range"] * 7


def test_each_printed_limit_is_judged_for_the_case_that_the_sentence_gives_it(published):
    failing = {name_of(each): each for each in published["claims"] if each["verdict"] == "fails"}
    assert set(failing) == {"claim-limits", "claim-limit-without-partial-failure"}
    assert "is 0.83 and the printed value is 0.78" in failing["claim-limits"]["counter_example"]
    third = failing["claim-limit-without-partial-failure"]
    assert "is 0.78 and the printed value is 0.97" in third["counter_example"]
    assert failing["claim-limits"]["revised"]


def test_published_wrong_formulas(published):
    wrong = [each for each in published["formulas"] if each["verdict"] == "wrong"]
    assert {each["id"]: each["uncertain"] for each in wrong} == {
        f"{KEY}.formula-eq-4-14": True,
        f"{KEY}.formula-eq-4-40": True,
        f"{KEY}.formula-eq-5-3": False,
        f"{KEY}.formula-eq-7-2": True,
        f"{KEY}.formula-eq-7-3": True,
    }


def test_every_cell_that_does_not_match_is_regenerated(published):
    explained = [each for each in published["findings"] if each["explained"]]
    assert {each["id"]: len(each["cells"]) for each in explained} == {
        f"{KEY}-growing-availability": 15,
        f"{KEY}-transposed-digits": 1,
        f"{KEY}-rounded-coefficients": 10,
        f"{KEY}-wrong-subscript": 53,
    }
