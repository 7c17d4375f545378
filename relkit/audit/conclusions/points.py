"""A conclusion's verdict at the paper's own points.

At each point of each case, a conclusion is a list of *comparisons*: one value of a measure must be
below another. It is true at the point if all of them are. A tie counts against it, and a point at
which the solver cannot tell the two values apart is left out.

A trend compares a parameter's value with a greater one: the next among the points, or else the end
of the paper's step, or else one that is greater by `NUDGE`. A step keeps its direction: if the
reader's value is already at or past its end, it goes on from there in the paper's ratio.

A setting may be an array, with a value for each of several scenarios that are judged at once.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from relkit.audit.conclusions.check import STEP, VARIANT, Check, Settings
from relkit.errors import InputError
from relkit.model.measures import TIME
from relkit.solve.model import Model

NUDGE = 0.01
#: Values nearer than this share of their size are not told apart in floating point.
ROUNDING = 1e-9
#: The same where times are not exponential, and how near two values at a time may then be.
GENERAL_ROUNDING, GENERAL_GAP_IN_TIME = 1e-7, 2e-6
#: Values at a time that agree to this share, when worked out precisely, are the same.
PRECISE_ROUNDING = 1e-30
MOST_PRECISE_POINTS = 4
NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Side:
    """A measure at some `settings`; or a `share` of it, less its value at the settings `less`."""

    settings: Settings
    less: Settings | None = None
    share: float = 1.0


@dataclass(frozen=True)
class Comparison:
    """That a measure is smaller on the `lower` side than on the `higher`."""

    measure: str
    lower: Side
    higher: Side


@dataclass(frozen=True)
class Subject:
    """A conclusion put to a model: the `published` one or a reader's, which is `yours`.

    `varied` gives one parameter several values, each a scenario.
    """

    check: Check
    published: Model
    yours: Model
    varied: Mapping[str, np.ndarray] = field(default_factory=dict)
    _variants: dict[str, Model] = field(default_factory=dict, init=False)

    def model(self, settings: Settings) -> Model:
        """The model, or the variant of it, that some settings are about."""
        name = settings.get(VARIANT, self.check.variant)
        if name not in self._variants:
            self._variants[name] = self.yours.variant(name) if name else self.yours
        return self._variants[name]

    @cached_property
    def cases(self) -> list[Settings]:
        """The settings of each case, without those of a background that the reader has changed."""
        before, now = self.published.values, self.yours.values
        changed = {*self.varied, *(name for name in before if now.get(name) != before[name])}
        cases: list[Settings] = []
        for background, own in itertools.product(self.check.backgrounds, self.check.cases):
            case = {name: value for name, value in background.items() if name not in changed} | own
            if case not in cases:
                cases.append(case)
        return cases

    def value(self, name: str, settings: Settings) -> Any:
        """A parameter's value under some settings."""
        if name in settings or name in self.varied:
            return settings[name] if name in settings else self.varied[name]
        parameters = self.model(settings).parameters
        if name not in parameters:
            raise InputError(f"the model has no parameter {name}")
        return float(parameters[name].value)

    def after_step(self, name: str, settings: Settings) -> Any:
        """Where the paper's step takes a parameter from its value under some settings."""
        now, end = self.value(name, settings), self.check.steps[name]
        start = float(self.published.values[name])
        onward = now * end / start if start else now + end
        return self._within_bounds(name, np.where((end - now) * (end - start) > 0, end, onward))

    def side(self, own: Settings, here: Settings) -> Settings:
        """The settings of one side of an order, at a point."""
        stepped = {name: self.after_step(name, here) for name in own if own[name] == STEP}
        return here | own | stepped

    def same(self, one: Settings, other: Settings) -> bool:
        """Whether two sides are the same system, so that there is nothing to compare."""
        names = (one.keys() | other.keys()) - {VARIANT}
        return self.model(one) is self.model(other) and all(
            np.all(self.value(name, one) == self.value(name, other)) for name in names
        )

    def comparisons(self) -> list[list[Comparison]]:
        """The comparisons at each point that has any."""
        at_points = (
            [
                Comparison(measure, lower, higher)
                for lower, higher in self._sides(case | point)
                if lower.less or not self.same(lower.settings, higher.settings)
                for measure in self.check.measures
            ]
            for case, point in itertools.product(self.cases, self.check.points)
        )
        return [each for each in at_points if each]

    def _sides(self, here: Settings) -> Iterator[tuple[Side, Side]]:
        for order in self.check.orders:
            yield from itertools.pairwise(Side(self.side(own, here)) for own in order)
        for name, rises in self.check.trends:
            ends = self.value(name, here), self._next_value(name, here)
            less, more = (Side(here | {name: pick(*ends)}) for pick in (np.minimum, np.maximum))
            yield (less, more) if rises else (more, less)
        if levels := self.check.levels_off:
            fall = Side(here | {TIME: 0.0}, less=here | {TIME: levels.by}, share=levels.share)
            for time in sorted({point[TIME] for point in self.check.points} - {here[TIME]}):
                yield Side(here, less=here | {TIME: time}), fall

    def _next_value(self, name: str, here: Settings) -> Any:
        now = self.value(name, here)
        if name in self.check.points[0]:
            return min((each[name] for each in self.check.points if each[name] > now), default=now)
        if name in self.check.steps:
            return self.after_step(name, here)
        size = np.where(now == 0, abs(float(self.published.values.get(name, 0))) or 1, abs(now))
        above = self._within_bounds(name, now + NUDGE * size)
        return np.where(above == now, now - NUDGE * size, above)

    def _within_bounds(self, name: str, value: Any) -> Any:
        parameter = self.model({}).parameters[name]
        low = -np.inf if parameter.minimum is None else float(parameter.minimum)
        return np.clip(
            value, low, np.inf if parameter.maximum is None else float(parameter.maximum)
        )


