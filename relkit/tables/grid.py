"""A file as lines of cells: what every format is read into, and the limits that all share."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from relkit.errors import InputError
from relkit.tables.numbers import is_empty, is_number

#: The form of a full heading, for a message that is made before any model is known.
ANY_HEADING = "mtsf[NAME=VALUE;NAME=VALUE]"
MAX_BYTES = 1_000_000
MAX_LINES = 5_000
MAX_COLUMNS = 200
MAX_LINE_LENGTH = 20_000
MAX_FIELDS = 20_000
#: A cell of more than this many characters is a paragraph, and a file may have so many in those.
PARAGRAPH_LENGTH, MAX_PROSE = 200, 200_000

#: The start of a caption, such as "Table 2", "Table (3):-", "**TABLE IV**", "Table:" or "Fig. 3".
CAPTION = re.compile(
    r"(?:<b>|\W){0,8}(?:table|tab\.|figure|fig\.?)[ -]?(?:no\.? ?)?"
    r"(?:\(?(?:[a-z]?[0-9]+(?:[.-][0-9]+)*[a-z]?|[ivx]+)\b\)?|:)",
    re.IGNORECASE,
)
#: The start of a caption of one part of a table, such as "(a) μ = 2".
SUBCAPTION = re.compile(r"\([a-g]\) (?=\w)")
SPACES = " "
#: What stands in a text for a picture or an embedded equation.
IMAGE = "(an image)"
#: Follows a letter that has a bar or another accent, which makes it a different symbol.
ACCENT = "\N{COMBINING MACRON}"
#: The warning for text that a document holds but does not show as valid.
HIDDEN = "its hidden, struck-out, deleted or commented text was left out"


@dataclass(frozen=True)
class Line:
    """One line of a file, or row of a sheet.

    Attributes
    ----------
    number : int
        Its place in the file, counted from 1.
    cells : tuple of str
        The text that each cell shows. A merged cell's text stands in its first place only.
    merged : mapping of int to str
        For each other place that a merged cell covers, that cell's text.
    stored : mapping of int to str
        The number that a cell holds, where a workbook or siunitx shows it rounded.
    """

    number: int
    cells: tuple[str, ...]
    merged: Mapping[int, str] = field(default_factory=dict, hash=False)
    stored: Mapping[int, str] = field(default_factory=dict, hash=False)

    @cached_property
    def filled(self) -> list[str]:
        """The cells that hold something."""
        return [cell for cell in self.cells if cell and not is_empty(cell)]

    @cached_property
    def numbers(self) -> int:
        """How many cells hold a number."""
        return sum(is_number(cell) for cell in self.filled)

    @cached_property
    def width(self) -> int:
        """The position of the last cell that is not blank, counted from 1."""
        return max((at + 1 for at, cell in enumerate(self.cells) if cell), default=0)

    def at(self, position: int) -> str:
        """The text at a position, which may be part of a merged cell or past the line's end."""
        own = self.cells[position] if position < len(self.cells) else ""
        return own or self.merged.get(position, "")

    def without(self, positions: Collection[int]) -> "Line":
        """The line without some of its columns."""
        if not positions:
            return self
        width = max([len(self.cells), *(at + 1 for at in self.merged)])
        new = {old: at for at, old in enumerate(x for x in range(width) if x not in positions)}
        return Line(
            self.number,
            tuple(cell for at, cell in enumerate(self.cells) if at in new),
            {new[at]: text for at, text in self.merged.items() if at in new},
            {new[at]: text for at, text in self.stored.items() if at in new},
        )


@dataclass(frozen=True)
class Grid:
    """The lines of a file that hold anything.

    Attributes
    ----------
    lines : sequence of Line
    separator : str
        What divides the cells of a text file. It is empty if the format marks its cells.
    warnings : tuple of str
        What the format's reader left out.
    sheet : str
        The name of the workbook's sheet that holds the lines.
    """

    lines: Sequence[Line]
    separator: str = ""
    warnings: tuple[str, ...] = ()
    sheet: str = ""


@dataclass(frozen=True)
class Span:
    """A cell of a document's table, and how many columns and rows it covers."""

    text: str
    columns: int = 1
    rows: int = 1


def is_table_caption(text: str) -> bool:
    """Whether a text starts as a table's caption does, and not as a figure's."""
    caption = CAPTION.match(text)
    return bool(caption and "tab" in caption[0].lower())


def as_caption(text: str) -> str:
    """The text of a caption whose "Table 2" is added only when the document is typeset."""
    return text if CAPTION.match(text) or SUBCAPTION.match(text) else f"Table: {text}"


def lay_out(rows: Iterable[tuple[int, Sequence[Span]]]) -> list[Line]:
    """The lines of one table, from each row's line number and cells.

    As in HTML, a row does not list the places that a cell from an earlier row covers.
    """
    lines, fields = [], 0
    hanging: dict[int, tuple[str, int]] = {}  # by position: a text, and its last row
    for index, (number, spans) in enumerate(rows):
        merged = {at: text for at, (text, last) in hanging.items() if last >= index}
        cells: list[str] = []
        for span in spans:
            while len(cells) in merged:
                cells.append("")
            start, text = len(cells), " ".join(span.text.split())
            check_columns(start + span.columns, number)
            cells += [text, *[""] * (span.columns - 1)]
            merged |= dict.fromkeys(range(start + 1, len(cells)), text)
            hanging |= dict.fromkeys(range(start, len(cells)), (text, index + span.rows - 1))
        fields += len(cells) - cells.count("") + len(merged)
        check_size(lines=index + 1, fields=fields)
        lines.append(Line(number, tuple(cells), merged))
    return lines


def check_size(*, lines: int = 0, fields: int = 0) -> None:
    """Refuse a file with too many lines, or too many filled cells."""
    if lines > MAX_LINES:
        raise InputError(f"has more than the limit of {MAX_LINES:,} lines")
    if fields > MAX_FIELDS:
        raise InputError(f"has more than the limit of {MAX_FIELDS:,} filled cells")


def check_columns(count: int, line: int) -> None:
    """Refuse a line with too many cells."""
    if count > MAX_COLUMNS:
        raise InputError(f"line {line}: has more than the limit of {MAX_COLUMNS} columns")


def check_length(text: str, line: int) -> None:
    """Refuse a line with too many characters."""
    if len(text) > MAX_LINE_LENGTH:
        raise InputError(f"line {line}: longer than the limit of {MAX_LINE_LENGTH:,} characters")
