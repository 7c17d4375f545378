"""A first heading or label that states the base case, where the others list only what changes."""

import re
from collections.abc import Sequence
from fractions import Fraction

from relkit.model.spec import Spec
from relkit.tables.meaning.headings import Heading

#: What a label or a title calls the case in which nothing is changed.
BASE_CASE = re.compile(r"\b(base|baseline|nominal|default)\b", re.IGNORECASE)


def inherited_values(headings: Sequence[Heading], model: Spec) -> list[dict[str, Fraction]]:
    """What each heading takes over from the first. It is nothing unless that is a base case.

    A base case sets several parameters, and each other heading sets fewer. Headings that also
    name their measure, such as ``mtsf[mu=4]``, stand by themselves.
    """
    if not headings or not _is_base_case(headings[0], headings[1:]):
        return [{} for _ in headings]
    return [
        {
            name: value
            for name, value in headings[0].values.items()
            if name not in each.values and not _follows_a_change(name, each, model)
        }
        for each in headings
    ]


def _is_base_case(first: Heading, later: Sequence[Heading]) -> bool:
    others = [each for each in later if each.values != first.values]
    setting = (phrase for each in others for phrase in each.phrases if phrase.values)
    return (
        not any(phrase.mentions or phrase.is_explicit for phrase in setting)
        and all(0 < len(each.values) < len(first.values) for each in others)
        and any(each.values.keys() <= first.values.keys() for each in others)
    )


def _follows_a_change(name: str, heading: Heading, model: Spec) -> bool:
    """Whether a parameter such as ``b = 1 - a`` follows one that the heading sets."""
    formula = model.parameters[name].follows if name in model.parameters else None
    return bool(formula and heading.values.keys() & set(formula.names))