@dataclass(frozen=True)
class Refutation:
    """A comparison that is false, with the value of its lower and of its higher side."""

    comparison: Comparison
    lower: float
    higher: float


@dataclass(frozen=True)
class Tested:
    """At how many points a conclusion is true, false, and beyond the solver's accuracy."""

    true: int
    false: int
    unknown: int
    refutation: Refutation | None = None

    @property
    def verdict(self) -> str:
        """holds, partly or fails; or not-applicable, if no point could be judged."""
        if self.true and self.false:
            return "partly"
        return "holds" if self.true else "fails" if self.false else NOT_APPLICABLE


def at_points(subject: Subject) -> list[Tested]:
    """Test a conclusion at the paper's points, in each of the subject's scenarios.

    Raises
    ------
    InputError
        If the model lacks something that the conclusion needs, or cannot be solved at a point.
    """
    count = max(map(len, subject.varied.values()), default=1)
    points = subject.comparisons()
    flat = [each for point in points for each in point]
    if not flat:
        return [Tested(0, 0, 0)] * count
    lower, higher = _values(subject, flat, count)
    signs = _signs(subject, flat, lower, higher)
    starts = np.cumsum([0, *map(len, points[:-1])])
    # At a point, a false comparison outweighs an unknown one, and that outweighs a true one.
    outcomes = np.minimum.reduceat(signs, starts)
    results = []
    for scenario, outcome in enumerate(outcomes.T):
        false = np.flatnonzero(signs[:, scenario] < 0)
        first = [Refutation(flat[i], lower[i, scenario], higher[i, scenario]) for i in false[:1]]
        true, untrue, unknown = (int(np.sum(outcome == sign)) for sign in (1, -1, 0))
        results.append(Tested(true, untrue, unknown, *first))
    return results


