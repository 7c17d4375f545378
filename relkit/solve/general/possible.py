"""The times at which a state can be occupied, or a transition taken, at all.

An inversion cannot tell a chance of zero from a tiny one. But fixed and uniform times make some
chances exactly zero: no failure comes before the shortest life ends, and no unit outlasts the
longest. So the process is followed with ranges of times in place of distributions, earliest first.
The ranges may be too wide, but never too narrow.
"""

import heapq
import math
from collections import defaultdict

import numpy as np

from relkit.solve.general.band import ROUNDING
from relkit.solve.general.laplace import Reward
from relkit.solve.general.process import Process

#: After this many visits to states, everything is taken to be possible from then on.
MAX_VISITS = 20_000
_EARLIER, _LATER = 1 - ROUNDING, 1 + ROUNDING


class PossibleTimes:
    """The ranges of time, up to a `horizon`, for each state by name and transition by number."""

    def __init__(self, process: Process, horizon: float) -> None:
        self._ranges: dict[str | int, list[tuple[float, float]]] = defaultdict(list)
        self._followed_until = self._follow(process, horizon * _LATER**2)

    def of(self, reward: Reward, times: np.ndarray, averaged: bool) -> np.ndarray:
        """Whether a reward, or its mean up to the time, can be above zero at each time."""
        keys: list[str | int] = [*reward.states, *reward.transitions]
        ranges = [each for key in keys for each in self._ranges[key]]
        starts, ends = np.transpose(sorted([*ranges, (self._followed_until, math.inf)]))
        begun = np.searchsorted(starts, times, side="right")
        if averaged:
            return begun > 0
        return (begun > 0) & (times < np.maximum.accumulate(ends)[begun - 1])

    def _follow(self, process: Process, horizon: float) -> float:
        """Gather the ranges, and return the time up to which they are complete."""
        moves = defaultdict(list, process.unclocked)
        limits: dict[str | None, tuple[float, float]] = {None: (0.0, math.inf)}
        oldest = dict.fromkeys(process.unclocked, math.inf)
        for block in process.blocks:
            limits |= {name: time.limits for name, time in block.race.durations.items()}
            for state, clocks in zip(block.states, block.race.clocks, strict=True):
                oldest[state] = min(limits[name][1] for name in clocks)
            for move in block.moves:
                moves[move.source].append(move)
        # A visit: the earliest arrival; the least age of the period then; the latest time at which
        # the period began; whether arriving at that very instant has a chance; and the state.
        visits = [(0.0, 0.0, 0.0, True, process.states[0])]
        latest: dict[tuple[str, float, bool], float] = {}
        for _ in range(MAX_VISITS):
            if not visits or visits[0][0] > horizon:
                return math.inf
            arrival, age, began, sharp, state = heapq.heappop(visits)
            if latest.get((state, age, sharp), -1) >= began:
                continue
            latest[state, age, sharp] = began
            start = arrival * (_EARLIER if sharp else _LATER)
            self._ranges[state].append((start, (began + oldest[state]) * _EARLIER))
            for move in moves[state]:
                low, high = limits[move.clock]
                youngest = max(age, low)
                if youngest > oldest[state]:
                    continue
                first, last = arrival - age + youngest, began + oldest[state]
                self._ranges[move.number].append((first * _EARLIER, last * _LATER))
                if move.regenerates:
                    period = 0.0, math.inf if last > horizon else last
                else:
                    period = youngest, began
                heapq.heappush(visits, (first, *period, low == high, move.target))
        return visits[0][0] * _EARLIER if visits else math.inf
