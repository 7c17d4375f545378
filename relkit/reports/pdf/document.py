"""A whole PDF: its first page, its pages of HTML, and an appendix for each page that has folds.

A link is resolved as a browser would resolve it. If it leads to one of the PDF's own pages, it
stays within the PDF. If it leads elsewhere on the site, it is a link only when the site has an
address. Nothing in a PDF depends on the time or the machine, so its bytes can be reproduced.
"""

import posixpath
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from string import ascii_uppercase
from urllib.parse import unquote, urlsplit, urlunsplit

from bs4 import BeautifulSoup

from relkit.errors import RunError
from relkit.reports.pdf import require_typst
from relkit.reports.pdf.appendix import drop_screen_only, move_folds
from relkit.reports.pdf.content import Converter, label
from relkit.reports.pdf.fonts import font_files
from relkit.reports.pdf.syntax import NOTHING, Code, call, joined, string

TEMPLATE = Path(__file__).with_name("template.typ")
PAGE_SUFFIXES = ".html", ".md", ".ipynb"
WEB_SCHEMES = "https", "http", "mailto"


@dataclass(frozen=True)
class Document:
    """What a PDF holds.

    Attributes
    ----------
    title : str
        Plain text, as are `edition` and `author`.
    edition : str
        Stands above the title and at the foot of each page. It names the version.
    pages : mapping of str to BeautifulSoup
        Each page by its address on the site, without the suffix. Typesetting uses them up. If there
        are several, the PDF is a book, and each is a chapter that begins with an ``<h1>``.
    notes : mapping of str to str
        Paragraphs of plain text for the first page, by their headings.
    site : str
        The site's address with a closing slash, if it has one.
    """

    title: str
    edition: str
    pages: Mapping[str, BeautifulSoup]
    author: str = ""
    notes: Mapping[str, str] = field(default_factory=dict)
    site: str = ""


def typeset(document: Document) -> bytes:
    """Return the PDF.

    Raises
    ------
    InputError
        If Typst is not installed.
    RunError
        If something cannot be typeset, or Typst warns.
    """
    require_typst()
    import typst

    # Typst takes fonts by the folder and may read all under its root, so it gets one of its own.
    with tempfile.TemporaryDirectory() as root:
        for font in font_files():
            shutil.copy(font, root)
        source = Path(root, "document.typ")
        source.write_bytes(typst_source(document).encode())
        try:
            pdf, warnings = typst.compile_with_warnings(
                str(source), root=root, font_paths=[root], ignore_system_fonts=True
            )
        except typst.TypstError as error:
            raise RunError(f"{document.title} cannot be typeset: {error.message}") from None
    if warnings:
        raise RunError(f"{document.title} cannot be typeset: {warnings[0].message}")
    return pdf


def typst_source(document: Document) -> str:
    """Return the whole of what Typst reads: the template, and one call of it."""
    for page in document.pages.values():
        drop_screen_only(page)
    anchors = {
        name: {str(tag["id"]) for tag in page.find_all(id=True)}
        for name, page in document.pages.items()
    }
    is_book = len(document.pages) > 1
    chapters, appendices = [], list[Code]()
    for name, page in document.pages.items():
        converter = Converter(name, partial(_destination, name, anchors, document.site))
        letter = _letter(len(appendices))
        entries = move_folds(page, letter)
        heading = page.find("h1")
        subject = converter.line(heading.children) if heading and is_book else "none"
        chapters.append(
            call("chapter", label(name), converter.blocks(page.children), is_book=is_book)
        )
        if entries:
            appendices.append(call("appendix", string(letter), subject, converter.blocks(entries)))
    whole = call(
        "publication",
        joined([*chapters, *appendices]),
        title=string(document.title),
        edition=string(document.edition),
        author=string(document.author),
        notes=_notes(document.notes),
        is_book=is_book,
    )
    return f"{TEMPLATE.read_text(encoding='utf-8')}\n#{whole}\n"


def _notes(notes: Mapping[str, str]) -> Code:
    cells = [string(text) for pair in notes.items() for text in pair]
    return call("definitions", *cells) if cells else NOTHING


def _letter(index: int) -> str:
    """A, B and so on, and after Z, AA."""
    rounds, place = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[place] * (rounds + 1)


def _destination(here: str, anchors: Mapping[str, set[str]], site: str, href: str) -> Code | None:
    url = urlsplit(href)
    if url.scheme:
        return string(href) if url.scheme in WEB_SCHEMES else None
    path = posixpath.normpath(posixpath.join(posixpath.dirname(here), url.path))
    # In the sources, the site's root is the folder book/, with notebooks/ beside it.
    path = path.removeprefix("../").removeprefix("book/")
    name, suffix = posixpath.splitext(path) if url.path else (here, ".html")
    if suffix in PAGE_SUFFIXES:
        if name in anchors:
            anchor = unquote(url.fragment)
            return label(name, anchor if anchor in anchors[name] else "")
        path = f"{name}.html"
    return string(site + urlunsplit(url._replace(path=path))) if site else None
