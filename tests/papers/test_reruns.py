"""The papers' notebooks follow a reader's values and model, and a rerun can be repeated."""

import csv
import re
from pathlib import Path

import nbformat
import pytest
from pybtex.database import parse_file

from relkit import load_paper
from relkit.audit.paper import paper_keys
from relkit.cli import main
from relkit.runner.execute import execute, read_record
from relkit.sources import find_sources

SOURCES = find_sources()
# With these rates at zero, nothing stops the system.
NEVER_STOPS = {
    "abo-youssef-assed": ["lambda_a", "lambda_b", "lambda_p", "lambda_cc"],
    "bashir-jan-joorel": ["theta_1", "theta_2", "theta_3"],
    "dabas-rathee-sheoran": ["lam", "alpha_0"],
    "el-said": ["alpha_1", "beta_1", "eta"],
    "gayathri": ["alpha_1", "alpha_2"],
}


def read(key):
    return nbformat.read(SOURCES.notebook(key), as_version=4)


def suggested_edits(key):
    """The examples under "Change the model", as a reader would paste them."""
    (text,) = (cell.source for cell in read(key).cells if "### Change the model" in cell.source)
    return re.findall(r'^edits = (?:".*?"$|\{.*?^\})', text, re.MULTILINE | re.DOTALL)


def value_of(assignment):
    names = {}
    exec(assignment, names)
    return names["edits"]


@pytest.mark.parametrize("key", paper_keys())
def test_each_suggested_edit_changes_a_result(key):
    model = load_paper(key).model
    published = dict(model.solve())
    edited = [dict(model.variant(value_of(each)).solve()) for each in suggested_edits(key)]
    assert len(edited) == 3
    assert all(each != pytest.approx(published) for each in edited)


def test_every_notebook_installs_relkit_in_the_same_way_and_shows_no_placeholder():
    cells = [cell for key in SOURCES.keys() for cell in read(key).cells]  # noqa: SIM118
    installs = [cell.source for cell in cells if "install" in cell.metadata.get("tags", ())]
    assert installs == installs[:1] * len(SOURCES.keys())
    assert 'f"git+{REPOSITORY}"' in installs[0]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert re.findall(r"\{\{ ?\w+ ?\}\}|\{cite", prose) == []


@pytest.mark.slow
@pytest.mark.parametrize("key", paper_keys())
def test_a_new_state_and_zero_rates_reach_the_scenario_and_leave_the_verdicts(
    key, results, tmp_path
):
    notebook, edits = read(key), suggested_edits(key)[-1]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = cell.source.replace("edits = {}", edits)
    nbformat.write(notebook, tmp_path / f"{key}.ipynb")
    zeros = dict.fromkeys(NEVER_STOPS[key], 0)

    record = read_record(execute(tmp_path / f"{key}.ipynb", tmp_path / "out.ipynb", zeros))

    yours = load_paper(key).model.with_parameters(**zeros).variant(value_of(edits)).solve()
    shown = record["scenario"]["measures"]
    for measure in "mtsf", "availability":
        assert float(shown[measure]["yours"]) == pytest.approx(yours[measure])
    assert len(record["scenario"]["claims"]) == len(record["claims"])
    for kind in "cells", "formulas", "claims":
        published = [each["verdict"] for each in results[kind] if each["paper"] == key]
        assert [each["verdict"] for each in record[kind]] == published


@pytest.mark.slow
def test_a_rerun_with_a_model_of_ones_own_is_repeated_by_the_files_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = (load_paper("el-said").folder / "model.toml").read_text(encoding="utf-8")
    Path("mine.toml").write_text(model.replace('rate = "tau"', 'rate = "2*tau"'), encoding="utf-8")
    options = "--model", "mine.toml", "--variant", "fails-in-pm", "-p", "eta=1/30"
    assert main(["run", "el-said", *options, "--out", "first"]) == 0
    with Path("first/el-said-claims.csv").open(encoding="utf-8-sig") as file:
        claims = {row["id"]: row for row in csv.DictReader(file)}
    (ranking,) = (row for id, row in claims.items() if id.endswith("mtsf-ranking"))
    assert (ranking["published"], ranking["yours"]) == ("holds", "fails")
    assert ranking["counter_example"]
    rerun, _paper = parse_file("first/el-said.bib").entries.values()
    assert all(words in rerun.fields["note"] for words in ("0.3.0", "eta", "fails-in-pm"))

    Path("mine.toml").unlink()
    monkeypatch.chdir("first")
    report = Path("el-said.html").read_text(encoding="utf-8")
    command = re.search(r"<pre>relkit (run el-said [^<]*)</pre>", report)[1].split()
    assert main([*command, "--out", "again"]) == 0
    for name in "el-said-table-2.csv", "el-said-table-3.csv", "el-said-claims.csv", "el-said.bib":
        assert Path("again", name).read_bytes() == Path(name).read_bytes()
