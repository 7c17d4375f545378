"""The parameters cell of each chapter, and plain papermill on it."""

import subprocess
import sys

import nbformat
import pytest
from papermill.cli import _resolve_type
from papermill.translators import PythonTranslator

from relkit.audit.paper import load_paper, paper_keys
from relkit.chapter.parameters import HEADING, read_rerun
from relkit.errors import InputError
from relkit.runner.execute import read_record
from relkit.sources import find_sources


@pytest.mark.parametrize("key", paper_keys())
def test_the_cell_holds_every_parameter_at_its_published_value(key):
    notebook = nbformat.read(find_sources().notebook(key), 4)
    (cell,) = (each for each in notebook.cells if "parameters" in each.metadata.get("tags", ()))
    model, namespace = load_paper(key).model, {"In": [cell.source]}
    exec(cell.source, namespace)
    assert cell.source.startswith(HEADING)
    assert read_rerun(namespace, model).is_published
    lines = {line.partition(" = ")[0]: line for line in cell.source.splitlines()}
    assert all("  # " in lines[name] for name in model.parameters)


def papermill(folder, **parameters):
    options = [word for name, value in parameters.items() for word in ("-p", name, value)]
    command = [sys.executable, "-m", "papermill", find_sources().notebook("el-said"), "out.ipynb"]
    return subprocess.run([*command, *options], cwd=folder, capture_output=True, text=True)


def test_a_readers_parameters_change_the_scenario_and_no_verdict(tmp_path, results):
    assert papermill(tmp_path, alpha_1="1e-3", eta="1/3").returncode == 0
    record = read_record(tmp_path / "out.ipynb")
    assert record["scenario"]["changed"] == {"alpha_1": 0.001, "eta": 1 / 3}
    published = [cell for cell in results["cells"] if cell["paper"] == "el-said"]
    assert [c["verdict"] for c in record["cells"]] == [c["verdict"] for c in published]
    assert [c["recomputed"] for c in record["cells"]] == [c["recomputed"] for c in published]


@pytest.mark.slow
def test_a_misspelt_parameter_stops_the_run(tmp_path):
    run = papermill(tmp_path, alpha1="0.05")
    assert run.returncode != 0
    assert "unknown parameter 'alpha1'. Did you mean 'alpha_1'?" in run.stderr


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("-1", "parameter mu: must not be negative"),
        ("nan", "parameter mu: 'nan' is not a finite number"),
        ("fast", "parameter mu: 'fast' is not a finite number"),
        ("None", "parameter mu: None is not a number"),
    ],
)
def test_a_bad_value_is_refused_as_papermill_writes_it(value, message):
    cell = PythonTranslator.codify({"mu": _resolve_type(value)})
    namespace = {"In": [cell]}
    exec(cell, namespace)
    with pytest.raises(InputError, match=message):
        read_rerun(namespace, load_paper("el-said").model)
