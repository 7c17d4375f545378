"""Find each table in a grid, with its title, header, body and notes. No model is needed.

A grid alternates between text and rows of numbers. Text with a header in it starts a table,
and the lines above that header are its title. Other text inside a table is a subheading for the
rows below it. Text after the last row is notes.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import groupby, pairwise

from relkit.errors import InputError, quote
from relkit.tables.grid import ANY_HEADING, SPACES, SUBCAPTION, Grid, Line, is_table_caption
from relkit.tables.markup import without_markup
from relkit.tables.numbers import (
    is_empty,
    is_number,
    is_relative_change,
    plain,
    respell,
    split_cell,
)
from relkit.tables.regions.header import find_header, stacks
from relkit.tables.regions.lines import (
    COMMENT,
    first_position,
    left_margin,
    rows_of_numbers,
    with_sentences_whole,
)

MAX_TABLES = 50
_NO_HEADER = "no header above the numbers; add a line of names such as lam,mtsf"
#: The start of a footnote, which speaks only of the cells that carry its mark.
FOOTNOTE = re.compile(r"[*†‡§¶](?!\*\w)|\^?[a-z]\) |\^\w|\[\^?\w\]|[ᵃᵇᶜ¹²³]")
_NOTE = re.compile(r"\W*(notes?|source|n\.?b)\b", re.IGNORECASE)
_POWER_AS_UNIT = re.compile(r"\(?[×x]? ?(10\^.+)")
_DITTO = re.compile(r'["”“〃]|\'\'|,,|-? ?do\.? ?-?|ditto', re.IGNORECASE)

#: A cell's row and position, counted from 0. The header's lines are the rows before row 0.
Place = tuple[int, int]


@dataclass(frozen=True)
class Text:
    """A line of words, and its number in the file."""

    line: int
    words: str


@dataclass(frozen=True, repr=False)
class Region:
    """One table of a file. `relkit.Table` describes the first six attributes.

    Attributes
    ----------
    stacks : tuple of tuple of str
        The texts over each column, one for each line of the header.
    gaps : frozenset of int
        The columns that have an empty column before them in the file.
    above, below : tuple of Text
        The lines of the title, and the notes.
    subheadings : mapping of int to tuple of Text
        The text that stands directly above a row.
    blanks : frozenset of Place
        The cells that are blank or hold a ditto mark, and so may mean "as above".
    stored : mapping of Place to str
        The number in a workbook's cell, where the cell shows it rounded.
    decimal_mark : str
    marks : frozenset of str
        The footnote marks on its numbers.
    header_lines : tuple of int
        The line of the file that each line of the header came from.
    sheet : str
        The name of its sheet, in a workbook.
    """

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    title: str = ""
    warnings: tuple[str, ...] = ()
    _: KW_ONLY
    stacks: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    gaps: frozenset[int] = field(default=frozenset(), compare=False)
    above: tuple[Text, ...] = field(default=(), compare=False)
    below: tuple[Text, ...] = field(default=(), compare=False)
    subheadings: Mapping[int, tuple[Text, ...]] = field(default_factory=dict, compare=False)
    blanks: frozenset[Place] = field(default=frozenset(), compare=False)
    stored: Mapping[Place, str] = field(default_factory=dict, compare=False)
    decimal_mark: str = field(default=".", compare=False)
    marks: frozenset[str] = field(default=frozenset(), compare=False)
    header_lines: tuple[int, ...] = field(default=(), compare=False)
    sheet: str = field(default="", compare=False)

    def header_line(self, row: int) -> int:
        """The line of the file that holds a row of the header. The last is row -1."""
        return self.header_lines[row] if self.header_lines else 1

    @property
    def header_stacks(self) -> tuple[tuple[str, ...], ...]:
        """The `stacks`, unless a caller has replaced the header, so that they no longer hold."""
        is_replaced = tuple(map(joined, self.stacks)) != self.header
        return tuple((heading,) for heading in self.header) if is_replaced else self.stacks


@dataclass
class _Block:
    """The lines of one table, while they are being gathered."""

    above: list[Line]
    header: list[Line]
    body: list[Line] = field(default_factory=list)
    subheadings: dict[int, list[Line]] = field(default_factory=dict)
    below: list[Line] = field(default_factory=list)


def find_regions(grid: Grid, source: str) -> list[Region]:
    """The tables of a grid, from the top down. There is at least one."""
    blocks = _blocks(with_sentences_whole(grid))
    if len(blocks) > MAX_TABLES:
        raise InputError(f"has more than the limit of {MAX_TABLES} tables")
    _move_captions_that_stand_below(blocks, is_table_caption)
    _move_captions_that_stand_below(blocks, SUBCAPTION.match)
    return [replace(_region(x, grid.separator, source), sheet=grid.sheet) for x in blocks]


def joined(stack: Iterable[str]) -> str:
    """The texts over a column as one heading."""
    return " ".join(text for text in stack if text)


def _blocks(grid: Grid) -> list[_Block]:
    margin = left_margin(grid.lines)
    marked = zip(rows_of_numbers(grid), grid.lines, strict=True)
    runs = [(kind, [line for _, line in run]) for kind, run in groupby(marked, lambda x: x[0])]
    blocks: list[_Block] = []
    text: list[Line] = []
    for are_rows, lines in runs:
        if are_rows:
            _add_rows(blocks, text, lines, grid.separator, margin)
        text = [] if are_rows else lines
    if not blocks:
        if any(line.numbers for line in text):
            raise InputError(_NO_HEADER)
        found = "no row of numbers under a header" if text else "it is empty"
        raise InputError(f"nothing to check: {found}")
    _add_notes(blocks[-1], text, grid.separator)
    for block in blocks:
        _finish_header(block, margin)
    return blocks


def _add_rows(
    blocks: list[_Block], text: list[Line], rows: list[Line], separator: str, margin: int
) -> None:
    """Start a table if the text above the rows holds a new header, and add the rows."""
    widest = max(rows, key=lambda row: (len(row.filled) > 1, -abs(row.width - rows[0].width)))
    at = find_header(text, widest, separator, margin, is_first=not blocks)
    if not at and not blocks:
        raise InputError(f"line {rows[0].number}: {_NO_HEADER}")
    if at:
        above, header, text = text[: at.start], text[at.start : at.stop], text[at.stop :]
        above = [line for line in above if line.filled != header[-1].filled]
        while blocks and above and _is_note(above[0]) and not _is_commented_title(above[0]):
            blocks[-1].below.append(above.pop(0))
        before = blocks[-1].header if blocks else []
        is_repeated = [x.filled for x in header] == [x.filled for x in before[-len(header) :]]
        if not above and len(header) < len(before) and not header[0].at(margin):
            header = before[: -len(header)] + header  # only the lower lines change
        if above or not is_repeated:
            blocks.append(_Block(above, header))
    block = blocks[-1]
    block.below += [line for line in text if _is_note(line)]
    if subheadings := [line for line in text if not _is_note(line)]:
        block.subheadings[len(block.body)] = subheadings
    block.body += rows


def _is_note(line: Line) -> bool:
    first = without_markup(line.filled[0])
    return any(start.match(first) for start in (FOOTNOTE, _NOTE, COMMENT))


def _is_commented_title(line: Line) -> bool:
    """Whether a line is like ``# mu=1.2``, which programs write above each table."""
    return bool(COMMENT.match(line.filled[0])) and "=" in line.filled[0]


