"""A model that is valid by construction, and the ways to get another from it.

A *setting* is what `Spec.with_parameters` takes: a parameter's value, or a *choice* of
distribution or shape for one activity or for all. A later setting overrides an earlier one.
Within one call, the choice for one activity overrides the choice for all.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from relkit.errors import InputError, located, quote, unknown
from relkit.model import reader, validation
from relkit.model.definition import Definition
from relkit.model.distributions.families import literal
from relkit.model.expression import to_fraction
from relkit.model.parts import Activity, Parameter
from relkit.model.toml_entries import Entry, as_toml, read_toml, table_at
from relkit.model.variants import as_written, read_changes, with_changes, with_values, with_variant

#: What may be chosen for every activity or, after an activity's name and ``_``, for that one.
CHOICES = ("distribution", "shape")


@dataclass(frozen=True, repr=False)
class Spec(Definition):
    """The checked definition of a model. `relkit.Model` adds the solver to it.

    Attributes
    ----------
    variants : mapping of str to Spec
        The named variants that can be applied to it.
    source : str
        The file that it came from, for messages.
    notes : tuple of str
        What was assumed in reading the file.
    """

    variants: Mapping[str, Spec] = field(default_factory=dict, compare=False)
    source: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    # The settings that are still in force, so that a variant can be given the same.
    _settings: Mapping[str, object] = field(default_factory=dict, compare=False)
    # The model's file as nested tables, with any variants applied, but not the later settings.
    _document: Entry = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        with located(self.source):
            validation.check_names(self)
            validation.check_sizes_and_shapes(self)
            object.__setattr__(self, "activities", self._with_present_means())
            validation.check_values(self)

    @classmethod
    def of(cls, spec: Spec) -> Self:
        """The same definition as an instance of this class."""
        return cls(**{each.name: getattr(spec, each.name) for each in fields(Spec)})

    @classmethod
    def _from_document(cls, document: Entry) -> Self:
        parts = reader.read_definition(document)
        choices, activities = table_at(document, "settings"), parts.activities
        with located("settings"):
            for name in choices:
                if name not in (known := _choice_names(parts)):
                    raise unknown("setting", name, known)
            activities = {name: _chosen(name, each, choices) for name, each in activities.items()}
        definition: dict[str, Any] = vars(parts) | {"activities": activities}
        return cls(
            **definition,
            variants=Variants(document),
            _settings=choices,
            _document=document,
        )

    @property
    def setting_names(self) -> tuple[str, ...]:
        """What `with_parameters` accepts: the parameters, then the choices of distribution."""
        return (*self.parameters, *_choice_names(self))

    def with_parameters(self, /, **settings: object) -> Self:
        """A copy with other parameter values.

        Parameters
        ----------
        **settings
            Numbers, or text such as ``"1/3"``, by name; None changes nothing. ``distribution``
            and ``shape`` change every activity and keep its mean. ``repair_distribution`` and
            ``repair_shape`` change only the activity called ``repair``.

        Raises
        ------
        InputError
            If a name is unknown, or a value is not a number or is out of range.
        """
        known = self.setting_names
        for name in settings:
            if name not in known:
                raise unknown("parameter", name, known)
        given = {name: value for name, value in settings.items() if value is not None}
        values = {name: value for name, value in given.items() if name in self.parameters}
        choices = {name: value for name, value in given.items() if name not in values}
        return replace(
            self,
            parameters=self._parameters(values),
            activities={
                name: _chosen(name, each, choices) for name, each in self.activities.items()
            },
            _settings=self._not_overridden_by(choices) | given,
        )

    def variant(self, name: str | Mapping[str, Any]) -> Self:
        """A changed model, with any parameters that you have set.

        The model's named variants stay available on the result, and apply on top of it.

        Parameters
        ----------
        name : str or mapping
            The name of a variant in the model file, whose title then says how it differs. Or the
            changes themselves, with the keys of a ``[variants.x]`` table. A value or distribution
            that the mapping gives replaces the one that you had set.

        Examples
        --------
        >>> slower = model.variant({
        ...     "remove": [{"from": "S2", "to": "S1"}],
        ...     "transitions": [{"from": "S2", "to": "S1", "rate": "mu/2"}],
        ... })  # doctest: +SKIP
        """
        settings, named = self._settings, table_at(self._document, "variants")
        if isinstance(name, Mapping):
            with located("variant"):
                self._check_document()
                changes = read_changes(as_toml(name))
                settings = self._not_restated_in(changes)
                document = with_changes(self._document_with(settings), changes)
                changed = self._from_document(document)
        elif isinstance(name, str) and name in named:
            with located(self.source), located(f"variants.{name}"):
                changed = self._from_document(with_variant(self._document_with(settings), name))
        else:
            raise unknown("variant", name, named)
        return replace(changed, source=self.source, notes=self.notes, _settings=settings)

    def warnings(self) -> list[str]:
        """Likely modelling slips, such as an unreachable state or an unused parameter."""
        return [*self.notes, *validation.likely_slips(self)]

    def _check_document(self) -> None:
        """Refuse a model whose parts are no longer those of its document."""
        if not self._document or self != self._from_document(self._document_with(self._settings)):
            raise InputError("the model was not made by load_model, variant and with_parameters")

    def _document_with(self, settings: Mapping[str, object]) -> Entry:
        """The document with some of the settings that are in force written into it."""
        values = {name: self.parameters[name].value for name in settings if name in self.parameters}
        choices = {
            name: as_written(to_fraction(value)) if name.endswith("shape") else str(value)
            for name, value in settings.items()
            if name not in values
        }
        return with_values(self._document, values) | {"title": self.title, "settings": choices}

    def _not_restated_in(self, changes: Entry) -> dict[str, object]:
        """The settings, less those that the changes state afresh. New activities get none."""
        settings = dict(self._settings)
        for name, entry in table_at(changes, "parameters").items():
            if "value" in entry:
                settings.pop(name, None)
        restated = table_at(changes, "activities")
        for word in CHOICES if restated else ():
            if word in settings and word not in self.parameters:
                for_all = settings.pop(word)
                settings = {f"{name}_{word}": for_all for name in self.activities} | settings
            for name, entry in restated.items():
                if word in entry and f"{name}_{word}" not in self.parameters:
                    settings.pop(f"{name}_{word}", None)
        return settings

    def _not_overridden_by(self, choices: Mapping[str, object]) -> dict[str, object]:
        """The earlier settings, less each choice for one activity that one for all now ends."""
        ended = {
            f"{activity}_{word}"
            for word in CHOICES
            if word in choices
            for activity in self.activities
        }
        return {
            name: value
            for name, value in self._settings.items()
            if name in self.parameters or name not in ended
        }

    def _parameters(self, given: Mapping[str, object]) -> dict[str, Parameter]:
        parameters = dict(self.parameters)
        for name, value in given.items():
            with located(f"parameter {name}"):
                parameters[name] = replace(parameters[name], value=to_fraction(value), follows=None)
        values = {name: parameter.value for name, parameter in parameters.items()}
        for name, parameter in parameters.items():
            if parameter.follows:
                with located(f"parameter {name} = {parameter.follows}"):
                    value = validation.value_of(parameter.follows, values)
                    parameters[name] = replace(parameter, value=value)
        return parameters

    def _with_present_means(self) -> dict[str, Activity]:
        """The activities, with each mean that takes more than arithmetic worked out afresh."""
        activities = dict(self.activities)
        for name, activity in self.activities.items():
            if activity.stated and activity.stated.mean() is None:
                with located(f"activities.{name}"):
                    activities[name] = replace(activity, mean=activity.stated.mean_at(self.values))
        return activities


class Variants(Mapping[str, Spec]):
    """The named variants that apply to a document. They are read when they are first wanted."""

    def __init__(self, document: Entry) -> None:
        self._document = document

    @cached_property
    def _applicable(self) -> dict[str, Spec]:
        found = {}
        for name in self._document["variants"]:
            with suppress(InputError):  # `Spec.variant` gives the reason to one who asks for it
                found[name] = Spec._from_document(with_variant(self._document, name))
        return found

    def __getitem__(self, name: str) -> Spec:
        return self._applicable[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._applicable)

    def __len__(self) -> int:
        return len(self._applicable)

    def __repr__(self) -> str:
        return repr(self._applicable)


def read_spec(source: str | Path | Mapping[str, Any]) -> Spec:
    """The model that a TOML file defines, or a mapping with the same keys."""
    if isinstance(source, Mapping):
        return _with_checked_variants(reader.read_document(as_toml(source), "Model"))
    path = Path(source)
    with located(str(path)):
        content, assumed = read_toml(path)
        spec = _with_checked_variants(reader.read_document(content, path.stem))
    notes = ("the file is not Unicode, and was read as Windows-1252",) if assumed else ()
    return replace(spec, source=str(path), notes=notes)


def _with_checked_variants(document: Entry) -> Spec:
    spec = Spec._from_document(document)
    for name, changes in document["variants"].items():
        with located(f"variants.{name}"):
            read_changes(changes)
    for name in document["variants"]:
        if name not in spec.variants:
            spec.variant(name)  # raises the error that kept it out
    return spec


def _choice_names(model: Definition) -> list[str]:
    """The names of the choices of distribution and shape, less any that a parameter has taken."""
    prefixes = ["", *(f"{name}_" for name in model.activities)] if model.activities else []
    names = (prefix + word for prefix in prefixes for word in CHOICES)
    return [name for name in names if name not in model.parameters]


def _chosen(name: str, activity: Activity, choices: Mapping[str, object]) -> Activity:
    """An activity with the distribution and the shape that are chosen for it."""
    if not choices:
        return activity
    chosen = choices.get(f"{name}_distribution", choices.get("distribution"))
    distribution = activity.distribution if chosen is None else str(chosen).strip().lower()
    shape = activity.shape
    key = f"{name}_shape" if f"{name}_shape" in choices else "shape"
    if key in choices:
        with located(f"parameter {key}"):
            value = to_fraction(choices[key])
            if value <= 0:
                raise InputError(f"must be above zero, but is {quote(choices[key])}")
        shape = literal(value)
    return replace(activity, distribution=distribution, shape=shape)
