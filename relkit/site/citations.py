"""How to cite the book or one of its items: as text, as BibTeX and as tags in a page's head."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from relkit.audit.paper import Paper
from relkit.show.bibtex import misc_entry, paper_entry
from relkit.show.plain import plain_text
from relkit.site.contents import Book
from relkit.site.results import Item, anchor_of

_END_OF_A_SENTENCE = re.compile(r"(?<=[.?])(?<!\b[A-Za-z]\.)(?<!\bal\.)\s+")


@dataclass(frozen=True)
class Citation:
    """A citation of the book, or of one of its items with the paper behind it.

    Attributes
    ----------
    book
        The edition that is cited.
    id, title, url
        The item's permanent id, its title, and its address relative to the site's root.
    paper
        The paper that the item concerns, which is credited too.
    """

    book: Book
    id: str = ""
    title: str = ""
    url: str = ""
    paper: Paper | None = None

    @property
    def _chapter(self) -> str:
        return PurePosixPath(self.url.partition("#")[0]).stem

    @property
    def text(self) -> str:
        """The citation as running text. No full stop touches the address, to be copied with it."""
        book = self.book
        within = f"{self.title.rstrip('.')}. In " if self.title else ""
        parts = (
            f"{book.author_of(self._chapter)} ({book.year}).",
            f"{within}{book.title}, version {book.version}.",
            book.address + self.url,
            f"Original paper: {self.paper.citation}" if self.paper else "",
        )
        return " ".join(filter(None, parts))

    @property
    def bibtex(self) -> str:
        """The citation's BibTeX entry, followed by the paper's."""
        book = self.book
        edition = f"In {book.title}, version" if self.title else "Version"
        original = f". Original paper: {self.paper.citation}" if self.paper else ""
        ours = misc_entry(
            f"{book.id}:{self.id or 'book'}",
            authors=book.authors_of(self._chapter),
            title=self.title or book.title,
            year=book.year,
            address=book.address + self.url,
            note=f"{edition} {book.version}{original}",
        )
        return f"{ours}\n{paper_entry(self.paper)}" if self.paper else ours

    def tags(self, pdf: str = "") -> list[tuple[str, str]]:
        """Return a chapter's ``<meta>`` tags for Google Scholar and Zotero, all but its title.

        `pdf` is the address of its PDF relative to the site's root, if it has one. Addresses are
        given only once the site has one, since the tags must hold them in full.
        """
        book = self.book
        tags = [
            *(("citation_author", name) for name in book.authors_of(self._chapter)),
            ("citation_publication_date", book.year),
            ("citation_inbook_title", book.title),
            ("citation_book_title", book.title),
            ("citation_public_url", book.address and book.address + self.url),
            ("citation_pdf_url", book.address and pdf and book.address + pdf),
            ("citation_reference", self.paper.citation if self.paper else ""),
        ]
        return [(name, content) for name, content in tags if content]


def item_title(item: Item, subject: str) -> str:
    """Return the title under which an item of ``results.json`` is cited.

    `subject` is the short name of the item's paper, or else the title of its chapter. A table or
    figure that has no number is named by the first sentence of its caption.
    """
    is_on_a_paper = bool(item["paper"])
    if "title" in item:
        kind = "Withdrawn finding" if item.get("withdrawn") else "Finding"
        return f"{kind} on {subject}: {item['title']}" if is_on_a_paper else item["title"]
    if "statement" in item:
        scope = f" ({_bare(item['scope'])})" if item.get("scope") else ""
        return f"Verdict on a claim of {subject}: “{_bare(item['statement'])}”{scope}"
    kind, _, id = anchor_of(item).partition("-")
    if "caption" in item and item["name"] == f"{kind.capitalize()} “{id.replace('-', ' ')}”":
        caption = _bare(_END_OF_A_SENTENCE.split(item["caption"].strip())[0])
        name = f"{kind.capitalize()} {'on' if is_on_a_paper else 'in'} {subject}"
        return f"{name}: {caption}" if caption else name
    name = plain_text(item["name"])
    return f"{name} of {subject}, recomputed" if is_on_a_paper else f"{subject}, {name}"


def _bare(markdown: str) -> str:
    return plain_text(markdown).rstrip(".")