def _add_notes(block: _Block, text: list[Line], separator: str) -> None:
    last = block.header[-1]
    for line in text:
        is_row = len(line.filled) == len(last.filled) > 1 and line.filled != last.filled
        if is_row and separator != SPACES and not (_is_note(line) or "=" in _words(line)):
            raise InputError(
                f"line {line.number}: a row with no number in it: {quote(_words(line))}; "
                "put # before it to leave it out"
            )
        if line.filled != last.filled:
            block.below.append(line)


def _finish_header(block: _Block, margin: int) -> None:
    """Move a lone line under the header into it, unless it is the first of several subheadings."""
    under = block.subheadings.get(0, [])
    if len(block.subheadings) == 1 and under:
        lone = all(len(line.filled) == 1 for line in under)
        names_the_rows = block.header[-1].numbers and is_number(block.body[0].at(margin))
        if lone and all(
            first_position(line) > margin or (names_the_rows and "=" not in line.filled[0])
            for line in under
        ):
            block.header = block.header + block.subheadings.pop(0)
    first, *others = block.header[0].cells
    block.header[0] = replace(block.header[0], cells=(first.removeprefix("# "), *others))


def _move_captions_that_stand_below(
    blocks: list[_Block], is_caption: Callable[[str], object]
) -> None:
    """Where the last table's caption is below it and the first has none above, all are below."""

    def caption_at(lines: list[Line]) -> int | None:
        return next((at for at, x in enumerate(lines) if is_caption(x.filled[0])), None)

    if caption_at(blocks[0].above) is None and caption_at(blocks[-1].below) is not None:
        for block, following in pairwise(blocks):
            if (at := caption_at(following.above)) is not None:
                block.below += following.above[: at + 1]
                del following.above[: at + 1]


