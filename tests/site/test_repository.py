"""The files that other programs read."""

import subprocess
import sys

import pytest
import yaml

from relkit.runner.execute import read_notebook
from relkit.site.contents import read_book
from relkit.sources import find_sources

BOOK = read_book(find_sources())
ROOT = BOOK.sources.root


@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", ".github/workflows/*.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_file_fits_its_schema(schema, file):
    command = sys.executable, "-m", "check_jsonschema", f"--builtin-schema=vendor.{schema}"
    done = subprocess.run([*command, *ROOT.glob(file)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_citation_file_names_this_edition():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["title"], citation["version"]) == (BOOK.title, BOOK.version)
    assert citation["authors"] == [{"name": BOOK.author}]
    assert str(citation["date-released"].year) == BOOK.year


def test_every_page_and_notebook_is_in_the_contents():
    files = *BOOK.sources.pages.glob("*.md"), *BOOK.sources.notebooks.glob("*.ipynb")
    assert set(files) == set(map(BOOK.source, BOOK.files))


@pytest.mark.parametrize("key", BOOK.chapters)
def test_a_notebook_is_kept_without_outputs(key):
    cells = read_notebook(BOOK.sources.notebook(key)).cells
    assert not any(cell.get("outputs") for cell in cells)
