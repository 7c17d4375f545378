"""The values of some parameters at which a measure is highest, or lowest.

A search that only climbs stops on the first peak that it finds. So the whole range is scanned
first, evenly and by equal ratios, and every peak of the scan is then climbed: by Brent's method for
one parameter, and by L-BFGS-B for more. A peak narrower than the scan's spacing can be missed.

A value below the solver's accuracy is never a best value. A peak that loses half its height within
a tiny step to either side is a pole, where the measure is unbounded.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relkit import progress
from relkit.errors import BelowAccuracy, InputError, located, quote, unknown
from relkit.model.expression import plain_number, to_fraction
from relkit.model.measures import TIME
from relkit.solve import sweep
from relkit.solve.accuracy import Estimate
from relkit.solve.columns import Columns, paired
from relkit.solve.network import Network

#: The scan's values along each parameter, by the number of parameters.
SCAN = {1: 2000, 2: 200, 3: 36}
#: The same where each point must be solved singly: with general times, or for a derivative.
SLOW_SCAN = {1: 128, 2: 20, 3: 8}
#: A scan by ratios of a range from 0 starts at this share of it.
NEAREST_TO_ZERO = 1e-6
MOST_PEAKS = 12
#: Values this close, relatively, may differ by the solver's error alone.
TIE = 1e-13
GENERAL_TIE = 1e-9
#: But values are never tied if they differ by this share of the whole scan's spread.
CLEAR_SHARE = 1e-6
#: The climb stops within this share of the width that it searches.
CLIMB_TOLERANCE = 1e-9
#: The tiny step that tells a pole from a peak, as a share of the scan's spacing.
POLE_STEP = 1e-5

Range = tuple[float, float]
#: Given points as rows, returns what is to be made highest. It is -inf where there is no value.
Score = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, repr=False, eq=False)
class Optimum(Mapping[str, float]):
    """Where a measure is best. As a mapping, it holds the parameters and then the measure.

    Attributes
    ----------
    measure : str
    value : float
        The measure's best value.
    parameters : dict of str to float
        The best value of each parameter that was varied.
    at_end : dict of str to str
        ``"lower"`` or ``"upper"``, for each parameter whose best value is at an end of its range.
        It is empty, and so false, if the optimum lies inside.
    minimized : bool
    flat : bool
        Whether the measure is the same throughout, so that any other point would do as well.
    unbounded : bool
        Whether the point is a pole. The value is then infinite.
    """

    measure: str
    value: float
    parameters: dict[str, float]
    at_end: dict[str, str]
    minimized: bool
    flat: bool
    unbounded: bool = False

    def __getitem__(self, name: str) -> float:
        return self.value if name == self.measure else self.parameters[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self.parameters, self.measure])

    def __len__(self) -> int:
        return len(self.parameters) + 1

    def __repr__(self) -> str:
        place = ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters.items())
        best = "lowest" if self.minimized else "highest"
        return " ".join([f"{self.measure} is {best} at {place}: {self.value:.10g}.", *self.notes])

    @property
    def notes(self) -> list[str]:
        """Sentences on why this may be no true optimum. There are none if it is one."""
        if self.unbounded:
            place = ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters.items())
            return [f"{self.measure} is unbounded at {place}, so it has no best value."]
        if self.flat:
            return [f"{self.measure} does not change with {' or '.join(self.parameters)} here."]
        return [
            f"The best {name} lies at the {end} end of the range, so a better one may lie beyond."
            for name, end in self.at_end.items()
        ]


def optimize(
    network: Network, measure: str, settings: Mapping[str, Any], minimize: bool
) -> Optimum:
    """Find the optimum. `settings` holds a (low, high) for what varies, and single values."""
    spec = network.spec
    ranges, fixed = _ranges(network, settings)
    spec.all_measures.require(measure, timed=TIME in settings)
    sign = -1 if minimize else 1

    def estimate(points: np.ndarray) -> Estimate:
        columns = dict(zip(ranges, points.T, strict=True))
        return sweep.evaluate(network, [measure], *paired(spec, fixed | columns))[measure]

    def score_of(found: Estimate) -> np.ndarray:
        return np.where(np.isnan(found.value) | found.below_accuracy, -np.inf, sign * found.value)

    def score(points: np.ndarray) -> np.ndarray:
        return score_of(estimate(points))

    quick = spec.exponential and "derivative" not in spec.all_measures.basis(measure).operators
    axes = [_scan(*ends, (SCAN if quick else SLOW_SCAN)[len(ranges)]) for ends in ranges.values()]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    scanned = estimate(points.reshape(-1, len(axes)))
    scores = score_of(scanned).reshape(points.shape[:-1])
    _require_known_best(measure, scanned, sign, scores.max())
    if scores.max() == -np.inf:
        raise InputError(f"{measure} has no finite value anywhere in the range")
    tie = _tie(scores, TIE if spec.exponential else GENERAL_TIE)
    flat = bool(scores.min() >= scores.max() - tie)
    best = points[np.unravel_index(scores.argmax(), scores.shape)]
    if not flat and scores.max() < np.inf:
        peaks = progress.track(_peaks(scores, tie), "Climbing each peak")
        climbed = np.array([best, *(_climb(score, axes, peak, scores) for peak in peaks)])
        best = climbed[score(climbed).argmax()]
        if measure in spec.measures and (pole := _pole_near(score, axes, best, scores)):
            place = dict(zip(ranges, pole, strict=True))
            return Optimum(measure, sign * np.inf, place, {}, minimize, flat=False, unbounded=True)
    best = _to_an_end_if_as_good(score, best, list(ranges.values()), tie)
    parameters = dict(zip(ranges, best.tolist(), strict=True))
    return Optimum(
        measure=measure,
        value=estimate(best[None]).rounded().item(),
        parameters=parameters,
        at_end={
            name: "lower" if value == ranges[name][0] else "upper"
            for name, value in parameters.items()
            if value in ranges[name]
        },
        minimized=minimize,
        flat=flat,
    )


def _require_known_best(measure: str, scanned: Estimate, sign: int, best_known: float) -> None:
    """Refuse if a value that is below the solver's accuracy could be the best."""
    unknown_digits = np.broadcast_to(scanned.below_accuracy, scanned.value.shape)
    with np.errstate(invalid="ignore"):
        at_most = (sign * scanned.value + scanned.error)[unknown_digits]
    if np.any(~(at_most < best_known)):
        raise BelowAccuracy(
            f"{measure} is below the solver's accuracy in part of the range, and its best value "
            "may lie there; narrow the range"
        )


