"""The HTML of one page as Typst content.

Each element becomes a call of the function in ``template.typ`` that sets its kind. An element of no
known kind is only a container, so its text is never lost. An element with an id gets a *label*,
which is the page's name and the id, so that several pages can share one PDF.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

from bs4 import NavigableString, PageElement, Tag
from bs4.element import PreformattedString

from relkit.reports.notebook import HEADINGS
from relkit.reports.pdf import pictures, tables
from relkit.reports.pdf.appendix import is_finding
from relkit.reports.pdf.maths import formula
from relkit.reports.pdf.syntax import NOTHING, Code, array, call, joined, split_long_words, string

BLOCKS = {
    *HEADINGS,
    *("p", "div", "section", "figure", "figcaption", "blockquote", "pre", "hr", "img"),
    *("ul", "ol", "li", "dl", "dt", "dd", "table", "details", "summary"),
}
#: The function that takes an element's content, by the element's class or else by its name.
WRAPPERS = {
    "admonition": "panel",
    "admonition-title": "strong",
    "book-lede": "lede",
    "book-lesson": "panel",
    "citation": "hanging",
    "report-note": "panel",
    "rk-caption": "caption",
    "rk-citation": "remark",
    "rk-note": "remark",
    "rk-revised": "emph",
    "rk-size": "aside",
    "rk-source": "aside",
    "rk-verdict": "panel",
    "b": "strong",
    "blockquote": "panel",
    "em": "emph",
    "i": "emph",
    "s": "struck",
    "small": "aside",
    "strong": "strong",
    "sub": "sub",
    "summary": "run-in",
    "sup": "super",
}
TONES = "good", "bad", "doubt"
#: A claim or a formula with more characters than this may run over the end of a page.
SHORT_ROW = 600
#: A piece of an equation with more characters than this may be too wide for the page.
SHORT_PIECE = 25

_SPACES = re.compile(r"[ \t\r\n\f]+")


def label(page: str, anchor: str = "") -> Code:
    """Return the label of a page's start, or of an anchor on it."""
    return call("label", string(f"{page}#{anchor}"))


