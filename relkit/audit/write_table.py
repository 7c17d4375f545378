"""A table as a CSV that the user can correct and check again.

Once a table has been read, its headings are written in full, such as ``mtsf[mu=1.2]``, so that
nothing rests on a title or a layout. A table that was refused is written as it was printed.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from relkit.audit.cells import Audit, Table
from relkit.model.expression import plain_number
from relkit.tables.columns import TIME, Column
from relkit.tables.meaning.rows import NOT_SET
from relkit.tables.numbers import is_number
from relkit.tables.regions.finding import Region

_NO_RESULT = "n/a"


def explicit_csv(audit: Audit) -> str:
    """The reading of a table, which checks to the same cells against the same model.

    Unread words follow as comments, so that they are not forgotten.
    """
    names = list(dict.fromkeys(name for row in audit.row_values for name in row))
    # A series such as 0.1:0.1:0.9, or a column such as "Value (h)", becomes a column x1.
    variables = [name for name in names if name not in (*audit.model.setting_names, TIME)]
    taken = {*audit.model.setting_names, *audit.model.all_measures.names}
    free = (x for n in range(len(taken) + len(names)) if (x := f"x{n or ''}") not in taken)
    headings = {name: name for name in names} | dict(zip(variables, free, strict=False))
    printed = {(cell.row, cell.column): cell.printed for cell in audit.cells}
    lines = [[*headings.values(), *(_heading(x, headings, audit) for x in audit.columns)]]
    for row, values in enumerate(audit.row_values, 1):
        settings = (plain_number(values[name]) if name in values else NOT_SET for name in names)
        results = (printed.get((row, at + 1), _NO_RESULT) for at in range(len(audit.columns)))
        lines.append([*settings, *results])
    return _csv([*lines, *([f"# Unread in the original: {words}"] for words in audit.unread)])


def printed_csv(table: Table) -> str:
    """Every table of a file with its titles and notes, as they were found."""
    return _csv(line for region in (table, *table.following) for line in _as_printed(region))


def _heading(column: Column, headings: dict[str, str], audit: Audit) -> str:
    linked = {name: headings.get(each, each) for name, each in column.linked.items()}
    follows_time = audit.model.all_measures.depends_on_time(column.measure)
    if TIME in headings and follows_time and not column.timed:
        linked[TIME] = "inf"
    return replace(column, linked=linked).read_as


def _as_printed(region: Region) -> Iterator[Sequence[str]]:
    yield from ([text.words] for text in region.above)
    yield from zip(*region.header_stacks, strict=True)
    for row, texts in enumerate(region.rows):
        yield from ([text.words] for text in region.subheadings.get(row, ()))
        yield texts
    yield from ([text.words] for text in region.below)
    if region.sheet:
        yield [f"Note: {region.sheet}"]
    if region.stored:
        yield ["# The workbook stores more digits than it shows. Give each parameter in full."]
    yield []


def _csv(lines: Iterable[Sequence[str]]) -> str:
    """CSV in which a spreadsheet takes no text for a formula."""

    def inert(text: str) -> str:
        return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not is_number(text) else text

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(inert, line) for line in lines)
    return file.getvalue()
