r"""LaTeX: each ``tabular`` with its ``\multicolumn`` and ``\multirow``, and the text around it.

pylatexenc parses the source. No macro is expanded and no other file is read.
"""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any

from relkit.errors import InputError
from relkit.tables.grid import Grid, Line, Span, as_caption, check_size, lay_out
from relkit.tables.markup import TABULARS, parse_tex, tex_arguments, tex_text

MAX_MARKUP = 50_000

_PARTS = ("subtable", "subfigure")
_CAPTIONS = ("caption", "captionof", "subcaption")
_ROW_ENDS = ("\\", "tabularnewline")
# Arguments that the parser does not know: the (lr) of a rule, and the [2pt] after a row.
_TRIM = re.compile(r"(?<=\\cmidrule)(\[[^\]\n]*\])?(\([^)\n]*\))?")
_ROW_SPACING = re.compile(r"(?<=\\\\)\*?(\[ *-?[0-9.]+ *[a-z]{2} *\])?")
# In a table's layout: *{3}{rl}, and the widths and options of a column.
_REPEATED = re.compile(r"\*\{([0-9]{1,2})\}\{([^{}]*)\}")
_OPTIONS = re.compile(r"\{(?:[^{}]|\{[^{}]*\})*\}|\[[^\]]*\]")
_LONGEST_LAYOUT = 1_000


def recognises(text: str) -> bool:
    """Whether the text has a table's environment, or rows that end as LaTeX's do."""
    return _has_environment(text) or bool(re.search(r"(?m)^[^&\n]*&.*\\\\", text))


def read(text: str) -> Grid:
    """The rows of every table, below its caption, and each paragraph as a line of one cell."""
    text = re.sub(r"(?m)^```\w*$", "", _ROW_SPACING.sub("", _TRIM.sub("", text)))
    check_size(lines=text.count("\n"), fields=text.count("&"))
    if sum(map(text.count, "{\\$")) > MAX_MARKUP:
        raise InputError(
            f"has more than the limit of {MAX_MARKUP:,} commands and groups; copy the table out"
        )
    if not _has_environment(text):
        text = _in_environment(text)
    line_ends = [found.start() for found in re.finditer("\n", text)]
    try:
        return Grid(list(_lines(parse_tex(text), line_ends)))
    except RecursionError:
        raise InputError("its braces are nested too deeply to read; is one left open?") from None


def _has_environment(text: str) -> bool:
    return any(f"\\begin{{{name}}}" in text for name in TABULARS)


def _in_environment(text: str) -> str:
    """Rows that were copied without their environment, where each line is a row."""
    text = re.sub(r"(?<=[0-9( ])%(?= *(\)|&|\\\\))", r"\\%", text)
    rows = (line if "\\\\" in line else line + "\\\\" for line in text.split("\n"))
    return "\\begin{tabular}{}" + "\n".join(rows) + "\n\\end{tabular}"


def _lines(nodes: list[Any], line_ends: list[int], *, is_part: bool = False) -> Iterator[Line]:
    """The lines of a document, or of an environment or group in it.

    A caption starts a new table, unless it is in a subtable, which `is_part` of a larger one.
    """
    if not any(getattr(node, "environmentname", "") == "document" for node in nodes):
        nodes = _caption_first(nodes)
    words: list[Any] = []
    for node in nodes:
        if _holds_table(node) or _macro(node) in _CAPTIONS:
            yield from _paragraphs(words, line_ends)
            words = []
        if _macro(node) in _CAPTIONS:
            text = " ".join(tex_text([node]).split())
            is_subcaption = is_part or _macro(node) == "subcaption"
            yield Line(
                _line_number([node], line_ends), (text if is_subcaption else as_caption(text),)
            )
        elif getattr(node, "environmentname", "") in TABULARS:
            points = _decimal_points(node)
            yield from (_joined_at(points, line) for line in _table(node.nodelist, line_ends))
        elif _holds_table(node):
            inside = tex_arguments(node)[-1:] if _macro(node) else node.nodelist
            is_subtable = getattr(node, "environmentname", "") in _PARTS
            yield from _lines(inside, line_ends, is_part=is_part or is_subtable)
        else:
            words.append(node)
    yield from _paragraphs(words, line_ends)


