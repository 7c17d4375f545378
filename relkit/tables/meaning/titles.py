"""What a table's title and notes say about all its cells: a measure, settings and a scale.

A setting that every column or row makes for itself is passed over. Any other that the model
knows is used, or else the table is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from relkit.errors import InputError, quote
from relkit.model.expression import plain_number
from relkit.tables.meaning.draft import Draft
from relkit.tables.meaning.phrases import Phrase, read_phrase
from relkit.tables.meaning.roles import Role
from relkit.tables.meaning.scales import Scale
from relkit.tables.meaning.text_lines import HEADER, TextLine
from relkit.tables.names import VARIANT, Vocabulary
from relkit.tables.regions.finding import Region, Text

MEASURE_FLAG = "--measure"


@dataclass
class Title:
    """What holds for a whole panel, unless a column or row says otherwise.

    Attributes
    ----------
    measures : list of str
        Those that the user or the title names.
    measure_origin : str
    doubt : str
        Why they do not settle what a column with no measure in its heading is.
    is_long_run, values, links, choices
        As in a `Phrase`.
    scales : dict of str to list of Scale
        By the measure that they are for.
    """

    measures: list[str] = field(default_factory=list)
    measure_origin: str = ""
    doubt: str = ""
    is_long_run: bool = False
    values: dict[str, Fraction] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    scales: dict[str, list[Scale]] = field(default_factory=dict)


def title_measure(lines: Sequence[TextLine], vocabulary: Vocabulary, given: str | None) -> Title:
    """The measure that the user has `given`, or else those of the nearest title that has any."""
    if given:
        return Title([given], MEASURE_FLAG)
    for each in reversed(lines):
        phrase = each.phrase
        # In a sentence, a lone A is the article or a component, and not the availability.
        names = [name for name, spelt in phrase.mentions if len(spelt) > 1 or not phrase.unknown]
        measures = [name for name in dict.fromkeys(names) if name in vocabulary.measures]
        if not (measures and each.is_binding):
            continue
        if len(measures) > 1:
            return Title(measures, each.origin, f"the title could mean {' or '.join(measures)}")
        return Title(measures, each.origin, is_long_run=phrase.is_long_run)
    return Title()


def read_title(draft: Draft, measure: str | None) -> Title:
    """What the lines set for a panel whose rows have been read.

    Raises
    ------
    InputError
        If a setting that matters is not one number, or may not be meant for the whole table.
    """
    lines, region = [*draft.lines, *_headings_over_parameters(draft)], draft.region
    title = title_measure(lines, draft.vocabulary, measure)
    passed_over = _set_in_every_cell(draft)
    origins: dict[str, str] = {}
    own_lines = {text.line for text in (*region.above, *region.below)}
    set_here: dict[str, Fraction] = {}
    for each in (_with_ties_turned(line, passed_over, draft) for line in lines):
        for name, fault in _faults(each, title, set_here, region, draft.vocabulary).items():
            if name not in passed_over:
                form = draft.vocabulary.form(
                    next((x.name for x in draft.with_role(Role.RESULTS)), None), [name]
                )
                raise InputError(
                    f"{draft.source}, line {each.text.line}: {quote(each.text.words)}: {fault}; "
                    f"head each column like {form}, or delete the line"
                )
        if each.is_binding:
            if each.phrase.values or each.phrase.names:
                draft.warn_of_units(f"in {each.origin}", [each.phrase])
            origins |= dict.fromkeys(_take_settings(each.phrase, title, passed_over), each.origin)
            if each.text.line in own_lines and each.origin != HEADER:
                set_here |= each.phrase.values
    shown = title.choices | title.links | {n: plain_number(x) for n, x in title.values.items()}
    draft.notes += [f"{name} = {text} comes from {origins[name]}." for name, text in shown.items()]
    draft.used |= {*passed_over, *shown, *draft.settings}
    for name in title.values.keys() & draft.settings.keys():  # it serves the rows that lack it
        value = title.values.pop(name)
        for row in draft.rows:
            if name not in row.texts:
                row.set(name, value)
    _take_scale([each.phrase for each in lines if each.is_binding], title, draft)
    return title


def _with_ties_turned(line: TextLine, passed_over: set[str], draft: Draft) -> TextLine:
    """Where the cells set λ, ``λ = μ`` can only set μ. A formula in μ becomes a fault of μ."""
    links, faults = dict(line.phrase.links), dict(line.phrase.faults)
    vocabulary = draft.vocabulary
    for name, target in line.phrase.links.items():
        if name not in passed_over:
            continue
        for other in read_phrase(target, vocabulary).names:
            if other == name or other not in vocabulary.model.parameters:
                continue
            if name in draft.settings and vocabulary.find(target) == other:
                links[other] = name
            else:
                faults[other] = f"ties {other} to {name}"
    return replace(line, phrase=replace(line.phrase, links=links, faults=faults))


def _headings_over_parameters(draft: Draft) -> list[TextLine]:
    """A heading that also covers the first parameter's column is the panel's own title.

    So is a measure's name in the corner, over labels such as ``λ=0.1``.
    """
    corners = [x for x in draft.parts[:1] if x.role is Role.LABELS and x.read_as and x.column.stack]
    return [
        TextLine(Text(part.column.stack[0].line, phrase.text), phrase, HEADER)
        for part in draft.with_role(Role.SETTING)[:1] + corners
        for phrase in part.heading.phrases
        if (phrase is not part.heading.own or part.role is Role.LABELS)
        and (phrase.sets or set(phrase.names) & set(draft.vocabulary.measures))
    ]


def _set_in_every_cell(draft: Draft) -> set[str]:
    by_columns = [set(part.heading.sets) for part in draft.with_role(Role.RESULTS)]
    by_rows = [{*row.texts, *row.choices} for row in draft.rows]
    return {name for each in (by_columns, by_rows) if each for name in set.intersection(*each)}


def _faults(
    line: TextLine,
    title: Title,
    set_here: dict[str, Fraction],
    region: Region,
    vocabulary: Vocabulary,
) -> dict[str, str]:
    """Why a line's settings cannot be used, by name. An unknown name is only unread."""
    phrase, known = line.phrase, (*vocabulary.settable, *vocabulary.choosable)
    faults = {name: fault for name, fault in phrase.faults.items() if name in known}
    current = vocabulary.model.values | title.values
    for name, value in phrase.values.items():
        if not line.is_binding and value != current.get(name):
            faults[name] = f"{name} could be set for the whole table, or not at all"
        elif line.origin != HEADER and set_here.get(name, value) != value:
            faults[name] = f"sets {name} a second time"
        elif region.decimal_mark == "." and name in phrase.with_comma:
            faults[name] = "its comma could be a decimal mark, or divide two values"
    return faults


