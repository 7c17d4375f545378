"""A checked table as flat arrays, with one entry for each row and checked column.

The search compares thousands of recomputed tables with the print. This module gives the rule of
`relkit.audit.verdict` in floats, for whole arrays. A cell is known by its index in reading order,
which is called ``at`` throughout the package, and a set of cells by a mask.

A printed bound has no digits to regenerate. It is in none of the masks of verdicts, and counts only
in that a slip may not break it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relkit.audit.cells import Audit
from relkit.audit.verdict import CLOSE_UNITS, Cell
from relkit.model.measures import TIME
from relkit.solve.model import Model
from relkit.tables.columns import Column

Array = np.ndarray
#: The value of each parameter, and of the time, in each of many trials.
Inputs = Mapping[str, Array]
Cells = Array | int | slice

#: How far a value may lie beyond its print, in units of the last place.
ROUNDED, TRUNCATED, ROUNDED_OR_TRUNCATED = (-0.5, 0.5), (0.0, 1.0), (-0.5, 1.0)
#: The width of the last of those windows.
WINDOW = ROUNDED_OR_TRUNCATED[1] - ROUNDED_OR_TRUNCATED[0]
#: Floats may miss the edge of a window by about this share of the value.
FLOAT_SLACK = 1e-14
#: Two recomputed values that differ by less than this share are the same.
SAME_VALUE = 1e-9
#: A row or column shows a pattern if this many of its cells, and this share, are wrong.
PATTERN_CELLS, PATTERN_SHARE = 3, 1 / 3
LONGEST_HEADING = 40
_ALL = slice(None)


class Question(NamedTuple):
    """What a cell asks for: a measure, at a time or in the long run, of the model or a variant."""

    measure: str
    timed: bool = False
    variant: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class FlatTable:
    """What each cell prints, and what its row and heading say that it is.

    Attributes
    ----------
    audit : Audit
    models : mapping of str to Model
        Each variant that the table uses, under the name that `variant_of` gives it.
    cells : tuple of Cell or None
        In reading order, with None for an empty one.
    names : tuple of str
        The parameters, and the time.
    inputs : array of float, names by cells
        The value of each name at each cell. A cell with no time has NaN for it.
    stated : array of bool, names by cells
        Where the table sets that value, so that it is not the model's.
    axes : array of str, names by cells
        The row variable that the value comes from, or "".
    measures, variants : array of str
    scales : array of float
        Each cell prints its measure divided by this.
    order : array of int
        The cell whose meaning each cell has: its own, unless columns are swapped.
    """

    audit: Audit
    models: Mapping[str, Model]
    cells: tuple[Cell | None, ...]
    names: tuple[str, ...]
    inputs: Array
    stated: Array
    axes: Array
    measures: Array
    variants: Array
    scales: Array
    order: Array

    @classmethod
    def of(cls, audit: Audit, models: Mapping[str, Model]) -> FlatTable:
        """Lay out `audit`. `models` are its models, perhaps with more parameters."""
        places = [(row, column) for row in audit.row_values for column in audit.columns]
        variants = [variant_of(column) for _, column in places]
        given = [column.settings(row, models[variant_of(column)]) for row, column in places]
        values = [models[v].environment(each) for v, each in zip(variants, given, strict=True)]
        parameters = [name for model in models.values() for name in model.parameters]
        settings = [name for each in given for name in each]
        names = tuple(dict.fromkeys([*parameters, TIME, *settings]))
        by_place = {(cell.row, cell.column): cell for cell in audit.cells}
        shape = len(audit.rows), len(audit.columns)
        return cls(
            audit=audit,
            models=models,
            cells=tuple(by_place.get((row + 1, column + 1)) for row, column in np.ndindex(shape)),
            names=names,
            inputs=np.array([[float(each.get(name, np.nan)) for each in values] for name in names]),
            stated=np.array([[name in each for each in given] for name in names]),
            axes=np.array([[column.axis(name, row) for row, column in places] for name in names]),
            measures=np.array([column.measure for _, column in places]),
            variants=np.array(variants),
            scales=np.array([float(column.scale) for _, column in places]),
            order=np.arange(len(places)),
        )

    def swapped(self, first: int, second: int, with_scales: bool) -> FlatTable:
        """The table with the meanings of two columns exchanged, and the print left in place."""
        order = self.every_cell.copy()
        order[self.column == first] += second - first
        order[self.column == second] += first - second
        return replace(
            self,
            inputs=self.inputs[:, order],
            stated=self.stated[:, order],
            axes=self.axes[:, order],
            measures=self.measures[order],
            variants=self.variants[order],
            scales=self.scales[order] if with_scales else self.scales,
            order=order,
        )

    @property
    def unread(self) -> tuple[str, ...]:
        """The words of the table of which no use was made."""
        return tuple(getattr(self.audit, "unread", ()))

    @property
    def width(self) -> int:
        """The number of checked columns."""
        return len(self.audit.columns)

    @cached_property
    def every_cell(self) -> Array:
        """The index of each cell."""
        return np.arange(len(self.cells))

    @cached_property
    def column(self) -> Array:
        """The column of each cell, counted from 0."""
        return self.every_cell % self.width

    @cached_property
    def row(self) -> Array:
        """The row of each cell, counted from 0."""
        return self.every_cell // self.width

    @cached_property
    def timed(self) -> Array:
        """The cells that are values at a time, and not in the long run."""
        return ~np.isnan(self.inputs[self.names.index(TIME)])

    def question(self, at: int) -> Question:
        """What one cell asks for."""
        return Question(str(self.measures[at]), bool(self.timed[at]), str(self.variants[at]))

    @cached_property
    def questions(self) -> dict[Question, Array]:
        """Each question in the table, with a mask of the cells that ask it."""
        filled = np.array([cell is not None for cell in self.cells])
        facts = self.measures[filled], self.timed[filled], self.variants[filled]
        asked = dict.fromkeys(zip(*(each.tolist() for each in facts), strict=True))
        return {
            Question(measure, timed, variant): filled
            & (self.measures == measure)
            & (self.timed == timed)
            & (self.variants == variant)
            for measure, timed, variant in asked
        }

    @cached_property
    def bounds(self) -> dict[int, Cell]:
        """The cells that print a bound, by index."""
        return {at: cell for at, cell in enumerate(self.cells) if cell and cell.number.bound}

    @cached_property
    def printed(self) -> Array:
        """The printed numbers, with NaN for an empty cell or a bound."""
        numbers = np.array([float(cell.value) if cell else np.nan for cell in self.cells])
        numbers[list(self.bounds)] = np.nan
        return numbers

    @property
    def tolerance(self) -> float:
        """The share of a value by which its print may be off and still match."""
        return float(self.audit.tolerance)

    @cached_property
    def last_place(self) -> Array:
        """The value of a 1 in the last place that is compared."""
        return np.array([float(cell.number.unit) if cell else np.nan for cell in self.cells])

    @cached_property
    def unit(self) -> Array:
        """How finely a print fixes a value: its last place, or the whole span of the tolerance."""
        return np.fmax(self.last_place, 2 * self.tolerance * np.abs(self.printed))

    @cached_property
    def recomputed(self) -> Array:
        """The model's values, in the printed units."""
        return np.array([cell.recomputed if cell else np.nan for cell in self.cells])

    @property
    def reordered(self) -> Array:
        """The model's values for what the cells mean after a swap, in the printed units."""
        own_scales = np.array([float(column.scale) for column in self.audit.columns])[self.column]
        return (self.recomputed * own_scales)[self.order] / self.scales

    @cached_property
    def present(self) -> Array:
        """The cells that print a number."""
        return ~np.isnan(self.printed)

    @cached_property
    def matches(self) -> Array:
        """The cells whose verdict is ``match``."""
        return self._with_verdict("match")

    @cached_property
    def close(self) -> Array:
        """The cells whose verdict is ``close``."""
        return self._with_verdict("close")

    @cached_property
    def differs(self) -> Array:
        """The cells whose verdict is ``differs``."""
        return self._with_verdict("differs")

    @cached_property
    def wrong(self) -> Array:
        """The cells that do not match."""
        return self.differs | self.close

    def _with_verdict(self, verdict: str) -> Array:
        return self.present & [cell is not None and cell.verdict == verdict for cell in self.cells]

    def excess(self, values: Array, at: Cells = _ALL) -> Array:
        """How far values lie beyond the print, away from zero, in its `unit`."""
        return self._beyond(values, at) / self.unit[at]

    def accepts(self, values: Array, at: Cells = _ALL) -> Array:
        """Whether values round or truncate to the print, or have it within the tolerance."""
        low, high = ROUNDED_OR_TRUNCATED
        beyond, place = self._beyond(values, at), self.last_place[at]
        slack = FLOAT_SLACK * np.nan_to_num(np.abs(self.printed[at]) / place, posinf=0)
        gives_digits = (beyond / place >= low - slack) & (beyond / place < high - slack)
        return gives_digits | (np.abs(beyond) < self.tolerance * np.abs(values))

    def near(self, values: Array) -> Array:
        """Whether values lie within a few units of the last printed place."""
        return np.abs(self._beyond(values) / self.last_place) <= CLOSE_UNITS

    def breaks(self, values: Array) -> Array:
        """The cells that agree with the model, and would not with these values."""
        broken = (self.matches | (self.close & ~self.near(values))) & ~self.accepts(values)
        for at, cell in self.bounds.items():
            broken[at] = cell.verdict == "match" and not cell.accepts(float(values[at]))
        return broken

    def _beyond(self, values: Array, at: Cells = _ALL) -> Array:
        printed = self.printed[at]
        gap = np.where(values == printed, 0, values - printed)  # infinity less infinity is NaN
        return gap * np.copysign(1, printed)

    def columns_mostly(self, mask: Array) -> list[int]:
        """The columns in which `mask` has more than half of the printed cells."""
        return [
            column
            for column in range(self.width)
            if mask[self.column == column].sum() > self.present[self.column == column].sum() / 2
        ]

    @property
    def has_pattern(self) -> bool:
        """Whether some row or column is wrong too often for scattered typos."""
        wrong, present = self.wrong.reshape(-1, self.width), self.present.reshape(-1, self.width)
        return any(
            (wrong.sum(axis) >= np.fmax(PATTERN_CELLS, PATTERN_SHARE * present.sum(axis))).any()
            for axis in (0, 1)
        )

    def heading(self, column: int) -> str:
        """A column's number and heading, for a sentence."""
        header = self.audit.columns[column].header
        if len(header) > LONGEST_HEADING:
            header = header[: LONGEST_HEADING - 1] + "…"
        return f"{column + 1} ({header})"


def variant_of(column: Column) -> str:
    """A name for the model behind a column, such as ``variant=warm``; "" for the model itself."""
    return ", ".join(f"{name}={choice}" for name, choice in sorted(column.choices.items()))


def same_values(first: Array, second: Array, within: float = SAME_VALUE) -> Array:
    """Where two recomputed values differ by no more than the rounding of floats."""
    return np.isclose(first, second, rtol=within, atol=0)
