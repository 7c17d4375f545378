"""What the stack of texts over one column says, when they are read together.

The lowest text that names a measure or a parameter names the column. Settings, scales and units
come from every text in the stack.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from relkit.errors import InputError
from relkit.tables.meaning.phrases import Phrase, read_phrase
from relkit.tables.meaning.scales import Scale
from relkit.tables.names import TIME, VARIANT, Vocabulary, key_of

# Papers head a column of mean times with the symbol that a model may keep for their rate.
_A_DURATION = re.compile(r"(?<!unit )\b(time|life(time)?|duration|interval|MTTR)\b", re.IGNORECASE)
_DESCRIBING = {"failure", "repair", "rate", "rates"}


@dataclass
class Heading:
    """A column's heading, or a row's labels, as read.

    Attributes
    ----------
    name : str or None
        The measure or parameter that it names.
    own : Phrase
        The text that names it, or else the lowest.
    phrases : list of Phrase
        Every text in it, from the top down.
    unknown : list of str
        The texts, from `own` down, that hold words with no meaning in the model.
    unknown_above : list of str
        Those above `own`.
    """

    name: str | None
    own: Phrase
    phrases: list[Phrase]
    values: dict[str, Fraction] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    scales: list[Scale] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    unknown_above: list[str] = field(default_factory=list)

    @property
    def sets(self) -> list[str]:
        """The names that it sets in any way."""
        return [*self.values, *self.links, *self.choices]

    @property
    def is_long_run(self) -> bool:
        """Whether it asks for the steady state."""
        return any(phrase.is_long_run for phrase in self.phrases)

    @property
    def is_case(self) -> bool:
        """Whether something in it that sets nothing may tell it from another heading."""
        return bool(self.unknown or self.unknown_above or any(p.is_case for p in self.phrases))

    @property
    def faults(self) -> list[str]:
        """Why settings in it could not be read."""
        return [fault for phrase in self.phrases for fault in phrase.faults.values()]


def read_heading(stack: Sequence[str], vocabulary: Vocabulary) -> Heading:
    """Read the texts over a column, given from the top down.

    Raises
    ------
    InputError
        If two of them set one name differently.
    """
    phrases = [read_phrase(text, vocabulary) for text in stack if text] or [Phrase("")]
    subjects = [_subject(phrase, vocabulary) for phrase in phrases]
    naming = [at for at, (name, _) in enumerate(subjects) if name]
    explicit = [at for at in naming if phrases[at].is_explicit]
    whole = [at for at in naming if subjects[at][1]]
    own = (explicit or whole or naming or [len(phrases) - 1])[-1]
    heading = Heading(subjects[own][0], phrases[own], phrases)
    for at, (phrase, (name, is_whole)) in enumerate(zip(phrases, subjects, strict=True)):
        if not is_whole or name not in (None, heading.name):
            is_above = naming and at < own
            (heading.unknown_above if is_above else heading.unknown).append(phrase.text)
        # "Availability (%)" over a whole table does not scale the column of λ.
        is_title = heading.name in vocabulary.settable and name in vocabulary.measures
        _add(replace(phrase, scales=[]) if is_title else phrase, heading)
    return heading


def _add(phrase: Phrase, heading: Heading) -> None:
    for name, value in phrase.values.items():
        if heading.values.setdefault(name, value) != value:
            raise InputError(f"sets {name} twice")
    heading.links |= phrase.links
    heading.choices |= phrase.choices
    if len(phrase.variants) == 1 and not phrase.unknown:
        heading.choices.setdefault(VARIANT, phrase.variants[0])
    # A scale that two lines of a header both give is applied once.
    given = {factor for each in heading.scales for factor in (each.factor, 1 / each.factor)}
    heading.scales += [scale for scale in phrase.scales if scale.factor not in given]


def _subject(phrase: Phrase, vocabulary: Vocabulary) -> tuple[str | None, bool]:
    """The name that a phrase is about, and whether all its other words are accounted for."""
    unknown = [word for word in phrase.unknown if not _describes_setting(word, phrase, vocabulary)]
    names = [name for name in phrase.names if name not in phrase.sets]
    symbols = [n for n, spelt in phrase.mentions if n in names and key_of(n) == key_of(spelt)]
    symbols = [name for name in dict.fromkeys(symbols) if name in vocabulary.settable]
    measures = [name for name in names if name in vocabulary.measures]
    if len(symbols) == 1 and (unknown or not measures):
        others = [name for name in names if name not in (*symbols, *measures, TIME)]
        is_last = re.search(r"\([^()]*\)\W*$", phrase.text) or not measures
        if is_last and not others and _is_description(unknown, symbols[0], phrase, vocabulary):
            return symbols[0], True
    if measures:
        others = [name for name in names if name not in (measures[0], TIME)]
        return measures[0], not unknown and not others and len(phrase.variants) < 2
    if len(names) == 1 and (
        not unknown or (names == [TIME] and _are_kinds_of_time(unknown, vocabulary))
    ):
        return names[0], True
    if unknown and not names and not phrase.sets:
        words = re.sub(r" ?[(\[].*", "", phrase.text)
        described = vocabulary.described_by(words) if " " in words else []
        if len(described) == 1 and all(word in words for word in unknown):
            return described[0], True
    return None, not unknown and not names and len(phrase.variants) < 2


def _describes_setting(word: str, phrase: Phrase, vocabulary: Vocabulary) -> bool:
    """Whether a word only describes a parameter that is set, as in "repair rate μ = 2"."""
    if not phrase.values:
        return False
    return word.lower() in _DESCRIBING or (
        word.isalpha() and any(name in phrase.values for name in vocabulary.described_by(word))
    )


def _is_description(words: list[str], symbol: str, phrase: Phrase, vocabulary: Vocabulary) -> bool:
    """Whether words beside a parameter's symbol may say what it is, as "Failure rate" does."""
    if symbol == TIME:
        return _are_kinds_of_time(words, vocabulary)
    parameter = vocabulary.model.parameters.get(symbol)
    is_a_rate = parameter and re.search(r"(?i)\brate\b", parameter.meaning or "")
    if is_a_rate and _A_DURATION.search(phrase.text) and "rate" not in phrase.text.lower():
        return False
    return all(word.isalpha() and (len(word) > 1 or word.isascii()) for word in words)


def _are_kinds_of_time(words: list[str], vocabulary: Vocabulary) -> bool:
    return {word.lower() for word in words} <= vocabulary.words_for(TIME)
