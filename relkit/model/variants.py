"""Changing a model's document, which is its file as nested tables.

A variant is read by making its changes to the document, and then reading the result as a model of
its own. The result keeps the named variants, so that one can be applied on top of another. What has
been done once is not done again: a variant that is in force keeps only its description, and no
variant adds a transition that an earlier change has added.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from relkit.errors import InputError, located, unknown
from relkit.model import reader
from relkit.model.distributions.families import FAMILIES, SIZES
from relkit.model.expression import plain_number
from relkit.model.toml_entries import Entry, as_entry, as_name, list_at, section_at, table_at

_KEYS = ("description", "initial", "remove", "drop", "transitions", *reader.SECTIONS)
_ENTRY_KEYS = {
    "parameters": reader.PARAMETER_KEYS,
    "states": reader.STATE_KEYS,
    "activities": reader.ACTIVITY_KEYS,
}


def read_changes(value: Any) -> Entry:
    """A variant's table, with its keys checked and each parameter in the long form."""
    changes = as_entry(value, _KEYS)
    for move in list_at(changes, "remove"):
        reader.ends(move)
    return changes | {name: _section(changes, name) for name in reader.SECTIONS if name in changes}


def with_variant(document: Entry, name: str) -> Entry:
    """The document with the changes of one of its named variants made."""
    changes = read_changes(document["variants"][name])
    in_force = {name: {"description": changes.get("description", document["title"])}}
    return with_changes(document | {"variants": document["variants"] | in_force}, changes)


def with_changes(base: Entry, changes: Entry) -> Entry:
    """The document with the changes made, which are those of `read_changes`."""
    document: Entry = dict(base, title=changes.get("description", base["title"]))
    document["initial"] = changes.get("initial", base["initial"])
    for section in reader.SECTIONS:
        merged = document[section] = _section(base, section)
        for name, new in table_at(changes, section).items():
            with located(f"{section}.{name}"):
                merged[name] = _laid_over(section, merged.get(name), new)
    arcs = [(reader.ends(move), move) for move in base["transitions"]]
    removed = {reader.ends(move) for move in list_at(changes, "remove")}
    if missing := sorted(removed - {ends for ends, _ in arcs}):
        raise InputError(f"remove: there is no transition {' → '.join(missing[0])}")
    dropped = {as_name(name) for name in list_at(changes, "drop")}
    for name in sorted(dropped):
        if document["states"].pop(name, None) is None:
            raise unknown("state", name, document["states"])
    kept = [move for ends, move in arcs if ends not in removed and dropped.isdisjoint(ends)]
    added = list_at(changes, "transitions")
    variants = {name: _without(each, added) for name, each in table_at(base, "variants").items()}
    return document | {"transitions": kept + added, "variants": variants}


def with_values(document: Entry, values: Mapping[str, Fraction]) -> Entry:
    """The document with these values of parameters, which no variant then changes."""
    given = {name: {"value": as_written(value)} for name, value in values.items()}
    changed = with_changes(document, {"parameters": given})
    for name, variant in changed["variants"].items():
        changes = changed["variants"][name] = read_changes(variant)
        for parameter in values.keys() & table_at(changes, "parameters").keys():
            changes["parameters"][parameter].pop("value", None)
    return changed


def as_written(value: Fraction) -> int | Decimal | str:
    """A number as a file holds it without loss: ``2``, ``0.05`` or ``"1/3"``."""
    text = plain_number(value)
    if "/" in text:
        return text
    return int(text) if text.lstrip("-").isdigit() else Decimal(text)


def _section(document: Entry, section: str) -> Entry:
    """A copy of a section, with names and keys spelt as the reader takes them."""

    def entry(value: Any) -> Any:
        if section == "parameters" and not isinstance(value, dict):
            return {"value": value}
        return as_entry(value, _ENTRY_KEYS[section]) if section in _ENTRY_KEYS else value

    reader.check_order(document, section)
    return section_at(document, section, entry)


def _laid_over(section: str, old: Any, new: Any) -> Any:
    """A variant's entry, with the keys of the model's own entry that it leaves alone."""
    if old is None or section == "measures":
        return new
    return _restated(old, new) if section == "activities" else old | new


def _restated(old: Entry, new: Entry) -> Entry:
    """An activity as a variant changes it. What the change outdates is left out."""
    family = reader.family(old | new)
    kept = dict(old)
    if family in FAMILIES and not FAMILIES[family].shaped:
        kept.pop("shape", None)
    same_family = family == reader.family(old)
    if any(key in new for key in SIZES):
        if not (same_family and family == "uniform"):
            kept = {key: value for key, value in kept.items() if key not in SIZES}
    elif not same_family and "mean" not in old:
        stated = " and ".join(key for key in old if key in SIZES)
        raise InputError(
            f"the {stated} of the {reader.family(old)} time cannot be carried over to another "
            "distribution; say again how long the time is"
        )
    return kept | new


def _without(variant: Entry, added: list[Any]) -> Entry:
    """A variant less the transitions that are now there, unless it first takes them out."""
    if not added:
        return variant
    changes = as_entry(variant, _KEYS)
    removed = [reader.ends(move) for move in list_at(changes, "remove")]
    moves = list_at(changes, "transitions")
    new = [move for move in moves if move not in added or reader.ends(move) in removed]
    return changes | {"transitions": new} if moves else changes
