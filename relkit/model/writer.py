"""Writing a model as a model file, and telling whether two models have the same structure."""

from collections import Counter
from typing import Any

import tomli_w

from relkit.model import reader
from relkit.model.parts import Activity
from relkit.model.spec import Spec, Variants


def model_text(model: Spec) -> str:
    """A model file that loads to this model, with its present values and distributions.

    A named variant that does not apply on top of the model is left out, since a file that held
    it would be refused.
    """
    model._check_document()
    document: dict[str, Any] = {"format": reader.FORMAT} | model._document_with(model._settings)
    document["variants"] = {name: document["variants"][name] for name in Variants(document)}
    return tomli_w.dumps({key: value for key, value in document.items() if value != {}}, indent=2)


def same_structure(a: Spec, b: Spec) -> bool:
    """Whether two models differ in nothing but settings and words.

    The settings are the parameters' values, the distributions and their shapes. The words are the
    title, the labels and the meanings. Order, spacing and the named variants do not count either.
    A parameter that follows others in one model may be set to a number in the other.
    """
    return _structure(a) == _structure(b) and all(
        one.follows is None or other.follows is None or one.follows.tree == other.follows.tree
        for one, other in ((a.parameters[name], b.parameters[name]) for name in a.parameters)
    )


def _structure(model: Spec) -> tuple[Any, ...]:
    moves = Counter(
        (
            move.source,
            move.target,
            move.activity,
            (move.rate or move.probability).tree,
            frozenset(move.restart),
        )
        for move in model.transitions
    )
    return (
        model.initial,
        {name: state.up for name, state in model.states.items()},
        moves,
        {name: (each.minimum, each.maximum) for name, each in model.parameters.items()},
        {name: _length(each) for name, each in model.activities.items()},
        {name: each.tree for name, each in model.measures.items()},
    )


def _length(activity: Activity) -> object:
    """What fixes an activity's mean at all parameter values. No setting changes it."""
    if activity.arithmetic or activity.stated is None:
        return activity.mean.tree, activity.spread.tree
    return activity.stated.family, {key: each.tree for key, each in activity.stated.given.items()}
