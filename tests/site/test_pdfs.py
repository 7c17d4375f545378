import os
import re
import sys
from collections import Counter
from functools import cache

import pytest
from bs4 import BeautifulSoup

from relkit.errors import RunError
from relkit.site import fingerprints
from relkit.site.contents import read_book
from relkit.sources import find_sources
from tests.pdf_reader import Pdf

pytest.importorskip("typst", reason="needs the extra 'pdf'")
pytestmark = pytest.mark.slow

CHAPTERS = read_book(find_sources()).chapters
#: TeX, HTML, MyST or a placeholder. Printed code may have any of them, but only within quotes.
RAW = re.compile(
    r"\\[a-zA-Z]{2,}|\$[^$\n]+\$|</?[a-z]+( [a-z]+=|>)|&[a-z]+;|\{\{ ?\w+ ?\}\}|```|\{cite|\[U\+"
)


@pytest.fixture(scope="module")
def pdf(site):
    return cache(lambda name: Pdf((site / "pdf" / f"{name}.pdf").read_bytes()))


def of_chapter(items, name):
    return [each for each in items if name == "book" or f"/{name}.html" in each["url"]]


@pytest.mark.parametrize("name", ["book", *CHAPTERS])
def test_each_cell_finding_and_figure_is_there(pdf, results, name):
    words = Counter(pdf(name).text.split())
    printed = Counter(cell["printed"] for cell in of_chapter(results["cells"], name))
    assert not printed - words
    for finding in of_chapter(results["findings"], name):
        assert pdf(name).count(finding["title"]) and pdf(name).count(f"id {finding['id']}")
    figures = of_chapter(results["figures"], name)
    assert figures
    for figure in figures:
        longest = max(re.split(r"\$.*?\$|[*`]", figure["caption"]), key=len)
        assert pdf(name).count(longest), figure["id"]


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_picture_of_a_page_is_a_drawing_in_its_pdf(pdf, site, name):
    page = (site / "notebooks" / f"{name}.html").read_text(encoding="utf-8")
    pictures = len(re.findall('<div class="rk-(?:plot|diagram)', page))
    content = (site / "pdf" / f"{name}.pdf").read_bytes()
    assert (
        len(re.findall(rb"/S\s*/Figure\b(?:(?!endobj).)*/Alt", content, re.DOTALL)) == pictures > 0
    )
    assert not re.search(rb"/Subtype\s*/Image", content)
    assert f'href="../pdf/{name}.pdf"' in page


@pytest.mark.parametrize("name", ["book", *CHAPTERS])
def test_nothing_is_raw_or_in_a_margin(pdf, name):
    lines = pdf(name).text.replace("<chapter>", "").splitlines()
    assert [line for line in lines if RAW.search(line.partition('"')[0])] == []
    assert pdf(name).outside_margins() == []


@pytest.mark.parametrize("name", ["book", *CHAPTERS])
def test_the_first_page_says_how_to_cite_and_each_pointer_is_right(pdf, results, name):
    read = pdf(name)
    assert (
        read.pages_with("How to cite")[0]
        == read.pages_with(f"version {results['book']['version']}")[0]
        == 1
    )
    pointers = [
        (number, entry, int(target))
        for number, text in enumerate(read.pages, 1)
        for entry, target in re.findall(r"Appendix ([A-Z]\.\d+), p\.\s(\d+)", text)
    ]
    assert pointers
    for number, entry, target in pointers:
        assert re.search(rf"^{entry} ", read.pages[target - 1], re.MULTILINE), entry
        assert {(number, target), (target, number)} <= set(read.links), entry


def test_the_book_has_its_lesson_and_its_other_pages(pdf, site):
    front = BeautifulSoup((site / "index.html").read_text(encoding="utf-8"), "html.parser")
    assert pdf("book").count(front.select_one(".book-lesson strong").get_text())
    assert front.select('a[href="pdf/book.pdf"]')
    assert {"Contents", "Method", "Bibliography", "Your scenario"} <= set(pdf("book").bookmarks)
    assert pdf("book").count("Regenerative stochastic processes") == 1


def test_only_what_changed_is_typeset_again(book, capsys):
    before = book.snapshot()
    book.edit("book/guide.md", "A zebra.", "{{ pdfs }}")
    book.build()
    assert "Typesetting" not in capsys.readouterr().err
    assert 'href="pdf/two.pdf"' in book.page("guide.html")
    book.chapter("one", prose="A giraffe.")
    book.build()
    assert "Typesetting as PDF: one, book\n" in capsys.readouterr().err
    after = book.snapshot()
    assert after["pdf/two.pdf"] == before["pdf/two.pdf"]
    assert Pdf(after["pdf/one.pdf"]).count("giraffe") == 1
    assert Pdf(after["pdf/book.pdf"]).count("giraffe") == 1


def test_a_pdf_that_fails_leaves_the_site_as_it_was(book):
    before = book.snapshot()
    book.edit("book/index.md", "# Front", '# Front\n\n<math alttext="z"><maction></maction></math>')
    with pytest.raises(RunError, match="z cannot be set in a PDF"):
        book.build()
    assert book.snapshot() == before


def test_without_typst_there_are_no_pdfs_and_one_line_says_so(book, monkeypatch, tmp_path, capsys):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['typst'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setitem(sys.modules, "typst", None)
    monkeypatch.setattr(fingerprints, "PAGE_LIBRARIES", ())  # as Typst's version would be gone
    book.edit("book/guide.md", "A zebra.", "{{ pdfs }}")
    book.build()
    files = book.snapshot()
    assert not [name for name in files if name.endswith(".pdf")]
    assert not [name for name in files if name.endswith(".html") and b'.pdf"' in files[name]]
    assert capsys.readouterr().err.count("pip install") == 1
