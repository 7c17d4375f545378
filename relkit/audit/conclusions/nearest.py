"""How fragile a conclusion is: the smallest change of one parameter that turns it.

Each parameter in turn is multiplied and divided by each of `FACTORS`, and the conclusion is tested
at the paper's points. The first factor that turns it is then narrowed down. This is a search and no
proof: it would miss a turn that comes and goes between two factors.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from relkit.audit.conclusions.check import Check
from relkit.audit.conclusions.points import NOT_APPLICABLE, Subject, at_points
from relkit.errors import InputError
from relkit.solve.model import Model

FACTORS = np.array([1.1, 1.25, 1.5, 2, 3, 5, 7, 10])
#: A turn is narrowed down twice, each time among so many values of three significant digits.
NARROWINGS, VALUES_TRIED, DIGITS = 2, 10, 3


@dataclass(frozen=True)
class Turn:
    """A `value` of a `parameter`, a `factor` times its own, at which there is another `verdict`."""

    parameter: str
    value: float
    factor: float
    verdict: str

    @property
    def distance(self) -> float:
        """The factor by which the parameter is multiplied or divided."""
        return max(self.factor, 1 / self.factor)


def nearest_turn(check: Check, model: Model, verdict: str) -> Turn | None:
    """The nearest change that we find at which the conclusion loses its `verdict`."""
    turns = []
    for name, parameter in model.parameters.items():
        if parameter.value and not parameter.follows and name not in check.points[0]:
            for factors in FACTORS, 1 / FACTORS:
                turns.append(_first_turn(check, model, verdict, name, factors))
    found = [turn for turn in turns if turn]
    nearest = min((turn.distance for turn in found), default=0)
    rivals = [turn for turn in found if np.isclose(turn.distance, nearest, rtol=0.05)]
    narrowed = [_narrowed(check, model, verdict, turn) for turn in rivals]
    return min(narrowed, key=lambda turn: turn.distance, default=None)


def _narrowed(check: Check, model: Model, verdict: str, turn: Turn) -> Turn:
    kept = max((each for each in FACTORS if each < turn.distance / 1.02), default=1.0)
    kept = kept if turn.factor > 1 else 1 / kept
    for _ in range(NARROWINGS):
        factors = np.geomspace(kept, turn.factor, VALUES_TRIED + 2)
        turn = _first_turn(check, model, verdict, turn.parameter, factors[1:-1]) or turn
        kept = factors[max(int(np.argmin(abs(factors - turn.factor))) - 1, 0)]
    return turn


def _first_turn(
    check: Check, model: Model, verdict: str, name: str, factors: np.ndarray
) -> Turn | None:
    own = float(model.values[name])
    rounded = (float(f"{own * factor:.{DIGITS}g}") for factor in factors)
    values = [value for value in rounded if _is_allowed(model, name, value)]
    if not values:
        return None
    try:
        outcomes = at_points(Subject(check, model, model, {name: np.array(values)}))
    except InputError:  # the value cannot go with the conclusion's own settings
        return None
    for value, outcome in zip(values, outcomes, strict=True):
        if outcome.verdict not in (verdict, NOT_APPLICABLE):
            return Turn(name, value, value / own, outcome.verdict)
    return None


def _is_allowed(model: Model, name: str, value: float) -> bool:
    parameter = model.parameters[name]
    return (parameter.minimum is None or value >= parameter.minimum) and (
        parameter.maximum is None or value <= parameter.maximum
    )
