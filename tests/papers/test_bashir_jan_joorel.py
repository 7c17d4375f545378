"""The verdicts on Bashir, Jan and Joorel, from the data folder and from the built book."""

import pytest

KEY = "bashir-jan-joorel"


@pytest.mark.parametrize("table", ["1", "2", "3"])
def test_counts_of_verdicts(paper, table):
    counts = paper.table(table).check(paper.model).counts
    assert dict(counts) == {"match": 0, "close": 0, "differs": 30}


def test_the_cases_are_the_columns_of_tables_1_and_2(paper):
    for table in ("1", "2"):
        columns = paper.table(table).check(paper.model).columns
        for column, case in zip(columns, paper.cases.values(), strict=True):
            assert column.fixed.items() <= paper.model.with_parameters(**case).values.items()


def test_the_papers_mtsf_formula_gives_the_models_mtsf(paper):
    v = paper.model.values
    out_of_0 = v["theta_1"] + v["theta_2"] + v["theta_3"]
    out_of_2 = v["theta_1"] + v["theta_2"] + v["lambda_3"]
    p_02, p_03, p_25 = v["theta_2"] / out_of_0, v["theta_3"] / out_of_0, v["lambda_3"] / out_of_2
    time_up = 1 / out_of_0 + p_02 / out_of_2 + p_03 / (v["theta_1"] + v["theta_3"])
    time_up += p_02 * p_25 / v["alpha_3"]
    assert paper.model.exact("mtsf") == time_up / (1 - p_02 * p_25)


def test_the_repaired_model_is_the_three_repairs_together(paper):
    def arcs(model):
        pairs = zip(model.transitions, model.rates, strict=True)
        return {(move.source, move.target, str(rate)) for move, rate in pairs}

    names = ("own-rates", "server-comes-for-b1", "fails-during-repair")
    repairs, original = [arcs(paper.model.variant(name)) for name in names], arcs(paper.model)
    kept, added = original.intersection(*repairs), set().union(*repairs) - original
    assert arcs(paper.model.variant("repaired")) == kept | added


def test_in_the_repaired_model_unit_a_can_always_fail(paper):
    """If one unit of the pair never fails, the MTSF is the mean life of A."""
    model = paper.model.variant("repaired")
    assert model.with_parameters(theta_2=0).exact("mtsf") == 1 / model.values["theta_1"]
    assert model.with_parameters(theta_3=0).exact("mtsf") == 1 / model.values["theta_1"]


@pytest.mark.parametrize("variant", ["server-comes-for-b1", "fails-during-repair", "repaired"])
def test_each_visit_is_one_repair(paper, variant):
    model = paper.model.variant(variant)
    solved = model.solve(exact=True)
    repairing = {"alpha_1": ["S4"], "alpha_2": ["S10", "S12", "S14"], "alpha_3": ["S5", "S7", "S9"]}
    assert solved["visits"] == sum(
        model.values[rate] * solved.probabilities[state]
        for rate, states in repairing.items()
        for state in states
    )


def test_the_models_mtsf_rises_as_the_repair_of_b2_slows(paper):
    slower = paper.model.with_parameters(alpha_3="0.057")
    assert float(paper.model.exact("mtsf")) == pytest.approx(3.0674, abs=1e-4)
    assert float(slower.exact("mtsf")) == pytest.approx(4.55, abs=5e-3)


def test_the_order_of_repair_cannot_change_the_mtsf(paper):
    a_first = paper.model.variant("a-first")
    assert a_first.warnings() == []
    assert a_first.exact("mtsf") == paper.model.exact("mtsf")
    assert float(a_first.exact("availability")) == pytest.approx(0.092167, abs=1e-6)


def test_with_a_first_the_other_unit_waits_as_a_does_in_the_paper(paper):
    """So the gain comes from the order of repair, and not from a wait that is left out."""
    for model, waiting in (
        (paper.model, ["S1", "S1"]),
        (paper.model.variant("a-first"), ["S2", "S3"]),
    ):
        after = {move.source: move.target for move in model.transitions}
        assert [after["S7"], after["S12"]] == waiting


def test_every_claim_is_proved(published):
    bases = {each["id"].rpartition("claim-")[2]: each["basis"] for each in published["claims"]}
    assert bases.pop("mtsf-falls") == "proved"
    assert set(bases.values()) == {"proved-on-range"}


def test_slower_repair_of_b2_holds_only_on_the_printed_sojourn_times(paper, published):
    (claim,) = [each for each in published["claims"] if each["id"].endswith("repair-b2")]
    assert claim["verdict"] == "holds" and "our copy prints" in claim["scope"] and claim["revised"]
    cases = [paper.model.with_parameters(**case, theta_1=0.1) for case in paper.cases.values()]
    gains = [
        each.sweep("availability", alpha_3=[0.5, 0.6]).availability.diff()[1] for each in cases
    ]
    assert min(gains) < 0 < max(gains)


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"differs": 90},
        "formulas": {"right": 27, "wrong": 10, "unreadable": 5},
        "claims": {"holds": 6, "fails": 1},
    }


def test_only_the_formulas_behind_the_tables_are_certainly_wrong(published):
    wrong = [each for each in published["formulas"] if each["verdict"] == "wrong"]
    assert {each["id"] for each in wrong if not each["uncertain"]} == {
        f"{KEY}.formula-{id}" for id in ("eq-3", "eq-4", "n3-0")
    }


def test_every_cell_but_one_is_regenerated(published):
    with_cells = [each for each in published["findings"] if each["cells"]]
    assert {each["id"]: (len(each["cells"]), each["explained"]) for each in with_cells} == {
        f"{KEY}-table-1-mtsf": (30, True),
        f"{KEY}-table-2-availability": (29, True),
        f"{KEY}-table-2-first-cell": (1, False),
        f"{KEY}-table-3-profit": (29, True),
        f"{KEY}-table-3-repeated-cell": (1, True),
    }
