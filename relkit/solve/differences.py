"""Derivatives by extrapolated differences, for what dual numbers cannot pass through.

One small step would lose half the digits. Instead the step starts large and is halved, and
Richardson's extrapolation removes the powers of the step from the error, one after another. The
entry of that table which agrees best with its neighbours is the answer, and their disagreement is
the estimate of its error. A slope that cannot be confirmed is refused.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from relkit.errors import InputError
from relkit.model.spec import Spec
from relkit.solve.accuracy import Estimate

#: The relative error that is promised.
ACCURACY = 1e-6
#: The halving stops early once the error is this small.
AMPLE = 1e-8
#: It stops too once the error no longer falls, and is this many times below the promise.
MARGIN = 5
#: A gap between the two sides' slopes is a corner if it is this many times its own error.
CLEAR_CORNER = 100
#: A change of this share of a value may be no more than the solver's noise.
NOISE = 1e-11
#: The first step, as a share of the parameter's value.
FIRST_STEP = Fraction(1, 16)
FEWEST_STEPS = 3
MOST_STEPS = 24
#: The most powers of the step that are removed.
MOST_ORDERS = 5


def slope_in_parameter(spec: Spec, parameter: str, measure: Callable[[Spec], Any]) -> Estimate:
    """The slope of ``measure(spec)``, a number or an array, in one parameter.

    At an end of the parameter's range, the slope is that on the side where the model is valid.
    """
    value = spec.values[parameter]

    def moved(step: Fraction) -> Spec:
        return spec.with_parameters(**{parameter: value + step})

    step, problems = FIRST_STEP * (abs(value) or 1), []
    for _ in range(MOST_STEPS):
        sides = []
        for side in 1, -1:
            try:
                moved(side * step)
                sides.append(side)
            except InputError as problem:
                problems.append(problem)
        if sides:
            return slope(lambda step: measure(moved(step)), step * sides[0], len(sides) == 2)
        step /= 2
    raise InputError(f"{parameter} cannot change a little, and alone: {problems[0]}")


def slope_in_time(
    times: np.ndarray, shortest_stay: float, curve: Callable[[np.ndarray], Estimate]
) -> Estimate:
    """The slope of a curve at each time.

    A time moves both ways by a share of itself. From 0 it can only move forwards, by a share of
    the model's shortest mean stay.
    """
    later = times > 0
    found = Estimate(np.zeros(len(times)), np.zeros(len(times)))
    for scales, central in (times, True), (np.where(later, 0, shortest_stay), False):
        if (moving := scales > 0).any():
            moved = partial(_moved_in_time, curve, times, scales)
            per_share = slope(moved, FIRST_STEP, central)
            found.value[moving] = per_share.value[moving] / scales[moving]
            found.error[moving] = per_share.error[moving] / scales[moving]
    return found


def slope(function: Callable[[Fraction], Any], step: Fraction, central: bool = True) -> Estimate:
    """The slope at 0 of a function whose value is a number, an array or an estimate of one.

    Parameters
    ----------
    function
        It may return decimals, which are subtracted before they become floats.
    step
        The first and largest step.
    central
        Whether steps may go both ways, or only that of `step`.

    Returns
    -------
    Estimate
        The slope. It is nan where the function is not finite at 0.

    Raises
    ------
    InputError
        If the slope cannot be confirmed, as at a jump or a corner.

    Examples
    --------
    >>> round(float(slope(lambda x: np.exp(3 * float(x)), Fraction(1, 16)).value), 9)
    3.0
    """
    with np.errstate(all="ignore"):
        quotients = _Quotients(function, step)
        best, error = quotients.limit(step, central)
        doubtful = ~quotients.confirm(best, error)
        if central and doubtful.any():
            # Where only the curvature jumps, each side is smooth by itself, and they agree.
            forward, forward_error = quotients.limit(step, central=False)
            backward, backward_error = quotients.limit(-step, central=False)
            apart = np.maximum(abs(forward - backward), forward_error + backward_error)
            best = np.where(doubtful, (forward + backward) / 2, best)
            error = np.where(doubtful, apart, error)
        if not quotients.confirm(best, error).all():
            raise InputError(
                f"the derivative cannot be confirmed to {ACCURACY:g} here. The measure may jump "
                "or have a corner, as it can where t is a multiple of a fixed time; "
                "ask a little to one side."
            )
        # Where the values are noise, no step is small enough, and the first says all that is known.
        error = np.where(quotients.unknown, abs(best) + abs(quotients.over(step)), error)
        error = np.where(quotients.undefined, 0.0, error) + quotients.inherited
        # A function that gives the very same digits at other steps does not depend on the step.
        constant = (quotients.over(step) == 0) & (best == 0) & ~quotients.unknown
        return Estimate(best, np.where(constant, 0.0, error))


def _moved_in_time(
    curve: Callable[[np.ndarray], Estimate], times: np.ndarray, scales: np.ndarray, step: Fraction
) -> Estimate:
    return curve(times + float(step) * scales)


class _Quotients:
    """The difference quotients of one function at 0."""

    def __init__(self, function: Callable[[Fraction], Any], first_step: Fraction) -> None:
        self.function = cache(lambda step: Estimate.of(function(step)))
        at_zero = self.function(Fraction(0))
        self.centre, self.unknown = at_zero.value, at_zero.below_accuracy
        # The error that the slope takes over from the function's values.
        self.inherited = at_zero.error / abs(float(first_step))
        size = abs(np.asarray(self.centre, dtype=float))
        self.undefined = ~np.isfinite(size)
        self.noise = NOISE * size / abs(float(first_step))
        # What a subtraction loses. Long decimals lose nothing that matters.
        self.rounding = np.spacing(size) if isinstance(self.centre, float | np.ndarray) else 0.0

    def over(self, step: Fraction) -> np.ndarray:
        return np.asarray(self.function(step).value - self.centre, dtype=float) / float(step)

    def confirm(self, best: np.ndarray, error: np.ndarray) -> np.ndarray:
        """Whether each slope keeps the promise, is not defined, or is lost in the errors."""
        allowed = ACCURACY * abs(best) + np.maximum(self.noise, self.inherited)
        return self.undefined | self.unknown | (error <= allowed)

    def limit(self, step: Fraction, central: bool) -> tuple[np.ndarray, np.ndarray]:
        """The best entry of Richardson's table, and its error, which is infinite at a corner.

        The gap between the two sides' slopes is extrapolated too. At a corner it does not close.
        """
        best = np.full(self.noise.shape, np.nan)
        error = gap_error = corner = np.full(self.noise.shape, np.inf)
        settled = self.undefined
        slopes: list[np.ndarray] = []
        gaps: list[np.ndarray] = []
        for count in range(1, MOST_STEPS + 1):
            forward = self.over(step)
            backward = self.over(-step) if central else forward
            slopes_above, gaps_above = slopes, gaps
            slopes = _extrapolated((forward + backward) / 2, slopes, gain=4 if central else 2)
            gaps = _extrapolated(forward - backward, gaps, gain=2)
            rounding, step = self.rounding / abs(float(step)), step / 2
            if count < FEWEST_STEPS:
                continue
            error_before, gap_error_before = error, gap_error
            for finer, coarser in zip(slopes[1:], slopes_above, strict=False):
                doubt = abs(finer - coarser) + rounding
                better = ~settled & (doubt < error)
                best, error = np.where(better, finer, best), np.where(better, doubt, error)
            gap, gap_error = abs(gaps[-1]), abs(gaps[-1] - gaps_above[-1])
            closed = self.confirm(best, gap / 2)
            # Noise blurs a corner at tiny steps, so one that was seen stands until the gap halves.
            corner = np.where(~closed & (gap > CLEAR_CORNER * gap_error), gap, corner)
            error = np.where(~settled & (gap > corner / 2), np.inf, error)
            stalled = (error == error_before) & self.confirm(best, MARGIN * error)
            accurate = stalled | (error <= AMPLE * abs(best))
            settled = settled | (accurate & (closed | (gap_error >= gap_error_before)))
            if settled.all():
                break
        return best, error


def _extrapolated(quotient: np.ndarray, above: list[np.ndarray], gain: int) -> list[np.ndarray]:
    """The next row of Richardson's table. Halving the step divides the first error by `gain`."""
    row = [quotient]
    for order, coarser in enumerate(above[:MOST_ORDERS], 1):
        row.append(row[-1] + (row[-1] - coarser) / (gain**order - 1))
    return row
