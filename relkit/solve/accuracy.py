"""Values with their errors, and the rule that only known digits are shown.

A solver gives each quantity with an estimate of its error. A measure's formula is worked through on
such pairs, so a difference that cancels, or a ratio of two tiny values, ends with the large error
that it has. The value is then rounded to the last decimal place that its error leaves alone. If
fewer than three digits are left, it is *below the solver's accuracy*. If its error is negligible
all the same, as for a reliability that has died away, it is given with those few digits, or as 0.
Else it is *unknown*, and is given as nan.
"""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from relkit.errors import BelowAccuracy
from relkit.solve.dual import Dual

#: A value whose error is above this share of it is below the solver's accuracy.
TOO_UNCERTAIN = 1e-3
#: An error this small is within all that the manual promises, however small the value is.
NEGLIGIBLE = 1e-6
#: A value whose error is at most this share of it has the ten digits that the commands print.
ALL_DIGITS = 1e-10
#: The relative errors of a quantity: in floats, in the long run and at a time; in long decimals;
#: and in the long run with general times. They are the errors that we meet, and not the wider
#: bounds that the manual promises.
IN_FLOATS, IN_FLOATS_AT_A_TIME, IN_DECIMALS, WITH_GENERAL_TIMES = 1e-14, 1e-13, 1e-48, 1e-11
_FLOAT_ROUNDING = 2.0**-53
#: A float near underflow may be wrong by this much, whatever its size.
_UNDERFLOW = 1e-310


@dataclass(slots=True)
class Estimate:
    """A float, an array or a long decimal, and how far it may be from the truth.

    The error is infinite after a division by something that may be zero.

    Examples
    --------
    >>> float((1 - Estimate(0.999876543, 1e-8)).known_digits())
    0.0001235
    >>> float((1 / Estimate(6e-12, 4e-11)).known_digits())
    nan
    """

    value: Any
    error: Any = 0.0

    # An array then leaves its arithmetic with an estimate to the methods below.
    __array_ufunc__ = None

    @classmethod
    def of(cls, number: Any, relative_error: float = 0.0) -> Estimate:
        """A number as an estimate, if it is not one already."""
        if isinstance(number, cls):
            return number
        if not relative_error:
            return cls(number)
        size = _size(number)
        return cls(number, relative_error * size + np.minimum(size, _UNDERFLOW))

    def error_above(self, share: float) -> Any:
        """Whether the error is more than this share of the value."""
        return self.error > share * _size(self.value)

    @property
    def below_accuracy(self) -> Any:
        """Whether too few digits are known for the value to be shown."""
        return self.error_above(TOO_UNCERTAIN)

    @property
    def unknown(self) -> Any:
        """Whether the value is below the solver's accuracy, and its error is not negligible."""
        return self.below_accuracy & (self.error > NEGLIGIBLE)

    def rounded(self) -> np.ndarray:
        """The value, rounded so that it is right to within a unit of its last decimal place."""
        values = np.array(self.value, dtype=float)
        errors = np.broadcast_to(self.error, values.shape)
        lost = self.error_above(ALL_DIGITS) & np.isfinite(values) & np.isfinite(errors)
        places = np.floor(-np.log10(2 * errors[lost])).astype(int).tolist()
        values[lost] = list(map(round, values[lost].tolist(), places))
        return values + 0.0  # never -0.0

    def known_digits(self) -> np.ndarray:
        """The `rounded` value, or nan where it is `unknown`."""
        if isinstance(self.value, np.ndarray) and not np.any(self.error):
            return self.value
        return np.where(self.unknown, np.nan, self.rounded())

    def written(self, digits: int) -> str:
        """One value as text, with at most so many digits, and with none that is not known."""
        if self.unknown:
            return "unknown"
        value = float(self.rounded())
        if self.below_accuracy and not value:
            return f"<{self.upper_bound:g}"
        if self.error >= 1 / 2 and self.error_above(ALL_DIGITS):  # its closing zeros are no digits
            return np.format_float_scientific(value, trim="-")
        return f"{value:.{digits}g}"

    def each(self) -> list[Estimate]:
        """The estimates that an array holds."""
        return list(
            map(Estimate, *(x.tolist() for x in np.broadcast_arrays(self.value, self.error)))
        )

    def refusal(self, name: str) -> BelowAccuracy:
        """The error for one value that is below the solver's accuracy."""
        if np.isinf(self.error):
            reason = "it divides by a value that cannot be told from zero"
        else:
            reason = f"all that is known is that its size is under {self.upper_bound:g}"
        return BelowAccuracy(f"{name} is below the solver's accuracy: {reason}")

    @property
    def upper_bound(self) -> float:
        """A power of ten that one value's size does not exceed."""
        return float(f"1e{np.ceil(np.log10(abs(self.value) + 2 * self.error)):.0f}")

    def __neg__(self) -> Estimate:
        return Estimate(-self.value, self.error)

    def __add__(self, other: Any) -> Estimate:
        if isinstance(other, Dual):
            return NotImplemented
        other = Estimate.of(other)
        value = self.value + other.value
        if isinstance(value, Decimal):
            return Estimate(value, self.error + other.error)
        return Estimate(value, self.error + other.error + _FLOAT_ROUNDING * _size(value))

    def __sub__(self, other: Any) -> Estimate:
        return self + -other

    def __rsub__(self, other: Any) -> Estimate:
        return -self + other

    def __mul__(self, other: Any) -> Estimate:
        if isinstance(other, Dual):
            return NotImplemented
        other = Estimate.of(other)
        value = self.value * other.value
        with np.errstate(all="ignore"):
            error = _product(self.error, _size(other.value) + other.error)
            return Estimate(value, error + _product(other.error, _size(self.value)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Estimate:
        if isinstance(other, Dual):
            return NotImplemented
        other = Estimate.of(other)
        value = self.value / other.value
        with np.errstate(all="ignore"):
            least = _size(other.value) - other.error
            error = np.where(least > 0, (self.error + _size(value) * other.error) / least, 0.0)
        return Estimate(value, np.where((least <= 0) & (other.error > 0), np.inf, error))

    def __rtruediv__(self, other: Any) -> Estimate:
        return Estimate(other) / self

    def __pow__(self, power: int) -> Estimate:
        if power < 0:
            return Estimate(self.value**0) / self**-power
        product = Estimate(self.value**0) if power == 0 else self
        for _ in range(power - 1):
            product = product * self
        return product


def _size(number: Any) -> Any:
    """The absolute value as floats. An infinite value is exact, so it adds nothing to an error."""
    size = np.abs(np.asarray(number, dtype=float))
    finite = np.isfinite(size)
    return size if finite.all() else np.where(finite, size, 0.0)


def _product(error: Any, size: Any) -> Any:
    """An error times a size, where zero times infinity is zero."""
    return np.fmax(error * size, 0.0)
