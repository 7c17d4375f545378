"""An HTML table as a Typst table that fits the page.

The template sets the columns' widths as a browser does, between the *least* that each needs (its
widest piece that cannot be broken) and the *most* (its widest cell on one line). If even the least
is too much, it makes the type smaller. Measuring every cell would be slow, so it is given the few
with the most characters. A table that would need too small a type is first cut into *bands* of
columns, each of which repeats the rows' headings.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from bs4 import NavigableString, PageElement, Tag

from relkit.reports.pdf.syntax import NOTHING, Code, array, call, joined, split_long_words

#: How many of a column's longest pieces are measured.
SAMPLES = 3
#: The characters across a page in the smallest type that we allow, and between two columns.
BAND_CHARACTERS, GAP_CHARACTERS = 135, 2
#: A table with more lines than this may run over the end of a page.
MOST_LINES_UNBROKEN = 22
#: The template's name for the look of each marked cell.
MARKED = {"rk-differs": "differs", "rk-close": "near"}

Convert = Callable[[Iterable[PageElement]], Code]
Piece = Sequence[PageElement]


@dataclass(frozen=True)
class Cell:
    """A ``<td>`` or ``<th>``, and the columns that it covers."""

    tag: Tag
    columns: range
    in_head: bool

    @property
    def has_words(self) -> bool:
        """Whether it is set to the left, as numbers are not."""
        classes = self.tag.get_attribute_list("class")
        is_plain_table = not self.tag.find_parent("table", class_=True)
        return "rk-words" in classes or self.tag.get("scope") == "row" or is_plain_table

    @property
    def lines(self) -> list[Piece]:
        """Its content between line breaks."""
        lines: list[list[PageElement]] = [[]]
        link = self.tag.find("a", recursive=False) if len(self.tag.contents) == 1 else None
        for node in (link or self.tag).children:
            if isinstance(node, Tag) and node.name == "br":
                lines.append([])
            else:
                lines[-1].append(node)
        return list(lines)

    @property
    def unbreakable(self) -> list[Piece]:
        """The pieces of it that must each stay on one line."""
        return list(_words(self.tag)) if self.in_head or self.has_words else self.lines


def table(element: Tag, convert: Convert) -> Code:
    """Return a table, given the function that converts what a cell holds."""
    rows = _rows(element)
    count = max((cell.columns.stop for row in rows for cell in row), default=0)
    columns = [
        [cell for row in rows for cell in row if cell.columns == range(at, at + 1)]
        for at in range(count)
    ]
    least = [_longest(piece for cell in cells for piece in cell.unbreakable) for cells in columns]
    most = [_longest(line for cell in cells for line in cell.lines) for cells in columns]
    sizes = [
        call("column", array(map(convert, narrow)), array(map(convert, wide)))
        for narrow, wide in zip(least, most, strict=True)
    ]
    lines = sum(max(len(cell.lines) for cell in row) for row in rows)
    return joined(
        call(
            "fitted-table",
            array(sizes[at] for at in band),
            array(_row(row, band, convert) for row in rows if row[0].in_head),
            array(_row(row, band, convert) for row in rows if not row[0].in_head),
            breakable=lines > MOST_LINES_UNBROKEN,
            has_key=bool(element.parent and element.parent.find_next_sibling(class_="rk-note")),
        )
        for band in _bands(columns, [_length(each[0]) if each else 0 for each in least])
    )


def _rows(element: Tag) -> list[list[Cell]]:
    """The rows, with an empty cell under each one that spans several of them."""
    rows, covered = [], set[tuple[int, int]]()
    for number, row in enumerate(element.find_all("tr")):
        in_head = row.find_parent("thead") is not None
        cells, at = [], 0
        for tag in row.find_all(("td", "th"), recursive=False):
            while (number, at) in covered:
                cells.append(Cell(Tag(name="td"), range(at, at + 1), in_head))
                at += 1
            columns = range(at, at + int(str(tag.get("colspan", "1"))))
            below = range(number + 1, number + int(str(tag.get("rowspan", "1"))))
            covered |= {(other, column) for other in below for column in columns}
            cells.append(Cell(tag, columns, in_head))
            at = columns.stop
        if cells:
            rows.append(cells)
    return rows


def _bands(columns: Sequence[Sequence[Cell]], lengths: Sequence[int]) -> list[list[int]]:
    """The columns of each part of the table."""

    def characters(band: Iterable[int]) -> int:
        return sum(lengths[at] + GAP_CHARACTERS for at in band)

    headings = [
        at for at, cells in enumerate(columns) if cells and cells[-1].tag.get("scope") == "row"
    ]
    bands: list[list[int]] = [[]]
    for at in sorted(set(range(len(columns))) - set(headings)):
        if bands[-1] and characters([*headings, *bands[-1], at]) > BAND_CHARACTERS:
            bands.append([])
        bands[-1].append(at)
    return [sorted(headings + band) for band in bands if headings or band]


def _row(row: Sequence[Cell], band: Sequence[int], convert: Convert) -> Code:
    cells = []
    for cell in row:
        if span := sum(at in cell.columns for at in band):
            cells.append(_cell(cell, span, convert))
    missing = sum(at >= row[-1].columns.stop for at in band)
    return array(cells + [call("cell", NOTHING)] * missing)


def _cell(cell: Cell, span: int, convert: Convert) -> Code:
    body, classes = convert([cell.tag]), cell.tag.get_attribute_list("class")
    if cell.tag.get("scope") == "colgroup" or span > 1:
        return call("cell", body, span=span, side="center", ruled=body != NOTHING)
    mark = next((MARKED[name] for name in classes if name in MARKED), "unmarked")
    return call("cell", body, side="left" if cell.has_words else "right", mark=mark)


def _words(tag: Tag) -> Iterator[Piece]:
    for node in tag.children:
        if not isinstance(node, Tag):
            yield from ([NavigableString(part)] for part in _parts(str(node)))
        elif node.name == "math" or (node.name == "code" and len(_parts(node.get_text())) == 1):
            yield [node]
        else:
            yield from _words(node)


def _parts(text: str) -> list[str]:
    return [part for word in text.split() for part in split_long_words(word)]


def _length(piece: Piece) -> int:
    return sum(len(node.get_text()) for node in piece)


def _longest(pieces: Iterable[Piece]) -> list[Piece]:
    return sorted(pieces, key=_length, reverse=True)[:SAMPLES]
