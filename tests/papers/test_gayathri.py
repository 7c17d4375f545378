from fractions import Fraction

import pytest

KEY = "gayathri"


def name_of(claim):
    return claim["id"].removeprefix(f"{KEY}.")


def test_the_printed_numbers_are_right_under_other_labels(paper):
    for label, *printed in paper.table("1").rows:
        with_pm = paper.model.with_parameters(alpha_1=Fraction(label) / 50)
        solved = [with_pm.solve(), with_pm.with_parameters(lam=0).solve()]
        ours = [value for each in solved for value in (each["mtsf"], each["profit"] / 1000)]
        assert [f"{value:.4f}" for value in ours] == printed


@pytest.mark.parametrize(
    ("variant", "below", "above"), [(None, "0.1534", "0.1535"), ("cost-per-pm", "0.0415", "0.0416")]
)
def test_where_pm_breaks_even(paper, variant, below, above):
    model = paper.model.variant(variant) if variant else paper.model

    def gain(rate):
        with_pm = model.with_parameters(alpha_1=Fraction(rate))
        return with_pm.exact("profit") - with_pm.with_parameters(lam=0).exact("profit")

    assert gain(below) < 0 < gain(above)


def test_every_claim_is_proved(published):
    assert {name_of(each): each["basis"] for each in published["claims"]} == {
        "claim-mtsf-falls": "proved-on-range",
        "claim-profit-falls": "proved-on-range",
        "claim-pm-raises-mtsf": "proved",
        "claim-pm-raises-profit": "proved-on-range",
    }


def test_the_profit_claim_holds_but_its_table_does_not_support_it(published):
    (claim,) = (each for each in published["claims"] if name_of(each) == "claim-pm-raises-profit")
    assert claim["verdict"] == "holds"
    assert claim["revised"]
    assert f"{KEY}-pm-lowers-profit" in claim["findings"]


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"differs": 36},
        "formulas": {"right": 30, "wrong": 10, "unreadable": 1},
        "claims": {"holds": 4},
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
    assert certain == {"formula-eq-6-1", "formula-n-2-hat"}
