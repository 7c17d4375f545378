"""A notebook runs again when it, its data or relkit changed, and only then."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from relkit.site import fingerprints
from relkit.sources import Sources, find_sources

CHAPTERS = {
    "first": "",
    "second": "",
    "third": "paper_keys()",
    "closing": "from relkit.cli import main",
}


@pytest.mark.parametrize(
    ("changed", "stale"),
    [
        ("notebooks/first.ipynb", {"first"}),
        ("relkit/papers/second/table-1.csv", {"second", "third", "closing"}),
        ("relkit/papers/first/model.toml", {"first", "third", "closing"}),
        ("relkit/papers/sixth/model.toml", {"third", "closing"}),
        ("relkit/solve/model.py", set(CHAPTERS)),
        ("relkit/show/style.css", set(CHAPTERS)),
        ("relkit/runner/execute.py", set(CHAPTERS)),
        ("relkit/site/generated/templates/errata.html", {"closing"}),
        ("relkit/cli/check.py", {"closing"}),
        ("relkit/reports/page.html", {"closing"}),
        ("relkit/solve/__pycache__/model.pyc", set()),
        ("relkit/papers/first/.model.toml.swp", set()),
        ("relkit/_book/book/index.md", set()),
    ],
)
def test_what_a_change_makes_stale(tmp_path, monkeypatch, changed, stale):
    def append(name):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        with (tmp_path / name).open("a") as file:
            file.write("\n")

    def current():
        return fingerprints.of_notebooks(book, CHAPTERS)

    book = Sources(tmp_path)
    book.notebooks.mkdir()
    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path / "relkit")
    monkeypatch.setattr(fingerprints, "PAPERS", tmp_path / "relkit/papers")
    for key, code in CHAPTERS.items():
        nbformat.write(new_notebook(cells=[new_code_cell(code)]), book.notebook(key))
    for key in "first", "second", "third":
        append(f"relkit/papers/{key}/model.toml")
    for name in fingerprints.EXECUTORS:
        append(f"relkit/{name}")
    before, publisher = current(), fingerprints.of_publisher()
    append(changed)
    assert {key for key, digest in current().items() if digest != before[key]} == stale
    if changed.endswith((".py", ".html", ".css")):
        assert fingerprints.of_publisher() != publisher


def test_a_change_of_the_publishers_reruns_no_chapter_of_our_book(monkeypatch):
    """Each of them has a cell that would start pip if relkit were missing."""
    sources = find_sources()
    keys = [path.stem for path in sources.notebooks.glob("*.ipynb")]
    before = fingerprints.of_notebooks(sources, keys)
    of_code = fingerprints._of_code
    monkeypatch.setattr(
        fingerprints, "_of_code", lambda without=(): of_code(without) if without else "edited"
    )
    assert fingerprints.of_notebooks(sources, keys) == before
