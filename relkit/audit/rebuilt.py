"""A printed table's rows and columns, computed from any model."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from relkit.audit.cells import Audit
from relkit.errors import InputError
from relkit.model.expression import plain_number
from relkit.solve.model import Model
from relkit.tables.columns import TIME, Column

#: Where times are not exponential, each point is slow, and a curve has only the table's own.
CURVE_POINTS = 61
YOUR_VALUES = "your values"


@dataclass(frozen=True)
class RebuiltTable:
    """The rows and columns of a printed table, to be computed from `model`.

    Where the reader has `changed` a parameter that the table itself sets, the table keeps its
    own values, and gains a row or a column with the reader's.
    """

    audit: Audit
    model: Model
    changed: Collection[str] = ()
    #: Why some columns could not be computed.
    refusals: list[InputError] = field(default_factory=list, compare=False)

    def __post_init__(self) -> None:
        needed = self.audit.row_values[0].keys() & self.audit.model.parameters.keys()
        if lacking := sorted(needed - self.model.parameters.keys()):
            raise InputError(f"the model has no parameter {lacking[0]}")

    @property
    def added_rows(self) -> list[Mapping[str, Fraction]]:
        """The row with the reader's values, if the table needs one."""
        printed = self.audit.row_values
        if not any(name in self.changed for name in printed[0]):
            return []
        row = {name: self.model.values.get(name, value) for name, value in printed[0].items()}
        return [] if row in printed else [row]

    @property
    def row_labels(self) -> list[Sequence[str]]:
        """The texts of the setting columns, row by row."""
        added = ([plain_number(value) for value in row.values()] for row in self.added_rows)
        return [*self.audit.rows, *added]

    def added_columns(self, columns: Sequence[Column]) -> list[Column]:
        """A column with the reader's values, for each measure that `columns` hold to others."""
        overridden = [each for each in columns if any(name in self.changed for name in each.fixed)]
        already_free = {each.measure for each in columns if not each.fixed}
        added = {
            each.measure: replace(each, header=each.measure, fixed={}, scale=Fraction(1))
            for each in overridden
            if not each.linked and each.measure not in already_free
        }
        return list(added.values())

    def numbers(self, columns: Sequence[Column]) -> list[list[float]]:
        """The table's body, in the printed units."""
        rows = pd.DataFrame([*self.audit.row_values, *self.added_rows], dtype=float)
        by_column = self._each(columns, rows)
        return (np.column_stack(by_column) / [float(each.scale) for each in columns]).tolist()

    def curves(self, places: Mapping[str, int]) -> dict[str, pd.Series]:
        """Smooth curves of the columns at `places`, counted from 1, against the first setting."""
        columns = {label: self.audit.columns[place - 1] for label, place in places.items()}
        for added in self.added_columns(list(columns.values())):
            columns[YOUR_VALUES] = added
        rows = pd.DataFrame(list(self.audit.row_values), dtype=float)
        count = CURVE_POINTS if self.model.exponential else len(rows)
        steps = np.linspace(0, len(rows) - 1, count)
        between = pd.DataFrame({name: np.interp(steps, rows.index, rows[name]) for name in rows})
        curves = zip(columns, self._each(list(columns.values()), between), strict=True)
        return {label: pd.Series(values, index=between.iloc[:, 0]) for label, values in curves}

    def printed_points(self, places: Mapping[str, int]) -> dict[str, pd.Series]:
        """The printed values of the same columns, in the model's units."""
        first_setting = [float(next(iter(row.values()))) for row in self.audit.row_values]
        points = {}
        for label, place in places.items():
            cells = [cell for cell in self.audit.cells if cell.column == place]
            points[label] = pd.Series(
                {first_setting[cell.row - 1]: float(cell.value * cell.scale) for cell in cells}
            )
        return points

    def _each(self, columns: Sequence[Column], rows: pd.DataFrame) -> list[np.ndarray]:
        """The columns' values. One that the model cannot give is nan, unless it can give none."""
        found = []
        for column in columns:
            try:
                found.append(self._measure(column, rows))
            except InputError as error:
                self.refusals.append(error)
                found.append(np.full(len(rows), np.nan))
        if self.refusals and np.isnan(found).all():
            raise self.refusals[0]
        return found

    def _measure(self, column: Column, rows: pd.DataFrame) -> np.ndarray:
        points = {name: rows[name].to_numpy() for name in self.model.parameters if name in rows}
        points |= {name: rows[variable].to_numpy() for name, variable in column.linked.items()}
        if TIME in rows and column.timed:
            points[TIME] = rows[TIME].to_numpy()
        points |= {name: np.full(len(rows), float(value)) for name, value in column.fixed.items()}
        return np.asarray(
            column.model(self.model).evaluate([column.measure], points)[column.measure]
        )
