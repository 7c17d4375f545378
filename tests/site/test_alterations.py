"""The checks can fail. A copy of relkit gets a new paper, whose data are then altered."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relkit.sources import PACKAGE, find_sources

pytestmark = pytest.mark.slow

FILES = {
    "book/index.md": "# Front\n\n{{ scoreboard }}\n",
    "book/citing.md": "# Citing\n\n## The data\n\n## Dispute a finding\n",
    "book/verdicts.md": "# Verdicts\n\n{{ verdicts }}\n",
    "_toc.yml": """
        format: jb-book
        root: index
        chapters: [file: notebooks/standby, file: errata, file: verdicts, file: citing]""",
    "relkit/papers/standby/paper.toml": """
        title = "A cold standby"
        authors = ["A. N. Author"]
        short = "Author"
        tables.1.name = "Table 1" """,
    "relkit/papers/standby/model.toml": """
        format = 1
        initial = "S0"
        transitions = [
          { from = "S0", to = "S1", rate = "lam" },
          { from = "S1", to = "S2", rate = "lam" },
          { from = "S1", to = "S0", rate = "mu" },
          { from = "S2", to = "S1", rate = "mu" },
        ]
        parameters = { lam = 0.1, mu = 2 }
        states = { S0.up = true, S1.up = true, S2.up = false }""",
    "relkit/papers/standby/formulas.toml": "",
    # The textbook's MTSF is (2 lam + mu) / lam^2.
    "relkit/papers/standby/table-1.csv": "lam,mtsf,mtsf[mu=4]\n0.1,220.00,420.00\n",
}
CELLS = [
    new_markdown_cell("# Author: a cold standby"),
    new_code_cell("import relkit\nchapter = relkit.Chapter('standby')\nchapter.opening()"),
    new_code_cell("chapter.table('1');"),
    new_markdown_cell("## Your scenario"),
    new_code_cell("chapter.close('The verdict.')"),
]


def built_verdicts(root):
    """Build, check that the pages agree with results.json, and return the cells' verdicts."""
    command = sys.executable, "-m", "relkit", "build"
    subprocess.run(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, check=True)
    index, chapter, results = (
        (root / "_build/html" / name).read_text(encoding="utf-8")
        for name in ("index.html", "notebooks/standby.html", "results.json")
    )
    verdicts = [cell["verdict"] for cell in json.loads(results)["cells"]]
    marked = BeautifulSoup(chapter, "html.parser").select("#table-1 td[id]")
    assert [cell.get("class") == ["rk-differs"] for cell in marked] == [
        v == "differs" for v in verdicts
    ]
    counts = BeautifulSoup(index, "html.parser").select("tbody a[href$='verdict=differs']")
    assert sum(int(count.text) for count in counts) == verdicts.count("differs")
    return verdicts


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """The book, built with only the new paper: one data folder, one notebook and its line."""
    root, sources = tmp_path_factory.mktemp("altered"), find_sources()
    shutil.copytree(PACKAGE, root / "relkit")
    shutil.copytree(sources.pages, root / "book")
    settings = sources.config.read_text(encoding="utf-8")
    for left_out in (
        "closing_chapter: preventive-maintenance",
        "pdf_pages: [method, citing, bibliography]",
    ):
        settings = settings.replace(left_out, "")
    (root / "_config.yml").write_text(settings, encoding="utf-8")
    (root / "relkit/papers/standby").mkdir()
    for name, text in FILES.items():
        (root / name).write_text(text, encoding="utf-8")
    (root / "notebooks").mkdir()
    nbformat.write(new_notebook(cells=CELLS), root / "notebooks/standby.ipynb")
    assert built_verdicts(root) == ["match", "match"]
    return root


@pytest.mark.parametrize(
    ("name", "old", "new", "verdicts"),
    [
        ("table-1.csv", "420.00", "430.00", ["match", "differs"]),
        ("model.toml", "mu = 2", "mu = 3", ["differs", "match"]),
    ],
    ids=["one printed digit", "one rate"],
)
def test_an_alteration_changes_a_built_verdict(root, name, old, new, verdicts):
    name = f"relkit/papers/standby/{name}"
    (root / name).write_text(FILES[name].replace(old, new), encoding="utf-8")
    try:
        assert built_verdicts(root) == verdicts
    finally:
        (root / name).write_text(FILES[name], encoding="utf-8")
