"""Word documents (.docx): each table with its merged cells, and the paragraphs around it.

Lines are numbered through the document, one for each paragraph and table row. Tracked changes
are read as accepted.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from relkit.errors import InputError
from relkit.tables.grid import ACCENT, HIDDEN, IMAGE, Grid, Line, Span, check_size, lay_out

_DOCUMENT = "word/document.xml"
# The font Symbol shows a Greek letter for each Latin one.
_SYMBOL_FONT = str.maketrans("abcdefghijklmnpqrstuwxyz´¥£³", "αβχδεφγηιφκλμνπθρστυωξψζ×∞≤≥")
_WRITTEN_AS = {
    **{"tab": " ", "br": " ", "noBreakHyphen": "-", "footnoteReference": "*"},
    **dict.fromkeys(("drawing", "object", "pict"), f" {IMAGE} "),
    **dict.fromkeys(("del", "moveFrom", "pPr"), ""),
}
_WRITTEN_BEFORE = {"p": " ", "sub": "_", "sup": "^", "den": "/", "rad": "√"}
_HIDING = ("vanish", "strike", "dstrike")


def recognises(parts: ZipFile) -> bool:
    """Whether the archive holds a Word document."""
    return _DOCUMENT in parts.namelist()


def read(parts: ZipFile, sheet: str | None) -> Grid:
    """The rows of every table, and each paragraph as a line of one cell."""
    from defusedxml.ElementTree import fromstring

    if sheet is not None:
        raise InputError(f"not a workbook, so it has no sheet {sheet!r}")
    document = fromstring(parts.read(_DOCUMENT))
    lines: list[Line] = []
    numbers = count(1)
    for block in _outermost(document, "p", "tbl"):
        if _name(block) == "tbl":
            lines += _table(block, numbers)
        else:
            lines.append(Line(next(numbers), (" ".join(_text(block).split()),)))
        check_size(lines=len(lines))
    warnings = []
    if document.find(".//{*}footnoteReference") is not None:
        warnings.append("its footnotes were not read")
    if any(map(_is_hidden, document.iterfind(".//{*}r"))):
        warnings.append(HIDDEN)
    return Grid(lines, warnings=tuple(warnings))


def _table(table: Element, numbers: Iterator[int]) -> list[Line]:
    rows: list[tuple[int, list[Span]]] = []
    lowest: dict[int, tuple[list[Span], int]] = {}  # by position: a cell's row, and its index there
    for row in _outermost(table, "tr"):
        position = int(_value(row, "{*}trPr/{*}gridBefore") or 0)
        spans = [Span("", position)] if position > 0 else []
        for cell in _outermost(row, "tc"):
            columns = max(int(_value(cell, "{*}tcPr/{*}gridSpan") or 1), 1)
            if _value(cell, "{*}tcPr/{*}vMerge") in ("", "continue") and position in lowest:
                above, index = lowest[position]
                above[index] = replace(above[index], rows=above[index].rows + 1)
            else:
                lowest[position] = spans, len(spans)
                spans.append(Span(_text(cell), columns))
            position += columns
        rows.append((next(numbers), spans))
    return lay_out(rows)


def _outermost(element: Element, *names: str) -> Iterator[Element]:
    """The elements with these names, without any that lie inside another."""
    for child in element:
        if _name(child) in names:
            yield child
        else:
            yield from _outermost(child, *names)


def _text(element: Element) -> str:
    name = _name(element)
    if name == "t":
        return element.text or ""
    if name == "sym":
        code = int(_attribute(element, "char"), 16)
        return chr(code & 0xFF).translate(_SYMBOL_FONT)
    if name in _WRITTEN_AS:
        return _WRITTEN_AS[name]
    if name == "d":  # brackets in an equation
        return f"({''.join(map(_text, element))})"
    if name in ("bar", "acc"):
        return "".join(map(_text, element)) + ACCENT
    if name == "r" and _is_hidden(element):
        return ""
    text, level = _WRITTEN_BEFORE.get(name, ""), ""
    for child in element:
        piece = _text(child)
        if not piece:
            continue
        font = child.find("{*}rPr/{*}rFonts")
        if font is not None and _attribute(font, "ascii") == "Symbol":
            piece = "".join(chr(ord(letter) & 0xFF) for letter in piece).translate(_SYMBOL_FONT)
        before, level = level, _value(child, "{*}rPr/{*}vertAlign") or ""
        if level != before and piece != "*":
            text += {"superscript": "^", "subscript": "_"}.get(level, "")
        text += piece
    return text


def _is_hidden(run: Element) -> bool:
    values = (_value(run, "{*}rPr/{*}" + name) for name in _HIDING)
    return any(value not in (None, "0", "false", "off") for value in values)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _value(element: Element, path: str) -> str | None:
    """A property's value: None if the property is absent, and "" if it has no value."""
    found = element.find(path)
    return None if found is None else _attribute(found, "val")
