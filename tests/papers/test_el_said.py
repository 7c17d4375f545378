KEY = "el-said"


def test_the_cells_that_differ(paper):
    differing = {id: paper.table(id).check(paper.model).differing for id in paper.tables}
    assert [(c.printed, c.like(c.recomputed)) for c in differing["2"]] == [
        ("59.84", "59.48"),
        ("33.46", "30.46"),
    ]
    assert differing["3"] == ()


def test_published_counts(verdicts):
    assert verdicts == {
        "cells": {"match": 46, "differs": 2},
        "formulas": {"right": 8, "wrong": 2, "unreadable": 1},
        "claims": {"holds": 3},
    }


def test_both_wrong_formulas_may_be_the_scan(published):
    assert all(each["uncertain"] for each in published["formulas"] if each["verdict"] == "wrong")
