"""The lines of text above and below a table, and which of them set values for all its cells.

A title does. So does a note that holds nothing but settings or a scale. A footnote or a
paragraph may speak of something else, and so sets nothing.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from relkit.tables.grid import CAPTION, SUBCAPTION, is_table_caption
from relkit.tables.markup import without_markup
from relkit.tables.meaning.base_case import BASE_CASE
from relkit.tables.meaning.phrases import Phrase, read_phrase
from relkit.tables.names import Vocabulary
from relkit.tables.regions.finding import FOOTNOTE, Region, Text
from relkit.tables.regions.lines import COMMENT

TITLE, HEADER, PARAMETER_LIST = "the title", "the header", "the list of parameters"
# A longer line is a paragraph of the paper, and not its table's title.
_LONGEST_TITLE = 300
_CONTINUED = re.compile(r"\bcont(inued|inuation|'?d|\.)", re.IGNORECASE)


@dataclass(frozen=True)
class TextLine:
    """A line above or below a table, as read.

    Attributes
    ----------
    text : Text
    phrase : Phrase
    origin : str
        How the reading speaks of it, such as "the title".
    is_binding : bool
        Whether it surely speaks of the whole table.
    cells : tuple of str
        In a list of parameters, the texts that the line was put together from.
    scales : tuple of str
        The scales among those that were applied to its value.
    """

    text: Text
    phrase: Phrase
    origin: str
    is_binding: bool = True
    cells: tuple[str, ...] = ()
    scales: tuple[str, ...] = ()

    @property
    def is_caption(self) -> bool:
        """Whether it starts like "Table 2"."""
        return bool(CAPTION.match(self.text.words))


def text_lines_of(
    region: Region, earlier: Sequence[TextLine], vocabulary: Vocabulary
) -> list[TextLine]:
    """The lines that speak of a region, the weakest first.

    A table with no caption of its own is a further part of the one before. It keeps that one's
    `earlier` lines, but for the last with settings if it has settings of its own, and for a
    title about another measure.
    """
    above = region.above or ([Text(1, region.title)] if region.title else [])
    captions = [at for at, text in enumerate(above) if CAPTION.match(text.words)]
    start = captions[-1] if captions else 0
    own = [_text_line(text, vocabulary, is_title=at >= start) for at, text in enumerate(above)]
    has_caption = any(is_table_caption(text.words) for text in above)
    for text in region.below:
        if COMMENT.match(text.words):
            own.append(TextLine(text, Phrase(text.words), f"line {text.line}", is_binding=False))
        elif text.words.startswith(tuple(region.marks)):
            own.append(replace(_text_line(text, vocabulary, is_title=False), is_binding=False))
        else:
            is_title = not has_caption and is_table_caption(text.words)
            own.append(_text_line(text, vocabulary, is_title=is_title))
    if any(each.is_caption and not _CONTINUED.search(each.text.words) for each in own):
        return own
    kept = [x for x in earlier if x.is_binding and not _is_of_other_measures(x, own, vocabulary)]
    subheadings = [x for x in kept if x.phrase.sets and x.origin == TITLE and not x.is_caption]
    if subheadings and any(x.phrase.sets or BASE_CASE.search(x.text.words) for x in own):
        kept.remove(subheadings[-1])
    return kept + own


def _is_of_other_measures(
    earlier: TextLine, own: Sequence[TextLine], vocabulary: Vocabulary
) -> bool:
    """Whether an earlier line is like "MTSF for μ = 2", and the table's own like "Profit"."""
    before = set(earlier.phrase.names).intersection(vocabulary.measures)
    titles = (each.phrase for each in own if each.is_binding)
    now = {name for title in titles for name in title.names if name in vocabulary.measures}
    return bool(before and now) and before.isdisjoint(now)


def _text_line(text: Text, vocabulary: Vocabulary, is_title: bool) -> TextLine:
    words = without_markup(text.words).lstrip("# ")
    phrase = read_phrase(words, vocabulary, is_prose=True)
    if is_title and (len(words) <= _LONGEST_TITLE or CAPTION.match(words)):
        return TextLine(text, phrase, TITLE)
    only_sets = bool(phrase.sets or phrase.scales) and not (
        phrase.unknown or FOOTNOTE.match(text.words)
    )
    origin = TITLE if only_sets and SUBCAPTION.match(words) else f"line {text.line}"
    return TextLine(text, phrase, origin, is_binding=only_sets)
