import json
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relkit.runner.execute import RECORD, RunError, execute, read_record


def notebook(folder, code, *texts):
    cells = [new_code_cell("rate = 1", metadata={"tags": ["parameters"]}), new_code_cell(code)]
    cells += map(new_markdown_cell, texts)
    nbformat.write(new_notebook(cells=cells), folder / "in.ipynb")
    return folder / "in.ipynb"


@pytest.mark.slow
def test_the_kernel_is_this_environments_whatever_is_registered(tmp_path, monkeypatch):
    registered = tmp_path / "kernels" / "python3"
    registered.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Another", "language": "python"}
    (registered / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    code = f"import sys; display({{{RECORD!r}: dict(rate=rate, prefix=sys.prefix)}}, raw=True)"
    out = tmp_path / "a {folder}" / "out.ipynb"
    execute(notebook(tmp_path, code), out, {"rate": "1/3"})
    assert read_record(out) == {"rate": "1/3", "prefix": sys.prefix}


@pytest.mark.slow
def test_printed_text_is_one_output_however_the_kernel_sends_it(tmp_path):
    source = notebook(tmp_path, "print('one', flush=True); print('two'); display(0); print(3)")
    outputs = execute(source, tmp_path / "out.ipynb").cells[-1].outputs
    assert [output.get("text") for output in outputs] == ["one\ntwo\n", None, "3\n"]


@pytest.mark.slow
def test_a_dead_kernel_is_reported_at_its_cell_and_writes_nothing(tmp_path):
    source = notebook(tmp_path, "import os; os._exit(1)")
    with pytest.raises(RunError, match=r"in\.ipynb failed in cell 2 .*\nThe kernel died"):
        execute(source, tmp_path / "out.ipynb", {"rate": 2})
    assert not (tmp_path / "out.ipynb").exists()


def test_a_notebook_without_a_record_is_named(tmp_path):
    with pytest.raises(RunError, match=r"in\.ipynb left no record"):
        read_record(notebook(tmp_path, "rate"))


def test_a_damaged_notebook_is_named(tmp_path):
    (tmp_path / "in.ipynb").write_text("{")
    with pytest.raises(RunError, match=r"in\.ipynb: not a readable notebook"):
        execute(tmp_path / "in.ipynb", tmp_path / "out.ipynb")


def quoting(quotes):
    return f"display({{{RECORD!r}: dict(quotes={quotes})}}, raw=True)"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("quotes", "filled"), [("dict(x=str(rate))", "It is 2."), ("{}", "It is {{x}}.")]
)
def test_quotes_fill_the_markdown_if_there_are_any(tmp_path, quotes, filled):
    source = notebook(tmp_path, quoting(quotes), "It is {{x}}.")
    execute(source, tmp_path / "out.ipynb", {"rate": 2})
    assert nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].source == filled


@pytest.mark.slow
def test_a_placeholder_without_a_quote_is_named_with_its_cell(tmp_path):
    source = notebook(tmp_path, quoting("dict(mtsf='1')"), "It is {{mttf}}.")
    with pytest.raises(RunError, match=r"in cell 3 .*\nunknown quote 'mttf'. Did you mean 'mtsf'"):
        execute(source, tmp_path / "out.ipynb", {"rate": 2})
    assert not (tmp_path / "out.ipynb").exists()
