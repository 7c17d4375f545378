"""Which lines of a grid are rows of numbers, and which are text.

Text is a title, a header line, a subheading or a note. It may hold numbers all the same:
``Table 2``, a scale ``1.0e+03``, or the parameter values that head the columns of a grid.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from relkit.tables.grid import CAPTION, SPACES, Grid, Line
from relkit.tables.numbers import is_number, plain

#: Not a spreadsheet error such as #REF! or #N/A.
COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]?$|#+$)")
_CORNER = re.compile(r"[\w)]\$? ?\\ ?[\w$]|[↓→]")
_SCALE_OR_UNIT = re.compile(
    r"1\.0+e[-+][0-9]+|×? ?10\^[-+]?[0-9]+|[(\[].*[)\]]|%|(per |1?/)?(h|hours?|days?|years?)"
)
_MOST_LINES_OF_VALUES = 3


def with_sentences_whole(grid: Grid) -> Grid:
    """Undo the cutting at spaces of a title such as "EFFECT OF c ON MTTF" over labelled rows.

    It may have as many words as the rows have cells, but "of" heads no column.
    """
    lines = list(grid.lines)
    for at, (line, below) in enumerate(pairwise(grid.lines) if grid.separator == SPACES else ()):
        has_link = any(cell.lower() in ("of", "on", "for", "versus", "vs") for cell in line.cells)
        if has_link and not line.numbers and below.numbers and not is_number(below.filled[0]):
            lines[at] = Line(line.number, (" ".join(line.cells),))
    return replace(grid, lines=lines)


def rows_of_numbers(grid: Grid) -> list[bool]:
    """For each line of the grid, whether it is a row of a table's body."""
    lines = grid.lines
    widths = {line.width for line in lines if 2 * line.numbers >= len(line.filled)}
    is_row = [
        bool(line.numbers) and not _is_prose(lines, at, widths, grid.separator)
        for at, line in enumerate(lines)
    ]
    margin = left_margin(lines)
    text_above: list[Line] = []
    corner, in_table = "", False
    for at, line in enumerate(lines):
        if not is_row[at]:
            if not line.numbers or not in_table:
                text_above.append(line)
            continue
        opens_table = not in_table or any(_opens_table(each) for each in text_above)
        if opens_table or _is_corner(line, margin) or line.at(margin) == corner != "":
            run = [lines[i] for i in takewhile(is_row.__getitem__, range(at, len(lines)))]
            count = _header_lines(run, text_above, margin, is_last=not any(is_row[at + len(run) :]))
            if count:
                is_row[at : at + count] = [False] * count
                corner = line.at(margin)
                # The line after these is a row, whatever it looks like, unless text comes first.
                in_table = count < len(run)
                text_above = [] if in_table or _is_list_of_values(line) else [line]
                continue
        text_above, in_table = [], True
    return is_row


def left_margin(lines: Sequence[Line]) -> int:
    """The position of the first column that a row of several cells uses."""
    rows = [line for line in lines if len(line.filled) > 1]
    starts = map(first_position, [line for line in rows if line.numbers] or rows)
    return min(starts, default=min(map(first_position, lines), default=0))


def first_position(line: Line) -> int:
    """Where the first text of a line stands, counted from 0."""
    return next(at for at, cell in enumerate(line.cells) if cell)


def _is_prose(lines: Sequence[Line], at: int, widths: set[int], separator: str) -> bool:
    """Whether a line with numbers in it is words that do not line up with any columns."""
    line = lines[at]
    first = line.filled[0]
    if (
        COMMENT.match(first)
        or first.endswith("=")
        or (CAPTION.match(first) and len(line.filled) <= 2)
    ):
        return True
    if 2 * line.numbers >= len(line.filled) or line.width in widths:
        return False
    if separator == SPACES and widths:
        return not is_number(first) or len(line.filled) > 2 * max(widths) or "=" in line.cells[-1]
    neighbours = [*lines[max(at - 1, 0) : at], *lines[at + 1 : at + 2]]
    return not is_number(first) and all(each.width != line.width for each in neighbours)


def _opens_table(text: Line) -> bool:
    is_header = len(text.filled) > 1 and not all("=" in cell for cell in text.filled)
    return bool(CAPTION.match(text.filled[0])) or is_header


def _is_corner(line: Line, margin: int) -> bool:
    r"""Whether a line starts as a grid does, with a cell such as ``λ\μ``."""
    return bool(_CORNER.search(line.at(margin))) and "=" not in line.at(margin)


def _header_lines(run: list[Line], above: list[Line], margin: int, is_last: bool) -> int:
    """How many of the first lines with numbers in them are not yet the table's body."""
    first = run[0]
    if is_number(first.at(margin)):
        return 0
    is_headed = _is_headed(first, above)
    if not is_headed and not is_last and all(map(_is_list_of_values, run)):
        return len(run)
    leading = len(list(takewhile(lambda line: not is_number(line.at(margin)), run)))
    has_number_at_margin = leading < len(run) and leading <= _MOST_LINES_OF_VALUES
    if not is_headed or (_is_corner(first, margin) and has_number_at_margin):
        return leading if has_number_at_margin else 1
    if scales := list(takewhile(lambda line: _gives_scales(line, margin), run)):
        return len(scales)
    # With nothing above it to repeat, a first row cannot start with a blank.
    return 1 if first_position(first) > margin and has_number_at_margin else 0


def _gives_scales(line: Line, margin: int) -> bool:
    """Whether a line's only numbers are scales, among units or the ends of wrapped headings."""
    may_hold_words = first_position(line) > margin
    return all(
        _SCALE_OR_UNIT.fullmatch(plain(cell)) or (may_hold_words and not is_number(cell))
        for cell in line.filled
    )


def _is_headed(row: Line, above: list[Line]) -> bool:
    """Whether the text above a row has a heading of its own for each number in it."""
    positions = [at for at, cell in enumerate(row.cells) if cell and is_number(cell)]
    headings = {
        at: tuple(line.cells[at] for line in above if line.cells[at : at + 1] not in ((), ("",)))
        for at in positions
    }
    all_alike = len(positions) > 1 and len(set(headings.values())) == 1
    return all(headings.values()) and not all_alike


def _is_list_of_values(line: Line) -> bool:
    """Whether a line is like ``mu, 1.2, per hour``: names, with one number after each."""
    kinds = [is_number(cell) for cell in line.filled]
    side_by_side = any(one and other for one, other in pairwise(kinds))
    return not kinds[0] and not side_by_side