def _take_settings(phrase: Phrase, title: Title, passed_over: set[str]) -> list[str]:
    choices = dict(phrase.choices)
    if len(phrase.variants) == 1 and not phrase.unknown:
        choices[VARIANT] = phrase.variants[0]
    title.values |= {name: x for name, x in phrase.values.items() if name not in passed_over}
    title.links |= {name: x for name, x in phrase.links.items() if name not in passed_over}
    title.choices |= {name: x for name, x in choices.items() if name not in passed_over}
    return [*phrase.sets, *choices]


def _take_scale(phrases: Sequence[Phrase], title: Title, draft: Draft) -> None:
    """A title's scale is for the measure that it follows, or for the only one that there is."""
    phrase = next((each for each in reversed(phrases) if each.scales), None)
    if phrase is None:
        return
    text, vocabulary = phrase.scales[0].text, draft.vocabulary
    followed = [
        name
        for name, spelt in phrase.mentions
        if re.search(rf"{re.escape(spelt)}\W*(in )?{re.escape(text)}", phrase.text)
        or (text.isalpha() and f"{text} {spelt}" in phrase.text)
    ]
    lead_in = r"^|[(\[] ?|\bin |\bunits of |\b(multiplied|divided|scaled) by "
    stands_apart = re.search(rf"(?i)({lead_in}){re.escape(text)}(?! ?conf)", phrase.text)
    if any(part.heading.scales for part in draft.parts) or not (followed or stands_apart):
        return
    measures = {part.name for part in draft.with_role(Role.RESULTS)}
    if followed and followed[0] in vocabulary.measures and len(phrase.scales) == 1:
        title.scales = {followed[0]: phrase.scales}
    elif len(measures) == len(phrase.scales) == 1 and not set(phrase.names) & {*draft.settings}:
        title.scales = dict.fromkeys(vocabulary.measures, phrase.scales)
    else:
        raise InputError(
            f"{draft.source}: the title's {quote(text)} could be the scale of some columns or of "
            "all; move it to the headings that it is for"
        )
    draft.notes.append(f"The scale {text} comes from the title.")
