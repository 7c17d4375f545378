"""An HTML page as a tree, reduced to what a browser shows of it.

Maths that the page holds both as MathML and as its rendering is kept once. `html_styles` says which
elements are hidden.
"""

from __future__ import annotations

import re
from html.parser import HTMLParser

from bs4 import BeautifulSoup, Tag

from relkit.errors import InputError
from relkit.tables.formats.html_styles import Styles, classes_of
from relkit.tables.grid import IMAGE

# The parser reads on to the end of the file for each tag or comment that is left open.
_MOST_LEFT_OPEN = 50
_DEEPEST = 200
_VOID = {"br", "img", "hr", "col", "meta", "link", "input", "wbr", "source", "area", "base"}
# HTML lets some end tags be left out. Each start tag ends these elements, as far out as those.
_ENDS = {
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"tr", "table"})),
    "tr": ({"tr", "caption", "colgroup"}, {"table"}),
    **dict.fromkeys(
        ("thead", "tbody", "tfoot"),
        ({"thead", "tbody", "tfoot", "tr", "caption", "colgroup"}, {"table"}),
    ),
    **dict.fromkeys(("p", "div", "table", "h1", "h2", "h3", "h4"), ({"p"}, {"td", "th", "table"})),
    "li": ({"li"}, {"ul", "ol", "table"}),
    **dict.fromkeys(("dt", "dd"), ({"dt", "dd"}, {"dl", "table"})),
    "option": ({"option"}, {"select"}),
}
_NO_CONTENT = ["script", "style", "title", "annotation", "annotation-xml", "mphantom"]
_RENDERED_MATHS = re.compile(r"katex|MathJax(_CHTML|_SVG|_Display|_Preview)?|mwe-math-element")
_SECOND_COPIES = ".katex-mathml + .katex-html, alternatives > * + *, maction > * + *"
_LAID_OUT_MATHS = re.compile(r"(mjx-)?(msupsub|msubsup|msub|msup|mfrac|accent|mover)")


class Page(HTMLParser):
    """The part of a page that a person sees.

    Attributes
    ----------
    root : BeautifulSoup
    styles : Styles
    hides_text : bool
        Whether any hidden, struck-out or commented text was left out.
    """

    def __init__(self, text: str) -> None:
        open_tags = max(piece.count("<") for piece in text.split(">"))
        if max(open_tags, text.count("<!--") - text.count("-->")) > _MOST_LEFT_OPEN:
            raise InputError("has many a < or comment that is never closed; save the page again")
        super().__init__()
        self.root = BeautifulSoup("", "html.parser")
        self.hides_text = False
        self._open: list[Tag] = [self.root]
        self.feed(text)
        self.close()
        sheets = [x.string or "" for x in self.root("style") if x.get("media") != "print"]
        # A linked sheet, or a rule that is not followed, may give the page any colour.
        is_plain = not re.search(r"(?i)<link|@import|@media|background-image", text)
        self._keep_maths_once()
        for element in self.root(_NO_CONTENT):
            element.extract()
        self.styles = Styles(self.root, sheets, "white" if is_plain else "")
        self._hide(self.root)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Add an element, after ending those that cannot hold it."""
        self._end(*_ENDS.get(tag, (set(), set())), outermost=True)
        element = self.root.new_tag(tag, attrs={name: value or "" for name, value in attrs})
        element.sourceline = self.getpos()[0]
        self._open[-1].append(element)
        if tag not in _VOID:
            self._open.append(element)
        if len(self._open) > _DEEPEST:
            raise InputError("its tags are nested too deeply to read; copy the table out")

    def handle_endtag(self, tag: str) -> None:
        """End an element. A stray end tag in a table ends nothing outside it."""
        self._end({tag}, {"table"}, outermost=False)

    def handle_data(self, data: str) -> None:
        """Add text."""
        self._open[-1].append(data)

    def handle_comment(self, data: str) -> None:
        """Leave out all but a comment's line ends. One word, such as StartFragment, is no text."""
        self.hides_text |= bool(re.search(r"[0-9]|\w\W+\w", data))
        self._open[-1].append("\n" * data.count("\n"))

    def _end(self, names: set[str], limits: set[str], *, outermost: bool) -> None:
        for depth in range(len(self._open) - 1, 0, -1) if names else ():
            name = self._open[depth].name
            if name in names:
                del self._open[depth:]
            if name in limits or (name in names and not outermost):
                return

    def _keep_maths_once(self) -> None:
        """Prefer the TeX that MathJax 2 keeps, then MathML, and last the rendered text."""
        for script in self.root("script", type=re.compile("^math/tex")):
            while (before := script.previous_sibling) is not None and _is_rendered_maths(before):
                before.extract()
            script.replace_with(f"${(script.string or '').strip()}$")
        for second_copy in self.root.select(_SECOND_COPIES):
            second_copy.extract()
        for maths in self.root(_is_rendered_maths):
            if (mathml := maths.find("math")) is not None:
                mathml.extract()
                maths.clear()
                maths.append(mathml)
            elif maths.find(class_=_LAID_OUT_MATHS) or maths.find(["svg", "mjx-math"]):
                maths.string = f" {IMAGE} "  # its text alone would give 103 for 10³

    def _hide(self, parent: Tag) -> None:
        for element in parent(True, recursive=False):
            if not self.styles.hide(element):
                self._hide(element)
                continue
            if element.name == "col" and self.styles.of(element).get("visibility") == "collapse":
                raise InputError(f"line {element.sourceline}: hides a column; copy the table out")
            hidden = "".join(element.find_all(string=True))
            self.hides_text |= bool(hidden.strip())
            if self.styles.of(element).get("display") == "none" or not _is_of_a_table(element):
                element.replace_with("\n" * hidden.count("\n"))
            else:  # a cell keeps its place
                for text in element.find_all(string=True):
                    text.replace_with("\n" * text.count("\n"))


def _is_of_a_table(element: Tag) -> bool:
    return element.name in ("td", "th") or element.find(["td", "th"]) is not None


def _is_rendered_maths(node: object) -> bool:
    return isinstance(node, Tag) and (
        node.name == "mjx-container" or any(map(_RENDERED_MATHS.fullmatch, classes_of(node)))
    )