def _pole_near(
    score: Score, axes: list[np.ndarray], best: np.ndarray, scores: np.ndarray
) -> list[float]:
    """The place of a pole within a step of the scan from `best`, or nothing if there is none."""
    from scipy.optimize import minimize_scalar

    usual = np.median(scores[np.isfinite(scores)])
    for along, axis in zip(np.eye(len(axes)), axes, strict=True):
        above = min(np.searchsorted(axis, best @ along, side="right"), len(axis) - 1)
        spacing = axis[above] - axis[max(above - 2, 0)]

        def moved(steps: float, along: Any = along, axis: Any = axis, by: float = spacing) -> Any:
            return best + along * (
                np.clip(best @ along + steps * by, *axis[[0, -1]]) - best @ along
            )

        def height(steps: float, moved: Any = moved) -> float:
            return float(np.nan_to_num(score(moved(steps)[None])[0] - usual))

        top = 0.0
        if len(axes) > 1:  # a climb in several parameters stops short of a ridge of poles
            options = {"xatol": CLIMB_TOLERANCE}
            top = minimize_scalar(lambda x, f=height: -f(x), bounds=(-1, 1), options=options).x
        if 0 < height(top) > 2 * max(height(top - POLE_STEP), height(top + POLE_STEP)):
            return [float(f"{value:.7g}") for value in moved(top)]
    return []


def _ranges(network: Network, settings: Mapping[str, Any]) -> tuple[dict[str, Range], Columns]:
    """Part the settings that have a range from those that have one value."""
    ranges, fixed = {}, {}
    for name, given in settings.items():
        if name != TIME and name not in network.spec.setting_names:
            raise unknown("parameter", name, [*network.spec.setting_names, TIME])
        if not isinstance(given, tuple | list | range | np.ndarray):
            fixed[name] = given
            continue
        with located(name):
            if len(given) != 2:
                raise InputError(f"a range is (low, high), not {quote(given)}")
            low, high = (float(to_fraction(end)) for end in given)
            if not low < high:
                raise InputError(
                    f"a range must rise, but runs from {plain_number(low)} to {plain_number(high)}"
                )
        ranges[name] = low, high
    if len(ranges) not in SCAN:
        raise InputError(f"give a range, as in T=(1, 50), for 1 to {max(SCAN)} parameters")
    return ranges, fixed


