"""What is not seen in a workbook: hidden rows and columns, and cells that show nothing."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from relkit.tables.grid import MAX_COLUMNS

# The theme's first colour is the background, and so is the palette's tenth.
_WHITE = {"rgb": ("FFFFFFFF", "00FFFFFF"), "theme": (0,), "indexed": (1, 9)}


class Hidden(NamedTuple):
    """The rows and columns of a sheet that are not shown, both counted from 0."""

    rows: set[int]
    columns: set[int]


def hidden_in(sheet: Element) -> Hidden:
    """The rows and columns that are hidden, filtered out, or of no size."""
    hidden, number = Hidden(set(), set()), 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number = int(row.get("r", number + 1))
        if _is_hidden(row, "ht"):
            hidden.rows.add(number - 1)
    for column in sheet.iterfind("{*}cols/{*}col"):
        if _is_hidden(column, "width"):
            first, last = int(column.get("min", 1)), int(column.get("max", 1))
            hidden.columns.update(range(first - 1, min(last, MAX_COLUMNS)))
    return hidden


def is_unseen(cell: Any, *, on_white: bool) -> bool:
    """Whether a cell is struck out, white on white, or has a format that shows nothing."""
    if set(cell.number_format or "General") <= set('; "') or cell.font.strike:
        return True
    if not on_white or not _is_white(cell.font.color):
        return False
    fill = getattr(cell.fill, "patternType", "gradient")
    return fill is None or (fill == "solid" and _is_white(cell.fill.fgColor))


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size, 1)) == 0


def _is_white(colour: Any) -> bool:
    return colour is not None and not colour.tint and colour.value in _WHITE.get(colour.type, ())
