"""How an executed notebook is arranged for its page."""

from pathlib import PurePosixPath, PureWindowsPath

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from relkit.errors import RunError
from relkit.show import markup
from relkit.site.contents import Book
from relkit.site.generated.chapter import FOLD, arrange
from relkit.site.generated.parts import Parts
from relkit.site.results import LISTS, collect
from relkit.site.sphinx.run import split_warning
from relkit.sources import find_sources

BOOK = Book(
    find_sources(),
    {"title": "A book", "author": "Its writers", "copyright": "2026"},
    {"root": "guide", "chapters": [{"file": "notebooks/study"}]},
)


def arranged(*cells):
    """The cells before "Your scenario", as the page gets them."""
    records = {"study": {name: [] for name in LISTS} | {"paper": None}}
    parts = Parts(BOOK, records, collect(BOOK, records))
    notebook = new_notebook(cells=[*cells, new_markdown_cell("## Your scenario")])
    return arrange("study", notebook, parts).cells[:-2]


def code(source, *roles, tags=("hide-input",), html="Shown"):
    outputs = [
        new_output("display_data", {"text/html": html}, metadata={"relkit": {"role": role}})
        for role in roles
    ]
    return new_code_cell(source, outputs=outputs, metadata={"tags": list(tags)})


def test_hidden_cells_share_a_toggle_until_something_is_shown():
    cells = arranged(
        code("a", "style"),
        code("b", "quotes"),
        code("c", "exhibit"),
        code("d"),
        code("e", tags=[]),
        code("f"),
        new_markdown_cell("g"),
        code("h"),
    )
    assert [cell.source for cell in cells] == ["a\n\nb\n\nc", *"defgh"]
    assert len(cells[0].outputs) == 1
    assert cells[0].metadata.source_cell == 3


def test_an_output_loses_its_stylesheet_and_links_to_pages():
    links = '<a href="study.ipynb#x"></a><a href="../book/guide.md#y"></a>'
    (cell,) = arranged(code("a", "prose", html=markup.style() + links))
    html = cell.outputs[0].data["text/html"]
    assert html == '<a href="study.html#x"></a><a href="../guide.html#y"></a>'


def test_the_fold_tag_needs_a_heading():
    tags = {"tags": ["fold"]}
    (cell,) = arranged(new_markdown_cell("### Solution\nWords.", metadata=tags))
    assert cell.source == f"### Solution\n\n{FOLD}\nWords."
    with pytest.raises(RunError, match=r"study\.ipynb, cell 1: .* must begin with a heading"):
        arranged(new_markdown_cell("Words.", metadata=tags))


@pytest.mark.parametrize(
    ("folder", "path"),
    [
        (PurePosixPath("/a b/stage"), "/a b/stage/notebooks/one.ipynb"),
        (PurePosixPath("/a b/stage"), "notebooks/one.ipynb.rst"),
        (PureWindowsPath(r"C:\a b\stage"), r"C:\a b\stage\notebooks\one.ipynb"),
        (PureWindowsPath(r"C:\a b\stage"), "c:/a b/stage/notebooks/one.ipynb"),
        (PureWindowsPath(r"\\host\share\stage"), r"\\host\share\stage\notebooks\one.ipynb"),
    ],
)
def test_a_warning_is_placed_on_any_system(folder, path):
    found = split_warning(f"{path}:20003: WARNING: no b.md: gone", folder)
    assert found == ("notebooks/one", "20003", "WARNING: no b.md: gone")
