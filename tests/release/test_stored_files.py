"""What users stored with a release still opens, whole."""

import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import relkit
from relkit.runner.execute import execute, read_record
from relkit.runner.scenario_files import read_scenarios

NOTEBOOKS = [
    (path.parts[-3], path.stem)
    for path in sorted(Path(__file__).parent.glob("*/notebooks/*.ipynb"))
]
#: What a release's notebooks must still find. Those of 0.2.0 read each finding's severity from
#: the paper's data, where a later edition may revise it.
FIELDS = {
    "0.1.0": {"cells": ["verdict"], "claims": ["verdict"], "findings": ["severity"]},
    "0.2.0": {
        "cells": ["verdict", "printed", "recomputed"],
        "claims": ["verdict", "basis"],
        "formulas": [],
        "findings": [],
        "tables": [],
        "figures": [],
    },
}


def by_own_id(items, key):
    return {each["id"].removeprefix(f"{key}."): each for each in items}


def test_the_starter_model_and_table_give_the_same_verdicts(release):
    audit = relkit.check(release / "starter" / "model.toml", release / "starter" / "table.csv")
    assert audit.counts == {"match": 24, "close": 0, "differs": 0}


@pytest.mark.slow
def test_the_starter_notebook_still_runs(release, tmp_path):
    folder = shutil.copytree(release / "starter", tmp_path / "starter")
    executed = execute(folder / "notebook.ipynb", folder / "executed.ipynb")
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")


@pytest.mark.parametrize("release", ["0.2.0"], indirect=True)
@pytest.mark.parametrize("suffix", ["toml", "yaml", "json"])
def test_a_scenario_file_gives_the_same_settings(release, suffix):
    scenarios = read_scenarios(release / "scenarios" / f"scenarios.{suffix}")
    assert {
        each.label: {name: Fraction(value) for name, value in each.settings.items()}
        for each in scenarios
    } == {
        "rare": {"alpha_1": Fraction(1, 20), "lam": Fraction(1, 10)},
        "often": {"alpha_1": Fraction(1, 20), "lam": Fraction(9, 10), "mu": 2},
    }


@pytest.mark.slow
@pytest.mark.parametrize(("release", "key"), NOTEBOOKS, indirect=["release"])
def test_a_released_chapter_still_runs_to_the_same_verdicts(release, key, stored, tmp_path):
    name = f"{key}.ipynb"
    record = read_record(execute(release / "notebooks" / name, tmp_path / name))
    assert record["key"] == key
    for kind, fields in FIELDS[release.name].items():
        today = by_own_id(record[kind], key)
        released = by_own_id(
            [each for each in stored("results")[kind] if each["paper"] == key], key
        )
        assert released.keys() <= today.keys(), kind
        for field in fields:
            values = {id: each[field] for id, each in released.items()}
            expected = pytest.approx(values, rel=1e-12) if field == "recomputed" else values
            assert {id: each[field] for id, each in today.items()} == expected, (kind, field)