def _caption_first(nodes: list[Any]) -> list[Any]:
    """A float's only caption belongs to its table, whether it stands above or below."""
    captions = [node for node in nodes if _macro(node) in _CAPTIONS]
    if len(captions) != 1:
        return nodes
    return captions + [node for node in nodes if node is not captions[0]]


def _paragraphs(nodes: list[Any], line_ends: list[int]) -> Iterator[Line]:
    for paragraph in re.split(r"\n\s*\n", tex_text(nodes)):
        if text := " ".join(paragraph.split()):
            yield Line(_line_number(nodes, line_ends), (text,))


def _table(nodes: list[Any], line_ends: list[int]) -> list[Line]:
    rows: list[list[list[Any]]] = [[[]]]
    for node in nodes:
        if _macro(node) in _ROW_ENDS:
            rows.append([[]])
        elif getattr(node, "specials_chars", "") == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(node)
    spans = [[_span(cell) for cell in row] for row in rows]
    numbers = [_line_number([n for cell in row for n in cell], line_ends) for row in rows]
    # Unlike HTML, LaTeX lists the places under a \multirow, as empty cells.
    across = ([replace(span, rows=1) for span in row] for row in spans)
    lines = lay_out(zip(numbers, across, strict=True))
    for index, row in enumerate(spans):
        start = 0
        for span in row:
            covered = dict.fromkeys(range(start, start + span.columns), lines[index].at(start))
            _merge_down(lines, index, span.rows, covered)
            start += span.columns
    return lines


def _decimal_points(tabular: Any) -> list[int]:
    """The columns that hold the decimals of the one before, as ``r@{.}l`` makes them."""
    layout = "".join(each.latex_verbatim()[1:-1] for each in tex_arguments(tabular)[-1:])
    layout = re.sub(r"@\{\$?[.,]\$?\}", ".", layout[:_LONGEST_LAYOUT])
    layout = _REPEATED.sub(lambda repeat: int(repeat[1]) * repeat[2], layout)
    *parts, _ = _OPTIONS.sub("", layout).split(".")
    return list(accumulate(sum(map(str.isalpha, part)) for part in parts))


def _joined_at(points: list[int], line: Line) -> Line:
    """A line in which each column of decimals has become part of the one before."""
    cells, merged = list(line.cells), dict(line.merged)
    for at in reversed(points):
        if 0 < at < len(cells):
            cells[at - 1 : at + 1] = [".".join(filter(None, cells[at - 1 : at + 1]))]
            merged = {i - 1 if i > at else i: text for i, text in merged.items() if i != at}
    return replace(line, cells=tuple(cells), merged=merged)


def _merge_down(lines: list[Line], index: int, rows: int, covered: dict[int, str]) -> None:
    r"""Let a ``\multirow`` cover its other rows. A negative count reaches upward."""
    first, last = (index, index + rows) if rows > 0 else (index + rows + 1, index)
    for at in range(max(first, 0), min(last, len(lines))):
        if at != index:
            lines[at] = replace(lines[at], merged={**lines[at].merged, **covered})


def _span(nodes: list[Any]) -> Span:
    source = "".join(node.latex_verbatim() for node in nodes if not hasattr(node, "comment"))
    columns = re.search(r"\\multicolumn\s*\{?\s*([0-9]{1,6})", source)
    rows = re.search(r"\\multirow\s*(?:\[\w\])?\{?\s*(-?[0-9]{1,6})", source)
    return Span(
        tex_text(nodes), max(int(columns[1]), 1) if columns else 1, int(rows[1]) if rows else 1
    )


def _line_number(nodes: list[Any], line_ends: list[int]) -> int:
    """The line on which the first text of these nodes stands."""
    for node in nodes:
        if tex_text([node]).strip():
            source = node.latex_verbatim()
            return bisect(line_ends, node.pos + len(source) - len(source.lstrip())) + 1
    return 1


def _holds_table(node: Any) -> bool:
    return not hasattr(node, "comment") and _has_environment(node.latex_verbatim())


def _macro(node: Any) -> str:
    return str(getattr(node, "macroname", ""))
