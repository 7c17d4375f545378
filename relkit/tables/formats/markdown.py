"""Markdown: tables drawn with ``|``, and the lines of text around them.

A Markdown renderer drops the cells of a row that outnumber the header's. Here they are kept,
so that the table is refused. Comments, struck-out text and hidden HTML are left out.
"""

import re

from relkit.tables.formats.html import COMMENT
from relkit.tables.grid import HIDDEN, Grid, Line, as_caption, check_length, check_size

_FENCE = re.compile(r"```\w*")
_STRUCK_OUT = re.compile(r"~~(?=\S)[^~\n]+~~")
# A link that nothing refers to is the usual way to write a comment without HTML.
_LINK_AS_COMMENT = re.compile(r"(?m)^ *\[[^\]\n]*\]: *(?:#|<>) .*")
_MAY_HIDE = re.compile(r"(?i)<(?:del|s|strike|style|font)\b|<[a-z]+ [^<>]*(?:hidden|style|class)")


def recognises(text: str) -> bool:
    """Whether the text has the rule that Markdown puts under a table's header."""
    return any("|" in line and _is_rule(line) for line in text.split("\n"))


def read(text: str) -> Grid:
    """One line of the grid for each row of a table, and one for each line of other text."""
    seen = COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    seen = _LINK_AS_COMMENT.sub("", _STRUCK_OUT.sub(lambda x: "|" * x[0].count("|"), seen))
    hides_text = seen != text
    if _MAY_HIDE.search(seen):
        from bs4.formatter import Formatter

        from relkit.tables.formats.html_tree import Page

        if (page := Page(seen)).hides_text:
            seen, hides_text = page.root.decode(formatter=Formatter()), True
    texts = [line.strip() for line in seen.rstrip().split("\n")]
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
    return Grid(lines, warnings=(HIDDEN,) if hides_text else ())


def _is_rule(line: str) -> bool:
    return "-" in line and not line.strip("-=+|: \t")
