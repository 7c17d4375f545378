"""The book's contents, as ``_toc.yml`` gives them.

``_toc.yml`` lists two kinds of file. A *chapter* is a notebook, listed as ``notebooks/<key>``. A
*page* is a Markdown file of ``book/``, listed by its name alone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from relkit.audit.paper import Paper, read_paper
from relkit.edition import Edition, read_edition, read_yaml
from relkit.errors import InputError, located, quote, unknown
from relkit.sources import PAPERS, Sources

CHAPTER_FOLDER = "notebooks/"
#: The pages to which every paper's chapter and counts link. Each shows the part of its own name.
LINKED_PAGES = "errata", "verdicts"
#: The name of the whole book's PDF. A chapter's has the chapter's key.
WHOLE_BOOK = "book"
#: The kinds of file in ``book/`` that a page may show in a PDF.
PICTURES = ".svg", ".png", ".jpg"
#: The keys under which ``_toc.yml`` has lists of entries.
LEVELS = "parts", "chapters", "sections"


@dataclass(frozen=True)
class Book(Edition):
    """An edition with its table of contents: all that is to be built."""

    toc: dict[str, Any]

    @property
    def closing_chapter(self) -> str:
        """The key of the chapter whose verdict is the book's lesson, or nothing."""
        return self._text("closing_chapter")

    @property
    def files(self) -> list[str]:
        """Every page, in reading order and without its suffix."""
        names = [self.toc["root"], *(entry["file"] for entry in entries(self.toc))]
        return [page_name(name) for name in names]

    @property
    def printed_files(self) -> list[str]:
        """The front page, the chapters and the ``pdf_pages``, which the whole book's PDF holds."""
        front, *others = self.files
        pages = self.config.get("pdf_pages") or []
        return [front, *(n for n in others if n.startswith(CHAPTER_FOLDER) or n in pages)]

    @property
    def chapters(self) -> list[str]:
        """The notebooks' keys, in reading order."""
        names = (name for name in self.files if name.startswith(CHAPTER_FOLDER))
        return [name.removeprefix(CHAPTER_FOLDER) for name in names]

    @cached_property
    def papers(self) -> dict[str, Paper]:
        """The papers by key: one for each chapter whose data folder has a ``paper.toml``."""
        folders = self.sources.data_folders()
        with_data = {key: folders[key] for key in self.chapters if key in folders}
        return {
            key: read_paper(folder)
            for key, folder in with_data.items()
            if (folder / "paper.toml").is_file()
        }

    @property
    def has_own_data(self) -> bool:
        """Whether any chapter has data that installing relkit does not bring."""
        folders = self.sources.data_folders()
        return any(folders[key].parent != PAPERS for key in self.chapters if key in folders)

    def byline(self, chapter: str) -> str:
        """Return the line under the title of a chapter that has authors of its own, or nothing."""
        is_own = self.authors_of(chapter) != self.authors
        return f"This chapter is by {self.author_of(chapter).rstrip('.')}." if is_own else ""

    def source(self, name: str) -> Path:
        """Return the file behind one of `files`."""
        if name.startswith(CHAPTER_FOLDER):
            return self.sources.notebook(name.removeprefix(CHAPTER_FOLDER))
        return self.sources.pages / f"{name}.md"


def read_book(sources: Sources) -> Book:
    """Read the settings and the contents, and check that they agree with the files.

    Raises
    ------
    InputError
        If they do not. The message names the file and says what to write.
    """
    toc = read_yaml(sources.toc, {"root": "index"})
    book = Book(sources, read_edition(sources).config, toc)
    with located(str(sources.toc)):
        files = book.files
    if files[0].startswith(CHAPTER_FOLDER):
        raise InputError(f"{sources.toc}: root must be a page of book/, as in: root: index")
    if repeated := [name for name in files if files.count(name) > 1]:
        raise InputError(f"{sources.toc} lists {repeated[0]} twice. Remove one of its lines.")
    if missing := [name for name in files if not book.source(name).is_file()]:
        raise InputError(
            f"{sources.toc} lists {missing[0]}, but there is no {book.source(missing[0])}. "
            "List book/NAME.md as NAME, and notebooks/KEY.ipynb as notebooks/KEY."
        )
    for key in book.chapters:
        if key == WHOLE_BOOK or not re.fullmatch(r"[A-Za-z0-9]+([_-][A-Za-z0-9]+)*", key):
            raise InputError(
                f"{sources.toc}: {quote(key)} cannot be a chapter's key, which goes into its ids "
                "and addresses. Rename the notebook and its data folder, as in smith-2020."
            )
    if book.papers and (lacking := [name for name in LINKED_PAGES if name not in files]):
        name = lacking[0]
        raise InputError(
            f"{sources.toc}: the chapters link to the page {name}. Add the line '- file: {name}', "
            f"and write {{{{ {name} }}}} under a heading in {book.source(name)}."
        )
    with located(str(sources.config)):
        _check_named_files(book)
    return book


def entries(toc: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield each ``file:`` entry of a table of contents, at any depth."""
    for level in LEVELS:
        listed = toc.get(level) or []
        if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
            raise InputError(f"under '{level}:', write each entry as: - file: notebooks/KEY")
        for entry in listed:
            if "glob" in entry:
                raise InputError("relkit does not expand 'glob:'. Give each file its own line.")
            if "file" in entry:
                yield entry
            yield from entries(entry)


def page_name(listed: object) -> str:
    """Return a file of the contents without the suffix that it may have there."""
    return str(listed).removesuffix(".ipynb").removesuffix(".md")


def _check_named_files(book: Book) -> None:
    if book.closing_chapter and book.closing_chapter not in book.chapters:
        raise unknown("closing_chapter", book.closing_chapter, book.chapters)
    notebooks = book.sources.keys()
    if strangers := [k for k in book.config.get("chapter_authors") or {} if k not in notebooks]:
        raise unknown("chapter in chapter_authors", strangers[0], notebooks)
    bibliographies = book.config.get("bibtex_bibfiles") or []
    if not isinstance(bibliographies, list):
        raise InputError("bibtex_bibfiles must be a list, as in: bibtex_bibfiles: [references.bib]")
    pages = book.config.get("pdf_pages") or []
    if not isinstance(pages, list):
        raise InputError("pdf_pages must be a list, as in: pdf_pages: [citing]")
    if strangers := [name for name in pages if name not in book.files]:
        raise unknown("page in pdf_pages", strangers[0], book.files)
