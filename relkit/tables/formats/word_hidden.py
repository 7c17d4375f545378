"""Take out of a Word document what a person does not see in it, or sees struck out.

That is deleted text, rows and cells, and text that is hidden, struck out or white on white, by its
own formatting or by its style. Comments lie in another part, which is never read.
"""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

_HIDING = ("vanish", "strike", "dstrike")
_OFF = ("0", "false", "off")
_DELETED = {"tr": ("{*}trPr/{*}del", "{*}trPr/{*}hidden"), "tc": ("{*}tcPr/{*}cellDel",)}
_LONGEST_CHAIN_OF_STYLES = 20


def remove_hidden(document: Element, style_parts: Sequence[Element]) -> bool:
    """Remove what is not seen, and say whether that had any text or the document has comments."""
    styles = {attribute(x, "styleId"): x for part in style_parts for x in part.iterfind("{*}style")}
    used = [styles.get(attribute(x, "val")) for x in document.iterfind(".//{*}tblStyle")]
    on_white = not any(_has_background(part) for part in (document, *used) if part is not None)

    def formats(run: Element, paragraph: Element) -> Iterator[Element]:
        """What gives a run its look, from the most particular to the most general."""
        yield run
        for name in value_at(run, "{*}rPr/{*}rStyle"), value_at(paragraph, "{*}pPr/{*}pStyle"):
            for _ in range(_LONGEST_CHAIN_OF_STYLES):
                if (style := styles.get(name or "")) is not None:
                    yield style
                    name = value_at(style, "{*}basedOn")

    def is_hidden(element: Element, paragraph: Element) -> bool:
        if (name := name_of(element)) != "r":
            marks = (value_at(element, path) for path in _DELETED.get(name, ()))
            return name in ("del", "moveFrom") or any(x not in (None, *_OFF) for x in marks)
        sources = list(formats(element, paragraph))
        if on_white and (_first(sources, "color") or "").upper() == "FFFFFF":
            return not any(map(_has_background, sources))
        return any(_first(sources, each) not in (None, *_OFF) for each in _HIDING)

    def prune(parent: Element, paragraph: Element) -> bool:
        had_text, kept = False, []
        for child in parent:
            if name_of(child) == "Fallback" and len(parent) > 1:
                continue  # a second copy of a drawing, for older programs
            if is_hidden(child, paragraph):
                had_text |= bool("".join(child.itertext()).strip())
            else:
                had_text |= prune(child, child if name_of(child) == "p" else paragraph)
                kept.append(child)
        parent[:] = kept
        return had_text

    has_comments = document.find(".//{*}commentReference") is not None
    return prune(document, document) or has_comments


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


def _first(sources: Sequence[Element], name: str) -> str | None:
    values = (value_at(source, "{*}rPr/{*}" + name) for source in sources)
    return next((value for value in values if value is not None), None)


def _has_background(part: Element) -> bool:
    fills = {attribute(shading, "fill").upper() for shading in part.iterfind(".//{*}shd")}
    others = (part.find(".//{*}" + name) for name in ("background", "highlight", "txbxContent"))
    return bool(fills - {"", "AUTO", "FFFFFF"}) or any(each is not None for each in others)
