"""The files with which a user starts on a paper of their own."""

import os
from collections.abc import Mapping
from pathlib import Path
from string import Template

import nbformat

from relkit.audit.cells import Table
from relkit.audit.paper import Paper
from relkit.errors import InputError
from relkit.files import write_files
from relkit.show.tables import to_csv
from relkit.solve.model import Model, load_model
from relkit.starter.notebook import starter_notebook

HERE = Path(__file__).parent
RECOMPUTED_DIGITS = 7


def scaffold(folder: Path, paper: Paper | None = None) -> list[Path]:
    """Write a model, a table that matches it and a notebook, and return their paths in that order.

    From a paper, the table is its first one with our values, and the printed tables come too.

    Raises
    ------
    InputError
        If any of the files is already there. Nothing is written then.
    """
    files = _from_paper(paper) if paper else _starter()
    model = paper.model if paper else load_model(HERE / "model.toml")
    files["notebook.ipynb"] = nbformat.writes(starter_notebook(folder, model)) + "\n"
    return write_new(folder, files)


def write_new(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write files by their names in a folder, unless any is there already. Return their paths."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose another name.")
    contents = {folder / name: text for name, text in files.items()}
    if taken := [path for path in contents if os.path.lexists(path)]:
        raise InputError(f"{taken[0]} is already there. Choose another name.")
    write_files(contents)
    return list(contents)


def _starter() -> dict[str, str]:
    return {name: _read(HERE / name) for name in ("model.toml", "table.csv")}


def _from_paper(paper: Paper) -> dict[str, str]:
    header = Template(_read(HERE / "header.toml")).substitute(citation=paper.citation)
    return {
        "model.toml": header + _read(paper.folder / "model.toml"),
        "table.csv": _recomputed(paper.table(next(iter(paper.tables))), paper.model),
    } | {f"printed-table-{id}.csv": _read(paper.folder / f"table-{id}.csv") for id in paper.tables}


def _recomputed(table: Table, model: Model) -> str:
    """The table with the model's value in each cell that does not match it."""
    audit, rows = table.check(model), [list(row) for row in table.rows]
    for cell in audit.cells:
        if cell.verdict != "match":
            position = audit.columns[cell.column - 1].position
            rows[cell.row - 1][position] = f"{cell.recomputed:#.{RECOMPUTED_DIGITS}g}"
    return to_csv([table.header, *rows])


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
