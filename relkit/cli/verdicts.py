"""An audit in the terminal: its unread words, the reading, the verdicts, and then the causes."""

import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence

import typer

from relkit.audit.caution import TO_CORRECT, caution, is_reading_in_doubt
from relkit.audit.cells import Audit
from relkit.audit.explanation import Explanation
from relkit.audit.verdict import Cell
from relkit.cli.terminal import aligned, plain
from relkit.reports.causes import causes, cell_list, unexplained
from relkit.tables.numbers import is_number

MARKS = {"differs": "!", "close": "~"}
LONG_HEADER = 24
LONGEST_LINE = 100
#: A value under this share of the printed one is shown in its own digits.
ANOTHER_SIZE = 0.01


def show_caution(audit: Audit) -> None:
    """Print the unread words, if there are any, and what they mean for the verdicts."""
    if found := caution(audit):
        typer.secho(found.headline, fg="yellow", bold=True)
        for item in found.items:
            typer.echo(_wrapped(f" - {plain(item)}"))
        if found.remedy:
            typer.echo(_wrapped(found.remedy, indent=""))
        typer.echo()


def show_verdicts(audit: Audit) -> None:
    """Print the reading, and the table with its verdicts. The output is flushed."""
    typer.echo("\n".join([*_reading(audit), *_table(audit, _width()), _summary(audit)]))
    if is_reading_in_doubt(audit):
        typer.echo(_wrapped(f"Is the reading wrong? {TO_CORRECT}", indent=""))


def show_causes(audit: Audit, explanations: Sequence[Explanation]) -> None:
    """Print each cause that was found, and name the cells that have none."""
    for number, tie in enumerate(causes(explanations), 1):
        typer.echo()
        if len(tie) > 1:
            typer.echo(f"{number}. A tie: the table cannot tell these {len(tie)} causes apart.")
        for each in tie:
            bullet = " - " if len(tie) > 1 else f"{number}. "
            typer.echo(_wrapped(bullet + plain(each.description)))
            if each.before and each.after and len(each.cells) > 1 and not each.provisional:
                typer.echo(f"   should be: {plain(each.before)}\n   as used:   {plain(each.after)}")
            if len(each.cells) > 1 or each.cells[0] not in each.description:
                typer.echo(
                    _wrapped(f"   gives the printed digits of {cell_list(audit, each.cells)}")
                )
    if left := unexplained(audit, explanations):
        typer.echo("\n" + _wrapped(f"For {cell_list(audit, left)}: no explanation found."))


def _width() -> int:
    return shutil.get_terminal_size((LONGEST_LINE, 0)).columns


def _wrapped(text: str, indent: str = "   ") -> str:
    width = min(_width(), LONGEST_LINE)
    return textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)


def _reading(audit: Audit) -> Iterator[str]:
    """How each column was read, and what came from titles and labels."""
    headings = [plain(each.heading) or "(no heading)" for each in audit.reading.columns]
    width = max(len(each) for each in ("Column", *headings) if len(each) <= 2 * LONG_HEADER)
    yield typer.style(f"{'Column':{width}}  Read as", bold=True)
    for heading, each in zip(headings, audit.reading.columns, strict=True):
        if len(heading) > width:
            yield heading
            heading = ""
        yield f"{heading:{width}}  {plain(each.read_as)}"
    yield from map(plain, audit.reading.notes)
    yield ""


def _table(audit: Audit, width: int) -> Iterator[str]:
    """The table in as many blocks of columns as the terminal needs."""
    texts = {(cell.row, cell.column): _text(cell) for cell in audit.cells}
    rows = range(1, len(audit.rows) + 1)
    headers = [column.header for column in audit.columns]
    if len(set(headers)) < len(headers) or any(map(is_number, headers)):
        headers = [column.read_as for column in audit.columns]
    if long := [index for index, header in enumerate(headers) if len(header) > LONG_HEADER]:
        for index in long:
            yield f"c{index + 1}: {plain(headers[index])}"
            headers[index] = audit.columns[index].measure
        yield ""
    left = [["", *(f"r{row}" for row in rows)], *zip(audit.settings, *audit.rows, strict=True)]
    blocks = [list(left)]
    for at, header in enumerate(headers, 1):
        column = [f"c{at}: {header}", *(texts.get((row, at), "") for row in rows)]
        needed = sum(max(map(len, each)) + 2 for each in (*blocks[-1], column)) - 2
        if needed > width and len(blocks[-1]) > len(left):
            blocks.append(list(left))
        blocks[-1].append(column)
    for block in blocks:
        heading, *lines = aligned(list(zip(*block, strict=True)), "<>")
        yield typer.style(heading, bold=True)
        yield from (re.sub(r"[!~] [^!~]+?\)", _coloured, line) for line in lines)
        yield ""


def _text(cell: Cell) -> str:
    if cell.verdict == "match":
        return cell.printed
    # Rounded like the print, a value of another size could lose all its digits.
    tiny = abs(cell.recomputed) < abs(float(cell.value)) * ANOTHER_SIZE
    ours = f"{cell.recomputed:.{max(cell.digits, 3)}g}" if tiny else cell.like(cell.recomputed)
    return f"{MARKS[cell.verdict]} {cell.printed} ({ours})"


def _coloured(marked: re.Match[str]) -> str:
    return typer.style(marked[0], fg="red" if marked[0][0] == MARKS["differs"] else "yellow")


def _summary(audit: Audit) -> str:
    counts = audit.counts
    summary = f"{counts['match']} of {len(audit.cells)} cells match"
    if counts["match"] == len(audit.cells):
        return f"{summary}."
    if counts["close"]:
        summary += f", {counts['close']} close (~)"
    if counts["differs"]:
        summary += f", {counts['differs']} {'differs' if counts['differs'] == 1 else 'differ'} (!)"
    return f"{summary}. The model's value is in brackets."