@dataclass(frozen=True)
class Converter:
    """Converts the elements of one page.

    Attributes
    ----------
    page : str
        The page's name.
    destination : callable
        Gives a link's destination from its ``href``: a label, an address, or None for no link.
    """

    page: str
    destination: Callable[[str], Code | None]

    def blocks(self, nodes: Iterable[PageElement]) -> Code:
        """Convert nodes, making a paragraph of each run of them that lies between blocks."""
        pieces: list[Code] = []
        for are_blocks, run in groupby(nodes, _is_block):
            if are_blocks:
                pieces += map(self._node, run)
            elif (line := self.line(run)) != NOTHING:
                pieces.append(call("paragraph", line))
        return joined(pieces)

    def line(self, nodes: Iterable[PageElement]) -> Code:
        """Convert nodes that run on as text, without the spaces at either end."""
        run = list(nodes)
        for end, strip in (0, str.lstrip), (-1, str.rstrip):
            if run and type(run[end]) is NavigableString:
                run[end] = NavigableString(strip(str(run[end])))
        return joined(map(self._node, run))

    def _inside(self, tag: Tag) -> Code:
        if any(map(_is_block, tag.children)):
            return self.blocks(tag.children)
        if tag.name in BLOCKS:
            return self.line(tag.children)
        return joined(map(self._node, tag.children))

    def _node(self, node: PageElement) -> Code:
        if not isinstance(node, Tag):
            return NOTHING if isinstance(node, PreformattedString) else _text(str(node))
        content = self._element(node)
        if node.has_attr("id"):
            return call("named", label(self.page, str(node["id"])), content)
        return content

    def _element(self, tag: Tag) -> Code:
        classes = tag.get_attribute_list("class")
        for kind in (*classes, tag.name):
            if kind in _CONVERTERS:
                return _CONVERTERS[kind](self, tag)
        content = self._inside(tag)
        if content == NOTHING:
            return content
        if tag.name in BLOCKS and not any(map(_is_block, tag.children)):
            content = call("paragraph", content)
        for kind in (*reversed(classes), tag.name):
            if kind in WRAPPERS:
                content = call(WRAPPERS[kind], content)
        return content

    def _heading(self, tag: Tag) -> Code:
        level = HEADINGS.index(tag.name) + 1
        if tag.find_parent(class_="pdf-entry"):
            return call("run-in", self._inside(tag))
        return call("heading", self._inside(tag), level=level)

    def _title(self, tag: Tag) -> Code:
        return call("run-in", self._inside(tag)) if _is_block(tag) else self._inside(tag)

    def _link(self, tag: Tag) -> Code:
        destination = self.destination(str(tag["href"])) if tag.has_attr("href") else None
        if destination is None:
            return self._inside(tag)
        if tag.find_parent(("td", "th")):
            return call("link", destination, self._inside(tag))
        function = "paged" if tag.find_parent(class_="book-headlines") else "reference"
        return call(function, destination, self._inside(tag))

    def _code(self, tag: Tag) -> Code:
        return _text(tag.get_text(), "raw")

    def _listing(self, tag: Tag) -> Code:
        is_python = "report-code" in tag.get_attribute_list("class")
        language = string("python") if is_python else "none"
        return call("raw", string(tag.get_text().expandtabs().rstrip()), block=True, lang=language)

    def _list(self, tag: Tag) -> Code:
        items = [self._inside(item) for item in tag.find_all("li", recursive=False)]
        if tag.name == "ol":
            return call("enum", *items, start=int(str(tag.get("start", "1"))))
        return call("list", *items)

    def _pairs(self, tag: Tag) -> Code:
        cells = map(self._inside, tag.find_all(("dt", "dd"), recursive=False))
        is_panel = "rk-pairs" in tag.get_attribute_list("class")
        return call("pairs" if is_panel else "definitions", *cells)

    def _index(self, tag: Tag) -> Code:
        """Links to verdicts, each after its badge and before its page's number."""
        rows = []
        for item in tag.select("li:not(.rk-parts)"):
            badge, *words = item.contents
            link = item.find("a")
            destination = self.destination(str(link["href"])) if link else None
            for each in item.find_all("a"):
                each.attrs.pop("href", None)
            if item.find_parent(class_="rk-parts"):  # a part stands in the column of its sentence
                mark, text = NOTHING, self.line([badge, *words])
            else:
                mark, text = self._node(badge), self.line(words)
            rows.append(array([mark, text, destination or "none"]))
        return call("index", *rows)

    def _tiles(self, tag: Tag) -> Code:
        tiles = []
        for tile in tag.find_all("a"):
            total, *shares = tile.contents
            tiles.append(array([self._node(total), self.line(shares)]))
        return call("tiles", *tiles)

    def _badge(self, tag: Tag) -> Code:
        return call("badge", self._inside(tag), _tone(tag))

    def _badges(self, tag: Tag) -> Code:
        return call("lead-in", self._inside(tag))

    def _finding(self, tag: Tag) -> Code:
        title = tag.find(class_="rk-title")
        rest = [child for child in tag.children if child is not title]
        if summary := tag.find("summary", recursive=False):
            rest = [child for child in rest if child is not summary]
            if (severity := summary.find(class_="rk-badge")) and (others := tag.find("p")):
                for each in filter(None, [summary.find(class_="rk-size"), severity]):
                    others.insert(0, " ")
                    others.insert(0, each)
        words = _text(title.get_text()) if title else NOTHING
        tone = _tone(tag.find(class_="rk-badge") or tag)
        is_published = tag.find(class_="rk-badges") is not None  # as a reader's own cause is not
        id = string(str(tag["id"])) if is_published else "none"
        return call("finding", words, id, tone, self.blocks(rest))

    def _row(self, tag: Tag) -> Code:
        """A claim, a formula or a withdrawn finding, whose first line stays with the next."""
        first, *rest = tag.contents or [NavigableString("")]
        if not (rest and isinstance(first, Tag) and first.name == "p"):
            return call("ruled", self.blocks(tag.children))
        parts = [call("lead-in", self._inside(first)), self.blocks(rest)]
        if first.find("s") and tag.has_attr("id"):  # withdrawn
            parts.insert(1, call("lead-in", call("permanent", string(str(tag["id"])))))
        return call("ruled", joined(parts), breakable=len(tag.get_text()) > SHORT_ROW)

    def _exhibit(self, tag: Tag) -> Code:
        return call("exhibit", self.blocks(tag.children), breakable=tag.find("svg") is None)

    def _abreast(self, tag: Tag) -> Code:
        if not all(child.find("svg") for child in tag.find_all(recursive=False)):
            return self.blocks(tag.children)
        return call("abreast", *map(self._node, tag.find_all(recursive=False)))

    def _legend(self, tag: Tag) -> Code:
        return call("legend", *map(self._inside, tag.find_all(recursive=False)))

    def _svg(self, tag: Tag) -> Code:
        if not tag.has_attr("viewbox"):
            return call("swatch", pictures.drawing(tag))
        function = "diagram" if tag.find_parent(class_="rk-diagram") else "plot"
        return call(function, pictures.drawing(tag), string(str(tag.get("aria-label", ""))))

    def _image(self, tag: Tag) -> Code:
        description = str(tag.get("alt", ""))
        if not str(tag.get("src")).startswith("data:"):
            return call(
                "remark", _text(f"Not printed: the picture {tag.get('src')}. {description}")
            )
        return call("plot", pictures.bitmap(tag), string(description))

    def _maths(self, tag: Tag) -> Code:
        """A formula, or the TeX of one that could not be typeset, which the book never has."""
        return formula(tag) if tag.name == "math" else self._code(tag)

    def _equation(self, tag: Tag) -> Code:
        pieces = []
        for piece in tag.find_all(recursive=False):
            may_overflow = piece.find(("mfrac", "mtable")) and len(piece.get_text()) > SHORT_PIECE
            pieces.append(array([self._node(piece), "true" if may_overflow else "false"]))
        return call("equation", *pieces)

    def _table(self, tag: Tag) -> Code:
        return tables.table(tag, self.line)

    def _pointer(self, tag: Tag) -> Code:
        number = str(tag["data-number"])
        id = string(str(tag["data-finding"])) if tag.has_attr("data-finding") else "none"
        return call("pointer", string(number), self._inside(tag), id)

    def _entry(self, tag: Tag) -> Code:
        origin, fold = tag.find_all(recursive=False)
        summary = fold.find("summary")
        title = _text("Finding")
        if summary and not is_finding(fold):
            heading = summary.extract().find(HEADINGS) or summary
            title = self.line(heading.children)
            if heading.has_attr("id"):
                fold["id"] = heading["id"]
        number = string(str(tag["data-number"]))
        return call("entry", number, title, self._inside(origin), self._node(fold))


