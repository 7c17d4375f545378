"""The parts of pages that are generated from the run, each from one template of ``templates/``."""

import re
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relkit.chapter.findings import CONFIDENCES, KINDS, SEVERITIES
from relkit.reports.pdf import has_typst
from relkit.show.markup import count, phrase, prose
from relkit.show.maths import maths
from relkit.show.verdicts import verdict_badge
from relkit.site import archive, pdfs
from relkit.site.citations import Citation, item_title
from relkit.site.contents import CHAPTER_FOLDER, Book
from relkit.site.generated import wording
from relkit.site.generated.excerpts import links_to_pages, quoted, reprinted
from relkit.site.generated.verdicts import DEFAULT_BASIS, Verdicts
from relkit.site.results import EXHIBITS, LISTS, Item, anchor_of

HTML_PARTS = "headlines", "scoreboard", "cell_map", "errata", "verdicts", "glossary", "cite_book"
MARKDOWN_PARTS = "summary", "contact", "pdfs"


@dataclass(frozen=True)
class Parts:
    """Renders the templates.

    Attributes
    ----------
    book
        The settings and contents.
    records
        What each chapter's notebook recorded, by the chapter's key.
    results
        The content of ``results.json``.
    """

    book: Book
    records: Mapping[str, Item]
    results: Mapping[str, Any]

    @cached_property
    def verdicts(self) -> Verdicts:
        """The selections that the templates list and count."""
        return Verdicts(self.results)

    def substitutions(self) -> dict[str, object]:
        """Return what each ``{{ name }}`` in a page of ``book/`` stands for."""
        verdicts = self.verdicts
        claims = len(verdicts.counted("claims"))
        values: dict[str, object] = {
            "title": literal(self.book.title),
            "author": literal(self.book.author),
            "version": literal(self.book.version),
            "licence": literal(self.book.licence or "not stated"),
            "papers": len(self.book.papers),
            "cells": len(verdicts.counted("cells")),
            "differing": len(verdicts.judged("cells", "differs")),
            "claims": claims,
            "proved": claims - len(verdicts.decided("tested")),
            "findings": len(verdicts.counted("findings")),
        }
        values |= {name: raw(self._render(f"{name}.html")) for name in HTML_PARTS}
        values |= {name: self._render(f"{name}.md").strip() for name in MARKDOWN_PARTS}
        if (key := self.book.closing_chapter) in self.records:
            lesson = self.quote(key, self.records[key]["verdict_html"])
            values["lesson"] = raw(f'<div class="rk book-lesson">{lesson}</div>')
        return values

    def search_entries(self) -> dict[str, str]:
        """Return the title under which search lists each finding, by the finding's address."""
        return {
            each["url"]: f"Withdrawn: {each['title']}" if each.get("withdrawn") else each["title"]
            for each in self.results["findings"]
        }

    def sheet(self, key: str) -> str:
        """Return a paper's errata sheet in MyST. It reprints the chapter's own cards and tables."""
        verdicts = self.verdicts
        faulty = {cell["table"] for cell in verdicts.judged("cells", "differs", key)}
        faulty |= {f"{anchor}-relabelled" for anchor in faulty}
        tables = [each for each in verdicts.counted("tables", key) if anchor_of(each) in faulty]
        wrong = [each for each in verdicts.counted("formulas", key) if each["verdict"] == "wrong"]
        revised = verdicts.revised("claims", key) + verdicts.revised("formulas", key)
        sections = {
            "corrections": verdicts.firm(key),
            "queries": verdicts.uncertain(key),
            "tables": tables,
            "formulas": wrong,
            "changes": verdicts.withdrawn(key) + [each for each in revised if each not in wrong],
        }
        pieces = {}
        for items in sections.values():
            for item in items:
                recorded = self.recorded(item)
                html = recorded.get("card") or recorded["html"]
                pieces[item["id"]] = links_to_pages(html, self.book)
        return self._render(
            "sheet.md",
            paper=self.book.papers[key],
            verdict=self.quote(key, self.records[key]["verdict_html"], root="../"),
            sections=sections,
            pieces=reprinted(pieces, f"../{CHAPTER_FOLDER}{key}.html"),
        )

    def cite(self, chapter: str, anchor: str) -> str:
        """Return the HTML of the button that cites a table, figure, claim or finding."""
        item = self._by_url[f"{CHAPTER_FOLDER}{chapter}.html#{anchor}"]
        citation = Citation(
            book=self.book,
            id=item["id"],
            title=item_title(item, self.subject_of(item)),
            url=item["url"],
            paper=self.book.papers.get(chapter),
        )
        return self._render("cite.html", item=item, anchor=anchor, citation=citation)

    def subject_of(self, item: Item) -> str:
        """Return the short name of an item's paper, or else the title of its chapter."""
        paper = self.book.papers.get(item["paper"])
        return paper.short if paper else self.records[self.chapter_of(item)]["title"]

    def chapter_of(self, item: Item) -> str:
        """Return the key of the chapter that shows an item."""
        return item["url"].removeprefix(CHAPTER_FOLDER).partition(".html")[0]

    def citation_tags(self) -> dict[str, list[tuple[str, str]]]:
        """Return the tags that tell Google Scholar and Zotero how to cite each chapter's page."""
        tags = {}
        for key in self.records:
            page = CHAPTER_FOLDER + key
            citation = Citation(self.book, url=f"{page}.html", paper=self.book.papers.get(key))
            tags[page] = citation.tags(pdfs.address(key) if has_typst() else "")
        return tags

    def citable(self, chapter: str) -> list[str]:
        """Return the anchors in a chapter for which `cite` has a citation."""
        names = *EXHIBITS, "formulas", "claims", "findings"
        record = self.records[chapter]
        return [item.get("anchor", item["id"]) for name in names for item in record[name]]

    def rerun(self, chapter: str) -> str:
        """Return MyST that says how to get a chapter's notebook and run it."""
        return raw(self._render("rerun.html", key=chapter, archive=archive.ADDRESS))

    def quote(self, chapter: str, html: str, root: str = "") -> Markup:
        """Return HTML from a chapter for a page from which `root` leads to the site's root."""
        return quoted(links_to_pages(html, self.book), f"{root}{CHAPTER_FOLDER}{chapter}.html")

    def recorded(self, item: Item) -> Item:
        """Return an item of the results as its chapter recorded it, with its HTML."""
        return self._recorded_by_url[item["url"]]

    @cached_property
    def _by_url(self) -> dict[str, Item]:
        return {item["url"]: item for item in self.verdicts.by_id.values()}

    @cached_property
    def _recorded_by_url(self) -> dict[str, Item]:
        return {
            f"{CHAPTER_FOLDER}{key}.html#{item.get('anchor', item['id'])}": item
            for key, record in self.records.items()
            for name in LISTS
            for item in record[name]
        }

    def _render(self, template: str, **values: Any) -> str:
        shared = {
            "parts": self,
            "verdicts": self.verdicts,
            "book": self.book,
            "papers": self.book.papers,
            "citation": Citation(self.book),
            "has_pdfs": has_typst(),
        }
        return _templates().get_template(template).render(shared | values)


