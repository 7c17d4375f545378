"""The header of a table, which may take several lines, as a stack of texts over each column.

In a CSV file a merged cell is a text followed by blanks. So a text in an upper line reaches
right over blank cells, as far as the next text, an empty column or the end of its own group.
"""

import re
from collections.abc import Sequence

from relkit.errors import InputError, quote
from relkit.tables.grid import CAPTION, SPACES, Line
from relkit.tables.numbers import is_number
from relkit.tables.regions.lines import COMMENT, first_position

MAX_HEADER_LINES = 6
_SUBHEADING = re.compile(r"(case|for|when|with|at|\([a-z]\))\b", re.IGNORECASE)


def find_header(
    text: Sequence[Line], first_row: Line, separator: str, margin: int, *, is_first: bool
) -> range:
    """Which of the lines of text above some rows are their header. It is empty if none is."""
    reaching = [at for at, line in enumerate(text) if _reaches(line, first_row, separator)]
    while reaching and (len(reaching) > 1 or not is_first):
        line = text[reaching[-1]]
        if not (_is_subheading(line, margin) or COMMENT.match(line.filled[0])):
            break
        if len(reaching) > 1 and COMMENT.match(text[reaching[-2]].filled[0]):
            break
        reaching.pop()
    if not reaching and is_first:
        several = [at for at, line in enumerate(text) if len(line.filled) > 1]
        reaching = several or list(range(len(text)))
    if not reaching:
        return range(0)
    top = bottom = reaching[-1]
    while top > 0 and bottom - top + 1 < MAX_HEADER_LINES:
        if not _continues_upward(text[top - 1], text[top], first_row, separator, margin):
            break
        top -= 1
    return range(top, bottom + 1)


def stacks(header: Sequence[Line], width: int) -> list[tuple[str, ...]]:
    """The texts over each column, from the top line down. A blank is ``""``."""
    tiers = [[line.at(position) for position in range(width)] for line in header]
    for index, line in enumerate(header[:-1]):
        marks_its_merges = any(at and line.at(at - 1) == line.at(at) for at in line.merged)
        if not marks_its_merges:
            _reach_right(tiers, index, line.number)
    columns = [list(stack) for stack in zip(*tiers, strict=True)]
    for stack in columns:  # a cell merged downward says its text once
        for index in range(len(stack) - 1):
            if stack[index] == stack[index + 1]:
                stack[index] = ""
    return [tuple(stack) for stack in columns]


def _reaches(line: Line, row: Line, separator: str) -> bool:
    """Whether a line has the shape of a header for a row."""
    if separator == SPACES:
        return line.width == row.width
    if len(line.filled) == 1:
        return len(row.filled) == 1
    return (
        max(len(line.cells), len(line.merged) + len(line.filled)) >= row.width or not line.cells[0]
    )


def _is_subheading(line: Line, margin: int) -> bool:
    """Whether a line is settings for the rows below, that the separator has cut in pieces."""
    if line.filled[0].endswith("="):
        return True
    if first_position(line) > margin or "=" not in line.filled[-1] or "[" in line.filled[-1]:
        return False
    names = [cell.partition("=")[0].strip() for cell in line.filled]
    all_settings = all("=" in cell for cell in line.filled) and len(set(names)) == len(names)
    return all_settings or bool(_SUBHEADING.match(line.filled[0]) and len(set(names)) == len(names))


def _continues_upward(line: Line, below: Line, row: Line, separator: str, margin: int) -> bool:
    """Whether a line above a header line is part of the header too, and not a title."""
    if separator == SPACES:
        are_units = all(cell[0] in "([" for cell in below.filled if cell != "%")
        return are_units and line.width == below.width
    captions = sum(bool(CAPTION.match(cell)) for cell in line.filled)
    heads_a_later_table = first_position(line) > margin and not below.at(first_position(line) - 1)
    if (
        (captions == 1 and not heads_a_later_table)
        or COMMENT.match(line.filled[0])
        or len(row.filled) == 1
    ):
        return False
    if len(line.filled) == 1 or first_position(line) < min(margin, first_position(below)):
        return first_position(line) > margin
    if line.at(margin) and (line.numbers == 1 or _is_names_and_values(line)):
        return False
    if _is_cut_title(line, below, margin):
        return False
    has_blanks = line.width - margin > len(line.filled) or first_position(below) > margin
    is_adjacent = below.number - line.number == 1 or not separator
    return has_blanks or bool(line.merged) or (is_adjacent and len(line.cells) >= row.width)


def _is_names_and_values(line: Line) -> bool:
    """Whether a line is like ``mu, 1.2, nu, 2``, with each name once."""
    names, values = line.filled[::2], line.filled[1::2]
    return len(set(names)) == len(values) == line.numbers and all(map(is_number, values))


def _is_cut_title(line: Line, below: Line, margin: int) -> bool:
    """Whether a line is like ``MTSF for a=1, b=2``, over a header that is whole without it."""
    names = [cell.partition("=")[0].strip() for cell in line.filled]
    is_list = "=" in line.filled[-1] and len(set(names)) == len(names)
    is_unbroken = line.width - margin == len(line.filled) and not line.merged
    is_whole = below.width - margin == len(set(below.filled)) and not below.numbers
    return is_list and is_unbroken and is_whole


def _reach_right(tiers: list[list[str]], index: int, line: int) -> None:
    tier = tiers[index]
    above = [tuple(upper[at] for upper in tiers[:index]) for at in range(len(tier))]
    below = [tuple(lower[at] for lower in tiers[index + 1 :]) for at in range(len(tier))]
    groups: list[list[int]] = []
    for at, text in enumerate(tier):
        if text:
            groups.append([at])
            continue
        in_same_group = at > 0 and tier[at - 1] and above[at] == above[at - 1]
        if in_same_group and any(below[at - 1]) and any(below[at]):
            tier[at] = tier[at - 1]
            groups[-1].append(at)
    # A text centred over its columns leaves the first of them bare, and takes one from the next.
    bare = [below[at] for at in range(groups[0][0]) if any(below[at])] if groups else []
    covered = [below[at] for at in groups[0]] if groups else []
    is_cut = len(covered) > 1 and set(bare) & set(covered)
    if is_cut and bare[-len(covered) :] != covered:
        raise InputError(
            f"line {line}: {quote(tier[groups[0][0]])} could head the columns to its right, or "
            "those on both sides; move it over the first of its columns"
        )
