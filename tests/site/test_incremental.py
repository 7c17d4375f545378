"""After each kind of edit, a build gives the same bytes as one from nothing."""

import pytest

from relkit.errors import RunError
from relkit.site.build import WORKSPACE

pytestmark = pytest.mark.slow


def words(book):
    book.edit("book/guide.md", "A zebra.", "A yak.")
    book.edit("book/guide.md", "![Icon](_static/pumps.svg)", "")


def title(book):
    book.edit("book/guide.md", "# Guide", "# Handbook")


def labelled_heading(book):
    book.edit("book/guide.md", "(start)=\n", "(start)=\n## Before that\n\n")


def linked_heading(book):
    book.edit(
        "book/guide.md", "(start)=\n## First steps", "## First Steps\n\n(start)=\n## First steps"
    )


def citation(book):
    book.edit("book/guide.md", "A zebra.", "See {cite:t}`elm`.")


def notebook(book):
    book.chapter("two", prose="See {cite:t}`elm`.", verdict="Act now.")


def styles_and_deletions(book):
    (book.root / "book/_static/own.css").write_text("h1 { font-size: 2rem; }")
    book.edit("_toc.yml", "- file: notes\n", "")
    book.edit("_config.yml", "[notes, ", "[")
    (book.root / "book/notes.md").unlink()
    (book.root / "book/_static/architecture.svg").unlink()


@pytest.mark.parametrize(
    ("edit", "also_changes"),
    [
        (words, "searchindex.js"),
        (title, "notebooks/one.html"),
        (labelled_heading, "notes.html"),
        (linked_heading, "notes.html"),
        (citation, "bibliography.html"),
        (notebook, "notes.html"),
        (styles_and_deletions, "index.html"),
    ],
)
def test_nothing_is_stale(book, edit, also_changes):
    before = book.snapshot()
    edit(book)
    assert book.build() == (["two"] if edit is notebook else [])
    after = book.snapshot()
    assert after[also_changes] != before[also_changes]
    book.build_pages_from_nothing()
    cold = book.snapshot()
    assert after.keys() == cold.keys()
    assert [name for name in cold if cold[name] != after[name]] == []


def test_editing_a_page_renders_no_chapter_and_its_dead_links_are_found(book):
    rendered = book.out / WORKSPACE / "stage/_build/html/notebooks/one.html"
    written = rendered.stat().st_mtime_ns
    book.edit("book/guide.md", "## First steps", "## First steps\n\n## Later")
    book.build()
    assert rendered.stat().st_mtime_ns == written
    book.edit("book/guide.md", "## First steps", "## First moves")
    with pytest.raises(RunError, match=r"book/notes\.md:3: .*first-steps"):
        book.build()
