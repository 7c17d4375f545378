r"""LaTeX: each ``tabular`` with its ``\multicolumn`` and ``\multirow``, and the text around it.

pylatexenc parses the source. No macro is expanded and no other file is read. `latex_source`
leaves out what is not typeset, and `siunitx` rounds numbers as they are printed.
"""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from relkit.errors import InputError
from relkit.tables.formats import siunitx
from relkit.tables.formats.latex_layout import (
    ColumnFormat,
    ColumnTypes,
    column_formats,
    take_column_types,
)
from relkit.tables.formats.latex_source import typeset, without_comments
from relkit.tables.grid import HIDDEN, Grid, Line, Span, as_caption, check_size, lay_out
from relkit.tables.markup import TABULARS, parse_tex, tex_arguments, tex_text

MAX_MARKUP = 50_000

_PARTS = ("subtable", "subfigure")
_CAPTIONS = ("caption", "captionof", "subcaption")
_ROW_ENDS = ("\\", "tabularnewline")
# Arguments that the parser does not know: the (lr) of a rule, and the [2pt] after a row.
_TRIM = re.compile(r"(?<=\\cmidrule)(\[[^\]\n]*\])?(\([^)\n]*\))?")
_ROW_SPACING = re.compile(r"(?<=\\\\)\*?(\[ *-?[0-9.]+ *[a-z]{2} *\])?")
_NUMBER_MACRO = re.compile(r"\\(?:num|tablenum|SI|qty)\s*(\[[^\]]*\])?\{([^{}]*)\}")
_OTHER_DIGITS = "the digits of its source were judged, though an option may print others"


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
    if not _has_environment(without_comments(text)):
        text = _in_environment(text)
    text, hides_text = typeset(text)
    text, types = take_column_types(text)
    document = _Document([found.start() for found in re.finditer("\n", text)], types, hides_text)
    try:
        lines = list(document.lines(parse_tex(text), {}))
    except RecursionError:
        raise InputError("its braces are nested too deeply to read; is one left open?") from None
    warnings = [HIDDEN] if document.hides_text else []
    warnings += [_OTHER_DIGITS] if siunitx.NOT_FOLLOWED.search(text) else []
    return Grid(lines, warnings=tuple(warnings))


def _has_environment(text: str) -> bool:
    return any(f"\\begin{{{name}}}" in text for name in TABULARS)


def _in_environment(text: str) -> str:
    """Rows that were copied without their environment, where each line is a row."""
    text = re.sub(r"(?<=[0-9( ])%(?= *(\)|&|\\\\))", r"\\%", text)
    rows = (line if "\\\\" in line else line + "\\\\" for line in text.split("\n"))
    return "\\begin{tabular}{}" + "\n".join(rows) + "\n\\end{tabular}"


@dataclass
class _Document:
    """Turns nodes into lines. It knows where the source's lines end, and notes hidden columns."""

    line_ends: list[int]
    column_types: ColumnTypes
    hides_text: bool

    def lines(
        self, nodes: list[Any], options: siunitx.Options, *, is_part: bool = False
    ) -> Iterator[Line]:
        """The lines of a document, or of an environment or group in it, under siunitx's `options`.

        A caption starts a new table, unless it is in a subtable, which `is_part` of a larger one.
        """
        if not any(getattr(node, "environmentname", "") == "document" for node in nodes):
            nodes = _caption_first(nodes)
        words: list[Any] = []
        for node in nodes:
            if _macro(node) in ("sisetup", "usepackage"):
                for argument in tex_arguments(node):
                    options = {**options, **siunitx.read_options(argument.latex_verbatim())}
            if _holds_table(node) or _macro(node) in _CAPTIONS:
                yield from _paragraphs(words, self.line_ends)
                words = []
            if _macro(node) in _CAPTIONS:
                text = " ".join(tex_text([node]).split())
                text = text if is_part or _macro(node) == "subcaption" else as_caption(text)
                yield Line(_line_number([node], self.line_ends), (text,))
            elif getattr(node, "environmentname", "") in TABULARS:
                yield from self._tabular(node, options)
            elif _holds_table(node):
                inside = tex_arguments(node)[-1:] if _macro(node) else node.nodelist
                is_subtable = getattr(node, "environmentname", "") in _PARTS
                yield from self.lines(inside, options, is_part=is_part or is_subtable)
            else:
                words.append(node)
        yield from _paragraphs(words, self.line_ends)

    def _tabular(self, tabular: Any, options: siunitx.Options) -> Iterator[Line]:
        layout = "".join(each.latex_verbatim()[1:-1] for each in tex_arguments(tabular)[-1:])
        formats = dict(enumerate(column_formats(layout, self.column_types)))
        hidden = [at for at, each in formats.items() if each.hidden]
        points = [at for at, each in formats.items() if each.decimals]
        rows = _rows(tabular.nodelist)
        for row, line in zip(rows, _table(rows, self.line_ends), strict=True):
            self.hides_text |= any(map(line.at, hidden))
            yield _without_columns(_rounded(line, row, formats, options), hidden, points)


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


def _rows(nodes: list[Any]) -> list[list[list[Any]]]:
    """The nodes of each cell of each row."""
    rows: list[list[list[Any]]] = [[[]]]
    for node in nodes:
        if _macro(node) in _ROW_ENDS:
            rows.append([[]])
        elif getattr(node, "specials_chars", "") == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(node)
    return rows


def _table(rows: list[list[list[Any]]], line_ends: list[int]) -> list[Line]:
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


def _rounded(
    line: Line, row: list[list[Any]], formats: dict[int, ColumnFormat], options: siunitx.Options
) -> Line:
    """A line with the digits that siunitx prints. As in a workbook, the full number is kept too."""
    cells, stored, at = list(line.cells), {}, 0
    for nodes in row:
        source = "".join(node.latex_verbatim() for node in nodes)
        own = formats.get(at, ColumnFormat()).siunitx
        if macro := _NUMBER_MACRO.search(source):
            number, own = macro[2].strip(), siunitx.read_options(macro[1] or "")
        else:  # braces, maths and macros with arguments all keep siunitx off their text
            number = "".join(getattr(node, "chars", "") for node in nodes).strip()
        if own is not None and (shown := siunitx.printed(number, {**options, **own})) != number:
            stored[at], cells[at] = cells[at], cells[at].replace(number, shown, 1)
        at += _span(nodes).columns
    return replace(line, cells=tuple(cells), stored=stored)


def _without_columns(line: Line, hidden: list[int], decimals: list[int]) -> Line:
    """A line without its `hidden` columns, and with its `decimals` joined to the column before."""
    cells = list(line.cells)
    for at in decimals:
        if 0 < at < len(cells):
            cells[at - 1] = ".".join(filter(None, cells[at - 1 : at + 1]))
    return replace(line, cells=tuple(cells)).without({*hidden, *decimals})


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
