"""From a file's bytes to its regions, in each encoding that the bytes could be in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from relkit.errors import InputError
from relkit.model.files import decode
from relkit.tables.formats import grid_of_archive, grid_of_text, refuse_unread_format
from relkit.tables.formats.archive import is_archive
from relkit.tables.grid import Grid
from relkit.tables.regions.finding import Region, find_regions
from relkit.text import marked_encoding

# Western, then the Windows and DOS code pages that have Greek letters.
_CODE_PAGES = ("cp1252", "cp1253", "cp932", "cp936", "cp949", "cp437")


def decodings(data: bytes, source: str, sheet: str | None = None) -> list[list[Region]]:
    """The regions of a file. If it is not Unicode, those of each code page that reads otherwise."""
    with _in_file(source):
        refuse_unread_format(data)
        if is_archive(data):
            return [_regions(grid_of_archive(data, sheet), source)]
        if sheet is not None:
            raise InputError(f"not a workbook, so it has no sheet {sheet!r}")
        if marked_encoding(data) is None:
            return _in_code_pages(data, source)
        return [_regions(grid_of_text(decode(data)[0]), source)]


def regions_of_text(text: str, source: str) -> list[Region]:
    """The regions of a text. Messages call it `source`."""
    with _in_file(source):
        return _regions(grid_of_text(text), source)


def _in_code_pages(data: bytes, source: str) -> list[list[Region]]:
    readings: dict[tuple[Region, ...], list[Region]] = {}
    errors = []
    for page in _CODE_PAGES:
        try:
            regions = _regions(grid_of_text(decode(data, page)[0]), source)
        except InputError as error:
            errors.append(error)
            continue
        warned = _warned(regions, f"{source} is not Unicode, and was read as {page}")
        readings.setdefault(tuple(regions), warned)
    if not readings:
        raise errors[0]
    return list(readings.values())


def _regions(grid: Grid, source: str) -> list[Region]:
    return _warned(find_regions(grid, source), *(f"{source}: {each}" for each in grid.warnings))


def _warned(regions: list[Region], *warnings: str) -> list[Region]:
    first, *others = regions
    return [replace(first, warnings=(*warnings, *first.warnings)), *others]


@contextmanager
def _in_file(source: str) -> Iterator[None]:
    """Put the file's name before an error, which may already start with a line or a cell."""
    try:
        yield
    except InputError as error:
        joint = "," if str(error).startswith(("line ", "cell ")) else ":"
        raise InputError(f"{source}{joint} {error}") from None
