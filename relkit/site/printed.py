"""What the site's PDFs hold: the executed notebooks, and the pages of ``book/``.

A page of ``book/`` is taken as Sphinx rendered it, without what is only for the screen. A chapter
is taken from its notebook, in running order, and only its citations come from the rendered page.
"""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup, Tag

from relkit.reports.notebook import HEADINGS, notebook_html
from relkit.reports.pdf.document import Document
from relkit.runner.execute import read_notebook
from relkit.site.citations import Citation
from relkit.site.contents import CHAPTER_FOLDER, PICTURES, Book

#: The generated parts that are left out, since they are made to be pointed at and clicked.
SCREEN_PARTS = ".book-map, .book-pdfs"

_OPENING_QUOTE = re.compile(r"""(?:(?<=[\s(])|^(?="\w))["']""")
_CLOSING_QUOTES = str.maketrans({'"': "”", "'": "’"})


@dataclass(frozen=True)
class PdfContents:
    """Puts together the PDFs of one run. The attributes are those of `pdfs.Pdfs`."""

    book: Book
    executed: Mapping[str, Path]
    rendered: Path

    def chapter(self, key: str) -> Document:
        """Return one chapter by itself."""
        name = CHAPTER_FOLDER + key
        page = self._chapter(key)
        heading = page.find("h1")
        title = heading.extract().get_text() if heading else key
        citation = Citation(
            self.book, id=key, title=title, url=f"{name}.html", paper=self.book.papers.get(key)
        )
        return Document(
            title=title,
            edition=f"{self.book.title}, version {self.book.version}",
            pages={name: page},
            author=self.book.author_of(key),
            notes=self._notes(citation, notebook=key),
            site=self.book.address,
        )

    def whole(self) -> Document:
        """Return the whole book."""
        pages = {}
        for name in self.book.printed_files:
            key = name.removeprefix(CHAPTER_FOLDER)
            pages[name] = self._page(name) if key == name else self._chapter(key)
            if key != name and (byline := self.book.byline(key)) and (title := pages[name].h1):
                title.insert_after(pages[name].new_tag("p", string=byline))
        if title := pages[self.book.files[0]].h1:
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
        notes = {
            "How to cite": f"{citation.text} To cite a finding, add its id, which is permanent.",
            "What is where": "What the site folds away is in an appendix. Folded code is not "
            f"printed: it is on the site, and in the notebook at {address}. The site also has the "
            "errata and the lists of verdicts.",
        }
        return notes | ({"Licence": f"{self.book.licence}."} if self.book.licence else {})

    def _chapter(self, key: str) -> BeautifulSoup:
        page = notebook_html(read_notebook(self.executed[key]))
        for panel in page.select(
            "[data-role=rerun]"
        ):  # it tells a reader how to cite their own run
            panel.decompose()
        if cited := page.select(".report-citation"):
            resolved = self._article(CHAPTER_FOLDER + key).select(".bibtex-citation")
            for words, citation in zip(cited, resolved, strict=False):
                del citation["id"]
                words.replace_with(citation)
        return _for_paper(page, self.book.sources.notebooks)

    def _page(self, name: str) -> BeautifulSoup:
        page = self._article(name)
        for tag in page.select("a.headerlink, .citation > .label, .backrefs"):
            tag.extract()
        for section in page.find_all("section"):
            if section.has_attr("id") and (heading := section.find(HEADINGS)):
                heading["id"] = section["id"]
            section.unwrap()
        for part in page.select(SCREEN_PARTS):
            _drop_section(part)
        for tag in page.select("table.table :is(td, th) > p, a.image-reference, code > .pre"):
            tag.unwrap()
        for table in page.select("table.table"):
            del table["class"]  # a table without one holds words
        page.smooth()
        return _for_paper(page, (self.rendered / name).parent)

    def _article(self, name: str) -> BeautifulSoup:
        """What a rendered page holds within the theme's frame."""
        html = (self.rendered / f"{name}.html").read_text(encoding="utf-8")
        page = BeautifulSoup("", "html.parser")
        (article,) = BeautifulSoup(html, "html.parser").select("article.bd-article")
        page.extend(list(article.contents))
        return page


def _drop_section(part: Tag) -> None:
    """Remove a part, and its heading if nothing else stands under that."""
    before, after = part.find_previous_sibling(), part.find_next_sibling()
    if before and before.name in HEADINGS[1:] and (after is None or after.name in HEADINGS):
        before.extract()
    part.extract()


def _for_paper(page: BeautifulSoup, folder: Path) -> BeautifulSoup:
    """Take in the pictures, whose addresses start from `folder`, and curl the quotation marks."""
    for image in page.select("img[src]:not([src^='data:'])"):
        file = folder / unquote(str(image["src"]))
        if file.suffix in PICTURES and file.is_file():
            image["src"] = f"data:;base64,{base64.b64encode(file.read_bytes()).decode()}"
    for text in page.find_all(string=re.compile("[\"']")):
        if not text.find_parent(("code", "pre", "math", "svg")):
            opened = _OPENING_QUOTE.sub(lambda mark: "“" if mark[0] == '"' else "‘", text)
            text.replace_with(opened.translate(_CLOSING_QUOTES))
    return page
