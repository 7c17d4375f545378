"""Excel workbooks (.xlsx): one sheet's cells as they are displayed, with its merged cells.

A result is judged by the digits that its cell shows. A parameter takes the value that its cell
stores, so both are kept. Formulas are never evaluated. What `workbook_hidden` finds is left out.
"""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from relkit.errors import InputError
from relkit.tables.formats.archive import main_element
from relkit.tables.formats.number_format import STORED_DIGITS, displayed, text_around
from relkit.tables.formats.workbook_hidden import (
    Hidden,
    hidden_in,
    is_unseen,
    may_hide_by_condition,
)
from relkit.tables.grid import HIDDEN, MAX_COLUMNS, Grid, Line, check_columns, check_size
from relkit.tables.names import key_of
from relkit.tables.numbers import read_setting

MAX_SHEETS = 50
# Formatting alone may reach far past a table.
_MAX_FORMATTED_COLUMNS = 5 * MAX_COLUMNS
# The start of a run of raised text in a cell, as far as the text itself.
_RAISED = re.compile(rb'<vertAlign val="superscript" ?/>(?:<[^<>]*/>){0,20}</rPr><t\b[^<>]*>')
_STRUCK_RUN = re.compile(
    rb'<r><rPr>(?:<[^<>]*/>){0,20}?<strike(?: val="(?:1|true)")? ?/>(?:<[^<>]*/>){0,20}</rPr>'
    rb"<t\b[^<>]*>[^<]*</t></r>"
)
# Strict Open XML has the same elements under other names, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


def recognises(parts: ZipFile) -> bool:
    """Whether the archive holds a workbook."""
    return main_element(parts) == "workbook"


def read(parts: ZipFile, sheet: str | None) -> Grid:
    """The lines of the named sheet, or of the first that holds a table."""
    sheets, hidden_sheets = _sheets(parts)
    if sheet is not None:
        if sheet in hidden_sheets:
            raise InputError(f"the sheet {sheet!r} is hidden; unhide it to have it checked")
        if sheet not in sheets:
            raise InputError(f"no sheet {sheet!r}; it has {', '.join(map(repr, sheets))}")
        return sheets[sheet]
    with_numbers = [grid for grid in sheets.values() if any(x.numbers for x in grid.lines)]
    if not with_numbers:
        return next(iter(sheets.values()), Grid([]))
    chosen = next((grid for grid in with_numbers if _has_header(grid.lines)), with_numbers[0])
    others = [repr(grid.sheet) for grid in with_numbers if grid is not chosen]
    others += [f"the hidden sheet {name!r}" for name in hidden_sheets]
    left_out = [f"only sheet {chosen.sheet!r} was read, not {', '.join(others)}"] if others else []
    return replace(chosen, warnings=(*left_out, *chosen.warnings))


def _has_header(lines: Sequence[Line]) -> bool:
    return any(not above.numbers and below.numbers for above, below in pairwise(lines))


