"""The Laplace transform of a period's course.

The course is a polynomial on each panel of age, and the integral of a polynomial times
``exp(-s u)`` is known exactly. So one course serves every s, however fast the wave (Filon's idea).

A course with corners is also written as a sum of *pieces*, one starting at each corner and smooth
ever after. The piece at a corner is the course continued from just after it, less the course
continued from just before it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from relkit.errors import InputError
from relkit.solve.general.mesh import EFFORTS, Effort, Mesh, Mesher, Rule
from relkit.solve.general.period import Period
from relkit.solve.general.race import Race

RULE = Rule.of(20)
#: A course is accepted when its last two Legendre coefficients are at most this share of it.
TOLERANCE = 1e-10
#: After the first mesh, it is enough that their integral is below this chance.
FLOOR = 1e-12
#: The most numbers that the course of one race may take.
MAX_NUMBERS = 6e7
#: A race of many states tries each mesh on a part of itself first. So if it needs a mesh that
#: takes too much memory, it is refused before the coarser ones have taken any.
MANY_STATES, TRIAL_STATES = 100, 60
#: Ages at which ``exp(-s u)`` has fallen by ``exp(-DEPTH)`` are left out.
DEPTH = 40
#: Up to this size of s times a panel's width, the integral is by quadrature; above, by recurrence.
SLOW_WAVE = 44
_QUADRATURE = Rule.of(36)
#: The terms of the series for ``exp(-s u)``, where ``|s u|`` is at most one.
SERIES_TERMS = 20
#: The octaves of time that one spectrum serves.
OCTAVES = 10


@dataclass(frozen=True, eq=False)
class Contour:
    """Values of `s` at which transforms are wanted, for a curve up to the time `longest`."""

    s: np.ndarray
    longest: float

    @cached_property
    def horizon(self) -> float:
        """The age after which a course is of no account."""
        return max(2 * self.longest, DEPTH / self.s.real.min())


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays that are polynomials in the age on each of some panels.

    Attributes
    ----------
    offsets, widths : numpy.ndarray
        Where each panel begins, and how wide it is.
    values : numpy.ndarray
        By panel, node of `RULE`, and the axes of the arrays.
    """

    offsets: np.ndarray
    widths: np.ndarray
    values: np.ndarray

    def times(self, matrix: np.ndarray) -> "Curve":
        """The curve of each array times a matrix."""
        return Curve(self.offsets, self.widths, self.values @ matrix)

    def transform(self, line: Contour) -> np.ndarray:
        """The integral of the curve times ``exp(-s u)``, by s and the axes of the arrays."""
        s, fastest = line.s, abs(line.s).max()
        values = self.values.reshape(len(self.widths), RULE.order, -1)
        early = (self.offsets + self.widths) * fastest <= 1
        # Before the fastest wave has turned at all, one power series serves all the panels.
        ages = (self.offsets[early, None] + self.widths[early, None] * RULE.nodes) * fastest
        weights = np.outer(self.widths[early], RULE.weights).ravel()
        powers = np.vander(ages.ravel(), SERIES_TERMS, increasing=True).T * weights
        moments = powers @ values[early].reshape(len(weights), values.shape[2])
        factorials = np.cumprod(np.r_[1.0, 1:SERIES_TERMS])
        total = np.vander(-s / fastest, SERIES_TERMS, increasing=True) / factorials @ moments
        later = ~early & (self.offsets < line.horizon)
        for width in np.unique(self.widths[later]):
            integrals = width * _legendre_transforms(s * width) @ RULE.to_legendre
            for panel in np.flatnonzero(later & (self.widths == width)):
                total += integrals * np.exp(-s * self.offsets[panel])[:, None] @ values[panel]
        return total.reshape(len(s), *self.values.shape[2:])

    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """For each entry, an estimate of the integral of its error, and that of its size."""
        last = abs(np.tensordot(RULE.to_legendre[-2:], self.values, (1, 1))).sum(axis=0)
        size = np.tensordot(RULE.weights, abs(self.values), (0, 1))
        return np.tensordot(self.widths, last, 1), np.tensordot(self.widths, size, 1)


