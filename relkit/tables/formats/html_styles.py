"""The CSS of an HTML page, as far as it decides whether text is seen.

An element's style comes from the page's style sheets and from its own attributes. Linked style
sheets are not fetched, so the class names that commonly hide an element are taken to do so.
"""

import re
from collections.abc import Iterator

from bs4 import Tag
from soupsieve import SelectorSyntaxError

from relkit.errors import InputError

Style = dict[str, str]

#: The most pairs of a rule and an element that are compared.
_MOST_COMPARED = 2_000_000
_USUAL_STYLES = """
    [hidden], template, noscript, dialog:not([open]) { display: none }
    .hidden, .d-none, .is-hidden, .sortkey { display: none }
    .sr-only, .visually-hidden, .screen-reader-text { display: none }
    .hidden[class*=":table"], .hidden[class*=":inline"], .hidden[class*=":block"] { display: block }
    .d-none[class*="-table"], .d-none[class*="-inline"], .d-none[class*="-block"] { display: block }
    del, s, strike, menclose[notation*=strike] { text-decoration: line-through }
    .invisible { visibility: hidden }
"""
_ZERO = r"0(\.0*)?[a-z%]*"
#: Each property that can hide an element, with the values that do.
_HIDING = {
    "display": "none",
    "visibility": "hidden|collapse",
    "text-decoration": ".*line-through.*",
    "opacity": _ZERO,
    "font-size": _ZERO,
    "color": r"transparent|(rgb|hsl)a\(.*, *0(\.0*)?\)",
    "clip": r"rect\(([01](px)?[, ]*){4}\)",
    **dict.fromkeys(("left", "top", "text-indent"), r"-[0-9]{3,}r?em|-([0-9]{4,}|999)px"),
}
_SIZES = ("width", "height", "max-width", "max-height")
_USED = {*_HIDING, *_SIZES, "overflow", "background", "vertical-align"}
_SAME_PROPERTY = {"text-decoration-line": "text-decoration", "background-color": "background"}
_WHITE = re.compile(r"white|#fff|#ffffff|rgb\(255, *255, *255\)")
_IMPORTANT = "!important"


class Styles:
    """The style of each element under `root`, with later and more specific rules winning.

    `page_colour` is the background of the page, or "" if it is not known.
    """

    def __init__(self, root: Tag, sheets: list[str], page_colour: str) -> None:
        self._page_colour = page_colour
        elements = root(True)
        self._styles = {
            id(each): _declarations(
                f"color: {each.get('color', '')}; background: {each.get('bgcolor', '')}"
            )
            for each in elements
        }
        for selector, style in _rules_that_may_apply(sheets, elements):
            try:
                chosen = root.select(selector)
            except (SelectorSyntaxError, NotImplementedError):  # such as ::before
                continue
            for element in chosen:
                self._add(element, style)
        for element in elements:
            self._add(element, _declarations(str(element.get("style", ""))))

    def of(self, element: Tag) -> Style:
        """The properties of an element that decide whether and where its text is seen."""
        style = self._styles.get(id(element), {})
        return {name: value.removesuffix(_IMPORTANT).strip() for name, value in style.items()}

    def hide(self, element: Tag) -> bool:
        """Whether they make an element's text invisible, or strike it out."""
        style = self.of(element)
        if element.find(True):  # a container's children usually have a size of their own
            style.pop("font-size", None)
        if "color" in style and _colour(style["color"]) == _colour(self._background(element)):
            return True
        has_no_size = any(re.fullmatch(_ZERO, style.get(size, "")) for size in _SIZES)
        if has_no_size and style.get("overflow") == "hidden":
            return True
        return any(re.fullmatch(_HIDING[name], style[name]) for name in _HIDING.keys() & style)

    def _background(self, element: Tag) -> str:
        colours = (self.of(each).get("background") for each in (element, *element.parents))
        return next(filter(None, colours), self._page_colour)

    def _add(self, element: Tag, style: Style) -> None:
        own = self._styles[id(element)]
        for name, value in style.items():
            if value.endswith(_IMPORTANT) or not own.get(name, "").endswith(_IMPORTANT):
                own[name] = value


def classes_of(element: Tag) -> list[str]:
    """The names in an element's ``class``."""
    return " ".join(filter(None, element.get_attribute_list("class"))).split()


def _colour(text: str) -> str:
    return "white" if _WHITE.fullmatch(text) else text


def _rules_that_may_apply(sheets: list[str], elements: list[Tag]) -> list[tuple[str, Style]]:
    """The rules whose classes and ids are all on the page, the weakest first."""
    present = {f".{name}" for each in elements for name in classes_of(each)}
    present |= {f"#{each.get('id')}" for each in elements}
    own = sorted(_rules("\n".join(sheets)), key=lambda rule: _specificity(rule[0]))
    rules = [
        (selector, style)
        for selector, style in [*_rules(_USUAL_STYLES), *own]
        if present.issuperset(re.findall(r"[.#][\w-]+", re.sub(r"[(\[].*[)\]]", "", selector)))
    ]
    if len(rules) * len(elements) > _MOST_COMPARED:
        raise InputError("has too many styles to tell what it shows; copy the table out")
    return rules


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
    for declaration in text.lower().split(";"):
        name, _, value = map(str.strip, declaration.partition(":"))
        if value and (name := _SAME_PROPERTY.get(name, name)) in _USED:
            style[name] = value
    return style


def _specificity(selector: str) -> tuple[int, int, int]:
    classes = sum(map(selector.count, ".[:"))
    return selector.count("#"), classes, len(re.findall(r"(?:^|[\s>+~])[a-z]", selector))
