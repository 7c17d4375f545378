"""A printed table, and its audit against a model, cell by cell.

This is the front of three steps. `relkit.tables` reads the file and says what each number
in it is. `relkit.audit.recompute` solves the model for each. `relkit.audit.verdict` compares.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields, replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from relkit.audit.explanation import Explanation, Outcome
from relkit.audit.recompute import judged_cells, read_tolerance, uncompared_digits
from relkit.audit.verdict import VERDICTS, Cell, Verdict
from relkit.doors import Displayed, search_for_slips
from relkit.errors import MAX_NAMES_LISTED, InputError, located, quote
from relkit.model.expression import plain_number
from relkit.model.files import read_bytes
from relkit.solve.model import Model, load_model
from relkit.tables.columns import Column
from relkit.tables.decoding import decodings, regions_of_text
from relkit.tables.grid import ANY_HEADING, MAX_BYTES
from relkit.tables.meaning.reading import Reading, read_regions
from relkit.tables.regions.finding import Region

Formulas = str | Mapping[str, str] | None
Tolerance = str | float | Fraction | None


class UnknownCell(KeyError):
    """An id that no cell of an audit has. The message names those that exist."""

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True, repr=False)
class Table(Region, Displayed):
    """A table as printed. It knows no model until it is checked against one.

    Attributes
    ----------
    source : str
        Where it was read from.
    header : tuple of str
        One heading for each column. The lines of a header are joined by spaces.
    rows : tuple of tuple of str
        One text for each header. Numbers keep their digits, and are spelt with a decimal point
        and an ordinary minus sign. An empty cell is ``""``.
    lines : tuple of int
        The line of the file that each row came from.
    title : str
        Any text above the header.
    warnings : tuple of str
        What the reader left out or had to assume.
    other_readings : tuple of Table
        The same file in other code pages, if it is not Unicode. The model's names decide.
    following : tuple
        The further tables of the file, each with the first six attributes. They are checked too.
    """

    other_readings: tuple[Table, ...] = field(default=(), compare=False)
    following: tuple[Region, ...] = ()

    def __repr__(self) -> str:
        return f"<Table {self.source}: {len(self.rows)} rows, {len(self.header)} columns>"

    def check(
        self, model: Model, *, measure: str | None = None, tolerance: Tolerance = None
    ) -> Audit:
        """Recompute every printed result from `model`, and give each a verdict.

        Parameters
        ----------
        model : Model
        measure : str, optional
            What the columns show whose headings hold only settings.
        tolerance : str or number, optional
            For a table read off a plot or a simulation. With ``"1%"`` or 0.01, a cell within
            that share of the model's value matches.

        Returns
        -------
        Audit

        Raises
        ------
        InputError
            If there is nothing to check, or something could be read in more than one way.
        """
        share = read_tolerance(tolerance)
        audits, errors = [], []
        for table in (self, *self.other_readings):
            try:
                audits.append(_audit(table, model, measure, share))
            except InputError as error:
                errors.append(error)
        if not audits:
            raise errors[0]
        # In the wrong code page a title's Greek letters are unknown names, and are warned of.
        return min(audits, key=lambda audit: len(audit.warnings))


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Displayed):
    """A printed table with a verdict on each result.

    Attributes
    ----------
    table : Table
    model : Model
    cells : tuple of Cell
        The printed results in reading order. An empty cell is left out.
    settings : tuple of str
        The headers, as printed, of the columns that set a value for their row.
    rows : tuple of tuple of str
        Each row's texts in those columns.
    columns : tuple of Column
        The checked columns.
    row_values : tuple of mapping
        The values that each row sets, by name.
    warnings : tuple of str
        What was left out or assumed in reading the table, and likely slips in the model.
    formula : str or mapping, optional
        The printed formula that `search` examines unless it is given another.
    reading : Reading
        How the file was read: ``columns``, each with its ``heading`` and ``read_as``, ``notes``
        on what came from titles and labels, and ``unread``, with the place of each unread word.
    tolerance : Fraction
        The share of the model's value by which a cell may be off and still match.

    Notes
    -----
    Several tables in one file, and a transposed table, are brought into one set of rows and
    columns. A row's text is empty for a name that it does not set.
    """

    table: Table
    model: Model
    cells: tuple[Cell, ...]
    settings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    columns: tuple[Column, ...]
    row_values: tuple[Mapping[str, Fraction], ...]
    warnings: tuple[str, ...] = ()
    formula: Formulas = None
    reading: Reading = field(default_factory=Reading)
    tolerance: Fraction = Fraction(0)
    _searches: dict[str, Outcome] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items())
        unread = f"; unread: {', '.join(map(quote, self.unread[:3]))}" if self.unread else ""
        return f"<Audit of {self.table.source}: {counts}{unread}>"

    def __getitem__(self, id: str) -> Cell:
        """The cell with an id such as ``r3c2``."""
        for cell in self.cells:
            if cell.id == id:
                return cell
        ids = [cell.id for cell in self.cells]
        listed = ", ".join(ids) if len(ids) <= MAX_NAMES_LISTED else f"{ids[0]} to {ids[-1]}"
        raise UnknownCell(f"{self.table.source} has no cell {quote(id)}. Its cells are {listed}.")

    @property
    def counts(self) -> dict[Verdict, int]:
        """How many cells have each verdict."""
        return {v: sum(cell.verdict == v for cell in self.cells) for v in VERDICTS}

    @property
    def unread(self) -> tuple[str, ...]:
        """The words of titles, headings, labels and notes of which no use was made.

        While there are any, a cell that differs may be right for what they say.
        """
        return tuple(dict.fromkeys(each.words for each in self.reading.unread))

    @property
    def differing(self) -> tuple[Cell, ...]:
        """The cells whose verdict is ``differs``."""
        return tuple(cell for cell in self.cells if cell.verdict == "differs")

    def search(self, formula: Formulas = None) -> list[Explanation]:
        """Look for slips that regenerate the digits of the differing cells.

        Parameters
        ----------
        formula : str or mapping of str to str, optional
            Formulas that the paper prints, by measure, to be searched for slips as well. One
            text is ``"mtsf = ..."``, or just the right side if the table has one measure.

        Returns
        -------
        list of Explanation
            Simplest first, and empty if no cause has enough evidence.
        """
        return list(self._outcome(formula).explanations)

    def search_warnings(self, formula: Formulas = None) -> list[str]:
        """What `search` had no room to try, if it left any cell unexplained."""
        skipped = "; ".join(self._outcome(formula).skipped)
        return [f"the search reached its limit of work, and left out: {skipped}"] if skipped else []

    def _outcome(self, formula: Formulas) -> Outcome:
        formula = self.formula if formula is None else formula
        if repr(formula) not in self._searches:
            self._searches[repr(formula)] = search_for_slips(self, formula)
        return self._searches[repr(formula)]

    def to_json(self, formula: Formulas = None) -> dict[str, Any]:
        """The reading, the cells, the explanations from `search` and the warnings, as data."""
        explanations = self.search(formula)
        explained = {id for explanation in explanations for id in explanation.cells}
        return {
            "unread": list(self.unread),
            "columns": [asdict(column) for column in self.reading.columns],
            "reading": list(self.reading.notes),
            "tolerance": float(self.tolerance),
            "cells": [cell.to_json() for cell in self.cells],
            "counts": self.counts,
            "explanations": [explanation.to_json() for explanation in explanations],
            "unexplained": [cell.id for cell in self.differing if cell.id not in explained],
            "warnings": [*self.warnings, *self.search_warnings(formula)],
        }


def read_table(path: str | PathLike[str], sheet: str | None = None) -> Table:
    """Read a printed table from CSV, pasted text, Markdown, LaTeX, HTML, Excel or Word.

    Parameters
    ----------
    path : path
        The format is told from the content, not from the name.
    sheet : str, optional
        The sheet of a workbook. The default is the first that holds a table.

    Returns
    -------
    Table

    Raises
    ------
    InputError
        If the file holds no table, or could be read in more than one way.
    """
    with located(str(path)):
        data = read_bytes(Path(path), MAX_BYTES)
    return decode_table(data, str(path), sheet)


def decode_table(data: bytes, source: str, sheet: str | None = None) -> Table:
    """Read a table from a file's bytes. Messages call it `source`."""
    first, *others = map(_table, decodings(data, source, sheet))
    return replace(first, other_readings=tuple(others))


