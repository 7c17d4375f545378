"""Markdown: tables drawn with ``|``, and the lines of text around them.

A Markdown renderer drops the cells of a row that outnumber the header's. Here they are kept,
so that the table is refused.
"""

import re

from relkit.tables.grid import Grid, Line, as_caption, check_length, check_size

_FENCE = re.compile(r"```\w*")


def recognises(text: str) -> bool:
    """Whether the text has the rule that Markdown puts under a table's header."""
    return any("|" in line and _is_rule(line) for line in text.split("\n"))


def read(text: str) -> Grid:
    """One line of the grid for each row of a table, and one for each line of other text."""
    texts = [line.strip() for line in text.rstrip().split("\n")]
    check_size(lines=len(texts))
    lines = []
    for number, line in enumerate(texts, 1):
        check_length(line, number)
        if _is_rule(line) or _FENCE.fullmatch(line):
            continue
        if "|" in line:
            cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
        elif line.startswith(":"):
            cells = [as_caption(line.lstrip(": "))]
        else:
            cells = [line.lstrip("# ")]
        lines.append(Line(number, tuple(" ".join(cell.split()) for cell in cells)))
    return Grid(lines)


def _is_rule(line: str) -> bool:
    return "-" in line and not line.strip("-=+|: \t")
