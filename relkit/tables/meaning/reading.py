"""Read every table of a file against a model, into one set of rows and columns.

Tables with the same rows stand beside each other, and tables with the same columns under each
other. So a table gives the same cells however it was laid out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

from relkit.errors import InputError, quote, unknown
from relkit.solve.model import Model
from relkit.tables.columns import Column
from relkit.tables.meaning import doubts
from relkit.tables.meaning.draft import Draft, Result, Row
from relkit.tables.meaning.headings import read_heading
from relkit.tables.meaning.labels import read_labels
from relkit.tables.meaning.measures import vocabulary_for
from relkit.tables.meaning.other_tables import has_results, parameter_list
from relkit.tables.meaning.panels import Panel, find_panels
from relkit.tables.meaning.passages import passages, texts_in
from relkit.tables.meaning.results import apply_base_case, read_results
from relkit.tables.meaning.roles import assign_roles
from relkit.tables.meaning.rows import read_parameter_columns
from relkit.tables.meaning.text_lines import (
    PARAMETER_LIST,
    TITLE,
    TextLine,
    text_lines_of,
)
from relkit.tables.meaning.titles import MEASURE_FLAG, read_title, title_measure
from relkit.tables.meaning.unread import Unread, unread_words
from relkit.tables.names import Vocabulary, find_name
from relkit.tables.regions.finding import Region
from relkit.tables.regions.lines import COMMENT

MAX_RESULTS = 2_000
#: The most rows times columns, once several tables are joined.
MAX_PLACES = 100_000
IGNORED = "ignored"


@dataclass(frozen=True)
class ColumnReading:
    """How one column of the file was read.

    Attributes
    ----------
    heading : str
        As printed.
    read_as : str
        A parameter such as ``lam``, a measure such as ``mtsf[mu=1.2]``, or ``ignored``.
    """

    heading: str
    read_as: str


@dataclass(frozen=True)
class Reading:
    """How a table was read, for every report to show first.

    Attributes
    ----------
    columns : tuple of ColumnReading
        The ``heading`` of each column in the file, and what it was ``read_as``.
    notes : tuple of str
        Sentences on what came from titles and labels, and on the layout.
    unread : tuple of Unread
        The ``words`` of which no use was made, each with its ``place`` and whole ``text``.
    """

    columns: tuple[ColumnReading, ...] = ()
    notes: tuple[str, ...] = ()
    unread: tuple[Unread, ...] = ()


@dataclass
class Joined:
    """The printed results of a file, in rows and columns that the model understands.

    Attributes
    ----------
    model : Model
        The given one, with any measure that the table names and its file does not define.
    settings : dict of str to str
        The heading of each name that some row sets.
    texts, values : list of mapping
        What each row sets, as shown and as numbers.
    columns : list of Column
    results : dict of (int, int) to Result
        By row and column, counted from 0.
    reading : Reading
    warnings : list of str
    """

    model: Model
    settings: dict[str, str] = field(default_factory=dict)
    texts: list[Mapping[str, str]] = field(default_factory=list)
    values: list[Mapping[str, Fraction]] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    results: dict[tuple[int, int], Result] = field(default_factory=dict)
    reading: Reading = Reading()
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Found:
    """A panel of results, the region that it is in, and the lines that speak of it."""

    panel: Panel
    region: Region
    lines: list[TextLine]


def read_regions(regions: Sequence[Region], model: Model, measure: str | None) -> Joined:
    """Give a meaning to every result in the regions of one file.

    `measure` is the user's answer to what a column is whose heading holds only settings.

    Raises
    ------
    InputError
        If there is nothing to check, or something could be read in more than one way.
    """
    vocabulary, source = vocabulary_for([measure or "", *_texts(regions)], model), regions[0].source
    if measure is not None:
        measure = _known_measure(measure, vocabulary)
    warnings: list[str] = []
    tables = _tables_of_results(regions, vocabulary, measure, warnings)
    drafts = [_read_panel(table, vocabulary, measure) for table in tables]
    headings = [heading for draft in drafts for heading in _column_readings(draft)]
    if not any(draft.columns for draft in drafts):
        raise InputError(_nothing_to_check(headings, source, vocabulary))
    doubts.refuse_tables_alike(drafts)
    warnings += _changes_between_tables(drafts)
    joined = Joined(vocabulary.model)
    for draft in drafts:
        _join(joined, draft)
        warnings += draft.warnings
    _check_size(joined, source)
    notes = [
        f"Table {number} of {len(drafts)}: {note}" if len(drafts) > 1 else note
        for number, draft in enumerate(drafts, 1)
        for note in draft.notes
    ]
    if measure and not any(MEASURE_FLAG in note for note in notes):
        warnings.append(f"{MEASURE_FLAG} {measure} was not used: every heading names a measure")
    unread = unread_words(passages(regions, drafts), vocabulary)
    joined.reading = Reading(tuple(headings), tuple(dict.fromkeys(notes)), unread)
    joined.warnings = list(dict.fromkeys(warnings))
    return joined


def _texts(regions: Sequence[Region]) -> list[str]:
    return [text.words for region in regions for text in texts_in(region)]


def _read_panel(table: _Found, vocabulary: Vocabulary, measure: str | None) -> Draft:
    panel, region, lines = table.panel, table.region, table.lines
    named = title_measure(lines, vocabulary, measure).measures
    mentioned = [name for each in reversed(lines) for name in each.phrase.names]
    draft = Draft(
        region=region,
        lines=lines,
        vocabulary=vocabulary,
        parts=assign_roles(panel, region.source, vocabulary, next(iter(named), None), mentioned),
        rows=[Row(entry.line) for entry in panel.columns[-1].entries],
        notes=list(panel.notes),
        scales=set(panel.scales),
    )
    doubts.question_column_numbers(draft)
    read_parameter_columns(draft)
    read_labels(draft)
    apply_base_case(draft)
    read_results(draft, read_title(draft, measure))
    doubts.refuse_columns_alike(draft)
    doubts.refuse_rows_alike(draft)
    doubts.warn_of_headings(draft)
    return draft


def _known_measure(text: str, vocabulary: Vocabulary) -> str:
    measure = find_name(text, vocabulary.measures, vocabulary.model)
    if measure is None:
        raise unknown("measure", text, vocabulary.measures)
    return measure


def _tables_of_results(
    regions: Sequence[Region], vocabulary: Vocabulary, measure: str | None, warnings: list[str]
) -> list[_Found]:
    """Each panel with the lines that speak of it. Lists of parameters are among those lines."""
    found: list[_Found] = []
    lines: list[TextLine] = []
    lists: list[TextLine] = []
    for region in regions:
        _refuse_one_cell_a_line(region, vocabulary)
        warnings += region.warnings
        comments = (text for text in region.below if COMMENT.match(text.words))
        warnings += [
            f"{region.source}, line {x.line}: left out: {quote(x.words, 200)}" for x in comments
        ]
        lines = text_lines_of(region, lines, vocabulary)
        has_measure = bool(title_measure(lines, vocabulary, measure).measures)
        panels = find_panels(region, vocabulary)
        for panel in panels:
            if len(regions) == len(panels) == 1 or has_results(panel, vocabulary, has_measure):
                found.append(_Found(panel, region, [*lists, *lines]))
            elif listed := parameter_list(panel, vocabulary):
                lists += listed
            else:
                names = quote(", ".join(column.printed for column in panel.columns))
                warnings.append(f"{_place(region)}: the table of {names} has no measure: left out")
    if not found or not lists:
        return found
    if not any(each.origin == PARAMETER_LIST for each in found[-1].lines):
        return [replace(each, lines=[*lists, *each.lines]) for each in found]
    return found


def _changes_between_tables(drafts: Sequence[Draft]) -> Iterator[str]:
    """Warnings of settings that go on into a table without a title, or that end."""
    for before, draft in pairwise(drafts):
        place = _place(draft.region)
        is_untitled = draft.lines == before.lines and draft.region is not before.region
        if is_untitled and any(x.origin == TITLE and x.phrase.sets for x in draft.lines):
            yield f"{place}: this table has no title, and keeps the settings of the last"
        set_before = {name for x in before.lines if x.is_binding for name in x.phrase.values}
        if ended := ", ".join(sorted(set_before - draft.used)):
            yield f"{place}: this table has the model's own {ended} again"


def _place(region: Region) -> str:
    return f"{region.source}, line {region.lines[0] if region.lines else 1}"


def _column_readings(draft: Draft) -> list[ColumnReading]:
    return [
        ColumnReading(part.column.printed, ", ".join(dict.fromkeys(part.read_as)) or IGNORED)
        for part in draft.parts
        if part.column.position is not None
    ]


def _refuse_one_cell_a_line(region: Region, vocabulary: Vocabulary) -> None:
    if len(region.header) > 1:
        return
    texts = [*region.above, *(text for lines in region.subheadings.values() for text in lines)]
    headings = [read_heading([text.words], vocabulary) for text in texts]
    own = read_heading(region.header, vocabulary).name
    names = {each.name for each in headings if each.name and not each.unknown} - {own}
    if names or own in vocabulary.settable:
        raise InputError(
            f"{_place(region)}: one cell a line, as some PDF viewers paste a table, so it could "
            "run along the rows or down the columns; put each row on one line"
        )


def _nothing_to_check(
    headings: Sequence[ColumnReading], source: str, vocabulary: Vocabulary
) -> str:
    message = (
        f"{source}: nothing to check: no column is named after a measure "
        f"({', '.join(vocabulary.measures)})"
    )
    names = [x.read_as for x in headings if x.read_as != IGNORED]
    if not names:
        return message
    return (
        f"{message}. If a column holds results as its parameter varies, head it like "
        f"{vocabulary.measures[0]}[{names[0]}=0.1:0.1:0.9], with the first value, step and last"
    )


def _join(joined: Joined, table: Draft) -> None:
    """Add a table's results, in rows and columns that are already there if they can be."""
    for name, heading in table.settings.items():
        joined.settings.setdefault(name, heading)
    earlier = list(joined.columns)
    column_at: dict[int, int] = {}
    for column in table.columns:
        alike = [
            at for at, x in enumerate(earlier) if replace(x, position=column.position) == column
        ]
        alike = [at for at in alike if at not in column_at.values()]
        column_at[id(column)] = alike[0] if alike else len(joined.columns)
        if not alike:
            joined.columns.append(column)
    results_by_row: dict[int, list[Result]] = {}
    for result in table.results:
        results_by_row.setdefault(result.row, []).append(result)
    # Rows of one plain table are never merged, even if they set the same values.
    is_split = len({column.position for column in table.columns}) < len(table.columns)
    rows_with: dict[str, list[int]] = {}
    for at, values in enumerate(joined.values):
        rows_with.setdefault(_key(values), []).append(at)
    for index, row in enumerate(table.rows):
        results = {column_at[id(each.column)]: each for each in results_by_row.get(index, [])}
        alike = rows_with.setdefault(_key(row.values), [])
        free = (at for at in alike if all((at, c) not in joined.results for c in results))
        at = next(free, len(joined.values))
        if at == len(joined.values):
            joined.values.append(row.values)
            joined.texts.append(row.texts)
            if is_split:
                alike.append(at)
        joined.results |= {(at, column): result for column, result in results.items()}


def _key(values: Mapping[str, Fraction]) -> str:
    return repr(sorted(values.items()))


def _check_size(joined: Joined, source: str) -> None:
    count = len(joined.results)
    if not count:
        raise InputError(f"{source}: nothing to check: every column of results is empty")
    if count > MAX_RESULTS:
        raise InputError(f"{source}: {count:,} results is past the limit of {MAX_RESULTS:,}")
    if len(joined.values) * len(joined.columns) > MAX_PLACES:
        raise InputError(
            f"{source}: its rows times its columns is past the limit of {MAX_PLACES:,}"
        )
