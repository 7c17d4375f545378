"""Solve the model for each printed result of a table, and give the result its verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from relkit import progress
from relkit.audit.verdict import Cell, judge, to_float
from relkit.errors import InputError, located, quote
from relkit.solve.model import Model
from relkit.tables.columns import TIME, Column, with_scale
from relkit.tables.meaning.reading import Joined
from relkit.tables.numbers import Number, Printed, read_setting

# General times are solved to 1e-8 of the value, and their A(t) and R(t) to 1e-6.
GENERAL_DIGITS, GENERAL_UNIT_IN_TIME = 7, Fraction(1, 10**5)
# Past this size fractions are slow, and are used only where a float leaves the verdict in doubt.
MAX_EXACT_STATES = 40
FLOAT_ERROR = 1e-11


def read_tolerance(tolerance: str | float | Fraction | None) -> Fraction:
    """A tolerance as a share of the true value, from text such as ``"1%"`` or from that share."""
    if tolerance is None:
        return Fraction(0)
    text = str(tolerance).strip()
    share = read_setting(text.replace(",", "."))
    if isinstance(tolerance, str) and share and not text.endswith("%"):
        raise InputError(
            f"the tolerance {quote(text)} could be a share, a percentage or an amount; "
            "write it in per cent of the model's value, as in 1%"
        )
    if share is None or not 0 <= share < 1:
        raise InputError(f"the tolerance {quote(text)} is not from 0% to under 100%, as 1% is")
    return share


def judged_cells(table: Joined, model: Model, tolerance: Fraction) -> tuple[Cell, ...]:
    """Each result with the model's value and its verdict, in reading order."""
    models: dict[int, Model] = {}
    cells = []
    for row, index in progress.track(sorted(table.results), "Checking the cells"):
        result, column = table.results[row, index], table.columns[index]
        with located(result.place):
            if index not in models:
                models[index] = column.model(model)
            number = replace(result.number, tolerance=tolerance)
            cells.append(_cell((row, index), column, table.values[row], number, models[index]))
    for index, column in enumerate(table.columns, 1):
        if column.other_scale and (own := [cell for cell in cells if cell.column == index]):
            with located(table.results[own[0].row - 1, index - 1].place):
                _refuse_scale_in_doubt(column, column.other_scale, own)
    return tuple(cells)


def uncompared_digits(cells: Sequence[Cell]) -> list[str]:
    """A warning, if some cells print more digits than the solution can vouch for."""
    long = [cell for cell in cells if cell.number.unit != cell.number.place]
    if not long:
        return []
    subject = "1 cell has" if len(long) == 1 else f"{len(long)} cells have"
    return [
        f"{subject} more digits than can be judged: "
        f"{long[0].id} was compared to within {float(long[0].number.unit):g}"
    ]


def _cell(
    place: tuple[int, int],
    column: Column,
    row_values: Mapping[str, Fraction],
    number: Printed,
    model: Model,
) -> Cell:
    parameters = column.settings(row_values, model)
    t = parameters.pop(TIME, None)
    model = model.with_parameters(**parameters)
    if model.exponential:
        true = _true_value(model, column, t, number)
    else:
        found = model._estimate(column.measure, None if t is None else float(t))
        if found.unknown or math.isnan(found.value):
            model.exact(column.measure, t=t)  # which says why there is no value
        number = _as_far_as_known(number, column.scale, t, found.error)
        true = float(found.rounded() if found.below_accuracy else found.value) / column.scale
    return Cell(
        row=place[0] + 1,
        column=place[1] + 1,
        measure=column.measure,
        parameters=parameters,
        t=t,
        scale=column.scale,
        number=number,
        recomputed=to_float(true),
        verdict=judge(number, true),
        choices=column.choices,
    )


def _true_value(model: Model, column: Column, t: Fraction | None, number: Printed) -> Number:
    if len(model.states) > MAX_EXACT_STATES:
        points = {} if t is None else {TIME: [float(t)]}
        value = model.evaluate(column.measure, points)[column.measure].item() / column.scale
        sides = {judge(number, value * (1 + error)) for error in (-FLOAT_ERROR, FLOAT_ERROR)}
        if len(sides) == 1 and not math.isnan(value):
            return float(value)
    return model.exact(column.measure, t=t) / column.scale


def _as_far_as_known(number: Printed, scale: Fraction, t: Fraction | None, error: float) -> Printed:
    """`number`, to be compared only in the digits that a general-time solution can vouch for."""
    number = replace(number, compared=GENERAL_DIGITS)
    finest = max(2 * error, 0 if t is None else GENERAL_UNIT_IN_TIME)
    while number.unit * scale < finest:
        number = replace(number, compared=number.compared - 1)
    return number


def _refuse_scale_in_doubt(column: Column, other: Fraction, cells: Sequence[Cell]) -> None:
    """Accuse no column whose only fault may be how its scale was taken."""
    turned = float(column.scale / other)
    all_differ = all(cell.verdict == "differs" for cell in cells)
    if all_differ and any(cell.accepts(cell.recomputed * turned) for cell in cells):
        readings = (with_scale(column.measure, x) for x in (column.scale, other))
        raise InputError(
            f"the numbers could be {' or '.join(readings)}; write the one that is meant "
            "as the heading"
        )
