"""The mean of a curve from 0 to t by Gauss's rule, where it is not linear in the quantities.

A model's curves change fastest near 0, on scales that may be far below t. So the first panels
halve in width towards 0. Any panel whose two halves disagree with it is split. The curve's
own errors are integrated along with it, and a panel is not split for a disagreement within them.

SciPy's `quad` and `quad_vec` ask for one time at a call, whereas the solvers give hundreds of times
for the price of one.
"""

from collections.abc import Callable

import numpy as np

from relkit.errors import InputError
from relkit.solve.accuracy import Estimate

NODES = 8
#: The first panel is this many halvings narrower than the earliest time.
HALVINGS = 50
MOST_SPLITS = 40
MOST_PANELS_TO_SPLIT = 2000

Curve = Callable[[np.ndarray], Estimate]


def averages(curve: Curve, times: np.ndarray, accuracy: float) -> Estimate:
    """The mean of `curve` from 0 to each time, to a relative `accuracy`. At 0 it is the value.

    Examples
    --------
    >>> averages(lambda t: Estimate(t**2), np.array([0.0, 3.0]), 1e-10).value.round(9).tolist()
    [0.0, 3.0]
    """
    found = np.empty((2, len(times)))
    later = times > 0
    if not later.all():
        found[:, ~later] = _values_and_errors(curve, np.zeros(1))
    if later.any():
        earliest, latest = times[later].min(), times.max()
        count = HALVINGS + int(np.log2(latest) - np.log2(earliest))
        edges = np.unique([0, *np.ldexp(latest, -np.arange(count)), *times[later]])
        integrals = np.cumsum(_integrals(curve, edges, accuracy), axis=1)
        found[:, later] = integrals[:, np.searchsorted(edges, times[later]) - 1] / times[later]
    return Estimate(*found)


def _integrals(curve: Curve, edges: np.ndarray, accuracy: float) -> np.ndarray:
    """The integral between each pair of neighbouring edges, and in a second row its error."""
    low, high, owner = edges[:-1], edges[1:], np.arange(len(edges) - 1)
    whole = _gauss(curve, low, high)[0]
    # A panel's error is set against all that has built up by then, or by the time that is asked.
    built_up = np.cumsum(abs(whole))
    allowed = accuracy * np.maximum(built_up, built_up[min(HALVINGS - 1, len(built_up) - 1)])
    integrals = np.zeros((2, len(whole)))
    for _ in range(MOST_SPLITS):
        middle = (low + high) / 2
        starts, ends = np.array([low, middle]), np.array([middle, high])
        halves, errors = _gauss(curve, starts.ravel(), ends.ravel()).reshape(2, 2, -1)
        both, inherited = halves.sum(axis=0), errors.sum(axis=0)
        gap = abs(both - whole)
        split = gap > allowed[owner] + 2 * inherited
        np.add.at(integrals[0], owner[~split], both[~split])
        np.add.at(integrals[1], owner[~split], (np.nan_to_num(gap, posinf=0) + inherited)[~split])
        if not split.any():
            return integrals
        if split.sum() > MOST_PANELS_TO_SPLIT:
            break
        low, high, whole = (each[:, split].ravel() for each in (starts, ends, halves))
        owner = np.tile(owner[split], 2)
    raise InputError(f"the integral does not settle to {accuracy:g}; it may be infinite")


def _gauss(curve: Curve, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    half = (high - low)[:, None] / 2
    found = _values_and_errors(curve, (low[:, None] + half * (1 + nodes)).ravel())
    return (half * found.reshape(2, -1, NODES)) @ weights


def _values_and_errors(curve: Curve, times: np.ndarray) -> np.ndarray:
    found = curve(times)
    return np.array(np.broadcast_arrays(found.value, found.error, times)[:2])
