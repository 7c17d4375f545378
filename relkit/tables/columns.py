"""A column of printed results, and what its numbers are in the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from relkit.model.expression import plain_number
from relkit.model.spec import Spec
from relkit.tables.names import TIME, VARIANT

__all__ = ["TIME", "Column", "with_scale"]

AnyModel = TypeVar("AnyModel", bound=Spec)


@dataclass(frozen=True)
class Column:
    """A column of printed results.

    Attributes
    ----------
    header : str
        As printed.
    measure : str
    fixed : mapping of str to Fraction
        The values that its heading or the table's title sets.
    linked : mapping of str to str
        The parameters that take their value from another column, with that column's name.
    scale : Fraction
        The measure is printed divided by this.
    position : int
        Its index among all the table's columns.
    timed : bool
        Whether it is the value at a row's time, if the row has one.
    choices : mapping of str to str
        The variant and the distributions that it sets.
    other_scale : Fraction, optional
        What the scale could also be: the other way round, or 1 if only the title gives it.
    formula : str
        How a heading writes the measure, if the model's file does not define it.
    """

    header: str
    measure: str
    fixed: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    linked: Mapping[str, str] = field(default_factory=dict, hash=False)
    scale: Fraction = Fraction(1)
    position: int = 0
    timed: bool = True
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    other_scale: Fraction | None = None
    formula: str = ""

    @property
    def read_as(self) -> str:
        """The heading that says all this in full, such as ``mtsf[mu=1.2]/1000``."""
        values = {name: plain_number(value) for name, value in self.fixed.items()}
        settings = {**self.choices, **self.linked, **values}
        inside = ";".join(f"{name}={text}" for name, text in settings.items())
        measure = self.formula or self.measure
        return with_scale(f"{measure}[{inside}]" if inside else measure, self.scale)

    def model(self, base: AnyModel) -> AnyModel:
        """The model that this column is checked against: `base` with the column's choices."""
        laws = dict(self.choices)
        if VARIANT in laws:
            base = base.variant(laws.pop(VARIANT))
        return base.with_parameters(**laws) if laws else base

    def settings(self, row: Mapping[str, Fraction], model: Spec) -> dict[str, Fraction]:
        """The parameters, and the time, that this column's cell has in a row with these values."""
        values = {name: row[name] for name in row if name == TIME or name in model.setting_names}
        values |= {name: row[axis] for name, axis in self.linked.items() if axis in row}
        values |= self.fixed
        return {name: value for name, value in values.items() if name != TIME or self.timed}

    def axis(self, name: str, row: Mapping[str, Fraction]) -> str:
        """The row variable that sets `name` in this column, or "" if none does."""
        axis = self.linked.get(name, name)
        untimed = name == TIME and not self.timed
        return axis if axis in row and name not in self.fixed and not untimed else ""


def with_scale(name: str, scale: Fraction) -> str:
    """The heading for a quantity that is printed divided by `scale`."""
    if scale == 1:
        return name
    return f"{name}/{plain_number(scale)}" if scale > 1 else f"{name}*{plain_number(1 / scale)}"