def _scan(low: float, high: float, count: int) -> np.ndarray:
    """Both ends, and values between them: half evenly spaced, half by equal ratios.

    They are offset by an irrational share of a step, so that none is a round number. A fixed time
    might equal another there, which the model would refuse.
    """
    offset = np.sqrt(0.5)
    if low < 0:
        return np.array([low, *(low + (high - low) * (np.arange(count) + offset) / count), high])
    shares = (np.arange(count // 2) + offset) / (count // 2)
    first = np.log(low or high * NEAREST_TO_ZERO)
    by_ratios = np.exp(first + (np.log(high) - first) * (1 - shares))
    return np.unique(np.clip([low, high, *(low + (high - low) * shares), *by_ratios], low, high))


def _tie(scores: np.ndarray, relative: float) -> float:
    """The largest difference between scores that may be the solver's error."""
    finite = scores[np.isfinite(scores)]
    if scores.max() == np.inf:
        return 0.0
    size, spread = abs(finite.max()), np.ptp(finite)
    if spread <= TIE * size:
        return float(spread)
    return float(min(relative * size, CLEAR_SHARE * spread) + 2 * np.spacing(size))


def _peaks(scores: np.ndarray, tie: float) -> list[tuple[int, ...]]:
    """The places of the scan's highest peaks. A plateau counts as one."""
    from scipy import ndimage

    on_top = (scores >= ndimage.maximum_filter(scores, size=3) - tie) & np.isfinite(scores)
    labels, count = ndimage.label(on_top, structure=np.ones((3,) * scores.ndim))
    places = ndimage.maximum_position(scores, labels, range(1, count + 1))
    return sorted(places, key=lambda place: -scores[place])[:MOST_PEAKS]


def _climb(
    score: Score, axes: list[np.ndarray], peak: tuple[int, ...], scores: np.ndarray
) -> np.ndarray:
    """The top of a peak of the scan."""
    from scipy.optimize import minimize, minimize_scalar

    start = np.array([axis[i] for axis, i in zip(axes, peak, strict=True)])
    low = np.array([axis[max(i - 1, 0)] for axis, i in zip(axes, peak, strict=True)])
    high = np.array([axis[min(i + 1, len(axis) - 1)] for axis, i in zip(axes, peak, strict=True)])
    first, last = np.array([axis[[0, -1]] for axis in axes]).T
    around = scores[tuple(slice(max(i - 1, 0), i + 2) for i in peak)]
    relief = np.ptp(around[np.isfinite(around)]) or 1.0

    # The optimizers see steps and drops of about 1, whatever the units are.
    def point(steps: np.ndarray) -> np.ndarray:
        return np.clip(start + steps * (high - low), first, last)

    def drop(steps: np.ndarray) -> float:
        found = score(point(steps)[None])[0]
        return float((scores[peak] - found) / relief) if np.isfinite(found) else 1.0

    if len(axes) == 1:
        bounds = ((low - start) / (high - low)).item(), ((high - start) / (high - low)).item()
        return point(minimize_scalar(drop, bounds=bounds, options={"xatol": CLIMB_TOLERANCE}).x)
    box = np.transpose([first - start, last - start]) / (high - low)[:, None]
    options = {"ftol": CLIMB_TOLERANCE**2, "gtol": CLIMB_TOLERANCE, "maxiter": 100}
    found = minimize(drop, 0 * start, method="L-BFGS-B", jac="3-point", bounds=box, options=options)
    return point(found.x)


def _to_an_end_if_as_good(
    score: Score, best: np.ndarray, ranges: list[Range], tie: float
) -> np.ndarray:
    """A measure that levels off has no peak, though rounding may give it one."""
    good_enough = score(best[None])[0] - tie
    for axis, ends in enumerate(ranges):
        trials = np.array([best, best])
        trials[:, axis] = ends
        scores = score(trials)
        if scores.max() >= good_enough:
            best = trials[scores.argmax()]
    return best