def _region(block: _Block, separator: str, source: str) -> Region:
    _check_widths(block, separator)
    every_line = [*block.header, *block.body]
    width = max(max([line.width, *(at + 1 for at in line.merged)]) for line in every_line)
    over = stacks(block.header, width)
    used = [at for at in range(width) if any(at < x.width and x.cells[at] for x in every_line)]
    mark = _decimal_mark(every_line, separator)
    places = [
        ((row, position), line, at)
        for row, line in enumerate(every_line, -len(block.header))
        for position, at in enumerate(used)
    ]
    above = tuple(_text(line, separator) for line in block.above)
    return Region(
        source=source,
        header=tuple(joined(over[at]) for at in used),
        rows=tuple(tuple(_respelt(line.at(at), mark) for at in used) for line in block.body),
        lines=tuple(line.number for line in block.body),
        title=" ".join(cell for line in block.above for cell in line.filled),
        warnings=(
            *_marks_left_out(block.body, source),
            *_points_as_thousands(block.body, mark, source),
        ),
        stacks=tuple(over[at] for at in used),
        gaps=frozenset(i for i, (left, at) in enumerate(pairwise(used), 1) if at - left > 1),
        above=above,
        below=tuple(_text(line, separator) for line in block.below),
        subheadings={
            row: tuple(_text(line, separator) for line in lines)
            for row, lines in block.subheadings.items()
        },
        blanks=frozenset(place for place, line, at in places if _is_blank(line.at(at))),
        stored={place: line.stored[at] for place, line, at in places if at in line.stored},
        decimal_mark=mark,
        header_lines=tuple(line.number for line in block.header),
        marks=frozenset(split_cell(cell)[2] for line in block.body for cell in line.filled) - {""},
    )


def _words(line: Line) -> str:
    return " ".join(line.filled)


def _text(line: Line, separator: str) -> Text:
    """A line as words. A cell with a name and the next with its value become ``name = value``."""
    if separator == SPACES or COMMENT.match(line.filled[0]):
        return Text(line.number, (separator or SPACES).join(line.filled))
    cells = [line.stored.get(at, cell) for at, cell in enumerate(line.cells) if not is_empty(cell)]
    words = cells[0]
    for left, cell in pairwise(cells):
        if is_number(left) and cell == "%":
            words += cell
        elif is_number(left) and (power := _POWER_AS_UNIT.match(plain(cell))):
            words += f"×{power[1]}"
        elif not is_number(cell):
            words += f", {cell}"
        elif left[-1].isdigit() and (is_number(left) or "=" in left):
            words += f",{cell}" if separator == "," else f", {cell}"
        else:
            words = f"{words.rstrip(':= ')} = {cell}"
    return Text(line.number, words)


