"""What each row sets by its labels: a column of words, or the subheading that it stands under.

A label may set parameters (``μ = 0.8``), name a variant, name the row's measure, or name the
parameter whose value is in the next column.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from relkit.errors import InputError, located, quote
from relkit.tables.meaning.base_case import BASE_CASE, inherited_values
from relkit.tables.meaning.draft import Draft
from relkit.tables.meaning.headings import Heading, read_heading
from relkit.tables.meaning.panels import Entry
from relkit.tables.meaning.roles import Part, Role
from relkit.tables.meaning.scales import apply_scales
from relkit.tables.numbers import is_relative_change, read_setting
from relkit.tables.regions.finding import Text

_MEASURE = "measure"
_LIST = re.compile(r"\([^(),;=]+([,;][^(),;=]+)+\)")


def read_labels(draft: Draft) -> None:
    """Add what the labels say to each row."""
    for part in draft.with_role(Role.LABELS, Role.SERIAL):
        # Left of the results, a label heads its rows. Right of them it is a remark.
        before = draft.parts[: draft.parts.index(part)]
        leads = not any(each.role is Role.RESULTS for each in before)
        entries = part.column.as_above if leads else list(part.column.entries)
        labels = _read(part, entries, leads, draft)
        if part.column.position is None:
            _refuse_doubtful_subheading(entries, labels, draft.source)
        elif not leads and not all(entry.text for entry in entries):
            _refuse_setting_in_remark(part, labels, draft)
        inherited = inherited_values(labels, draft.vocabulary.model)
        if any(inherited):
            draft.notes.append("The first row's label is the base case for the others.")
        for index, (entry, label) in enumerate(zip(entries, labels, strict=True)):
            label = replace(label, values={**inherited[index], **label.values})
            with located(draft.place(part.column, entry)):
                _apply(label, index, part, draft)
            draft.rows[index].labels[entry.text] = Text(entry.line, label.own.text)
        if used := ", ".join(dict.fromkeys(part.read_as)):
            whose = "subheading" if part.column.position is None else "label"
            draft.notes.append(f"Each row has its {whose}'s {used}.")


def _read(part: Part, entries: Sequence[Entry], leads: bool, draft: Draft) -> list[Heading]:
    vocabulary = draft.vocabulary
    read: dict[str, Heading] = {}
    for entry in entries:
        if entry.text in read:
            continue
        with located(draft.place(part.column, entry)):
            label = read_heading([_with_heading(entry.text, part, draft)], vocabulary)
            if label.faults and (leads or label.own.faults.keys() & set(vocabulary.settable)):
                raise InputError(f"{quote(entry.text)}: {label.faults[0]}")
            if label.scales and not (label.name or label.unknown):
                raise InputError(
                    f"{quote(entry.text)} could scale any number in its row; "
                    "write it after the name that it is for"
                )
            if label.links:
                raise InputError(f"{quote(entry.text)}: a label must set a name to a number")
        read[entry.text] = label
    return [read[entry.text] for entry in entries]


def _with_heading(text: str, part: Part, draft: Draft) -> str:
    """A label as a setting, if it is like "warm" under "variant", or "(1, 2)" under "(λ, μ)"."""
    if text and part.name in draft.vocabulary.choosable:
        return f"{part.name}={text}"
    names = part.heading.own.text
    if part.heading.own.names and _LIST.fullmatch(names) and _LIST.fullmatch(text):
        return f"{names}={text}"
    return text


def _apply(label: Heading, index: int, part: Part, draft: Draft) -> None:
    """Give a row what its label says."""
    row, vocabulary = draft.rows[index], draft.vocabulary
    values = label.values | _value_beside(label, index, part, draft)
    for name, value in values.items():
        row.set(name, value)
        draft.settings.setdefault(name, name)
    row.choices |= label.choices
    used = [*values, *label.choices]
    needs_measure = any(each.name is None for each in draft.with_role(Role.RESULTS))
    if needs_measure and label.name in vocabulary.measures:
        if label.unknown:
            raise InputError(
                f"{quote(label.own.text)} is not understood; write it like {draft.form(label.name)}"
            )
        row.subject = label
        used.append(_MEASURE)
    part.read_as += used
    if used:
        draft.warn_of_units("in the rows' labels", label.phrases)
    is_only_a_count = part.role is Role.SERIAL and draft.with_role(Role.SETTING)
    if (label.is_case or (label.name and not used)) and not is_only_a_count:
        row.unknown.append(label.own.text)


def _value_beside(label: Heading, index: int, part: Part, draft: Draft) -> dict[str, Fraction]:
    """The setting that a label such as ``λ`` makes with the table's column of values, if any."""
    holder = next(iter(draft.with_role(Role.VALUE)), None)
    if holder is None or part.column.position is None or part.role is Role.SERIAL:
        return {}
    entry, name = holder.column.entries[index], str(label.name)
    if name not in draft.vocabulary.settable:
        if entry.text and label.unknown:
            raise InputError(f"{quote(label.own.text)} is not a parameter of the model")
        return {}
    value = read_setting(entry.stored or entry.text)
    if value is None or is_relative_change(entry.text):
        raise InputError(f"{quote(entry.text)} is not a usable value of {name}")
    holder.read_as.append(name)
    scales = [*label.scales, *holder.heading.scales]
    draft.scales.update(scale.text for scale in scales)
    return {name: apply_scales(value, entry.text, scales, name, draft.vocabulary)}


def _refuse_doubtful_subheading(
    entries: Sequence[Entry], labels: Sequence[Heading], source: str
) -> None:
    earlier: list[str] = []
    for entry, label in zip(entries, labels, strict=True):
        if earlier and not label.sets and not BASE_CASE.search(entry.text):
            raise InputError(
                f"{source}, line {entry.line}: {quote(entry.text)} could end the rows that have "
                f"the {earlier[0]} above it, or not; write {earlier[0]}=… in it, or put # before it"
            )
        earlier = label.sets


def _refuse_setting_in_remark(part: Part, labels: Sequence[Heading], draft: Draft) -> None:
    for entry, label, row in zip(part.column.entries, labels, draft.rows, strict=True):
        if new := [name for name in label.sets if name not in row.values]:
            raise InputError(
                f"{draft.place(part.column, entry)}: {quote(entry.text)} could be for its own row "
                f"or for others too; give {new[0]} a column, or move it to a title line"
            )
