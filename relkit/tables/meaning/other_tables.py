"""The tables in a file that hold no results: a list of parameters, a list of states and so on.

A list of parameters sets their values for the tables after it, or for all if it comes last. Any
other is left out, and its words stay unread.
"""

from relkit.model.expression import plain_number
from relkit.tables.meaning.headings import read_heading
from relkit.tables.meaning.panels import Entry, Panel
from relkit.tables.meaning.phrases import read_phrase
from relkit.tables.meaning.scales import apply_scales
from relkit.tables.meaning.text_lines import PARAMETER_LIST, TextLine
from relkit.tables.names import Vocabulary
from relkit.tables.numbers import is_number, is_relative_change, read_setting
from relkit.tables.regions.finding import Text


def has_results(panel: Panel, vocabulary: Vocabulary, has_measure: bool) -> bool:
    """Whether a panel is of results. `has_measure` says whether a title or the user names one."""
    measures = set(vocabulary.measures)
    headings = [read_phrase(text, vocabulary) for column in panel.columns for text in column.texts]
    if any(phrase.sets or measures.intersection(phrase.names) for phrase in headings):
        return True
    texts = {
        entry.text for column in panel.columns if column.holds_labels for entry in column.entries
    }
    labels = (read_phrase(text, vocabulary) for text in texts)
    if any(measures.intersection(phrase.names) and not phrase.unknown for phrase in labels):
        return True
    return has_measure and not parameter_list(panel, vocabulary)


def parameter_list(panel: Panel, vocabulary: Vocabulary) -> list[TextLine]:
    """Each name and value in a list of parameters. It is empty for any other table."""
    lines = []
    for texts, entry in _names_and_values(panel):
        words, scales = _as_setting(texts, entry.stored or entry.text, vocabulary)
        phrase, text = read_phrase(words, vocabulary), Text(entry.line, words)
        lines.append(TextLine(text, phrase, PARAMETER_LIST, cells=tuple(texts), scales=scales))
    concerned = {name for each in lines for name in (*each.phrase.values, *each.phrase.faults)}
    return lines if concerned.intersection(vocabulary.settable) else []


def _as_setting(
    texts: list[str], number: str, vocabulary: Vocabulary
) -> tuple[str, tuple[str, ...]]:
    """A value and the texts that speak of it as ``name = value``, and the scales applied to it."""
    headings = [read_heading([text], vocabulary) for text in texts]
    name = next((x.name for x in headings if x.name in vocabulary.settable), None)
    value = None if is_relative_change(number) else read_setting(number)
    # A scale among other words is part of a remark, as in "5% above the maker's figure".
    scales = [*{x.factor: x for each in headings if not each.unknown for x in each.scales}.values()]
    if name is None or value is None or not scales:
        return f"{name or texts[0]} = {number}", ()
    value = apply_scales(value, number, scales, name, vocabulary)
    return f"{name} = {plain_number(value)}", tuple(scale.text for scale in scales)


def _names_and_values(panel: Panel) -> list[tuple[list[str], Entry]]:
    """Each value, with the labels in its row and the heading of its column."""
    numeric = [x for x in panel.columns if any(is_number(entry.text) for entry in x.entries)]
    labels = [column for column in panel.columns if column.holds_labels]
    if len(panel.columns[0].entries) == 1:  # a single row, under the names
        beside = [column.entries[0].text for column in labels]
        return [([column.printed, *beside], column.entries[0]) for column in numeric]
    if len(numeric) != 1:
        return []
    return [
        ([*(column.entries[at].text for column in labels), numeric[0].printed], entry)
        for at, entry in enumerate(numeric[0].entries)
    ]