def _sheets(parts: ZipFile) -> tuple[dict[str, Grid], list[str]]:
    """The visible sheets, and the names of the others."""
    from openpyxl import load_workbook

    file, struck_out = _for_openpyxl(parts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = load_workbook(file, read_only=True, data_only=True)
        formulas = load_workbook(file, read_only=True)
        if len(values.worksheets) > MAX_SHEETS:
            raise InputError(f"has more than the limit of {MAX_SHEETS} sheets")
        visible = {
            sheet.title: _sheet(sheet, formulas[sheet.title], parts, struck_out=struck_out)
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }
        return visible, [sheet.title for sheet in values.worksheets if sheet.title not in visible]


def _for_openpyxl(parts: ZipFile) -> tuple[io.BytesIO, bool]:
    """The workbook as openpyxl can stream it, and whether struck-out text was taken out.

    Raised text gets a ``^`` before it, since 10⁴ would be streamed as 104.
    """
    file, struck_out = io.BytesIO(), False
    with ZipFile(file, "w") as copy:
        for name in dict.fromkeys(parts.namelist()):
            content, runs = _STRUCK_RUN.subn(b"", _STRICT.sub(_TRANSITIONAL, parts.read(name)))
            struck_out |= runs > 0
            copy.writestr(name, _RAISED.sub(rb"\g<0>^", content))
    return file, struck_out


def _sheet(values: Any, formulas: Any, parts: ZipFile, *, struck_out: bool) -> Grid:
    from defusedxml.ElementTree import fromstring

    xml = fromstring(parts.read(values._worksheet_path))
    hidden = hidden_in(xml)
    # The style of an Excel table, or a condition, may give white text a dark background.
    on_white = all(xml.find("{*}" + x) is None for x in ("tableParts", "conditionalFormatting"))
    lines, unseen = _lines(values, formulas, hidden, on_white=on_white)
    unseen |= any(lines[index].filled for index in hidden.rows if index < len(lines))
    unseen |= any(line.at(position) for line in lines for position in hidden.columns)
    has_comments = xml.find("{*}legacyDrawing") is not None
    seen = [
        line.without(hidden.columns)
        for line in _merged(lines, xml, hidden)
        if line.filled and line.number - 1 not in hidden.rows
    ]
    left_out = [HIDDEN] if unseen or struck_out or has_comments else []
    if may_hide_by_condition(xml, values.parent._differential_styles):
        left_out.append("its conditional formats, which may hide or round cells, were not applied")
    return Grid(seen, warnings=tuple(left_out), sheet=values.title)


def _lines(
    values: Any, formulas: Any, hidden: Hidden, *, on_white: bool
) -> tuple[list[Line], bool]:
    """A line for every row, and whether any cell was left out for showing nothing."""
    from openpyxl.cell.read_only import EMPTY_CELL

    values.reset_dimensions()
    formulas.reset_dimensions()
    lines, fields, unseen = [], 0, False
    headings: dict[int, str] = {}  # the last text in each column
    for number, (held, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if len(held) > _MAX_FORMATTED_COLUMNS:
            check_columns(len(held), number)
        row, in_view = list(held), number - 1 not in hidden.rows
        for at, (cell, formula) in enumerate(zip(held, written, strict=True)):
            if cell.value is not None and is_unseen(cell, on_white=on_white):
                row[at], unseen = EMPTY_CELL, True
            uncalculated = (
                cell.value is None and formula.data_type == "f" and cell.data_type != "str"
            )
            if uncalculated and in_view and at not in hidden.columns:
                raise InputError(
                    f"cell {formula.coordinate}: a formula with no stored result; "
                    "open the workbook in a spreadsheet program and save it"
                )
        lines.append(_line(number, row, headings))
        headings |= {
            at: x.value for at, x in enumerate(row) if in_view and isinstance(x.value, str)
        }
        fields += len(lines[-1].filled)
        check_size(lines=number, fields=fields)
    return lines, unseen


def _line(number: int, row: list[Any], headings: dict[int, str]) -> Line:
    shown, stored = [], {}
    for position, cell in enumerate(row):
        if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
            shown.append("" if cell.value is None else " ".join(str(cell.value).split()))
            continue
        number_format = cell.number_format or "General"
        digits = displayed(cell.value, number_format)
        in_full = displayed(cell.value, "General", digits=STORED_DIGITS)
        if digits.endswith("%"):
            in_full = displayed(cell.value * 100, "General", digits=STORED_DIGITS) + "%"
        before, after = text_around(cell.value, number_format)
        if before.endswith("=") and _repeats(before[:-1], headings.get(position, "")):
            before = ""
        is_setting = before.endswith("=")
        shown.append(before + (in_full if is_setting else digits) + after)
        if not is_setting and read_setting(in_full) != read_setting(digits):
            stored[position] = in_full + after
    return Line(number, tuple(shown), stored=stored)


def _repeats(name: str, heading: str) -> bool:
    """Whether the name that a number format shows adds nothing to the column's heading."""
    return key_of(name) in ("", key_of(heading.partition("[")[0]))


def _merged(lines: list[Line], sheet: Element, hidden: Hidden) -> list[Line]:
    """The lines with their merges, which openpyxl's streaming mode omits.

    The text of a merged cell is put in the first of its places that is not hidden.
    """
    from openpyxl.utils import range_boundaries

    covered: list[dict[int, str]] = [{} for _ in lines]
    stored = [dict(line.stored) for line in lines]
    cells, places = [list(line.cells) for line in lines], 0
    for merge in sheet.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.get("ref"))
        if top > len(lines):
            continue
        origin, positions = lines[top - 1], range(left - 1, min(right, MAX_COLUMNS))
        rows = range(top - 1, min(bottom, len(lines)))
        for index in rows:
            places += len(positions)
            check_size(fields=places)
            covered[index] |= dict.fromkeys(positions, origin.at(left - 1))
            if left - 1 in origin.stored:
                stored[index] |= dict.fromkeys(positions, origin.stored[left - 1])
        row = next((x for x in rows if x not in hidden.rows), top - 1)
        column = next((x for x in positions if x not in hidden.columns), left - 1)
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = covered[row].pop(column, "")
    return [
        Line(line.number, tuple(cells[index]), covered[index], stored[index])
        for index, line in enumerate(lines)
    ]