def _values(
    subject: Subject, comparisons: Sequence[Comparison], count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the higher side of each comparison, with a column for each scenario."""
    terms: dict[tuple[Any, ...], list[tuple[int, float, Settings]]] = defaultdict(list)
    sides = [(each.measure, side) for each in comparisons for side in (each.lower, each.higher)]
    for place, (measure, side) in enumerate(sides):
        for settings, weight in (side.settings, side.share), (side.less, -side.share):
            if settings is not None:
                given = {**subject.varied, **settings}
                variant = given.pop(VARIANT, subject.check.variant)
                terms[measure, variant, *sorted(given)].append((place, weight, given))
    totals = np.zeros((2 * len(comparisons), count))
    for (measure, variant, *names), group in terms.items():
        places, weights, givens = zip(*group, strict=True)
        table = np.empty((len(group), count, len(names)))
        for row, given in zip(table, givens, strict=True):
            for column, name in enumerate(names):
                row[:, column] = given[name]
        solved = _solved(subject.model({VARIANT: variant}), measure, names, table)
        with np.errstate(invalid="ignore"):
            np.add.at(totals, list(places), np.array(weights)[:, None] * solved)
    return totals[::2], totals[1::2]


def _solved(model: Model, measure: str, names: Sequence[str], table: np.ndarray) -> np.ndarray:
    """The measure at each row of a table's last axis. Rows that repeat are solved once."""
    if not names:
        return np.full(table.shape[:2], model.evaluate(measure, {})[measure].item())
    rows, places = np.unique(table.reshape(-1, len(names)), axis=0, return_inverse=True)
    values = model.evaluate(measure, dict(zip(names, rows.T, strict=True)))[measure]
    return np.asarray(values)[places.ravel()].reshape(table.shape[:2])


def _signs(
    subject: Subject, comparisons: Sequence[Comparison], lower: np.ndarray, higher: np.ndarray
) -> np.ndarray:
    """1 where a comparison is true, -1 where it is false, and 0 where we cannot tell."""
    exponential, timed = subject.yours.exponential, subject.check.timed
    infinite = np.isinf(lower) | np.isinf(higher)
    size = np.where(infinite, 0, np.fmax(abs(lower), abs(higher)))
    noise = size * (ROUNDING if exponential else GENERAL_ROUNDING)
    if timed:
        floor = ROUNDING if subject.check.levels_off else 0
        noise = noise + (floor if exponential else GENERAL_GAP_IN_TIME)
    signs = (higher > lower + noise).astype(int) - (lower > higher + noise)
    signs[infinite & (lower == higher)] = -1
    if not exponential or subject.varied:
        return signs
    doubtful = np.flatnonzero((signs[:, 0] == 0) & ~np.isnan(lower[:, 0] + higher[:, 0])).tolist()
    if not timed:
        signs[doubtful, 0] = [1 if _gap(subject, comparisons[i]) > 0 else -1 for i in doubtful]
    else:  # precise values at a time are slow, and a few ties are enough to refute a conclusion
        for i in doubtful[:MOST_PRECISE_POINTS]:
            is_true = _gap(subject, comparisons[i]) > PRECISE_ROUNDING * size[i, 0]
            signs[i, 0] = 1 if is_true else -1 if size[i, 0] else 0
    return signs


def _gap(subject: Subject, comparison: Comparison) -> Any:
    """By how much the higher side exceeds the lower, free of rounding."""

    def exact(settings: Settings | None) -> Any:
        if settings is None:
            return 0
        model = at_settings(subject.model(settings), settings)
        time = float(settings[TIME]) if TIME in settings else None
        return model.exact(comparison.measure, t=time)

    lower, higher = (
        (exact(side.settings) - exact(side.less)) * (1 if side.share == 1 else side.share)
        for side in (comparison.lower, comparison.higher)
    )
    return higher - lower


def at_settings(model: Model, settings: Settings) -> Model:
    """The model with the parameter values among some settings."""
    values = {name: float(x) for name, x in settings.items() if name not in (TIME, VARIANT)}
    return model.with_parameters(**values)
