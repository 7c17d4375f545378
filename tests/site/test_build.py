"""What the build does, and what it leaves alone, on a book of two tiny chapters."""

import re
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from relkit import InputError
from relkit.errors import RunError
from relkit.runner.execute import read_notebook
from relkit.site.build import build
from relkit.sources import Sources

pytestmark = pytest.mark.slow


def test_nothing_runs_when_nothing_changed(book):
    (book.root / "notebooks" / "one.ipynb").touch()
    written = (book.html / "index.html").stat().st_mtime_ns
    assert book.build() == []
    assert (book.html / "index.html").stat().st_mtime_ns == written


def test_only_the_edited_chapter_runs_and_others_files_stay(book):
    mine = [book.out / "notes.txt", book.html / "CNAME", book.html / "downloads/two/mine.csv"]
    for path in mine:
        path.write_text("mine")
    book.chapter("one", prose="Second thoughts.")
    book.chapter("three")
    book.edit("_toc.yml", "notebooks/two", "notebooks/three")
    book.edit("book/index.md", "two.html", "three.html")
    book.edit("_config.yml", "closing_chapter: two", "closing_chapter: three")
    assert book.build() == ["one", "three"]
    assert "Second thoughts." in book.page("notebooks/one.html")
    assert not (book.html / "notebooks/two.html").exists()
    assert [path.read_text() for path in mine] == ["mine"] * 3


def test_a_chapter_runs_again_when_a_file_that_it_read_changes(book):
    data = book.root / "papers" / "smith" / "table-1.csv"
    data.parent.mkdir(parents=True)
    data.write_text("before")
    computed = f"open({str(book.root)!r} + '/papers/' + 'SMITH'.lower() + '/table-1.csv').read()"
    for key in "one", "two":  # a chapter with a data folder depends on that alone, until it reads
        (book.root / "papers" / key).mkdir()
    book.chapter("one", code=computed)
    book.build()
    data.write_text("after")
    assert book.build() == ["one"]
    assert "after" in book.page("notebooks/one.html")


def test_two_builds_give_the_same_bytes(book):
    first = book.snapshot()
    shutil.rmtree(book.out)
    assert book.build() == ["one", "two"]
    assert book.snapshot() == first


def test_a_chapter_is_arranged_for_reading(book):
    page = book.page("notebooks/one.html")
    order = [page.index(text) for text in ("Opening words", "Show the parameters", "Closing words")]
    assert order == sorted(order)
    assert 'href="#figure-1">the figure' in page
    assert re.search(r'Ash \[<a [^>]*href="../bibliography.html#\w+"[^>]*>1960</a>', page)
    assert '<math class="math" alttext="x^2">' in page
    assert "maths-font.css" in page
    assert "maths-font.css" not in book.page("guide.html")
    assert "mathjax/" not in page
    assert "A study, Figure 1. In Scratch, version 1.0" in page
    assert 'href="../downloads/one/points.csv"' in page
    assert (book.html / "downloads/one/points.csv").read_text() == "x,y\n1,2"
    assert "mybinder" not in page


def test_only_files_that_a_page_uses_are_shipped(book):
    files = book.snapshot().keys()
    assert {"_images/pumps.svg", "_static/scripts/bootstrap.js.LICENSE.txt"} <= files
    assert any(name.endswith(".woff2") for name in files)
    assert [name for name in files if name.endswith((".map", ".mo"))] == []


def test_the_download_is_the_notebook_in_running_order(book):
    assert 'href="one.ipynb"' in book.page("notebooks/one.html")
    download = read_notebook(book.html / "notebooks/one.ipynb")
    assert download == read_notebook(book.root / "notebooks/one.ipynb")


def failure(book):
    """Return the message of a build that must fail and leave the site as it was."""
    before = book.snapshot()
    with pytest.raises(RunError) as raised:
        book.build()
    assert book.snapshot() == before
    return str(raised.value)


def test_a_failing_cell_is_named(book):
    book.chapter("two", code="rate / 0")
    assert failure(book).splitlines() == [
        "two.ipynb failed in cell 6 (rate / 0):",
        "ZeroDivisionError: float division by zero",
    ]


def test_each_sphinx_warning_is_named(book):
    book.chapter("one", prose="See [the table](#table-9).")
    book.edit("book/index.md", "# Front\n", "# Front\n\n{doc}`nowhere`\n")
    first, second = sorted(failure(book).splitlines())
    assert first.startswith("book/index.md:3: ")
    assert "nowhere" in first
    assert second.startswith("notebooks/one.ipynb, cell 5: ")
    assert "table-9" in second
    assert sorted(failure(book).splitlines()) == [first, second], "the second try forgot them"


def test_dead_links_that_sphinx_cannot_see_are_named(book):
    html = '<a href="#figure-2">x</a><img src="https://example.org/a.png"><p id="figure-1"></p>'
    book.chapter("two", code=f"display({{'text/html': {html!r}}}, raw=True)")
    book.edit("book/index.md", "one.ipynb#figure-1", "one.ipynb#gone")
    book.edit("book/notes.md", "# Notes\n", "# Notes\n\nSo $\\nonsense$.\n")
    two = "notebooks/two.ipynb, cell"
    assert failure(book).splitlines() == [
        f"{two} 6: the link #figure-2 leads to no anchor (the nearest is #figure-1)",
        f"{two} 6: https://example.org/a.png would be fetched from outside the site",
        f"{two} 4: the published anchor #figure-1 is on the page 2 times, not once",
        "book/index.md:3: the link notebooks/one.html#gone leads to no anchor",
        "book/notes.md:3: \\nonsense cannot be typeset, at character 0: "
        'Unknown command "\\nonsense".',
    ]


def test_ctrl_c_ends_the_kernels_and_leaves_the_site(book):
    before, flag = book.snapshot(), book.root / "asleep"
    book.chapter("one", code=f"import time; open({str(flag)!r}, 'w'); time.sleep(600)")
    script = (
        "import pathlib, signal; from relkit.site.build import Sources, build;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "build(pathlib.Path('out put'), Sources(pathlib.Path.cwd()))"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=book.root) as process:
        while not flag.exists() and process.poll() is None:
            time.sleep(0.05)
        kernels = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == -signal.SIGINT
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert book.snapshot() == before


def test_a_site_that_is_not_ours_is_not_replaced(book, tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html/index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html is in the way"):
        build(tmp_path, Sources(book.root))
    assert (tmp_path / "html/index.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("_toc.yml", "notebooks/two", "notebooks/too", "lists notebooks/too, but there is no"),
        ("_toc.yml", "root: index", "root: [index", r"_toc.yml, line \d: .* close each bracket"),
        ("_toc.yml", "root: index", "root:", "the entry 'root' is missing"),
        ("_config.yml", 'baseurl: ""', "baseurl: example.org", "baseurl must start with https://"),
    ],
)
def test_bad_settings_are_named(book, file, old, new, message):
    book.edit(file, old, new)
    with pytest.raises(InputError, match=message):
        book.build()
