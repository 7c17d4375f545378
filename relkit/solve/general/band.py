"""Rewards at the times of one *band*: times so close together that one Fourier series serves them.

The delayed terms are inverted one by one, each from its own delay, and what remains as a whole.
An average is the integral of its curve, whose transform is the curve's over s, divided by t.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relkit.solve.accuracy import Estimate
from relkit.solve.general.beats import terms_for_beats
from relkit.solve.general.delays import Delays
from relkit.solve.general.inversion import (
    FEWEST_TERMS,
    MAX_WORK,
    TOO_MANY_TERMS,
    Inversion,
    NoConvergence,
)
from relkit.solve.general.laplace import Kernel, over_all_periods
from relkit.solve.general.period import POLE
from relkit.solve.general.spectrum import Contour

#: The error allowed in the remainder: absolute for a chance, and relative to its size for a rate.
TOLERANCE = 1e-7
#: The share of that which is allowed in each delayed term.
TERM_SHARE = 0.1
#: A band runs from its longest time down to this share of it.
WIDTH = 0.25
#: The delays that are taken out run from this share of a band's start to this multiple of its end.
EARLY, LATE = 0.5, 1.25
DAMPING = 12.0
#: A series starts with this many terms for each state, since a long cycle of states can swing too.
TERMS_PER_STATE = 8
#: The values of s, times the longest time, at which the size of a curve is taken.
PROBES = np.array([1, 4, 12])
#: What leaks into a series comes from up to this many times its longest time.
LEAK_REACH = 3
#: A time this near a delay, relatively, is taken to be at it.
ROUNDING = 1e-13
#: The work of eliminating one state or step, and of shifting one term, in steps of a path.
ELIMINATION_COST, SHIFT_COST = 3, 10


def bands(times: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the places of the positive times, band by band."""
    left = np.flatnonzero(times > 0)
    while len(left):
        near = times[left] >= WIDTH * times[left].max()
        yield left[near]
        left = left[~near]


@dataclass(frozen=True, eq=False)
class Band:
    """A kernel's rewards at the times of one band.

    Attributes
    ----------
    kernel : Kernel
    times : numpy.ndarray
    averaged : bool
        Whether to give the mean from 0 to each time.
    damping : float
    at_most : float
        A bound on the rewards, if one is known. The series then tries for digits of that size.
    """

    kernel: Kernel
    times: np.ndarray
    averaged: bool = False
    damping: float = DAMPING
    at_most: float = math.inf

    def estimate(self) -> Estimate:
        """The rewards by time and reward. One that is infinite stands as `POLE` or more."""
        if TERMS_PER_STATE * len(self.kernel.process.states) * self._elimination_cost > MAX_WORK:
            raise NoConvergence(TOO_MANY_TERMS)
        only_curve = np.zeros(len(self.times), int)
        found = self._inversion.invert(self._remainder, self.times, only_curve, self._terms)
        values, errors = found.value, found.error
        if len(self._delays.delays):
            self._add_delayed(values, errors)
        per_time = (self._longest / self.times)[:, None] if self.averaged else 1
        return Estimate(values.clip(min=0) * per_time, errors * per_time + self._leak)

    @property
    def _longest(self) -> float:
        return float(self.times.max())

    @cached_property
    def _probed(self) -> np.ndarray:
        """Each reward's mean at an exponential time, for each of the `PROBES`."""
        line = Contour(PROBES / self._longest + 0j, self._longest)
        return abs(line.s[:, None] * over_all_periods(self.kernel.rows(line), line))

    @property
    def _sizes(self) -> np.ndarray:
        return self._probed.max(axis=0).clip(max=self.at_most)

    @property
    def _leak(self) -> np.ndarray:
        """What later values add. For a chance that only rises, Markov's inequality bounds them."""
        later = (np.exp(LEAK_REACH * PROBES)[:, None] * self._probed).min(axis=0)
        return math.exp(-2 * self.damping) * later.clip(max=1)

    @property
    def _is_rate(self) -> np.ndarray:
        return np.array([bool(reward.transitions) for reward in self.kernel.rewards])

    @cached_property
    def _terms(self) -> float:
        """The number of terms with which the remainder's series starts."""
        process = self.kernel.process
        for_beats = terms_for_beats(process, self.times, FEWEST_TERMS)
        return max(for_beats, TERMS_PER_STATE * len(process.states))

    @cached_property
    def _delays(self) -> Delays:
        as_chances = self._sizes * np.where(self._is_rate, self._longest, 1)
        return Delays(
            kernel=self.kernel,
            early=EARLY * self.times.min(),
            late=LATE * self._longest,
            frequency=self._terms / self._longest,
            smallest=as_chances[as_chances > 0].min(initial=1),
        )

    @property
    def _elimination_cost(self) -> int:
        process = self.kernel.process
        steps = len(process.states) + sum(block.possible.sum() for block in process.blocks)
        return ELIMINATION_COST * steps

    @cached_property
    def _inversion(self) -> Inversion:
        cost, delays = self._elimination_cost, self._delays
        if len(delays.delays):
            cost += delays.size + SHIFT_COST * len(delays.delays)
        return Inversion(
            damping=self.damping,
            cost=cost,
            needed=TOLERANCE * np.where(self._is_rate, self._sizes, 1),
            wanted=TOLERANCE * self._sizes,
        )

    def _remainder(self, line: Contour) -> np.ndarray:
        rows, delays = self.kernel.rows(line), self._delays
        whole = over_all_periods(rows, line)[:, None]
        if len(delays.delays):
            shifts = np.exp(-np.outer(line.s, delays.delays))[:, None]
            whole = whole - shifts @ delays.terms(line, rows)
        return self._integrated(whole, line)

    def _delayed(self, line: Contour) -> np.ndarray:
        return self._integrated(self._delays.terms(line) - self._delays.impulses, line)

    def _integrated(self, transforms: np.ndarray, line: Contour) -> np.ndarray:
        """For an average, the transforms of the integrals, in units of the longest time."""
        if not self.averaged:
            return transforms
        return transforms / (line.s * self._longest)[:, None, None]

    def _add_delayed(self, values: np.ndarray, errors: np.ndarray) -> None:
        delays, whole = self._delays, self._inversion
        since = self.times[:, None] - delays.delays
        since[abs(since) <= ROUNDING * self._longest] = 0
        if self.averaged:
            values += (since >= 0) @ delays.impulses / self._longest
        else:
            values += (since == 0) @ (delays.jumps + np.where(delays.impulses > 0, POLE, 0))
        finer = replace(whole, needed=TERM_SHARE * whole.needed, wanted=TERM_SHARE * whole.wanted)
        for band in bands(since.ravel()):
            row, term = np.divmod(band, since.shape[1])
            found = finer.invert(self._delayed, since[row, term], term, FEWEST_TERMS)
            np.add.at(values, row, found.value)
            np.add.at(errors, row, found.error)
