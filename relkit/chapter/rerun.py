"""A rerun: the reader's model beside the published one, and how the two differ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from relkit.errors import InputError, located
from relkit.model.distributions.families import SHAPED
from relkit.model.expression import plain_number
from relkit.model.parts import CERTAIN, Transition
from relkit.model.writer import same_structure
from relkit.solve.model import Model


@dataclass(frozen=True)
class Rerun:
    """The `published` model, and the reader's, which is `yours`.

    Attributes
    ----------
    before_settings : Model, optional
        The model to which the reader's settings were given, if a command can name it: the
        published one or that of a file with the `model_text`, perhaps as a `variant`. There is
        none if the model was made or edited in Python.
    """

    published: Model
    yours: Model
    before_settings: Model | None = None
    variant: str = ""
    model_text: str = ""

    def edited(self, edits: Mapping[str, Any] | str | None) -> Rerun:
        """The same rerun, with its model changed as `Model.variant` does it."""
        if not edits:
            return self
        with located("your edits"):
            return Rerun(self.published, self.yours.variant(edits), variant=self.variant)

    @cached_property
    def changed(self) -> dict[str, Any]:
        """The settings that the reader has changed, with their values."""
        return changes(self.published, self.yours)

    @cached_property
    def edits(self) -> list[str]:
        """How the reader's model differs in more than its settings, as sentences of plain text."""
        before, after = self.published, self.yours
        if same_structure(before, after):
            return []
        old, new = _parts(before), _parts(after)
        lines = [f"Removed: {part}." for part in old if part not in new]
        lines += [f"Added: {part}." for part in new if part not in old]
        return lines or ["The model's parts are defined in another way."]

    @property
    def is_published(self) -> bool:
        """Whether the reader has changed nothing."""
        return not (self.changed or self.edits)


def long_run_measures(model: Model) -> dict[str, float]:
    """Every long-run measure. One that has no value at these parameters, like 0/0, is nan.

    Raises
    ------
    InputError
        If the model cannot be solved.
    """
    try:
        return dict(model.solve())
    except InputError:
        return {name: x.item() for name, x in model.evaluate(model.measure_names, {}).items()}


def settings_of(model: Model, published: Model | None = None) -> dict[str, Any]:
    """Return every parameter's value, and each distribution that does not go without saying.

    A distribution goes without saying if it is exponential, and was so in the `published` model.
    """
    settings: dict[str, Any] = {name: float(value) for name, value in model.values.items()}
    before = (published or model).activities
    for name, activity in model.activities.items():
        if {activity.distribution, before.get(name, activity).distribution} != {"exponential"}:
            settings[f"{name}_distribution"] = activity.distribution
        # A shape that is written in the parameters is already among them.
        if activity.distribution in SHAPED and activity.shape and not activity.shape.names:
            settings[f"{name}_shape"] = float(activity.shape.evaluate({}))
    return settings


def changes(published: Model, yours: Model) -> dict[str, Any]:
    """Return the settings that turn the published model into the reader's.

    Examples
    --------
    >>> yours = model.with_parameters(lam=0.5, distribution="deterministic")  # doctest: +SKIP
    >>> changes(model, yours)  # doctest: +SKIP
    {'lam': 0.5, 'repair_distribution': 'deterministic'}
    """
    before, after = settings_of(published), settings_of(yours, published)
    return {name: value for name, value in after.items() if value != before.get(name)}


def exact_changes(before: Model, after: Model) -> dict[str, str]:
    """The least settings that turn one model into the other, as text that loses nothing."""
    texts = {
        name: plain_number(each.value)
        for name, each in after.parameters.items()
        if not each.follows and each != before.parameters[name]
    }
    for name, value in changes(before, after).items():
        if name not in after.parameters:
            texts[name] = value if isinstance(value, str) else plain_number(value)
    return texts


def description(model: Model) -> list[str]:
    """All of a model that bears on a result, part by part."""
    exact = {name: str(value) for name, value in model.values.items()}
    follows = [f"{name} follows {x.follows}" for name, x in model.parameters.items() if x.follows]
    settings = [f"{name} = {value}" for name, value in (settings_of(model) | exact).items()]
    return [*_parts(model), *settings, *follows]


def _parts(model: Model) -> list[str]:
    """A model's structure, part by part, in words."""
    return [
        f"the start in {model.initial}",
        *(f"the {'up' if s.up else 'down'} state {name}" for name, s in model.states.items()),
        *(f"the arrow {move}, {_cause(move)}" for move in model.transitions),
        *(f"the parameter {name}" for name in model.parameters),
        *(f"the activity {name}, of mean {a.mean}" for name, a in model.activities.items()),
        *(f"the measure {name} = {formula}" for name, formula in model.measures.items()),
    ]


def _cause(move: Transition) -> str:
    restart = f", restarting {', '.join(move.restart)}" if move.restart else ""
    if move.rate:
        return f"at the rate {move.rate}{restart}"
    chance = "" if move.probability == CERTAIN else f", with probability {move.probability}"
    return f"at the end of {move.activity}{chance}{restart}"
