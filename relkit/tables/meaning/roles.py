"""The part that each column of a panel plays: it sets a parameter, holds results or labels rows.

A column of numbers that fits none of these is refused, since its heading could be a misspelt
parameter.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from relkit.errors import InputError, located, quote, suggest
from relkit.tables.meaning.headings import Heading, read_heading
from relkit.tables.meaning.measures import heading_advice
from relkit.tables.meaning.panels import Panel, PanelColumn
from relkit.tables.meaning.phrases import Phrase, is_bare_number
from relkit.tables.names import TIME, Vocabulary, key_of
from relkit.tables.numbers import is_number

_SERIAL = re.compile(r"|#|n|no|nr|(s|sr|sl|serial)no|row|case|set|id|index|unnamed:0")
# What heads the values in a table that varies one parameter after another.
_VARIED = re.compile(r"|x|parameters?|(parameter)?values?|variations?.*")
_ONE_OVER = re.compile(r"(?:^|(?<=[ (]))1 ?/ ?(\w+)")
_TWO_NUMBERS = re.compile(r"[-+]?[0-9][0-9.,eE%+-]*[ (\[±/]+[-+]?[0-9][0-9.,eE%+-]*[)\]]?")


class Role(Enum):
    """What a column is for."""

    SETTING = "sets a parameter, or a variable that headings refer to, for its row"
    VALUE = "holds the value of the parameter that its row's label names"
    RESULTS = "holds numbers to be checked"
    LABELS = "holds words"
    SERIAL = "numbers the rows"
    IGNORED = "is marked with #"


@dataclass(eq=False)
class Part:
    """A column of a panel, and the part that it plays.

    Attributes
    ----------
    column : PanelColumn
    heading : Heading
    role : Role
    name : str or None
        What its heading says that it sets or measures.
    read_as : list of str
        What the later steps make of it, for the reading. It is empty if it is left out.
    is_inverted : bool
        Whether it holds one over its parameter, as a column headed ``1/μ`` does.
    """

    column: PanelColumn
    heading: Heading
    role: Role
    name: str | None = None
    read_as: list[str] = field(default_factory=list)
    is_inverted: bool = False


def assign_roles(
    panel: Panel, source: str, vocabulary: Vocabulary, measure: str | None, in_title: Sequence[str]
) -> list[Part]:
    """Give each column its role.

    `measure` is one that a title or the user names. A refusal suggests the names `in_title` first.
    """
    parts = [_part(column, source, vocabulary) for column in panel.columns]
    _find_variables(parts, vocabulary)
    _find_values(parts, vocabulary, has_measure=bool(measure))
    for part in parts:
        if part.role in (Role.SETTING, Role.RESULTS):
            if not part.column.printed and part.column.position is not None:
                raise InputError(
                    f"{source}: column {part.column.position + 1} holds numbers but has no header; "
                    "name it, or in a grid write the corner as ROWS\\COLUMNS"
                )
            _refuse_row_without_a_setting(part, parts, source, vocabulary)
            with located(f"{source}, column {quote(part.column.printed)}"):
                _check(part, parts, vocabulary, measure, in_title)
    if measure:
        _refuse_values_or_results(parts, source, measure)
    return parts


def _refuse_row_without_a_setting(
    part: Part, parts: Sequence[Part], source: str, vocabulary: Vocabulary
) -> None:
    """A first row that starts with a blank was taken for a line of the header. Say so."""
    first, last = parts[0], part.column.stack[-1]
    measures = [each.name for each in parts if each.role is Role.RESULTS]
    each_has_its_own = len(set(measures).intersection(vocabulary.measures)) == len(measures)
    is_row = last.text in part.heading.unknown and is_bare_number(last.text) and each_has_its_own
    if is_row and first.role is Role.SETTING and not first.column.stack[-1].text:
        raise InputError(
            f"{source}, line {last.line}, column {quote(first.column.printed)}: empty, so the row "
            f"has no {first.name}; write its value in"
        )


def _refuse_values_or_results(parts: list[Part], source: str, measure: str) -> None:
    """A column such as "Case" before ``λ, μ`` may hold results, or their values in turn."""
    first, *others = parts
    says_nothing = first.role is Role.RESULTS and not (first.name or first.heading.sets)
    if says_nothing and others and all(part.role is Role.SETTING for part in others):
        raise InputError(
            f"{source}, column {quote(first.column.printed)}: could hold results, or values of "
            f"{others[0].name}; head it {measure} or Value"
        )


def _part(column: PanelColumn, source: str, vocabulary: Vocabulary) -> Part:
    if any(text.startswith("#") for text in column.texts):
        return Part(column, Heading(None, Phrase(""), []), Role.IGNORED)
    with located(f"{source}, column {quote(column.printed)}"):
        heading = read_heading(column.texts, vocabulary)
    name, texts = heading.name, [entry.text for entry in column.entries if entry.text]
    if column.holds_labels and all("=" in text for text in texts):
        return Part(column, heading, Role.LABELS, name)
    if name in vocabulary.measures or heading.sets:
        _refuse_two_numbers(column, source)
    if inverted := _inverted(column, heading, vocabulary):
        return inverted
    if name in vocabulary.measures:
        return Part(column, heading, Role.RESULTS, name)
    if name in vocabulary.settable:
        return Part(column, heading, Role.SETTING, name)
    if column.holds_labels or (not texts and not heading.sets):
        return Part(column, heading, Role.LABELS, name)
    counting = [[str(start + n) for n in range(len(texts))] for start in (0, 1)]
    if _SERIAL.fullmatch(key_of(column.printed)) and [x.rstrip(".") for x in texts] in counting:
        return Part(column, heading, Role.SERIAL)
    return Part(column, heading, Role.RESULTS)


def _refuse_two_numbers(column: PanelColumn, source: str) -> None:
    for entry in column.entries:
        if _TWO_NUMBERS.fullmatch(entry.text) and not is_number(entry.text):
            raise InputError(
                f"{source}, line {entry.line}, column {quote(column.printed)}: "
                f"{quote(entry.text)} holds two numbers; keep one, or give each its own column"
            )


def _inverted(column: PanelColumn, heading: Heading, vocabulary: Vocabulary) -> Part | None:
    """The part of a column headed ``1/μ`` or "Mean repair time (1/μ)", if it is one."""
    text = heading.own.text
    found = _ONE_OVER.search(text)
    if not found or not vocabulary.is_symbol(found[1]) or heading.name or heading.own.scales:
        return None
    name = vocabulary.find(found[1])
    if heading.own.names != [name] or heading.own.sets or column.holds_labels:
        return None
    return Part(column, replace(heading, unknown=[]), Role.SETTING, name, is_inverted=True)


def _find_variables(parts: list[Part], vocabulary: Vocabulary) -> None:
    """Let a column such as ``x`` set a variable, where a heading has ``mtsf[mu=x]``."""
    linked = {key_of(text) for part in parts for text in part.heading.links.values()}
    for part in parts:
        stem = part.heading.own.unknown
        if part.name is None and part.role in (Role.RESULTS, Role.SERIAL):
            for text in (part.heading.own.text, " ".join(stem)):
                if text and key_of(text) in linked:
                    part.role, part.name = Role.SETTING, text
                    part.heading.unknown.clear()


def _find_values(parts: list[Part], vocabulary: Vocabulary, has_measure: bool) -> None:
    """Find the column of values in a table that varies one parameter after another."""
    unnamed = [part for part in parts if part.role is Role.RESULTS and part.name is None]
    if not unnamed or not _VARIED.fullmatch(key_of(unnamed[0].heading.own.text)):
        return
    values, after = unnamed[0], parts[parts.index(unnamed[0]) + 1 :]
    labels = [x.column for x in parts[: parts.index(values)] if x.role is Role.LABELS]
    texts = {entry.text for column in labels for entry in column.entries if entry.text}
    if after and any(read_heading([x], vocabulary).name in vocabulary.settable for x in texts):
        values.role = Role.VALUE  # each row's label names the parameter
    elif after and values.column.printed and all(part.role is Role.SETTING for part in after):
        over = {name for part in after for p in part.heading.phrases for name in p.names}
        if has_measure or over & set(vocabulary.measures):  # each column's heading names it
            values.role, values.name = Role.SETTING, "x"
            values.heading.unknown.clear()
            for part in after:
                named = [
                    n for p in part.heading.phrases for n in p.names if n in vocabulary.measures
                ]
                part.heading.links[str(part.name)] = "x"
                part.heading.unknown_above.clear()
                part.role, part.name = Role.RESULTS, next(iter(named), None)


def _check(
    part: Part,
    parts: Sequence[Part],
    vocabulary: Vocabulary,
    measure: str | None,
    in_title: Sequence[str],
) -> None:
    """Refuse a column of numbers whose heading is not understood."""
    heading = part.heading
    # A line of headings in relkit's own form says all, so other header lines need not be read.
    is_explicit = any(each.heading.own.is_explicit for each in parts)
    values = [text for text in heading.unknown if is_bare_number(text)]
    if is_explicit and part.name and not values and heading.own.text not in heading.unknown:
        heading.unknown_above += heading.unknown
        heading.unknown.clear()
    if part.role is Role.SETTING and heading.own.sets:
        raise InputError(f"{part.name} is not a measure, so it takes no settings in brackets")
    if heading.faults and heading.own.is_explicit:
        raise InputError(heading.faults[0])
    if not (heading.faults or heading.unknown):
        return
    taken = [str(each.name) for each in parts if each.role is Role.SETTING]
    parameters = vocabulary.model.parameters
    mentioned = [n for p in heading.phrases for n in p.names if n in parameters]
    free = [x for x in (*in_title, *parameters) if x in parameters and x not in taken] or ["NAME"]
    measure = part.name if part.name in vocabulary.measures else measure
    form = vocabulary.form(measure, dict.fromkeys([*heading.values, *mentioned]) or free[:1])
    if values:
        text = values[0]
        raise InputError(
            f"nothing says what {text} is a value of; write the first heading like "
            f"{(taken or ['NAME'])[0]}\\{free[0]}, or this one like {form.replace('…', text)}. "
            "If it is a result, fill in the first cell of its row."
        )
    if advice := heading_advice(heading.own.text, vocabulary, heading.own.text):
        raise InputError(f"not a parameter or measure of the model; {advice}")
    if vocabulary.model.variants:
        form += f" or {form.partition('[')[0]}[variant=…]"
    raise InputError(
        f"{_cause(part, vocabulary).rstrip('.')}. Write a column of results like {form}, "
        "or put # before it to leave it out."
    )


def _cause(part: Part, vocabulary: Vocabulary) -> str:
    heading = part.heading
    if heading.faults:
        return heading.faults[0]
    text = heading.unknown[0]
    if part.name or len(heading.phrases) > 1:
        words = " ".join(word for x in heading.phrases if x.text == text for word in x.unknown)
        return f"{quote(words or text)} is not a parameter or measure of the model"
    if len(described := vocabulary.described_by(text)) > 1:
        return f"could mean {' or '.join(described)}; write the one that it is"
    known = (*vocabulary.measures, *vocabulary.model.parameters, TIME)
    return f"not a parameter or measure of the model. {suggest(text, known)}"
