"""A tiny chance of having failed by a time t, to relative accuracy.

An ordinary inversion has an absolute error, most of it leaked in from later times, at which the
chance is far greater. Stronger damping shuts those out. It is raised, for one time alone and on a
deep mesh, until the error is a small share of the value.
"""

from contextlib import suppress

import numpy as np

from relkit.solve.accuracy import Estimate
from relkit.solve.general.band import Band
from relkit.solve.general.inversion import NoConvergence
from relkit.solve.general.laplace import Kernel, Reward
from relkit.solve.general.mesh import DEEP_EFFORTS
from relkit.solve.general.process import Process

#: A chance below this is improved, until it has the relative error `RELATIVE_ACCURACY`.
SMALL, RELATIVE_ACCURACY = 1e-3, 1e-6
DAMPINGS = (15.0, 20.0, 30.0, 50.0, 100.0, 200.0, 330.0)


def refine_small_chance(process: Process, failed: Reward, time: float, first: Estimate) -> Estimate:
    """The best estimate that can be had of the chance of being in states that are never left."""
    best = first
    kernel = Kernel(process, [failed], DEEP_EFFORTS)
    for damping in DAMPINGS:
        if best.value >= SMALL or not best.error_above(RELATIVE_ACCURACY):
            break
        with suppress(NoConvergence):
            at_most = best.value + best.error
            found = Band(kernel, np.array([time]), damping=damping, at_most=at_most).estimate()
            if found.error.item() < best.error:
                best = Estimate(found.value.item(), found.error.item())
    return best
