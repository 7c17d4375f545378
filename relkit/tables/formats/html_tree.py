"""An HTML page as a tree, reduced to what a browser shows of it.

Maths that the page holds both as MathML and as its rendering is kept once. An element is hidden by
its tag, its ``hidden`` attribute, its own style or the page's style sheets. Linked style sheets are
not fetched, so the class names that commonly hide an element are taken to do so.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from bs4 import BeautifulSoup, Tag
from soupsieve import SelectorSyntaxError

from relkit.errors import InputError
from relkit.tables.grid import IMAGE

Style = dict[str, str]

# The parser reads on to the end of the file for each tag or comment that is left open.
_MOST_LEFT_OPEN = 50
_DEEPEST = 200
#: The most pairs of a rule and an element that are compared.
_MOST_COMPARED = 2_000_000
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
_LAID_OUT_MATHS = re.compile(r"(mjx-)?(msupsub|msubsup|msub|msup|mfrac|accent|mover)")
_USUAL_STYLES = """
    [hidden], template, noscript, .hidden, .d-none, .is-hidden, .sortkey { display: none }
    .sr-only, .visually-hidden, .screen-reader-text { display: none }
    del, s, strike, menclose[notation*=strike] { text-decoration: line-through }
    .invisible { visibility: hidden }
"""
_HIDING = {
    "display": "none",
    "visibility": "hidden|collapse",
    "text-decoration": ".*line-through.*",
    "opacity": r"0(\.0*)?%?",
    "color": "transparent",
    "font-size": r"0(\.0*)?[a-z%]*",
}
_WHITE = re.compile(r"white|#fff|#ffffff|rgb\(255, *255, *255\)")
_USED = {*_HIDING, "vertical-align"}


class Page(HTMLParser):
    """The part of a page that a person sees.

    Attributes
    ----------
    root : BeautifulSoup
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
        self._styles: dict[int, Style] = {}
        self._on_white = not re.search(r"(?i)background|bgcolor|<link", text)
        self.feed(text)
        self.close()
        sheets = [x.string or "" for x in self.root("style") if x.get("media") != "print"]
        self._keep_maths_once()
        for element in self.root(_NO_CONTENT):
            element.extract()
        self._apply(sheets)
        self._hide(self.root)

    def style(self, element: Tag) -> Style:
        """The properties of an element that decide whether and where its text is seen."""
        return self._styles.get(id(element), {})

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
        for maths in self.root(_is_rendered_maths):
            if (mathml := maths.find("math")) is not None:
                mathml.extract()
                maths.clear()
                maths.append(mathml)
            elif maths.find(class_=_LAID_OUT_MATHS) or maths.find(["svg", "mjx-math"]):
                maths.string = f" {IMAGE} "  # its text alone would give 103 for 10³

    def _apply(self, sheets: list[str]) -> None:
        """Work out each element's style, with later and more specific rules winning."""
        elements = self.root(True)
        present = {f".{name}" for each in elements for name in _classes(each)}
        present |= {f"#{each.get('id')}" for each in elements}
        own = sorted(_rules("\n".join(sheets)), key=lambda rule: _specificity(rule[0]))
        rules = [
            (selector, style)
            for selector, style in [*_rules(_USUAL_STYLES), *own]
            if present.issuperset(re.findall(r"[.#][\w-]+", re.sub(r"[(\[].*[)\]]", "", selector)))
        ]
        if len(rules) * len(elements) > _MOST_COMPARED:
            raise InputError("has too many styles to tell what it shows; copy the table out")
        for selector, style in rules:
            try:
                chosen = self.root.select(selector)
            except (SelectorSyntaxError, NotImplementedError):  # such as ::before
                continue
            for element in chosen:
                self._styles.setdefault(id(element), {}).update(style)
        for element in elements:
            own_style = f"color: {element.get('color', '')}; {element.get('style', '')}"
            self._styles[id(element)] = self.style(element) | _declarations(own_style)

    def _hide(self, parent: Tag) -> None:
        for element in parent(True, recursive=False):
            if not self._is_hidden(element):
                self._hide(element)
                continue
            self.hides_text |= bool(element.get_text().strip())
            line_ends = "\n" * element.get_text().count("\n")
            if self.style(element).get("display") == "none" or not _is_of_a_table(element):
                element.replace_with(line_ends)
            else:  # a cell keeps its place
                for text in element.find_all(string=True):
                    text.replace_with("\n" * text.count("\n"))

    def _is_hidden(self, element: Tag) -> bool:
        style = self.style(element)
        if element.find(True):  # a container's children usually have a size of their own
            style = style | {"font-size": ""}
        if self._on_white and _WHITE.fullmatch(style.get("color", "")):
            return True
        return any(re.fullmatch(_HIDING.get(name, "(?!)"), value) for name, value in style.items())


def _classes(element: Tag) -> list[str]:
    return " ".join(filter(None, element.get_attribute_list("class"))).split()


def _is_of_a_table(element: Tag) -> bool:
    return element.name in ("td", "th") or element.find(["td", "th"]) is not None


def _is_rendered_maths(node: object) -> bool:
    return isinstance(node, Tag) and (
        node.name == "mjx-container" or any(map(_RENDERED_MATHS.fullmatch, _classes(node)))
    )


def _rules(sheet: str) -> Iterator[tuple[str, Style]]:
    """Each selector with its style, but for those that hold only in print or at some width."""
    blocks: list[str] = []
    sheet = re.sub(r"(?s)/\*.*?(?:\*/|\Z)|<!--|-->", "", sheet)
    for text, brace in re.findall(r"([^{}]*)([{}]|\Z)", sheet):
        if brace == "{":
            blocks.append(text.rpartition(";")[2].strip())
        elif blocks:
            selectors = blocks.pop()
            always = all(re.fullmatch(r"@media (only )?(screen|all)|@layer.*", x) for x in blocks)
            if always and not selectors.startswith("@") and (style := _declarations(text)):
                yield from ((selector.strip(), style) for selector in selectors.split(","))


def _declarations(text: str) -> Style:
    style = {}
    for declaration in text.lower().replace("!important", "").split(";"):
        name, _, value = map(str.strip, declaration.partition(":"))
        if value and (name := name.removesuffix("-line")) in _USED:
            style[name] = value
    return style


def _specificity(selector: str) -> tuple[int, int, int]:
    classes = sum(map(selector.count, ".[:"))
    return selector.count("#"), classes, len(re.findall(r"(?:^|[\s>+~])[a-z]", selector))
