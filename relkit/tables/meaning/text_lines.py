"""Legends: the lines above and below a table, and which of them speak for the whole table.

A title does. So does a note that holds nothing but settings or a scale. A footnote or a
paragraph may speak of something else. Words that the model does not know are no error in any of
them, but digits and known names that play no part get a warning.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from relkit.errors import quote
from relkit.model.distributions.families import FAMILIES
from relkit.tables.grid import CAPTION, IMAGE, SUBCAPTION, is_table_caption
from relkit.tables.markup import without_markup
from relkit.tables.meaning.base_case import BASE_CASE
from relkit.tables.meaning.phrases import Phrase, read_phrase
from relkit.tables.names import VARIANT, Vocabulary
from relkit.tables.regions.finding import FOOTNOTE, Region, Text
from relkit.tables.regions.lines import COMMENT

TITLE, HEADER, PARAMETER_LIST = "the title", "the header", "the list of parameters"
# A longer line is a paragraph of the paper, and not its table's title.
_LONGEST_TITLE = 300
_MOST_WORDS_NAMED = 8
_IN_WORDS = re.compile(r"[A-Za-z]{3}[A-Za-z '.-]+")
_OTHER_LAWS = "|".join(name for name in FAMILIES if name != "exponential")
# A word that may speak of another model than the one given: a digit, a denial or a distribution.
_MAY_MATTER = re.compile(rf"[0-9]|^(without|no|{_OTHER_LAWS})$", re.IGNORECASE)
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
    """

    text: Text
    phrase: Phrase
    origin: str
    is_binding: bool = True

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
    phrase = read_phrase(words, vocabulary)
    for name, target in list(phrase.links.items()):
        if _IN_WORDS.fullmatch(target) and vocabulary.find(target) in (None, name):
            del phrase.links[name]  # "μ = repair rate" says what μ is, and sets nothing
            phrase.mentions.append((name, name))
    if is_title and (len(words) <= _LONGEST_TITLE or CAPTION.match(words)):
        return TextLine(text, phrase, TITLE)
    only_sets = bool(phrase.sets or phrase.scales) and not (
        phrase.unknown or FOOTNOTE.match(text.words)
    )
    origin = TITLE if only_sets and SUBCAPTION.match(words) else f"line {text.line}"
    return TextLine(text, phrase, origin, is_binding=only_sets)


def carried_over(lines: Sequence[TextLine], earlier: Sequence[TextLine], source: str) -> list[str]:
    """A warning, if a table keeps an `earlier` title although its own has words of no meaning."""
    titles = [each for each in lines if each.origin == TITLE]
    kept = [x for x in titles if x in earlier and (x.phrase.sets or x.phrase.names)]
    own = [x for x in titles if x not in earlier and not _CONTINUED.search(x.text.words)]
    if not (kept and own) or any(x.phrase.sets or not x.phrase.unknown for x in own):
        return []
    return [
        f"{source}, line {own[0].text.line}: {quote(own[0].text.words)} is taken as a further part "
        f"of {quote(kept[-1].text.words)}; give it a caption such as Table 2 if it is not"
    ]


def left_out(line: TextLine, used: Collection[str], source: str) -> str | None:
    """The warning for a line, if any digit or name in it played no part.

    `used` holds the names that the table's columns, rows and titles measure or set.
    """
    phrase, place = line.phrase, f"{source}, line {line.text.line}"
    if not line.is_binding:
        return f"{place}: left out, as text: {quote(line.text.words)}"
    if phrase.variants and VARIANT not in used:
        return (
            f"{place}: the variant {phrase.variants[0]} is named but was not used; "
            f"add --variant {phrase.variants[0]} if the table is about it"
        )
    unused = [word for word in phrase.unknown if _MAY_MATTER.search(word)]
    unused += [name for name in phrase.faults if name not in used]
    if IMAGE in phrase.text:
        unused.append(IMAGE)
    ordinary_words = ("a", "A", "time", "Time")
    unused += [x for name, x in phrase.mentions if name not in used and x not in ordinary_words]
    if not unused:
        return None
    words = ", ".join(map(quote, list(dict.fromkeys(unused))[:_MOST_WORDS_NAMED]))
    return f"{place}: no use was made of {words} in {quote(line.text.words)}"
