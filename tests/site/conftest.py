import shutil
from dataclasses import dataclass
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relkit.chapter.record import RECORD
from relkit.show import markup
from relkit.show.maths import maths
from relkit.site.build import WORKSPACE, build
from relkit.sources import Sources, find_sources

POINTS = "x,y\n1,2"
FIGURE = (
    f'<figure id="figure-1">{markup.cite_slot("figure-1")}{maths("x^2")}'
    f"{markup.download('points.csv', POINTS, 'CSV')}</figure>"
)
RECORDED = {
    "paper": None,
    "title": "A study",
    "figures": [{"id": "figure-1", "name": "Figure 1", "caption": "Squares."}],
    "downloads": {"points.csv": POINTS},
} | {name: [] for name in ("tables", "cells", "formulas", "claims", "findings")}
PROSE = "See [the figure](#figure-1) and {cite:t}`ash`."
PAGES = {
    "index.md": "# Front\n\n[One](notebooks/one.ipynb#figure-1), "
    "[two](notebooks/two.html#figure-1)\n",
    "guide.md": "# Guide\n\nA zebra.\n\n(start)=\n## First steps\n\n![Icon](_static/pumps.svg)\n",
    "notes.md": "# Notes\n\n[](guide.md#first-steps), {ref}`start`, {cite:t}`ash`."
    "\n\n{{ lesson }}\n",
    "bibliography.md": "# Bibliography\n\n```{bibliography}\n```\n",
    "references.bib": """
        @book{ash, author = {Ash, A.}, title = {Wear}, publisher = {Press}, year = {1960}}
        @article{elm, author = {Elm, E.}, title = {Tear}, journal = {Rust}, year = {1970}}""",
}
SETTINGS = """title: Scratch
author: Its writers
copyright: "2026"
version: "1.0"
closing_chapter: two
pdf_pages: [notes, bibliography]
bibtex_bibfiles: [references.bib]
html: {baseurl: ""}
repository: {url: "", branch: main}
launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org
  colab_url: https://colab.research.google.com
"""
CONTENTS = """format: jb-book
root: index
chapters:
- file: notebooks/one
- file: notebooks/two
- file: guide
- file: notes
- file: bibliography
"""


@dataclass(frozen=True)
class ScratchBook:
    """A few pages and two chapters, which log each time they run."""

    root: Path

    @property
    def out(self):
        return self.root / "out put"

    @property
    def html(self):
        return self.out / "html"

    def build(self):
        """Build, and return the chapters that ran."""
        log = self.root / "ran.txt"
        log.write_text("")
        build(self.out, Sources(self.root))
        return sorted(log.read_text().split())

    def build_pages_from_nothing(self):
        """Build again with nothing kept but the executed notebooks."""
        for folder in self.html, self.out / WORKSPACE / "stage", self.out / WORKSPACE / "generated":
            shutil.rmtree(folder)
        self.build()

    def chapter(self, key, prose=PROSE, code="rate", verdict="Wait."):
        record = {RECORD: RECORDED | {"verdict_html": markup.prose(verdict)}}
        cells = [
            new_code_cell("rate = 0.25", metadata={"tags": ["parameters"]}),
            new_markdown_cell(f"# Chapter {key}"),
            new_code_cell(
                f"print({key!r}, file=open({str(self.root / 'ran.txt')!r}, 'a'), flush=True)"
            ),
            new_code_cell(f"display({{'text/html': {FIGURE!r}}}, raw=True)"),
            new_markdown_cell(prose),
            new_code_cell(code),
            new_markdown_cell("## Your scenario\n\nOpening words.\n\nClosing words."),
            new_code_cell(f"display({record!r}, raw=True)"),
        ]
        nbformat.write(new_notebook(cells=cells), self.root / "notebooks" / f"{key}.ipynb")

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def page(self, name):
        return (self.html / name).read_text(encoding="utf-8")

    def snapshot(self):
        files = filter(Path.is_file, self.html.rglob("*"))
        return {path.relative_to(self.html).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="session")
def first_build(tmp_path_factory):
    """A scratch book after its first build, and a copy of that state."""
    book = ScratchBook(tmp_path_factory.mktemp("scratch") / "a book")
    shutil.copytree(find_sources().pages / "_static", book.root / "book" / "_static")
    (book.root / "_config.yml").write_text(SETTINGS)
    (book.root / "notebooks").mkdir()
    for name, text in PAGES.items():
        (book.root / "book" / name).write_text(text, encoding="utf-8")
    (book.root / "_toc.yml").write_text(CONTENTS)
    book.chapter("one")
    book.chapter("two")
    assert book.build() == ["one", "two"]
    return book, shutil.copytree(book.root, book.root.with_name("copy"))


@pytest.fixture
def book(first_build):
    """A scratch book that has just been built."""
    book, copy = first_build
    shutil.rmtree(book.root)
    shutil.copytree(copy, book.root)
    return book
