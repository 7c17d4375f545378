"""The verdict on one printed number.

``match``
    The recomputed value rounds or truncates to the printed digits.
``close``
    Not a match, but within five units of the last printed place and within 0.1% of the value.
``differs``
    Anything else.

With a tolerance, a number within that share of the value matches too. A printed bound, such as
``>0.1``, matches if the value obeys it, and differs if not.
"""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from relkit.tables.numbers import Number, Printed

Verdict = Literal["match", "close", "differs"]
VERDICTS: tuple[Verdict, ...] = ("match", "close", "differs")
CLOSE_UNITS = 5
CLOSE_SHARE = Fraction(1, 1000)

_OBEYS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}


def judge(printed: Printed, number: Number) -> Verdict:
    """The verdict on `printed` if the true value is `number`, in exact arithmetic."""
    if printed.bound:
        return "match" if _obeys_bound(printed, number) else "differs"
    if not (_finite(printed.value) and _finite(number)):
        return "match" if printed.value == number else "differs"
    true = Fraction(number if isinstance(number, Fraction) else float(number))
    shown = Fraction(printed.value)
    gap = abs(true - shown)
    towards_zero = true < 0 if printed.negative else true >= 0
    truncates = towards_zero and abs(true) >= abs(shown) and gap < printed.unit
    if 2 * gap <= printed.unit or truncates or gap <= printed.tolerance * abs(true):
        return "match"
    if gap <= CLOSE_UNITS * printed.unit and gap <= CLOSE_SHARE * abs(true):
        return "close"
    return "differs"


def _obeys_bound(printed: Printed, number: Number) -> bool:
    ends = (number * (1 - printed.tolerance), number * (1 + printed.tolerance))
    return any(_OBEYS[printed.bound](end, printed.value) for end in ends)


def _finite(number: Number) -> bool:
    return isinstance(number, Fraction) or math.isfinite(number)


def to_float(number: Number) -> float:
    """`number` as a float, infinite if it is too large for one."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def json_number(number: Number) -> float | str:
    """`number` for JSON, which has no infinity: that is the string ``"inf"``."""
    value = to_float(number)
    return value if math.isfinite(value) else str(value)


@dataclass(frozen=True)
class Cell:
    """One printed result, beside the value that the model gives.

    Attributes
    ----------
    row, column : int
        Position among the data rows and among the checked columns, counted from 1.
    measure : str
        What the column's header says that the number is.
    parameters : mapping of str to Fraction
        The parameters set by the row and by the header's brackets.
    t : Fraction or None
        The time, for A(t) and R(t).
    scale : Fraction
        The measure is printed divided by this.
    recomputed : float
        The model's value in the printed units.
    verdict : {"match", "close", "differs"}
    choices : mapping of str to str
        The variant and the distributions that its column sets.
    """

    row: int
    column: int
    measure: str
    parameters: Mapping[str, Fraction] = field(hash=False)
    t: Fraction | None
    scale: Fraction
    number: Printed = field(repr=False)
    recomputed: float
    verdict: Verdict
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def variant(self) -> str:
        """The variant that its column sets, or ``""``."""
        return self.choices.get("variant", "")

    @property
    def id(self) -> str:
        """The cell's name, such as ``r3c2``."""
        return f"r{self.row}c{self.column}"

    @property
    def printed(self) -> str:
        """The number as printed."""
        return self.number.text

    @property
    def value(self) -> Number:
        """The printed number, exactly: a Fraction, or ``math.inf``."""
        return self.number.value

    @property
    def digits(self) -> int:
        """How many significant digits are printed."""
        return self.number.digits

    def judge(self, number: Number) -> Verdict:
        """The verdict on this cell if `number`, in the printed units, were the true value."""
        return judge(self.number, number)

    def accepts(self, number: Number) -> bool:
        """Whether `number` rounds or truncates to the printed digits."""
        return self.judge(number) == "match"

    def like(self, number: Number) -> str:
        """`number` rounded and written as this cell is printed."""
        return self.number.like(number)

    def to_json(self) -> dict[str, Any]:
        """The cell as plain data."""
        data = {
            "id": self.id,
            "row": self.row,
            "column": self.column,
            "measure": self.measure,
            "parameters": {name: float(value) for name, value in self.parameters.items()},
            "t": None if self.t is None else float(self.t),
            "scale": float(self.scale),
            "printed": self.printed,
            "recomputed": json_number(self.recomputed),
            "verdict": self.verdict,
        }
        return data | dict(self.choices)
