"""Reading a model's document, which is its file as nested tables, into a `Definition`.

The manual's page on file formats defines the file.
"""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from relkit.errors import InputError, located, quote
from relkit.model import validation
from relkit.model.definition import Definition
from relkit.model.distributions.families import SIZES, StatedTime
from relkit.model.expression import Expression, parse, to_fraction
from relkit.model.parts import CERTAIN, Activity, Parameter, State, Transition
from relkit.model.toml_entries import (
    Entry,
    as_entry,
    as_name,
    as_text,
    list_at,
    optional_at,
    section_at,
    table_at,
)

FORMAT = 1
MAX_VARIANTS = 50

SECTIONS = ("parameters", "states", "activities", "measures")
_FILE_KEYS = ("format", "title", "initial", "transitions", *SECTIONS, "settings", "variants")
PARAMETER_KEYS = ("value", "meaning", "min", "max")
STATE_KEYS = ("up", "label")
_TRANSITION_KEYS = ("from", "to", "rate", "activity", "probability", "restart")
ACTIVITY_KEYS = tuple(dict.fromkeys(("distribution", "mean", "shape", *SIZES)))
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
#: The time, or the exponential function, as a word of its own.
_TIME_OR_EXP = re.compile(r"(?<![^\W\d])t(?!\w)|\bexp\s*\(")


def read_document(value: Any, title: str) -> Entry:
    """A model's document with its outermost keys checked, and the `title` if it has none."""
    document = as_entry(value, _FILE_KEYS)
    if str(document.get("format", FORMAT)) != str(FORMAT):
        raise InputError(f"format {quote(document['format'])} is unknown; {FORMAT} is read")
    if len(table_at(document, "variants")) > MAX_VARIANTS:
        raise InputError(f"there are more variants than the limit of {MAX_VARIANTS}")
    variants = section_at(document, "variants", lambda each: each)
    return {"title": title} | document | {"variants": variants}


def check_order(document: Entry, section: str) -> None:
    """Refuse a list of transitions that TOML has taken as part of the table above it."""
    if isinstance(table_at(document, section).get("transitions"), list):
        raise InputError(f"transitions = [...] must stand above [{section}] and other tables")


def read_definition(document: Entry) -> Definition:
    """The parts that a document defines. `Spec` checks that they fit together."""
    for section in SECTIONS:
        check_order(document, section)
    for key in ("states", "initial", "transitions"):
        if key not in document:
            raise InputError(f"{key!r} is missing")
    moves = list_at(document, "transitions")
    validation.check_size(len(table_at(document, "states")), len(moves))
    transitions = []
    for number, entry in enumerate(moves, 1):
        with located(f"transition {number}"):
            transitions.append(_transition(entry))
    return Definition(
        title=as_text(document["title"]),
        initial=as_name(document["initial"]),
        states=section_at(document, "states", _state),
        transitions=tuple(transitions),
        parameters=_parameters(document),
        activities=section_at(document, "activities", _activity),
        measures=section_at(document, "measures", _expression),
    )


def ends(value: Any) -> tuple[str, str]:
    """The states from and to which a transition's entry leads."""
    entry = as_entry(value, _TRANSITION_KEYS, required=("from", "to"))
    return as_name(entry["from"]), as_name(entry["to"])


def _transition(value: Any) -> Transition:
    entry = as_entry(value, _TRANSITION_KEYS)
    source, target = ends(entry)
    return Transition(
        source=source,
        target=target,
        rate=optional_at(entry, "rate", _rate),
        activity=optional_at(entry, "activity", as_name),
        probability=optional_at(entry, "probability", _expression) or CERTAIN,
        restart=optional_at(entry, "restart", _names) or (),
    )


def _rate(value: Any) -> Expression:
    """A rate. A hazard such as ``k*t**(k-1)`` does not even parse, so it is recognised here."""
    try:
        return _expression(value)
    except InputError:
        if isinstance(value, str) and _TIME_OR_EXP.search(value):
            raise InputError(validation.not_a_constant_rate(value)) from None
        raise


def _names(value: Any) -> tuple[str, ...]:
    """A list of names, or one name by itself."""
    listed = value if isinstance(value, list) else [value]
    return tuple(dict.fromkeys(as_name(each) for each in listed))


def _state(value: Any) -> State:
    entry = as_entry(value, STATE_KEYS, required=("up",))
    up = _TRUTH.get(str(entry["up"]).strip().lower())
    if up is None:
        raise InputError(f"up must be true or false, not {quote(entry['up'])}")
    return State(up=up, label=as_text(entry.get("label", "")))


def _activity(value: Any) -> Activity:
    entry = as_entry(value, ACTIVITY_KEYS)
    given = {}
    for key in entry:
        if key != "distribution":
            with located(key):
                given[key] = _expression(entry[key])
    return Activity.of(StatedTime(family(entry), given))


def family(activity: Entry) -> str:
    """The distribution that an activity's entry names."""
    return as_name(activity.get("distribution", "exponential")).lower()


def _parameters(document: Entry) -> dict[str, Parameter]:
    """The parameters in file order. Plain numbers are read first, for others may follow them."""
    entries = section_at(document, "parameters", _parameter_entry)
    plain = [name for name, (_, expression) in entries.items() if not expression.names]
    followers = entries.keys() - set(plain)
    values: dict[str, Fraction] = {}
    parameters = {}
    for name in dict.fromkeys([*plain, *entries]):
        entry, expression = entries[name]
        with located(f"parameters.{name}"):
            if chained := sorted(expression.names & followers):
                raise InputError(f"may follow only plain numbers, and {chained[0]} is not one")
            validation.check_expression(expression, plain)
            values[name] = validation.value_of(expression, values)
            unbounded = entry.get("min") == -Decimal("inf")
            parameters[name] = Parameter(
                value=values[name],
                meaning=as_text(entry.get("meaning", "")),
                minimum=None if unbounded else to_fraction(entry.get("min", 0)),
                maximum=optional_at(entry, "max", to_fraction),
                follows=expression if expression.names else None,
            )
    return {name: parameters[name] for name in entries}


def _parameter_entry(value: Any) -> tuple[Entry, Expression]:
    long_form = value if isinstance(value, dict) else {"value": value}
    entry = as_entry(long_form, PARAMETER_KEYS, required=("value",))
    return entry, _expression(entry["value"])


def _expression(value: Any) -> Expression:
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise InputError(f"expected a number or an expression in quotes, not {quote(value)}")
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{quote(value)} is not a finite number")
    return parse(str(value))
