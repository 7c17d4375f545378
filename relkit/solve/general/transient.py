"""Measures at a time t for general times: chances, rates of transitions, and their averages.

A chance is found together with its complement, and the two are scaled to sum to one, so that the
greater of them has the accuracy of the smaller.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relkit import progress
from relkit.errors import InputError, located
from relkit.model.spec import Spec
from relkit.solve.accuracy import WITH_GENERAL_TIMES, Estimate
from relkit.solve.general.band import Band, bands
from relkit.solve.general.laplace import Kernel, Reward
from relkit.solve.general.period import POLE
from relkit.solve.general.possible import PossibleTimes
from relkit.solve.general.process import Process
from relkit.solve.general.unreliability import refine_small_chance
from relkit.threads import one_blas_thread

#: The error that is promised: absolute for a chance, and relative to its size for a rate.
ACCURACY = 1e-6
MAX_STATES = 1000
#: The range of times, in units of the longest mean time.
SHORTEST_TIME, LONGEST_TIME = 1e-40, 1e200


def at_times(
    spec: Spec,
    times: ArrayLike,
    rewards: Sequence[tuple[frozenset[str], frozenset[int]]],
    absorbing: bool = False,
    averaged: bool = False,
    relative: bool = False,
) -> Estimate:
    """Return some rewards at some times, with their errors, by time and reward.

    At a jump, the value is the one just after it.

    Parameters
    ----------
    spec : Spec
    times : array_like
    rewards : sequence of pairs
        Either some states and no transitions, for the chance of being in those states, or no
        states and some transitions by their place in the model, for their rate.
    absorbing : bool
        Whether nothing leaves a down state.
    averaged : bool
        Whether to give the mean from 0 to each time.
    relative : bool
        Whether a chance of having failed should keep six digits, however tiny it is.

    Raises
    ------
    InputError
        If `ACCURACY` cannot be confirmed, or a rate is infinite, at one of the times.
    """
    process = Process.of(spec, absorbing)
    moments, where = np.unique(np.asarray(times, dtype=float), return_inverse=True)
    _check(process, moments)
    everywhere = frozenset(process.states)
    asked = [Reward(states & everywhere, transitions) for states, transitions in rewards]
    chances = [reward for reward in asked if not reward.transitions]
    complement = {chance: chance._replace(states=everywhere - chance.states) for chance in chances}
    solved = list(dict.fromkeys([*asked, *complement.values()]))
    with one_blas_thread():
        found = _estimate(Kernel(process, solved), moments, averaged)
        columns = [solved.index(reward) for reward in asked]
        values, errors = found.value[:, columns], found.error[:, columns]
        for value, error, reward in zip(values.T, errors.T, asked, strict=True):
            if reward.transitions:
                continue
            other = solved.index(complement[reward])
            rest, rest_error = found.value[:, other], found.error[:, other]
            error[:] = rest * error + value * rest_error
            value /= value + rest
            if relative and absorbing and not averaged and process.up.isdisjoint(reward.states):
                for i, time in enumerate(moments):
                    best = refine_small_chance(process, reward, time, Estimate(value[i], error[i]))
                    value[i], error[i] = best.value, best.error
    if (infinite := values > math.sqrt(POLE)).any():
        raise InputError(
            f"At t = {moments[infinite.any(axis=1)][0]:g} a rate of transitions is infinite, for "
            "a fixed time ends or a density has a pole there. Ask for its total(…) instead."
        )
    return Estimate(values[where.ravel()], errors[where.ravel()])


def _check(process: Process, times: np.ndarray) -> None:
    if len(process.states) > MAX_STATES:
        raise InputError(
            f"A(t) and R(t) with general times are limited to {MAX_STATES:,} states, and this "
            f"model has {len(process.states):,}."
        )
    means = [time.mean for block in process.blocks for time in block.race.durations.values()]
    low, high = SHORTEST_TIME * max(means, default=1), LONGEST_TIME * max(means, default=1)
    outside = times[(times != 0) & ~((low <= times) & (times <= high))]
    if len(outside):
        raise InputError(
            f"With general times, t must be 0 or from {low:.0e} to {high:.0e}, "
            f"but is {outside[0]:g}."
        )


def _estimate(kernel: Kernel, times: np.ndarray, averaged: bool) -> Estimate:
    values = np.tile(kernel.at_start(), (len(times), 1))
    errors = np.zeros(values.shape)
    if not kernel.constant:
        for band in progress.track(list(bands(times)), "Solving at times"):
            with located(f"Cannot solve to {ACCURACY:g} near t = {times[band].max():g}"):
                found = Band(kernel, times[band], averaged).estimate()
            values[band] = found.value
            errors[band] = found.error + WITH_GENERAL_TIMES * found.value
    if Estimate(values, errors).below_accuracy.any():
        possible = PossibleTimes(kernel.process, times.max())
        for column, reward in enumerate(kernel.rewards):
            zero = (times > 0) & ~possible.of(reward, times, averaged)
            values[zero, column] = errors[zero, column] = 0
    return Estimate(values, errors)
