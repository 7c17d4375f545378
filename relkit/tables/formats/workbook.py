"""Excel workbooks (.xlsx): one sheet's cells as they are displayed, with its merged cells.

A result is judged by the digits that its cell shows. A parameter takes the value that its cell
stores, so both are kept. Formulas are never evaluated.
"""

import io
import re
import warnings
from dataclasses import replace
from itertools import pairwise
from typing import Any
from zipfile import ZipFile

from relkit.errors import InputError
from relkit.tables.formats.number_format import STORED_DIGITS, displayed, text_around
from relkit.tables.grid import MAX_COLUMNS, Grid, Line, check_columns, check_size
from relkit.tables.names import key_of
from relkit.tables.numbers import read_setting

MAX_SHEETS = 50
# Formatting alone may reach far past a table.
_MAX_FORMATTED_COLUMNS = 5 * MAX_COLUMNS
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
# The start of a run of raised text in a cell, as far as the text itself.
_RAISED = re.compile(rb'<vertAlign val="superscript" ?/>(?:<[^<>]*/>){0,20}</rPr><t\b[^<>]*>')


def recognises(parts: ZipFile) -> bool:
    """Whether the archive holds a workbook."""
    return any(name.startswith("xl/") for name in parts.namelist())


def read(parts: ZipFile, sheet: str | None) -> Grid:
    """The lines of the named sheet, or of the first that holds a table."""
    sheets = _sheets(parts)
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"no sheet {sheet!r}; it has {', '.join(map(repr, sheets))}")
        return Grid(sheets[sheet])
    with_numbers = [name for name, lines in sheets.items() if any(x.numbers for x in lines)]
    if not with_numbers:
        return Grid(next(iter(sheets.values()), []))
    chosen = next((name for name in with_numbers if _has_header(sheets[name])), with_numbers[0])
    others = ", ".join(repr(name) for name in with_numbers if name != chosen)
    left_out = (f"only sheet {chosen!r} was read, not {others}",) if others else ()
    return Grid(sheets[chosen], warnings=left_out)


def _has_header(lines: list[Line]) -> bool:
    return any(not above.numbers and below.numbers for above, below in pairwise(lines))


def _sheets(parts: ZipFile) -> dict[str, list[Line]]:
    from openpyxl import load_workbook

    file = _with_raised_text_marked(parts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = load_workbook(file, read_only=True, data_only=True)
        formulas = load_workbook(file, read_only=True)
        if len(values.worksheets) > MAX_SHEETS:
            raise InputError(f"has more than the limit of {MAX_SHEETS} sheets")
        return {
            sheet.title: _merged(
                _lines(sheet, formulas[sheet.title]), parts.read(sheet._worksheet_path)
            )
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }


def _with_raised_text_marked(parts: ZipFile) -> io.BytesIO:
    """The workbook with ``^`` before raised text, since openpyxl would stream 10⁴ as 104."""
    file = io.BytesIO()
    with ZipFile(file, "w") as copy:
        for name in dict.fromkeys(parts.namelist()):
            copy.writestr(name, _RAISED.sub(rb"\g<0>^", parts.read(name)))
    return file


def _lines(values: Any, formulas: Any) -> list[Line]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    lines, fields = [], 0
    headings: dict[int, str] = {}  # the last text in each column
    for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if len(row) > _MAX_FORMATTED_COLUMNS:
            check_columns(len(row), number)
        for cell, formula in zip(row, written, strict=True):
            if cell.value is None and formula.data_type == "f" and cell.data_type != "str":
                raise InputError(
                    f"cell {formula.coordinate}: a formula with no stored result; "
                    "open the workbook in a spreadsheet program and save it"
                )
        lines.append(_line(number, row, headings))
        headings |= {at: cell.value for at, cell in enumerate(row) if isinstance(cell.value, str)}
        fields += len(lines[-1].filled)
        check_size(lines=number, fields=fields)
    return lines


def _line(number: int, row: tuple[Any, ...], headings: dict[int, str]) -> Line:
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


def _merged(lines: list[Line], sheet_xml: bytes) -> list[Line]:
    """The lines that hold anything, with their merges, which openpyxl's streaming mode omits."""
    from openpyxl.utils import range_boundaries

    covered: list[dict[int, str]] = [{} for _ in lines]
    stored = [dict(line.stored) for line in lines]
    places = 0
    for cells in _MERGE.findall(sheet_xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        if top > len(lines):
            continue
        origin, positions = lines[top - 1], range(left - 1, min(right, MAX_COLUMNS))
        for index in range(top - 1, min(bottom, len(lines))):
            places += len(positions)
            check_size(fields=places)
            covered[index] |= dict.fromkeys(positions, origin.at(left - 1))
            if left - 1 in origin.stored:
                stored[index] |= dict.fromkeys(positions, origin.stored[left - 1])
        covered[top - 1].pop(left - 1, None)
    return [
        replace(line, merged=covered[index], stored=stored[index])
        for index, line in enumerate(lines)
        if line.filled
    ]
