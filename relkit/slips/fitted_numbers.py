"""Slips with a number to recover: the value that a parameter really had, or a mislabelled axis.

Each says which inputs of which cells the unknown number changes. `fitting` finds the number, and
the shortest decimal that does as well is reported, since authors choose short numbers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from relkit.model.parts import Parameter
from relkit.slips.flat_table import Array, FlatTable
from relkit.slips.slip import Slip, penalty_among

VALUE, SCALED, SHIFTED = "parameter-value", "axis-scaled", "axis-shifted"
#: The most significant digits that a fitted number is given.
MAX_DIGITS = 9
#: Besides its digits, a fitted number has a magnitude to be chosen.
MAGNITUDE_PENALTY = 0.7


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedNumber:
    """An unknown number that replaces, multiplies or is added to an input of some cells.

    Attributes
    ----------
    kind : {"parameter-value", "axis-scaled", "axis-shifted"}
    name : str
        The parameter or axis, as the user knows it.
    cells : mapping of int to array of bool
        For each input that it changes, by index in the table's names, the cells where it does so.
    typical : float
        A positive value of the input's usual size.
    rivals : int
        How many others of its kind the table has.
    stated : float
        The value that it replaces.
    one_of_several : bool
        Whether the parameter has other values in other cells.
    limits : tuple of float
        The least and greatest value that the model allows the parameter.
    """

    kind: str
    name: str
    cells: Mapping[int, Array]
    typical: float
    rivals: int
    stated: float = np.nan
    one_of_several: bool = False
    limits: tuple[float, float] = (-np.inf, np.inf)

    def reaches(self, at: int) -> bool:
        """Whether it changes an input of one cell."""
        return any(cells[at] for cells in self.cells.values())

    def applied(self, stated: Array, number: Array) -> Array:
        """The input that was used in place of the `stated` one; infinite if it is not allowed."""
        if self.kind == SCALED:
            return stated * number
        if self.kind == SHIFTED:
            return stated + number
        low, high = self.limits
        return np.where((number >= low) & (number <= high), number, np.inf)

    def guesses(self, table: FlatTable, at: int, factors: Array) -> Array:
        """The numbers that make the input of cell `at` these `factors` times its usual size."""
        if self.kind == SCALED:
            return factors
        stated = next((table.inputs[i, at] for i, cells in self.cells.items() if cells[at]), 0.0)
        used = factors * (stated or self.typical)
        return used - stated if self.kind == SHIFTED else used.clip(*self.limits)

    def slip(self, number: float) -> Slip:
        """This slip in words, with its number recovered."""
        name, size = self.name, written(abs(number))
        if self.kind == VALUE:
            before, after = f"{name} = {written(self.stated)}", f"{name} = {written(number)}"
            where = ", wherever that is the stated value" if self.one_of_several else ""
            words = f"The values were computed with {after}, not {before}{where}."
        elif self.kind == SCALED:
            before, after = name, f"{written(number)}*{name}"
            words = f"The axis is scaled: each row was computed at {after}, not at {name}."
        else:
            before, after = name, f"{name} - {size}" if number < 0 else f"{name} + {size}"
            words = f"The axis is shifted: each row was computed at {after}, not at {name}."
        return Slip(
            kind=self.kind,
            description=words,
            before=before,
            after=after,
            penalty=penalty_among(self.rivals) + penalty_of_number(number),
            choices=2,
            figures=figures(number),
            fitted=1,
            partly=self.one_of_several,
        )


def find_fitted_numbers(table: FlatTable, labels: Mapping[str, str]) -> list[FittedNumber]:
    """Every number that could be fitted. `labels` has words for names that the user never wrote."""
    return [*_parameter_values(table, labels), *_axes(table)]


def written(number: float) -> str:
    """A fitted number as text."""
    return f"{number:.{MAX_DIGITS}g}"


def penalty_of_number(number: float) -> float:
    """The digits that it takes to write a fitted number."""
    return figures(number) + MAGNITUDE_PENALTY


def figures(number: float) -> int:
    """How many significant digits a decimal has.

    Examples
    --------
    >>> figures(0.0350), figures(1200), figures(0)
    (2, 2, 0)
    """
    mantissa, _, _ = f"{abs(number):.{MAX_DIGITS + 2}e}".partition("e")
    return len(mantissa.replace(".", "").rstrip("0"))


def short_decimals(numbers: Array) -> Array:
    """For each number, a row of 0 and the decimals of 1, 2, ... digits on either side of it.

    Examples
    --------
    >>> short_decimals(np.array([271.8]))[0, :5].tolist()
    [0.0, 300.0, 200.0, 270.0, 280.0]
    """
    magnitudes = np.floor(np.log10(np.where(numbers == 0, 1, np.abs(numbers))))
    places = 10.0 ** (magnitudes[:, None] - np.arange(MAX_DIGITS))
    units = numbers[:, None] / places
    nearest = np.round(units)
    other_side = nearest + np.where(units < nearest, -1, 1)
    decimals = np.stack([nearest, other_side], axis=2) * places[:, :, None]
    return np.column_stack([np.zeros(len(numbers)), decimals.reshape(len(numbers), -1)])


def _parameter_values(table: FlatTable, labels: Mapping[str, str]) -> Iterator[FittedNumber]:
    """One fitted number for each value that each parameter takes."""
    for index, name in enumerate(table.names):
        parameter, free = None, table.stated[index].copy()
        for variant, model in table.models.items():
            if name in model.parameters:
                parameter = parameter or model.parameters[name]
                if not model.parameters[name].follows:
                    free |= table.variants == variant
        values = table.inputs[index]
        levels = np.unique(values[free])
        default = float(parameter.value) if parameter else 0
        for level in levels:
            yield FittedNumber(
                kind=VALUE,
                name=labels.get(name, name),
                cells={index: free & (values == level)},
                typical=max(*np.abs(levels), default) or 1.0,
                rivals=len(table.names) * len(levels),
                stated=float(level),
                one_of_several=len(levels) > 1,
                limits=limits_of(parameter),
            )


def limits_of(parameter: Parameter | None) -> tuple[float, float]:
    """The least and the greatest value that the model allows."""
    if parameter is None:  # the time, or a shape
        return 0.0, np.inf
    low = -np.inf if parameter.minimum is None else float(parameter.minimum)
    high = np.inf if parameter.maximum is None else float(parameter.maximum)
    return low, high


def _axes(table: FlatTable) -> Iterator[FittedNumber]:
    """A factor and a shift for each row variable that varies."""
    axes = [axis for axis in dict.fromkeys(table.axes.ravel().tolist()) if axis]
    for axis in axes:
        cells = {index: row == axis for index, row in enumerate(table.axes) if axis in row}
        values = np.unique(table.inputs[table.axes == axis])
        if len(values) > 1:
            for kind in (SCALED, SHIFTED):
                yield FittedNumber(
                    kind=kind,
                    name=axis,
                    cells=cells,
                    typical=np.abs(values).max(),
                    rivals=len(axes),
                )
