"""Clocks that started together, racing each other and the rates among some states.

The states with the same clocks form a *level*. Within a period the process can only move to a
level with fewer clocks, since a clock that started later would be of another age. An *ending* is
an activity's completion in a given state.

The *course* of a period is, at each age, the chance of being in each state and then the rate of
each ending. `relkit.solve.general.period` works it out.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from relkit.errors import InputError
from relkit.model.distributions.durations import LARGEST_EXPONENT, Duration, Fixed, Smooth
from relkit.solve.general.mesh import Effort, Mesher

#: The most that a mean time may be, times the fastest rate.
MAX_STIFFNESS = 1e60
#: A smooth time is followed until its density has fallen by ``exp(-LAST_DEPTH)``.
LAST_DEPTH = 690


class Ending(NamedTuple):
    """The completion of an activity in a state, which is given by its number in the race."""

    state: int
    activity: str


@dataclass(frozen=True, eq=False)
class Level:
    """The states with the same `clocks`, and the numbers of their endings by activity."""

    clocks: frozenset[str]
    states: np.ndarray
    endings: dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Race:
    """Some states, their clocks, and the moves between them across which a clock runs on.

    Attributes
    ----------
    durations : dict of str to Duration
        The time of each activity.
    clocks : list of frozenset
        The activities that run in each state.
    starts : list of int
        The states in which a period can begin. Results have one row for each.
    inside : numpy.ndarray
        The rates between the states, with zeros on the diagonal.
    leaving : numpy.ndarray
        For each state, the total rate of the transitions that end the period.
    endings : list of Ending
    onward : numpy.ndarray
        The chance that each ending leads to each state with a clock running on.
    """

    durations: dict[str, Duration]
    clocks: list[frozenset[str]]
    starts: list[int]
    inside: np.ndarray
    leaving: np.ndarray
    endings: list[Ending]
    onward: np.ndarray

    def __post_init__(self) -> None:
        for name, duration in self.durations.items():
            if not self.pace * duration.mean < MAX_STIFFNESS:
                raise InputError(f"The activity {name} is over 1e60 times slower than a rate.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Race) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __str__(self) -> str:
        return " and ".join(self.durations)

    @cached_property
    def pace(self) -> float:
        """The greatest total rate out of a state."""
        return float((self.inside.sum(axis=1) + self.leaving).max())

    @cached_property
    def shortest(self) -> float:
        """The shortest time scale of the rates and the clocks."""
        means = [duration.mean for duration in self.durations.values()]
        return min(1 / self.pace if self.pace else math.inf, *means, *self.corners)

    @cached_property
    def corners(self) -> list[float]:
        """The ages at which a clock's survival function jumps or kinks, in order."""
        return sorted({age for each in self.durations.values() for age in each.corners})

    @cached_property
    def levels(self) -> list[Level]:
        """The levels, each after all that can feed it."""
        levels = []
        for clocks in sorted(dict.fromkeys(self.clocks), key=len, reverse=True):
            endings: dict[str, list[int]] = {}
            for number, (state, activity) in enumerate(self.endings):
                if self.clocks[state] == clocks:
                    endings.setdefault(activity, []).append(number)
            states = np.flatnonzero([each == clocks for each in self.clocks])
            levels.append(Level(clocks, states, {k: np.array(v) for k, v in endings.items()}))
        return levels

    @cached_property
    def units(self) -> np.ndarray:
        """For each entry of the course, the size of its integral that stands for a chance of 1."""
        return np.array([self.shortest] * len(self.clocks) + [1] * len(self.endings))

    @property
    def fed(self) -> bool:
        """Whether any level feeds another between corners."""
        return any(self.feeds(upper, lower) for upper, lower in combinations(self.levels, 2))

    def feeds(self, upper: Level, lower: Level) -> bool:
        """Whether one level feeds another between corners."""
        if not upper.clocks > lower.clocks:
            return False
        return self.inside[upper.states][:, lower.states].any() or any(
            self.onward[endings][:, lower.states].any()
            for name, endings in upper.endings.items()
            if not isinstance(self.durations[name], Fixed)
        )

    def segments(self, reach: float = math.inf) -> list[tuple[float, float]]:
        """The stretches of age between corners, up to `reach` or until every period is over."""
        oldest = max(min(self._oldest[name] for name in each.clocks) for each in self.levels)
        stop = min(reach, oldest)
        return list(pairwise([0.0, *(age for age in self.corners if age < stop), stop]))

    def mesher(self, effort: Effort, shortest: float = math.inf) -> Mesher:
        """What makes this race's meshes, if times as short as `shortest` matter too."""
        return Mesher(self.durations, min(self.shortest, shortest), effort)

    def part(self, size: int) -> "Race":
        """The race from the one start that reaches most states, in the `size` nearest of those."""
        from scipy.sparse import csgraph, csr_array

        linked = self.inside > 0
        np.logical_or.at(
            linked, np.array([each.state for each in self.endings], int), self.onward > 0
        )
        graph = csr_array(linked)
        orders = (csgraph.breadth_first_order(graph, start)[0] for start in self.starts)
        states = max(orders, key=len)[:size].tolist()
        endings = [number for number, each in enumerate(self.endings) if each.state in states]
        beyond = np.delete(self.inside, states, axis=1).sum(axis=1)
        return Race(
            durations=self.durations,
            clocks=[self.clocks[state] for state in states],
            starts=[0],
            inside=self.inside[np.ix_(states, states)],
            leaving=(self.leaving + beyond)[states],
            endings=[
                Ending(states.index(self.endings[number].state), self.endings[number].activity)
                for number in endings
            ],
            onward=self.onward[endings][:, states],
        )

    @cached_property
    def _content(self) -> tuple[object, ...]:
        lists = (self.durations.items(), self.clocks, self.starts, self.endings)
        arrays = (self.inside, self.leaving, self.onward)
        return (*map(tuple, lists), *(each.tobytes() for each in arrays))

    @cached_property
    def _oldest(self) -> dict[str, float]:
        """The age by which each clock has rung, for all that floats can tell."""
        return {
            name: each.mean * math.exp(min(each.span(LAST_DEPTH)[1], LARGEST_EXPONENT))
            if isinstance(each, Smooth)
            else each.limits[1]
            for name, each in self.durations.items()
        }
