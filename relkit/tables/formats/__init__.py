"""The file formats. Each module reads one of them into a `relkit.tables.grid.Grid`.

To add a format, write a module with ``recognises`` and ``read``, and list it below. It needs
only to say which text stands where: titles, headers and numbers are found by the later steps.
A file's format is told from its content, never from its name.
"""

import re
from dataclasses import replace

from relkit.errors import InputError
from relkit.tables.formats import archive, delimited, html, latex, markdown, word, workbook
from relkit.tables.formats.latex_source import typeset_maths
from relkit.tables.grid import (
    HIDDEN,
    MAX_PROSE,
    PARAGRAPH_LENGTH,
    Grid,
    check_columns,
    check_length,
    check_size,
)

# The first that recognises a file reads it.
_TEXT_FORMATS = (html, latex, markdown, delimited)
_ARCHIVE_FORMATS = (word, workbook)

_REFUSED = {
    rb"%PDF": "a PDF; copy the table out of it and paste it into a text file",
    rb"\xd0\xcf\x11\xe0": "an old .xls or .doc file, or a locked one; save it as .xlsx or .docx",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}|....ftyp": (
        "an image; type its table into a CSV file, or use a text recogniser and check the digits"
    ),
    rb"\{\\rtf": "an RTF document; save it as .docx",
    rb"\x1f\x8b": "a compressed file; unpack it first",
}


def refuse_unread_format(data: bytes) -> None:
    """Say what a file is and how to convert it, if it is of a kind that is not read."""
    for start, advice in _REFUSED.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"this is {advice}")


def grid_of_text(text: str) -> Grid:
    """Read HTML, LaTeX, Markdown or delimited text."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    reader = next(each for each in _TEXT_FORMATS if each.recognises(text))
    if reader in (html, markdown):
        text, hides_maths = typeset_maths(text)
        if hides_maths:
            return _within_limits(replace(reader.read(text), warnings=(HIDDEN,)))
    return _within_limits(reader.read(text))


def grid_of_archive(data: bytes, sheet: str | None) -> Grid:
    """Read a workbook's sheet or a Word document."""
    with archive.opened(data) as parts:
        for reader in _ARCHIVE_FORMATS:
            if reader.recognises(parts):
                return _within_limits(reader.read(parts, sheet))
        raise InputError(f"this is {archive.advice_for(parts)}")


def _within_limits(grid: Grid) -> Grid:
    lines = [line for line in grid.lines if line.filled]
    check_size(lines=len(lines), fields=sum(len(line.filled) for line in lines))
    lengths = (len(cell) for line in lines for cell in line.cells)
    if sum(length for length in lengths if length > PARAGRAPH_LENGTH) > MAX_PROSE:
        raise InputError(
            f"has more than the limit of {MAX_PROSE:,} characters of prose; copy the table out"
        )
    for line in lines:
        check_columns(line.width, line.number)
        check_length("".join(line.cells), line.number)
    return replace(grid, lines=lines)