_CONVERTERS: dict[str, Callable[[Converter, Tag], Code]] = {
    **dict.fromkeys(HEADINGS, Converter._heading),
    "a": Converter._link,
    "br": lambda converter, tag: "linebreak()",
    "code": Converter._code,
    "dl": Converter._pairs,
    "hr": lambda converter, tag: "line(length: 100%)",
    "img": Converter._image,
    "math": Converter._maths,
    "ol": Converter._list,
    "pre": Converter._listing,
    "svg": Converter._svg,
    "table": Converter._table,
    "ul": Converter._list,
    "pdf-entry": Converter._entry,
    "pdf-pointer": Converter._pointer,
    "report-pair": Converter._abreast,
    "rk-abreast": Converter._abreast,
    "rk-badge": Converter._badge,
    "rk-badges": Converter._badges,
    "rk-equation": Converter._equation,
    "rk-exhibit": Converter._exhibit,
    "rk-finding": Converter._finding,
    "rk-index": Converter._index,
    "rk-legend": Converter._legend,
    "rk-row": Converter._row,
    "rk-tiles": Converter._tiles,
    "rk-title": Converter._title,
}


def _is_block(node: PageElement) -> bool:
    if not isinstance(node, Tag):
        return False
    return node.name in BLOCKS or (node.name == "svg" and node.has_attr("viewbox"))


def _text(text: str, function: str = "text") -> Code:
    """Text in which spaces collapse, as in a browser, and no word is too long for a line."""
    if not text:
        return NOTHING
    first, *rest = map(string, split_long_words(_SPACES.sub(" ", text)))
    if not rest and function == "text":
        return first
    return call("in-parts", function, first, *rest)


def _tone(tag: Tag) -> Code:
    classes = tag.get_attribute_list("class")
    return string(next((tone for tone in TONES if f"rk-{tone}" in classes), "plain"))
