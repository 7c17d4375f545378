"""The layout of a LaTeX table, such as ``l*{2}{S[round-mode=places]}``: what each column does."""

import re
from dataclasses import dataclass

from relkit.tables.formats.latex_source import group_end
from relkit.tables.formats.siunitx import Options, read_options

_LONGEST_LAYOUT, _MOST_TYPES = 2_000, 50
_DEFINITION = re.compile(r"\\newcolumntype\s*\{(\w)\}\s*(?:\[([0-9])\])?\s*(?=\{)")
_REPEATED = re.compile(r"\*\s*\{([0-9]{1,2})\}\s*(?=\{)")
_POINT = re.compile(r"\{\$?[.,]\$?\}")
# The usual way to hide a column is to typeset its cells into a box that is never used.
_HIDING = re.compile(r"\\setbox|\\begin\{lrbox\}|\\@gobble")

#: The number of arguments and the layout of each column type that a document defines.
ColumnTypes = dict[str, tuple[int, str]]


@dataclass(frozen=True)
class ColumnFormat:
    """How one column is typeset.

    Attributes
    ----------
    hidden : bool
    decimals : bool
        Whether it holds the decimals of the column before, as ``r@{.}l`` makes it.
    siunitx : mapping, optional
        Its options, if siunitx sets its numbers.
    """

    hidden: bool = False
    decimals: bool = False
    siunitx: Options | None = None


def take_column_types(source: str) -> tuple[str, ColumnTypes]:
    r"""The source without its ``\newcolumntype`` commands, and what they define."""
    types: ColumnTypes = {}
    for _ in range(_MOST_TYPES):
        if not (found := _DEFINITION.search(source)):
            break
        end = group_end(source, found.end())
        types[found[1]] = int(found[2] or 0), source[found.end() + 1 : end - 1]
        source = (
            source[: found.start()] + "\n" * source.count("\n", found.start(), end) + source[end:]
        )
    return source, types


def column_formats(layout: str, types: ColumnTypes) -> list[ColumnFormat]:
    """The format of each column."""
    formats, hidden, decimals = [], False, False
    for _ in range(_LONGEST_LAYOUT):  # a type may be defined by itself
        if not (layout := layout[:_LONGEST_LAYOUT].lstrip("| \n")):
            break
        if repeat := _REPEATED.match(layout):
            end = group_end(layout, repeat.end())
            layout = int(repeat[1]) * layout[repeat.end() + 1 : end - 1] + layout[end:]
            continue
        letter, (arguments, layout) = layout[0], _arguments(layout[1:])
        if letter in types:
            count, body = types[letter]
            for number, argument in enumerate(arguments[:count], 1):
                body = body.replace(f"#{number}", argument[1:-1])
            layout = body + "".join(arguments[count:]) + layout
        elif letter.isalpha():
            options = read_options("".join(arguments[:1])) if letter == "S" else None
            formats.append(ColumnFormat(hidden, decimals, options))
            hidden = decimals = False
        else:
            hidden |= letter == ">" and any(map(_HIDING.search, arguments))
            decimals |= letter == "@" and any(map(_POINT.fullmatch, arguments))
    return formats


def _arguments(layout: str) -> tuple[list[str], str]:
    """The groups and options at the start of a layout, and the rest of it."""
    arguments = []
    while (layout := layout.lstrip()).startswith(("{", "[")):
        end = group_end(layout, 0) if layout[0] == "{" else layout.find("]") + 1 or len(layout)
        arguments.append(layout[:end])
        layout = layout[end:]
    return arguments, layout
