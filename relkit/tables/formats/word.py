"""Word documents (.docx): each table with its merged cells, and the paragraphs around it.

Lines are numbered through the document, one for each paragraph and table row. Tracked changes
are read as accepted. A text box is read after the paragraph that it is anchored to, and a table
inside another in the place of the row that holds it.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from relkit.errors import InputError
from relkit.tables.formats.archive import main_element, main_part
from relkit.tables.formats.word_hidden import attribute, name_of, remove_hidden, value_at
from relkit.tables.grid import ACCENT, HIDDEN, IMAGE, Grid, Line, Span, check_size, lay_out

# The font Symbol shows a Greek letter for each Latin one.
_SYMBOL_FONT = str.maketrans("abcdefghijklmnpqrstuwxyz´¥£³", "αβχδεφγηιφκλμνπθρστυωξψζ×∞≤≥")
_WRITTEN_AS = {
    **{"tab": " ", "br": " ", "noBreakHyphen": "-", "footnoteReference": "*"},
    "pPr": "",
}
_DRAWINGS = ("drawing", "object", "pict")
_WRITTEN_BEFORE = {"p": " ", "sub": "_", "sup": "^", "den": "/", "rad": "√"}


def recognises(parts: ZipFile) -> bool:
    """Whether the archive holds a Word document."""
    return main_element(parts) == "document"


def read(parts: ZipFile, sheet: str | None) -> Grid:
    """The rows of every table, and each paragraph as a line of one cell."""
    from defusedxml.ElementTree import fromstring

    if sheet is not None:
        raise InputError(f"not a workbook, so it has no sheet {sheet!r}")
    main = main_part(parts)
    document = fromstring(parts.read(main))
    named = re.escape(posixpath.dirname(main)) + r"/styles[0-9]*\.xml"
    styles = [fromstring(parts.read(x)) for x in parts.namelist() if re.fullmatch(named, x)]
    warnings = [HIDDEN] if remove_hidden(document, styles) else []
    notes: dict[tuple[str, str], str] = {}
    for name in parts.namelist():
        if re.fullmatch(re.escape(posixpath.dirname(main)) + r"/(foot|end)notes[0-9]*\.xml", name):
            root = fromstring(parts.read(name))
            remove_hidden(root, styles)
            notes |= {(name_of(note), _id(note)): " ".join(_text(note).split()) for note in root}
    lines: list[Line] = []
    for line in _with_notes(document, notes, count(1)):
        lines.append(line)
        check_size(lines=len(lines))
    return Grid(lines, warnings=tuple(warnings))


def _id(element: Element) -> str:
    return next((value for key, value in element.attrib.items() if key.endswith("}id")), "")


def _with_notes(
    document: Element, notes: Mapping[tuple[str, str], str], numbers: Iterator[int]
) -> Iterator[Line]:
    """The document's lines, with each footnote and endnote under the table that it goes with."""
    waiting: list[str] = []
    for block in _outermost(document, "p", "tbl"):
        for kind in "footnote", "endnote":
            references = block.iterfind(f".//{{*}}{kind}Reference")
            waiting += [notes.get((kind, _id(x)), f"a {kind} that is missing") for x in references]
        yield from _lines([block], numbers)
        if name_of(block) == "tbl":
            yield from (Line(next(numbers), (f"* {text}",)) for text in waiting)
            waiting.clear()
    yield from (Line(next(numbers), (f"* {text}",)) for text in waiting)


def _lines(body: Iterable[Element], numbers: Iterator[int]) -> Iterator[Line]:
    """The paragraphs and tables of the document, of a text box or of a row."""
    for block in _outermost(body, "p", "tbl"):
        if name_of(block) == "tbl":
            yield from _table(block, numbers)
            continue
        boxes = [list(box) for box in _outermost(block, "txbxContent")]
        for box in _outermost(block, "txbxContent"):
            box.clear()
        if (text := " ".join(_text(block).split())) or not boxes:
            yield Line(next(numbers), (text,))
        for content in boxes:
            yield from _lines(content, numbers)


def _arranges_tables(row: Element) -> bool:
    """Beside other cells, a table of one column is only a heading of several lines."""
    alone = len(list(_outermost(row, "tc"))) == 1
    return any(alone or len(list(_outermost(x, "tc"))) > 1 for x in _outermost(row, "tr"))


def _table(table: Element, numbers: Iterator[int]) -> Iterator[Line]:
    rows: list[tuple[int, list[Span]]] = []
    lowest: dict[int, tuple[list[Span], int]] = {}  # by position: a cell's row, and its index there
    for row in _outermost(table, "tr"):
        if _arranges_tables(row):
            yield from lay_out(rows)
            yield from _lines(row, numbers)
            rows, lowest = [], {}
            continue
        position = int(value_at(row, "{*}trPr/{*}gridBefore") or 0)
        spans = [Span("", position)] if position > 0 else []
        for cell in _outermost(row, "tc"):
            columns = max(int(value_at(cell, "{*}tcPr/{*}gridSpan") or 1), 1)
            if value_at(cell, "{*}tcPr/{*}vMerge") in ("", "continue") and position in lowest:
                above, index = lowest[position]
                above[index] = replace(above[index], rows=above[index].rows + 1)
            else:
                lowest[position] = spans, len(spans)
                spans.append(Span(_text(cell), columns))
            position += columns
        rows.append((next(numbers), spans))
    yield from lay_out(rows)


def _outermost(element: Iterable[Element], *names: str) -> Iterator[Element]:
    """The elements with these names, without any that lie inside another."""
    for child in element:
        if name_of(child) in names:
            yield child
        else:
            yield from _outermost(child, *names)


def _text(element: Element) -> str:
    name = name_of(element)
    if name == "t":
        return element.text or ""
    if name == "sym":
        code = int(attribute(element, "char"), 16)
        return chr(code & 0xFF).translate(_SYMBOL_FONT)
    if name in _WRITTEN_AS:
        return _WRITTEN_AS[name]
    if name == "d":  # brackets in an equation
        return f"({''.join(map(_text, element))})"
    if name in ("bar", "acc"):
        return "".join(map(_text, element)) + ACCENT
    if name in _DRAWINGS:
        boxes = list(_outermost(element, "txbxContent"))
        return " ".join(map(_text, boxes)) if boxes else f" {IMAGE} "
    text, level = _WRITTEN_BEFORE.get(name, ""), ""
    for child in element:
        piece = _text(child)
        if not piece:
            continue
        font = child.find("{*}rPr/{*}rFonts")
        if font is not None and attribute(font, "ascii") == "Symbol":
            piece = "".join(chr(ord(letter) & 0xFF) for letter in piece).translate(_SYMBOL_FONT)
        before, level = level, value_at(child, "{*}rPr/{*}vertAlign") or ""
        if level != before and piece != "*":
            text += {"superscript": "^", "subscript": "_"}.get(level, "")
        text += piece
    return text