@dataclass(frozen=True, eq=False)
class Piece:
    """The part of a course that begins at a `delay`.

    Attributes
    ----------
    delay : float
    impulse : numpy.ndarray
        The chance of what happens at that very instant.
    opening : numpy.ndarray
        The value of `curve` just after it.
    curve : Curve
        The rest, by the time since the delay.
    """

    delay: float
    impulse: np.ndarray
    opening: np.ndarray
    curve: Curve


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A race's course times a matrix, for curves up to times from `shortest` to `longest`.

    It uses the first of the `efforts` whose mesh follows the course closely enough.
    """

    race: Race
    matrix: np.ndarray
    shortest: float
    longest: float
    efforts: Sequence[Effort]

    def transform(self, line: Contour) -> np.ndarray:
        """The transform of the whole course, by s, start and column of the matrix."""
        _, curve, impulses = self._whole
        total = curve.transform(line)
        for age, chances in impulses.items():
            total += np.exp(-line.s * age)[:, None, None] * chances
        return total

    @cached_property
    def pieces(self) -> list[Piece]:
        """The pieces, from the one with no delay, as far as the longest time needs them."""
        race, mesher, period = self.race, self._whole[0], Period.begun(self.race)
        pieces = []
        starts = [0.0, *(age for age in race.corners if age < 2 * self.longest)]
        for start, previous in zip(starts, [None, *starts], strict=False):
            mesh = mesher.mesh(start, start + self._reach)
            if previous is None:
                opening, values = period.opening(start), _course(period.copy(), mesh)
                impulse = np.zeros(opening.shape)
            else:
                _course(period, mesher.mesh(previous, start))
                before = period.copy()
                impulse = period.ring(start)
                opening = period.opening(start) - before.opening(start)
                values = _course(period.copy(), mesh) - _course(before, mesh)
            pieces.append(
                Piece(
                    delay=start,
                    impulse=impulse @ self.matrix,
                    opening=opening @ self.matrix,
                    curve=Curve(mesh.offsets, mesh.widths, values @ self.matrix),
                )
            )
        return pieces

    @property
    def _reach(self) -> float:
        return DEPTH * self.longest

    @cached_property
    def _whole(self) -> tuple[Mesher, Curve, dict[float, np.ndarray]]:
        """The first mesher that follows the course closely, that course, and its impulses."""
        race = self.race
        trial = race.part(TRIAL_STATES) if len(race.clocks) > MANY_STATES else None
        for effort in self.efforts:
            mesher = race.mesher(effort, self.shortest)
            meshes = [mesher.mesh(start, stop) for start, stop in race.segments(self._reach)]
            for mesh in meshes:
                _check_size(race, mesh)
            if trial and not _followed(trial, meshes, effort):
                continue
            if found := _followed(race, meshes, effort):
                impulses = {age: chances @ self.matrix for age, chances in found[1].items()}
                return mesher, found[0].times(self.matrix), impulses
        raise InputError(f"the transform of the time of {race} does not converge.")


def _followed(
    race: Race, meshes: Sequence[Mesh], effort: Effort
) -> tuple[Curve, dict[float, np.ndarray]] | None:
    """A race's course and its impulses, or None if the meshes do not follow it closely."""
    period, parts, impulses = Period.begun(race), [], {}
    for mesh in meshes:
        parts.append(Curve(mesh.start + mesh.offsets, mesh.widths, _course(period, mesh)))
        if mesh.stop in race.corners:
            impulses[mesh.stop] = period.ring(mesh.stop)
    curve = _joined(parts)
    error, size = curve.errors()
    floor = 0 if effort == EFFORTS[0] else FLOOR
    return (curve, impulses) if np.all(error <= TOLERANCE * size + floor * race.units) else None


def _check_size(race: Race, mesh: Mesh) -> None:
    entries = len(race.starts) * (len(race.clocks) + len(race.endings))
    if len(mesh) * RULE.order * entries > MAX_NUMBERS:
        raise InputError(
            f"following the time of {race} through {len(race.clocks)} states that closely takes "
            "too much memory. Ask for the long run, or simulate."
        )


def _course(period: Period, mesh: Mesh) -> np.ndarray:
    """Age a period across a mesh, and return its course."""
    _check_size(period.race, mesh)
    return np.concatenate([course for _, course in period.age_across(mesh, RULE)])


def _joined(parts: Iterable[Curve]) -> Curve:
    columns = zip(*((part.offsets, part.widths, part.values) for part in parts), strict=True)
    return Curve(*map(np.concatenate, columns))


def _legendre_transforms(z: np.ndarray) -> np.ndarray:
    """The integral over [0, 1] of each Legendre polynomial times ``exp(-z x)``, for each z."""
    found = np.empty((len(z), RULE.order), complex)
    slow = abs(z) <= SLOW_WAVE
    found[slow] = np.exp(np.outer(-z[slow], _QUADRATURE.nodes)) @ _weighted_legendre()
    # These are modified spherical Bessel functions, whose recurrence is stable for a large z.
    inverse, decay = 1 / z[~slow], np.exp(-z[~slow])
    terms = [(1 - decay) * inverse]
    terms.append((2 * terms[0] - 1 - decay) * inverse)
    for k in range(1, RULE.order - 1):
        terms.append(terms[-2] + (4 * k + 2) * inverse * terms[-1])
    found[~slow] = np.transpose(terms)
    return found


@cache
def _weighted_legendre() -> np.ndarray:
    return (_QUADRATURE.weights[:, None] * RULE.legendre_at(_QUADRATURE.nodes)).astype(complex)


def bracket(time: float) -> tuple[float, float]:
    """A range of times around `time`, the same for all in it, that one `Spectrum` can serve."""
    power = OCTAVES * math.floor(math.log2(time) / OCTAVES)
    return 2.0**power, 2.0 ** (power + OCTAVES)
