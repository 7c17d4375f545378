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
    """Whether a cell is struck out, has the colour of its background, or shows nothing."""
    if set(cell.number_format or "General") <= set('; "') or cell.font.strike:
        return True
    fill, ink = getattr(cell.fill, "patternType", "gradient"), cell.font.color
    if fill == "solid":
        return bool(ink == cell.fill.fgColor) or (_is_white(ink) and _is_white(cell.fill.fgColor))
    return on_white and fill is None and _is_white(ink)


def may_hide_by_condition(sheet: Element, formats: Any) -> bool:
    """Whether a conditional format strikes out text, whitens it or changes its digits."""
    rules = sheet.iterfind("{*}conditionalFormatting/{*}cfRule[@dxfId]")
    used = {rule.get("dxfId") for rule in rules}
    return any(
        each.numFmt is not None
        or (each.font and (each.font.strike or (_is_white(each.font.color) and not each.fill)))
        for number, each in enumerate(formats.styles)
        if str(number) in used
    )


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size, 1)) == 0


def _is_white(colour: Any) -> bool:
    return colour is not None and not colour.tint and colour.value in _WHITE.get(colour.type, ())