def _check_widths(block: _Block, separator: str) -> None:
    """Refuse rows in which the separator does not show which cell is under which heading."""
    headings = max(len(x.cells) if x.numbers else x.width for x in block.header)
    for line in block.body:
        counts = f"line {line.number}: {line.width} cells under {headings} headers"
        if separator == SPACES and line.width != headings:
            raise InputError(
                f"{counts}, and spaces do not show which goes where; write - for an empty cell, "
                f"and line {block.header[-1].number} as one heading for each column, without "
                f"spaces, such as {ANY_HEADING}"
            )
        if separator == "," and line.width > headings:
            raise InputError(
                f"{counts}; if numbers hold commas, separate the cells with semicolons"
            )
    last = block.header[-1]
    is_cut = any("=" in cell and cell[-1] not in ")]" for cell in last.cells)
    if separator == "," and is_cut and all(len(line.cells) < last.width for line in block.body):
        raise InputError(
            f"line {last.number}: {last.width} headers over rows of fewer cells; "
            'put a heading that holds a comma in quotation marks, as in "a=1, b=2"'
        )


def _decimal_mark(lines: Sequence[Line], separator: str) -> str:
    """The mark that settles a number like ``1,234``, from the table's unmistakable numbers."""
    marks: set[str] = set()
    doubtful = []
    for line in lines:
        for cell in (split_cell(each)[1] for each in line.filled):
            readings = {mark: spelt for mark in ".," if (spelt := respell(cell, mark))}
            if len(readings) == 1:
                marks.update(readings)
            elif len(set(readings.values())) == 2:
                doubtful.append((line, cell))
    if len(marks) == 1:
        return marks.pop()
    commas = [(line, cell) for line, cell in doubtful if "," in cell]
    if not marks and separator == ";" and len(commas) == len(doubtful):
        return ","
    if unsettled := doubtful if marks else commas:
        line, cell = unsettled[0]
        raise InputError(
            f"line {line.number}: {cell} could be {respell(cell)} or {respell(cell, ',')}; "
            "write every number with a decimal point and no thousands mark"
        )
    return "."


def _is_blank(cell: str) -> bool:
    return not cell or bool(_DITTO.fullmatch(cell))


def _respelt(cell: str, mark: str) -> str:
    """A cell as `Region.rows` holds it. `mark` is the table's decimal mark."""
    bound, bare, _ = split_cell(cell)
    if is_empty(bare):
        return ""
    spelt = respell(bare, mark) or respell(bare, "," if mark == "." else ".")
    # A plus sign is kept where it tells a change of +10% from a value of 10%.
    sign = "+" if bare.startswith("+") and is_relative_change(bare) else ""
    return bound + sign + spelt if spelt else cell


def respelt_heading(text: str, region: Region) -> str:
    """A text of the header, respelt as the rows are if it is a number."""
    return _respelt(text, region.decimal_mark) if is_number(text) else text


def _points_as_thousands(body: Sequence[Line], mark: str, source: str) -> Iterable[str]:
    """A warning of the first number like 140.172 among decimal commas, which may be a mixture."""
    if mark != ",":
        return
    for line in body:
        for cell in (split_cell(each)[1] for each in line.filled):
            if "." in cell and respell(cell) and (grouped := respell(cell, mark)):
                yield (
                    f"{source}, line {line.number}: {cell} is read as {grouped}, "
                    "since other numbers have a decimal comma"
                )
                return


def _marks_left_out(body: Sequence[Line], source: str) -> Iterable[str]:
    marked = [
        f"{quote(cell)} on line {line.number}"
        for line in body
        for cell in line.filled
        if split_cell(cell)[2] and is_number(cell)
    ]
    if marked:
        yield f"{source}: footnote marks were left out of {', '.join(marked)}"