def parse_table(text: str, source: str = "table") -> Table:
    """Read a table from its text. Messages call it `source`.

    Examples
    --------
    >>> parse_table("λ;MTSF\\n0,1;220,00").rows
    (('0.1', '220.00'),)
    """
    return _table(regions_of_text(text, source))


def check(
    model: Model | str | PathLike[str],
    table: Table | str | PathLike[str],
    formula: Formulas = None,
    *,
    measure: str | None = None,
    tolerance: Tolerance = None,
) -> Audit:
    """Check a printed table against a model.

    Parameters
    ----------
    model : Model or path
    table : Table or path
    formula : str or mapping of str to str, optional
        Printed formulas for `Audit.search` to examine.
    measure, tolerance : optional
        As for `Table.check`.

    Returns
    -------
    Audit
        The verdicts. Its ``search()`` looks for the causes.

    Raises
    ------
    InputError
        If either file cannot be read, or the table has nothing to check.
    """
    model = model if isinstance(model, Model) else load_model(Path(model))
    with advice_in_the_names_of(model):
        table = table if isinstance(table, Table) else read_table(table)
    return replace(table.check(model, measure=measure, tolerance=tolerance), formula=formula)


@contextmanager
def advice_in_the_names_of(model: Model) -> Iterator[None]:
    """Where the refusal of a table shows a full heading, write it with the model's parameters."""
    try:
        yield
    except InputError as error:
        if ANY_HEADING not in str(error) or not model.parameters:
            raise
        # A table's rows usually set the first parameters, and its headings the later ones.
        settings = ";".join(f"{name}=…" for name in list(model.parameters)[-2:])
        raise InputError(str(error).replace(ANY_HEADING, f"mtsf[{settings}]")) from None


def _table(regions: list[Region]) -> Table:
    first, *following = regions
    attributes = {each.name: getattr(first, each.name) for each in fields(Region)}
    return Table(**attributes, following=tuple(following))


def _audit(table: Table, model: Model, measure: str | None, tolerance: Fraction) -> Audit:
    joined = read_regions([table, *table.following], model, measure)
    model = joined.model
    cells = judged_cells(joined, model, tolerance)
    reading = joined.reading
    if tolerance:
        note = f"A cell within {plain_number(100 * tolerance)}% of the model's value matches."
        reading = replace(reading, notes=(*reading.notes, note))
    return Audit(
        table=table,
        model=model,
        cells=cells,
        settings=tuple(joined.settings.values()),
        rows=tuple(tuple(row.get(name, "") for name in joined.settings) for row in joined.texts),
        columns=tuple(joined.columns),
        row_values=tuple(joined.values),
        warnings=(
            *map(str, reading.unread),
            *joined.warnings,
            *uncompared_digits(cells),
            *model.warnings(),
        ),
        reading=reading,
        tolerance=tolerance,
    )
