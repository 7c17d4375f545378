"""What the site's PDFs hold: the executed notebooks, and pages of ``book/`` with their values.

The texts are the site's own. This module does for paper the few things that Sphinx does for the
site: it fills in ``{{ substitutions }}``, citations, the bibliography and pictures, and curls
quotation marks.
"""

import base64
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from pybtex.database import BibliographyData, Entry, parse_file

from relkit.errors import RunError
from relkit.reports.myst import myst_html
from relkit.reports.notebook import HEADINGS, name_headings, notebook_html
from relkit.reports.pdf.document import Document
from relkit.runner.execute import read_notebook
from relkit.site.citations import Citation
from relkit.site.contents import CHAPTER_FOLDER, PICTURES, Book
from relkit.site.sphinx.references import References
from relkit.site.stage import FROM_THE_RUN, Generated

#: The parts of pages that are left out, since they are made to be pointed at and clicked.
SCREEN_PARTS = "cell_map", "pdfs"
BIBLIOGRAPHY = "bibliography"

_SUBSTITUTION = re.compile(r"\{\{ *(\w+) *\}\}")
_RAW_HTML = re.compile(r"(`{3,})\{raw\} html\n(?P<html>.*)\n\1\n", re.DOTALL)
_DIV = re.compile(r"^```\{div\} *(?P<classes>.*)\n(?P<body>(?s:.*?))\n```$", re.MULTILINE)
_BIBLIOGRAPHY = re.compile(r"^```\{bibliography\}(?s:.*?)^```$", re.MULTILINE)
_CITATION = re.compile(r"\{cite:t\}`([\w:-]+)`")
_OPENING_QUOTE = re.compile(r"""(?:(?<=[\s(])|^(?="\w))["']""")
_CLOSING_QUOTES = str.maketrans({'"': "”", "'": "’"})


