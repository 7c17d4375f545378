"""Take out of a Word document what a person does not see in it, or sees struck out.

That is deleted text, rows and cells, and text that is hidden, struck out or white on white, by its
own formatting or by its style. Comments lie in another part, which is never read.
"""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

_HIDING = ("vanish", "strike", "dstrike")
_OFF = ("0", "false", "off")
#: The marks that delete or strike out a row, a cell, or a part of an equation.
_DELETED = {
    "tr": ("{*}trPr/{*}del", "{*}trPr/{*}hidden"),
    "tc": ("{*}tcPr/{*}cellDel",),
    "borderBox": tuple("{*}borderBoxPr/{*}strike" + way for way in ("H", "BLTR", "TLBR")),
}
_LONGEST_CHAIN_OF_STYLES = 20


def remove_hidden(document: Element, style_parts: Sequence[Element]) -> bool:
    """Remove what is not seen, and say whether that had any text or the document has comments."""
    styles = {attribute(x, "styleId"): x for part in style_parts for x in part.iterfind("{*}style")}
    used = [styles.get(attribute(x, "val")) for x in document.iterfind(".//{*}tblStyle")]
    styled = any(_has_background(style) for style in used if style is not None)
    white_page = not styled and document.find("{*}background") is None

    def formats(run: Element, paragraph: Element) -> Iterator[Element]:
        """What gives a run its look, from the most particular to the most general."""
        yield run
        for name in value_at(run, "{*}rPr/{*}rStyle"), value_at(paragraph, "{*}pPr/{*}pStyle"):
            for _ in range(_LONGEST_CHAIN_OF_STYLES):
                if (style := styles.get(name or "")) is not None:
                    yield style
                    name = value_at(style, "{*}basedOn")

    def is_hidden(element: Element, paragraph: Element, *, on_white: bool) -> bool:
        if name_of(element) != "r":
            return _is_marked_unseen(element)
        sources = list(formats(element, paragraph))
        if on_white and (_first(sources, "color") or "").upper() == "FFFFFF":
            return not any(map(_has_background, sources))
        return any(_first(sources, each) not in (None, *_OFF) for each in _HIDING)

    def prune(parent: Element, paragraph: Element, *, on_white: bool) -> bool:
        had_text, kept = False, []
        on_white = on_white and not _lies_on_colour(parent)
        for child in parent:
            if name_of(child) == "Fallback" and len(parent) > 1:
                continue  # a second copy of a drawing, for older programs
            if is_hidden(child, paragraph, on_white=on_white):
                had_text |= bool("".join(child.itertext()).strip())
            else:
                around = child if name_of(child) == "p" else paragraph
                had_text |= prune(child, around, on_white=on_white)
                kept.append(child)
        parent[:] = kept
        return had_text

    has_comments = document.find(".//{*}commentReference") is not None
    return prune(document, document, on_white=white_page) or has_comments


def name_of(element: Element) -> str:
    """An element's name without its namespace, which differs in Strict Open XML."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str) -> str:
    """An attribute in any namespace, or "" if it is absent."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def value_at(element: Element, path: str) -> str | None:
    """A property's value: None if the property is absent, and "" if it has no value."""
    found = element.find(path)
    return None if found is None else attribute(found, "val")


def _is_marked_unseen(element: Element) -> bool:
    """Whether something other than a run of text is deleted, hidden or struck out."""
    name = name_of(element)
    if name == "drawing":
        return any(x.get("hidden") in ("1", "true") for x in element.iterfind("*/{*}docPr"))
    if name == "phant":
        return value_at(element, "{*}phantPr/{*}show") in _OFF
    marks = (value_at(element, path) for path in _DELETED.get(name, ()))
    return name in ("del", "moveFrom") or any(x not in (None, *_OFF) for x in marks)


def _lies_on_colour(element: Element) -> bool:
    """Whether a table, row, cell or paragraph is shaded. A text box may have any colour."""
    properties = (x for x in element if name_of(x) in ("tblPr", "tblPrEx", "tcPr", "pPr"))
    return name_of(element) == "txbxContent" or any(map(_has_background, properties))


def _first(sources: Sequence[Element], name: str) -> str | None:
    values = (value_at(source, "{*}rPr/{*}" + name) for source in sources)
    return next((value for value in values if value is not None), None)


def _has_background(part: Element) -> bool:
    fills = {attribute(shading, "fill").upper() for shading in part.iterfind(".//{*}shd")}
    return bool(fills - {"", "AUTO", "FFFFFF"}) or part.find(".//{*}highlight") is not None
