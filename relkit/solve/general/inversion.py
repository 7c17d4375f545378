"""From Laplace transforms back to curves in time.

On the vertical line ``s = (damping + iπk) / longest``, the inversion integral is a Fourier series
for times up to `longest`. A smooth cut-off makes the series converge fast wherever the curve is
smooth, and the number of terms doubles until three earlier cut-offs agree with the last. The cost
does not grow with the time. Later values leak in with a weight of ``exp(-2 * damping)``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relkit.errors import InputError
from relkit.solve.accuracy import Estimate
from relkit.solve.general.spectrum import Contour

FEWEST_TERMS = 256
MAX_TERMS = 2**17
#: The most terms times the cost of one, for one series.
MAX_WORK = 3e8
#: The last cut-off and the earlier ones, as shares of the terms.
CUT_OFFS = (1, 0.85, 0.7, 0.5)
#: The slope of the error function that makes the cut-off. It leaves 4e-15 at either end.
STEEPNESS = 11
#: How often the terms double for relative accuracy, once the absolute accuracy is reached.
EXTRA_DOUBLINGS = 2
#: The relative error of one term.
NOISE = 1e-14
#: The most numbers in one batch of terms, and in one of waves.
TERMS_BATCH, WAVES_BATCH = 5_000_000, 500_000
#: The most terms in one batch.
LARGEST_BATCH = 4096

TOO_MANY_TERMS = (
    "the curve's sharp or repeating features, or the model's size, need too many terms. "
    "Ask for an earlier time or the long run, or simulate."
)

#: Returns the transforms of some curves, by s, curve and reward.
Transforms = Callable[[Contour], np.ndarray]


class NoConvergence(InputError):
    """A series does not reach the accuracy that is needed in the terms that it is allowed."""


@dataclass(frozen=True, eq=False)
class Inversion:
    """How to sum the series.

    Attributes
    ----------
    damping : float
    cost : float
        The work of one term.
    needed, wanted : numpy.ndarray
        For each reward, the error that must not be exceeded, and a smaller one to try for.
    """

    damping: float
    cost: float
    needed: np.ndarray
    wanted: np.ndarray

    def invert(
        self, transforms: Transforms, times: np.ndarray, curves: np.ndarray, terms: float
    ) -> Estimate:
        """The given curve at each time, by time and reward, starting from this many terms."""
        longest, most = times.max(), min(MAX_TERMS, MAX_WORK / self.cost)
        used, curves = np.unique(curves, return_inverse=True)
        batch = int(np.clip(TERMS_BATCH // self.cost, FEWEST_TERMS, LARGEST_BATCH))
        found = Estimate(*np.full((2, len(times), len(self.needed)), math.inf))
        parts: list[np.ndarray] = []
        unsettled, done, extra = np.arange(len(times)), 0, 0
        while len(unsettled) and terms <= most and extra <= EXTRA_DOUBLINGS:
            count = math.ceil(terms)
            for first in range(done, count, batch):
                turns = np.arange(first, min(first + batch, count))
                line = Contour((self.damping + 1j * math.pi * turns) / longest, longest)
                parts.append(transforms(line)[:, used] / longest)
            sums = self._sums(np.concatenate(parts), times[unsettled] / longest, curves[unsettled])
            found.value[unsettled] = sums[:, 0]
            found.error[unsettled] = abs(sums - sums[:, :1]).max(axis=1)
            unsettled = unsettled[~(found.error[unsettled] <= self.wanted).all(axis=1)]
            if (found.error <= self.needed).all():
                extra += 1
            done, terms = count, 2 * count
        if not (found.error <= self.needed).all():
            raise NoConvergence(TOO_MANY_TERMS)
        largest = abs(parts[0]).max(axis=0)[curves]
        rounding = NOISE * largest * np.exp(self.damping * times / longest)[:, None]
        return Estimate(found.value, found.error + rounding)

    def _sums(self, coefficients: np.ndarray, times: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """Sum the series at times from 0 to 1. Return the sums by time, cut-off and reward."""
        from scipy.special import erfc

        k = np.arange(len(coefficients))
        windows = erfc(STEEPNESS * (k[:, None] / (len(k) * np.array(CUT_OFFS)) - 0.5)) / 2
        windows[0] /= 2
        sums = np.empty((len(times), len(CUT_OFFS), coefficients.shape[2]))
        batch = max(1, WAVES_BATCH // len(k))
        for start in range(0, len(times), batch):
            part = slice(start, start + batch)
            waves = np.exp(1j * math.pi * np.outer(k, times[part]))[:, :, None]
            terms = (waves * coefficients[:, curves[part]]).real
            sums[part] = np.tensordot(windows, terms, (0, 0)).swapaxes(0, 1)
        return sums * np.exp(self.damping * times)[:, None, None]
