"""Each of the book's notebooks reads, and runs, as a notebook."""

import re
from statistics import median

import nbformat
import pytest

from relkit.runner.execute import execute, read_record
from relkit.sources import find_sources

SOURCES = find_sources()
LONGEST_CELL, MEDIAN_CELL = 25, 10

pytestmark = pytest.mark.parametrize("key", SOURCES.keys())


def read(key):
    return nbformat.read(SOURCES.notebook(key), as_version=4)


def tags(cell):
    return set(cell.metadata.get("tags", ()))


def test_code_comes_in_short_cells(key):
    code = [cell for cell in read(key).cells if cell.cell_type == "code"]
    lengths = [len(cell.source.splitlines()) for cell in code if "parameters" not in tags(cell)]
    assert median(lengths) <= MEDIAN_CELL
    assert max(lengths) <= LONGEST_CELL


def test_no_code_is_removed_and_no_prose_is_in_code(key):
    cells = read(key).cells
    assert [cell.source for cell in cells if tags(cell) & {"remove-input", "remove-cell"}] == []
    assert [cell.source for cell in cells if "chapter.say(" in cell.source] == []


def test_it_ends_with_exercises_whose_solutions_are_folded_and_run(key):
    cells = read(key).cells
    solutions = [at for at, cell in enumerate(cells) if re.match(r"#+ Solution", cell.source)]
    assert len(solutions) >= 2
    for at in solutions:
        assert "fold" in tags(cells[at])
        assert cells[at + 1].cell_type == "code"


@pytest.mark.slow
def test_running_each_cell_twice_gives_the_books_results(key, results, tmp_path):
    notebook = read(key)
    doubled = []
    for cell in notebook.cells:
        doubled.append(cell)
        if cell.cell_type == "code" and "parameters" not in tags(cell):
            doubled.append(nbformat.v4.new_code_cell(cell.source))
    notebook.cells = doubled
    nbformat.write(notebook, tmp_path / f"{key}.ipynb")

    executed = execute(tmp_path / f"{key}.ipynb", tmp_path / "executed.ipynb")

    code = [c for c in executed.cells if c.cell_type == "code" and "parameters" not in tags(c)]
    code = [cell for cell in code if "injected-parameters" not in tags(cell)]
    for first, second in zip(code[::2], code[1::2], strict=True):
        if "chapter.start(" not in first.source:  # the second run begins the chapter again
            assert [o.get("data") for o in first.outputs] == [o.get("data") for o in second.outputs]
    record = read_record(executed)
    for kind, field in (("cells", "recomputed"), ("claims", "verdict"), ("findings", "text")):
        published = [each[field] for each in results[kind] if each["paper"] == key]
        assert [each[field] for each in record[kind]] == published
