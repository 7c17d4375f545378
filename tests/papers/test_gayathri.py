from fractions import Fraction

KEY = "gayathri"


def test_the_printed_numbers_are_right_under_other_labels(paper):
    for label, *printed in paper.table("1").rows:
        with_pm = paper.model.with_parameters(alpha_1=Fraction(label) / 50)
        solved = [with_pm.solve(), with_pm.with_parameters(lam=0).solve()]
        ours = [value for each in solved for value in (each["mtsf"], each["profit"] / 1000)]
        assert [f"{value:.4f}" for value in ours] == printed


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"differs": 36},
        "formulas": {"right": 16, "wrong": 10, "unreadable": 1},
        "claims": {"holds": 3, "fails": 1},
    }


def test_every_cell_is_regenerated(published):
    explained = {
        each["id"]: len(each["cells"]) for each in published["findings"] if each["explained"]
    }
    assert explained == {"gayathri-axis-scaled": 18, "gayathri-columns-swapped": 18}


def test_the_damaged_denominator_is_not_blamed_on_the_paper(published):
    certain = {
        each["id"].removeprefix("gayathri.")
        for each in published["formulas"]
        if each["verdict"] == "wrong" and not each["uncertain"]
    }
    assert certain == {"formula-eq-6-1", "formula-n-2-hat", "formula-n-4-hat"}
