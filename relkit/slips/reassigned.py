"""Other values for the parameters, with no number to fit.

An *exchange* gives two parameters each other's values. A *plain setting* gives one parameter the
value 0, the value 1 or that of another. Words such as "without repair", "perfect coverage" and
"hot standby" stand for plain settings, so these are tried while any word of the table is unread.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from relkit.model.measures import TIME
from relkit.slips.fitted_numbers import VALUE, limits_of, written
from relkit.slips.flat_table import Array, FlatTable
from relkit.slips.slip import KIND_PENALTY, Slip, penalty_among

PLAIN_VALUES = (0, 1)


class Reassignment(NamedTuple):
    """A slip, and the table with the values that it gives the parameters."""

    slip: Slip
    table: FlatTable


Ways = Callable[[FlatTable, Mapping[str, str]], Iterator[Reassignment]]


def exchanges(table: FlatTable, labels: Mapping[str, str]) -> Iterator[Reassignment]:
    """Each exchange of two parameters. `labels` has words for names that the user never wrote."""
    values = _parameters(table)
    penalty = penalty_among(len(values) * (len(values) - 1) // 2)
    for first, second in combinations(values, 2):
        if changed := _with(table, {first: values[second], second: values[first]}):
            one, other = labels.get(first, first), labels.get(second, second)
            slip = Slip(
                kind="parameters-exchanged",
                description=f"The values of {one} and {other} were exchanged.",
                before=f"{_stated(one, values[first])}, {_stated(other, values[second])}",
                after=f"{one} = {_text(other, values[second])}, "
                f"{other} = {_text(one, values[first])}",
                penalty=penalty,
            )
            yield Reassignment(slip, changed)


def plain_settings(table: FlatTable, labels: Mapping[str, str]) -> Iterator[Reassignment]:
    """Each plain setting of a parameter that the user named, the constants first."""
    values = {name: each for name, each in _parameters(table).items() if name not in labels}
    constants = [
        (name, str(value), np.full(len(table.cells), float(value)))
        for name in values
        for value in PLAIN_VALUES
    ]
    equalities = [(name, other, values[other]) for name, other in permutations(values, 2)]
    for settings in (constants, equalities):
        for name, text, new in settings:
            if changed := _with(table, {name: new}):
                slip = Slip(
                    kind=VALUE,
                    description=f"The values were computed with {name} = {text}.",
                    before=_stated(name, values[name]),
                    after=f"{name} = {text}",
                    penalty=penalty_among(len(settings)) - KIND_PENALTY,
                    plain_setting=True,
                )
                yield Reassignment(slip, changed)


def _parameters(table: FlatTable) -> dict[str, Array]:
    """Each parameter's value at every cell."""
    return {name: row for name, row in zip(table.names, table.inputs, strict=True) if name != TIME}


def _with(table: FlatTable, new: Mapping[str, Array]) -> FlatTable | None:
    """The table with these values, unless they change nothing or the model forbids them."""
    inputs, stated = table.inputs.copy(), table.stated.copy()
    for name, values in new.items():
        for model in table.models.values():
            low, high = limits_of(model.parameters.get(name))
            if name in model.parameters and ((values < low) | (values > high)).any():
                return None
        inputs[table.names.index(name)], stated[table.names.index(name)] = values, True
    if np.array_equal(inputs, table.inputs, equal_nan=True):
        return None
    return replace(table, inputs=inputs, stated=stated)


def _text(name: str, values: Array) -> str:
    """A parameter's value if it has only one, and otherwise its name."""
    return written(values[0]) if np.ptp(values) == 0 else name


def _stated(name: str, values: Array) -> str:
    return f"{name} = {written(values[0])}" if np.ptp(values) == 0 else f"{name} as in the table"
