"""HTML: each ``<table>`` with its spans and caption, and the paragraphs around it.

Only text is taken. Nothing is fetched, and no script is run. `html_tree` leaves out what a
browser would not show.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from relkit.errors import InputError
from relkit.tables.grid import ACCENT, HIDDEN, IMAGE, MAX_LINES, Grid, Line, Span, lay_out

if TYPE_CHECKING:
    from bs4 import Tag

    from relkit.tables.formats.html_tree import Page

#: A comment, which Markdown has too.
COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)

_BLOCKS = {
    *("p", "div", "br", "li", "dt", "dd", "caption", "figcaption", "summary"),
    *("h1", "h2", "h3", "h4", "h5", "h6", "table", "tr", "td", "th"),
}
_PARTS = ["table", "tr", "td", "th"]
_WRITTEN_BEFORE = {"sup": "^", "sub": "_", "msqrt": "√"}
# Word processors write a span with a style, and not the tag that it stands for.
_ALIGNED = {"super": "^", "sub": "_"}
# In MathML, the signs stand between the element's children.
_BETWEEN_CHILDREN = {"msup": "^", "msub": "_", "msubsup": "_^", "mfrac": "/"}
_INVISIBLE_OPERATORS = dict.fromkeys(range(0x2061, 0x2065)) | {0x200B: None}


def recognises(text: str) -> bool:
    """Whether the text has a table with a row in it."""
    text = COMMENT.sub("", text)
    return all(re.search(rf"(?i)<{tag}[\s>]", text) for tag in ("table", "tr"))


def read(text: str) -> Grid:
    """The rows of every table, and each paragraph as a line of one cell."""
    from relkit.tables.formats.html_tree import Page

    page = Page(text)
    return Grid(list(_lines(page, page.root)), warnings=(HIDDEN,) if page.hides_text else ())


def _lines(page: Page, block: Tag) -> Iterator[Line]:
    """The paragraphs and tables in a block."""
    words, number = "", block.sourceline or 1
    for node in [*_children(block), None]:
        if isinstance(node, str):
            words += node
        elif node is not None and not _divides_text(node):
            words += _text(page, node)
        else:
            if (text := " ".join(words.split())) and text != IMAGE:
                yield Line(number, (text,))
            if node is not None:
                words, number = "", node.sourceline or number
                yield from _table(page, node) if node.name == "table" else _lines(page, node)


def _children(element: Tag) -> list[Tag | str]:
    return cast("list[Tag | str]", element.contents)


def _divides_text(element: Tag) -> bool:
    return element.name in _BLOCKS or any(each.name in _BLOCKS for each in element(True))


def _table(page: Page, table: Tag) -> Iterator[Line]:
    """A table's lines. A row that only arranges other tables gives way to what it holds."""
    rows: list[tuple[int, list[Span]]] = []
    for part in _parts(table):
        if part.name in ("td", "th"):
            raise InputError(f"line {part.sourceline}: a cell outside any row; add <tr> before it")
        cells = _cells(part) if part.name == "tr" else []
        if part.name == "tr" and not _arranges_tables(cells):
            spans = [
                Span(_text(page, cell), _count(cell, "colspan"), _count(cell, "rowspan"))
                for cell in cells
            ]
            rows.append((part.sourceline or 1, spans))
            continue
        if part.name in _PARTS:
            yield from lay_out(rows)
            rows = []
        yield from _table(page, part) if part.name == "table" else _lines(page, part)
    yield from lay_out(rows)


def _parts(element: Tag) -> list[Tag]:
    """What a table or a row holds, without groups such as ``<tbody>``."""
    found = []
    for child in element(True, recursive=False):
        only_groups = child.name not in _PARTS and child.find(_PARTS) is not None
        found += _parts(child) if only_groups else [child]
    return found


def _cells(row: Tag) -> list[Tag]:
    return [part for part in _parts(row) if part.name in ("td", "th")]


def _arranges_tables(cells: list[Tag]) -> bool:
    """Beside other cells, a table of one column is only a heading of several lines."""
    inner_rows = [row for cell in cells for row in cell("tr")]
    return any(len(cells) == 1 or len(_cells(row)) > 1 for row in inner_rows)


def _text(page: Page, element: Tag) -> str:
    name, style = element.name, page.styles.of(element) if element.name == "span" else {}
    if name == "img":
        return f" {IMAGE} "
    if name in ("mover", "munderover"):
        return "".join(_text(page, each) for each in element(True, recursive=False)[:1]) + ACCENT
    keeps_spaces = name == "mark" or not (name.startswith("m") or name == "semantics")
    text, signs = "", ["", *_BETWEEN_CHILDREN.get(name, "")]
    for node in _children(element):
        if not isinstance(node, str):
            text += (signs.pop(0) if signs else "") + _text(page, node)
        elif node.strip() or keeps_spaces:
            text += node.translate(_INVISIBLE_OPERATORS)
    if name in _BLOCKS:
        return f" {text} "
    if not text.strip():
        return text
    before = _WRITTEN_BEFORE.get(name) or _ALIGNED.get(style.get("vertical-align", ""), "")
    return before + text + (ACCENT if "overline" in style.get("text-decoration", "") else "")


def _count(cell: Tag, attribute: str) -> int:
    """The columns or rows that a cell spans. Zero means all that are left."""
    digits = re.match(r"\s*([0-9]{1,6})", str(cell.get(attribute, "")))
    return (int(digits[1]) or MAX_LINES) if digits else 1