@dataclass(frozen=True)
class PdfContents:
    """Puts together the PDFs of one run. The attributes are those of `pdfs.Pdfs`."""

    book: Book
    executed: Mapping[str, Path]
    generated: Generated

    def chapter(self, key: str) -> Document:
        """Return one chapter by itself."""
        name = CHAPTER_FOLDER + key
        page = self._page(name)
        heading = page.find("h1")
        title = heading.extract().get_text() if heading else key
        citation = Citation(
            self.book, id=key, title=title, url=f"{name}.html", paper=self.book.papers.get(key)
        )
        return Document(
            title=title,
            edition=f"{self.book.title}, version {self.book.version}",
            pages={name: page},
            author=self.book.author,
            notes=self._notes(citation, notebook=key),
            site=self.book.address,
        )

    def whole(self) -> Document:
        """Return the whole book."""
        pages = {name: self._page(name) for name in self.book.printed_files}
        if title := pages[self.book.files[0]].find("h1"):
            title.string = "In brief"  # it is the book's title, which the first page has
        return Document(
            title=self.book.title,
            edition=f"Version {self.book.version}",
            pages=pages,
            author=self.book.author,
            notes=self._notes(Citation(self.book), notebook="<chapter>"),
            site=self.book.address,
        )

    def _notes(self, citation: Citation, notebook: str) -> dict[str, str]:
        address = f"{self.book.address}{CHAPTER_FOLDER}{notebook}.ipynb"
        return {
            "How to cite": f"{citation.text} To cite a finding, add its id, which is permanent.",
            "What is where": "What the site folds away is in an appendix. Folded code is not "
            f"printed: it is on the site, and in the notebook at {address}. The errata, the lists "
            "of verdicts and the manual of relkit are on the site only.",
        }

    def _page(self, name: str) -> BeautifulSoup:
        if name.startswith(CHAPTER_FOLDER):
            page = notebook_html(read_notebook(self.executed[name.removeprefix(CHAPTER_FOLDER)]))
        else:
            page = self._markdown_page(self.book.source(name))
        _take_in_pictures(page, self.book.source(name).parent)
        _curl_quotes(page)
        return page

    def _markdown_page(self, source: Path) -> BeautifulSoup:
        # Finished HTML waits in `parts` while the Markdown is read, which could misread it.
        parts: list[str] = []

        def set_aside(html: str) -> str:
            parts.append(html)
            return f'<div data-part="{len(parts) - 1}"></div>'

        def substitute(found: re.Match[str]) -> str:
            if found[1] in SCREEN_PARTS:
                return '<div class="screen-part"></div>'
            if found[1] not in self._substitutions:
                raise RunError(f"{source}: nothing is known for {found[0]}.")
            value = str(self._substitutions[found[1]])
            raw = _RAW_HTML.fullmatch(value)
            return set_aside(raw["html"]) if raw else value

        markdown = _SUBSTITUTION.sub(substitute, source.read_text(encoding="utf-8"))
        markdown = _DIV.sub(r'<div class="\g<classes>">\n\n\g<body>\n\n</div>', markdown)
        markdown = _BIBLIOGRAPHY.sub(lambda _: set_aside(self._bibliography()), markdown)
        markdown = _CITATION.sub(lambda found: self._cited(found[1], source), markdown)
        page = BeautifulSoup(myst_html(markdown), "html.parser")
        for place in page.select("[data-part]"):
            place.replace_with(BeautifulSoup(parts[int(str(place["data-part"]))], "html.parser"))
        for part in page.select(".screen-part"):
            _drop_section(part)
        name_headings(page)
        return page

    @cached_property
    def _substitutions(self) -> dict[str, object]:
        return json.loads(self.generated.sources[FROM_THE_RUN].read_bytes())["substitutions"]

    @cached_property
    def _references(self) -> BibliographyData:
        references = BibliographyData()
        for name in ["papers.bib", *self.book.config.get("bibtex_bibfiles", [])]:
            file = self.generated.sources.get(name, self.book.sources.pages / name)
            references.add_entries(parse_file(file, "bibtex", encoding="utf-8").entries.items())
        return references

    def _bibliography(self) -> str:
        return "".join(
            f'<p class="book-reference" id="cite-{escape(entry.key)}">'
            f"{entry.text.render_as('html')}</p>"
            for entry in References().format_bibliography(self._references)
        )

    def _cited(self, key: str, source: Path) -> str:
        """A Markdown link such as "Smith (1955)" to an entry of the bibliography."""
        if key not in self._references.entries:
            raise RunError(f"{source}: the bibliography has no entry {key}.")
        entry = self._references.entries[key]
        year = entry.fields.get("year", "no date")
        return f"[{_authors(entry)} ({year})]({BIBLIOGRAPHY}.md#cite-{key})"


def _authors(entry: Entry) -> str:
    names = [
        " ".join(each.render_as("text") for each in person.rich_last_names)
        for person in entry.persons["author"]
    ]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _drop_section(part: Tag) -> None:
    """Remove a part, and its heading if nothing else stands under that."""
    before, after = part.find_previous_sibling(), part.find_next_sibling()
    if before and before.name in HEADINGS[1:] and (after is None or after.name in HEADINGS):
        before.extract()
    part.extract()


def _take_in_pictures(page: BeautifulSoup, folder: Path) -> None:
    for image in page.select("img[src]:not([src^='data:'])"):
        file = folder / str(image["src"])
        if file.suffix in PICTURES and file.is_file():
            image["src"] = f"data:;base64,{base64.b64encode(file.read_bytes()).decode()}"


def _curl_quotes(page: BeautifulSoup) -> None:
    for text in page.find_all(string=re.compile("[\"']")):
        if not text.find_parent(("code", "pre", "math", "svg")):
            opened = _OPENING_QUOTE.sub(lambda mark: "“" if mark[0] == '"' else "‘", text)
            text.replace_with(opened.translate(_CLOSING_QUOTES))