def raw(html: str) -> str:
    """Wrap HTML in a MyST fence that nothing inside it can close."""
    fence = "```" + max(re.findall("`+", html), key=len, default="")
    return f"{fence}{{raw}} html\n{html.strip()}\n{fence}\n"


def literal(text: str) -> Markup:
    """Return MyST that shows a text as it is."""
    return Markup(re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text))


def _counted(items: Sized, noun: str) -> str:
    return count(len(items), noun)


def _verb(items: Sized, singular: str, plural: str) -> str:
    return f"{len(items):,} {singular if len(items) == 1 else plural}"


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("relkit.site.generated"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        wording=wording,
        pdfs=pdfs,
        KINDS=KINDS,
        SEVERITIES=SEVERITIES,
        CONFIDENCES=CONFIDENCES,
        DEFAULT_BASIS=DEFAULT_BASIS,
    )
    templates.filters.update(
        phrase=lambda markdown: Markup(phrase(markdown)),
        prose=lambda markdown: Markup(prose(markdown)),
        badge=lambda verdict: Markup(verdict_badge(verdict)),
        maths=lambda tex: Markup(maths(tex)),
        raw=lambda html: Markup(raw(html)),
        literal=literal,
        counted=_counted,
        verb=_verb,
    )
    templates.tests["explained_in"] = lambda cell, verdicts: verdicts.has_cause(cell)
    return templates
