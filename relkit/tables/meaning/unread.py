"""The words of a file of which no use was made.

Every word, number and sign outside the cells of numbers starts out *unread*. It becomes read in
one of three ways:

1. The checked cells bear it out. ``μ = 2`` is read if the cells that it speaks of have that
   value, and "availability" if one of them is an availability.
2. It repeats the model's own title, or the meaning of a parameter that the table sets.
3. It is on the short list `NEUTRAL`.

The test looks at the finished cells, and not at the steps that made them. So a text that a step
passes over or misunderstands stays unread, whatever the cause.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from relkit.errors import quote
from relkit.model.measures import CHANCES
from relkit.tables.meaning.measures import heading_advice
from relkit.tables.meaning.phrases import FILLER, Piece, PieceKind, read_phrase
from relkit.tables.meaning.scales import units_of_time
from relkit.tables.names import TIME, VARIANT, Vocabulary, content_words, key_of
from relkit.tables.numbers import read_setting
from relkit.tables.regions.finding import Text

#: The words that cannot change a number. Those of `FILLER` may also stand in a column's heading.
NEUTRAL = re.compile(
    rf"(?:(?:two|three|four|five) (?:cases|values|sets)|{FILLER}|(?-i:a|^A)|an|on|to|as|its|both"
    r"|versus|vs|against|w\.r\.t|respect|over|using|by|between|effects?|impact|influence"
    r"|relation|comparison|variations?|vary|varying|varies|variable|various|different|several"
    r"|some|selected|given|cases|model|data|analysis|behaviou?r|performance|measures?|indices"
    r"|characteristics|summary|table|(?:sheet|tabelle|feuil|hoja) ?[0-9]*|continued|cont'?d?)"
    r"(?![\w'])|&",
    re.IGNORECASE,
)
#: The headings that only say what kind of text stands under them.
_KIND_OF_COLUMN = re.compile(
    r"(s|sr|sl|serial)?(no|nr)|row|set|id|index|unnamed:0|scenario|label|name|symbol|notation"
    r"|quantity|metric|units?|meaning|description|remarks?|comments?"
)
_TOKEN = re.compile(r"\[\^[^]]{1,9}\]|[0-9]*\.[0-9]+|\w+(?:'s\b)?|\S")
_PUNCTUATION = re.compile(r"\[\^.*|[,;:.()\[\]'\"“”#*†‡§¶|]")
_CORNER_SIGNS = "\\/↓→"
_DENIALS = {"no", "non", "not", "without"}
_RATE = re.compile(r"per |/|-1")

#: What one cell is: its measure, and every name that the table sets for it.
Meaning = tuple[str, Mapping[str, Fraction | str]]


@dataclass(frozen=True)
class Unread:
    """Adjacent words of which no use was made.

    Attributes
    ----------
    words : str
    text : str
        The whole title, heading, label or note that holds them.
    place : str
        Such as ``line 3``.
    advice : str
        What to write if the words mean what they seem to. It may be empty.
    """

    words: str
    text: str
    place: str
    advice: str = ""

    def __str__(self) -> str:
        within = "" if self.words == self.text else f" in {quote(self.text)}"
        advice = f"; {self.advice}" if self.advice else ""
        return f"{self.place}: no use was made of {quote(self.words)}{within}{advice}"


class Scope:
    """What is true of the cells that a text speaks of.

    Attributes
    ----------
    measures : set of str
    values : dict of str to set
        Each name that is set for some cell, with the values or words that it takes.
    everywhere : set of str
        The names that are set for every cell.
    long_run : set of str
        The measures of the cells that have no time.
    scales : collection of str
        The scales that were applied in the cells' table, as printed.
    """

    def __init__(self, cells: Sequence[Meaning], scales: Collection[str] = ()) -> None:
        self.measures = {measure for measure, _ in cells}
        self.values: dict[str, set[Fraction | str]] = {}
        for _, settings in cells:
            for name, value in settings.items():
                self.values.setdefault(name, set()).add(value)
        self.everywhere = {x for x in self.values if all(x in settings for _, settings in cells)}
        self.long_run = {measure for measure, settings in cells if TIME not in settings}
        self.scales = scales

    def with_scales(self, scales: Collection[str]) -> "Scope":
        """The same cells, for a text to which only these scales were applied."""
        scope = copy(self)
        scope.scales = scales
        return scope

    def varies(self, name: str) -> bool:
        """Whether a name differs among the cells."""
        return name in self.values and (len(self.values[name]) > 1 or name not in self.everywhere)


@dataclass(frozen=True)
class Passage:
    """A title, heading, label or note, and the cells that it speaks of.

    Attributes
    ----------
    text : Text
    scope : Scope
    about : str
        The parameter or measure that it describes, if its place in the table says so.
    is_binding : bool
        Whether its settings were offered to the cells. A footnote's are not.
    is_list : bool
        Whether it gives base values, which the rows and columns may replace.
    is_corner : bool
        Whether it may name the rows and the columns of a grid.
    names_settings : bool
        Whether it heads a row or column that has values of its own.
    """

    text: Text
    scope: Scope
    about: str = ""
    is_binding: bool = True
    is_list: bool = False
    is_corner: bool = False
    names_settings: bool = False


def unread_words(passages: Iterable[Passage], vocabulary: Vocabulary) -> tuple[Unread, ...]:
    """The unread words of a file's passages, from the top down."""
    judges = [_Judge(each, vocabulary) for each in sorted(passages, key=lambda x: x.text.line)]
    unit = _unit_of_time(judges, vocabulary)
    return tuple(dict.fromkeys(words for judge in judges for words in judge.unread(unit)))


def _unit_of_time(judges: Sequence["_Judge"], vocabulary: Vocabulary) -> str:
    """The unit that the model's numbers are taken to have, or ``""`` if that is in doubt.

    It is the one that the model names. Failing that it is the table's only unit, if that is the
    hour or is given for two quantities.
    """
    model = vocabulary.model
    texts = [model.title, *(each.meaning for each in model.parameters.values())]
    if len(named := units_of_time(" ".join(re.findall(r"(?:per|in) \w+", " ".join(texts))))) == 1:
        return named.pop()
    quantities = defaultdict(set)
    for judge in judges:
        for piece in judge.phrase.pieces:
            for unit in units_of_time(piece.text) if piece.kind is PieceKind.UNIT else ():
                quantities[unit].add(piece.name or judge.passage.about)
    if len(quantities) != 1:
        return ""
    ((unit, names),) = quantities.items()
    return unit if unit == "hour" or len(names) > 1 else ""


class _Judge:
    """Decides which words of one passage are read."""

    def __init__(self, passage: Passage, vocabulary: Vocabulary) -> None:
        self.passage, self.scope, self.vocabulary = passage, passage.scope, vocabulary
        self.phrase = read_phrase(passage.text.words.lstrip("# "), vocabulary, is_prose=True)
        self.text = self.phrase.text

    def unread(self, unit_of_time: str) -> Iterator[Unread]:
        if _KIND_OF_COLUMN.fullmatch(key_of(self.text)):
            return
        unused = [x for x in self.phrase.pieces if not self._is_borne_out(x, unit_of_time)]
        runs: list[list[int]] = []
        for start, end in self._remainder(unused):
            is_part = any(x.start < end and start < x.end for x in unused if not x.is_name)
            if not is_part and self._is_the_models_own(self.text[start:end]):
                continue
            if runs and self._only_joins(self.text[runs[-1][1] : start]):
                runs[-1][1] = end
            else:
                runs.append([start, end])
        place = f"line {self.passage.text.line}" if self.passage.text.line else "the sheet's name"
        for start, end in runs:
            words = self.text[start:end]
            yield Unread(words, self.text, place, self._advice(words, unused))

    def _remainder(self, unused: Sequence[Piece]) -> Iterator[tuple[int, int]]:
        """Where the stretches of words are that are neither used nor neutral."""
        is_left = [True] * len(self.text)

        def mark(start: int, end: int, left: bool) -> None:
            is_left[start:end] = [left] * (end - start)

        at = 0
        while token := _TOKEN.search(self.text, at):
            neutral = NEUTRAL.match(self.text, token.start())
            at = (neutral or token).end()
            if self._is_neutral(neutral[0]) if neutral else self._is_used_token(token):
                mark(token.start(), at, left=False)
        for piece in self.phrase.pieces:
            if piece not in unused:
                mark(piece.start, piece.end, left=False)
            elif not NEUTRAL.fullmatch(self.text, piece.start, piece.end):
                mark(piece.start, piece.end, left=True)
        for left, group in groupby(range(len(self.text)), is_left.__getitem__):
            places = [at for at in group if self.text[at] not in " -"]
            if left and places:
                yield places[0], places[-1] + 1
        if re.match(r"-\w", self.text):
            yield 0, 1

    def _is_neutral(self, words: str) -> bool:
        if words.lower() != "expected" or TIME not in self.scope.values:
            return True
        # At a time t, "expected profit" is most often the total up to t, and not its rate.
        measures = self.vocabulary.model.all_measures
        named = self.scope.measures.intersection(self.phrase.names) - self.scope.long_run
        return all(map(measures.needs_time, named))

    def _is_used_token(self, token: re.Match[str]) -> bool:
        """Whether a token is punctuation, a row variable, a chosen word or one of some values."""
        word, values = token[0], self.scope.values
        if _PUNCTUATION.fullmatch(word) or (self.passage.is_corner and word in _CORNER_SIGNS):
            return True
        if word in values or any(
            word.lower() in values.get(x, ()) for x in self.vocabulary.choosable
        ):
            return True
        if word in "1/" and any(f"1/{name}" in values for name in self.phrase.names):
            return True
        before = [x.name for x in self.phrase.pieces if x.end <= token.start() and x.name]
        name = before[-1] if before else ""
        return self.scope.varies(name) and read_setting(word) in values[name]

    def _is_borne_out(self, piece: Piece, unit_of_time: str) -> bool:
        scope, model = self.scope, self.vocabulary.model
        match piece.kind:
            case PieceKind.NUMBERING:
                return True
            case PieceKind.MEASURE:
                return piece.name in scope.measures or self._is_averaged(piece.name)
            case PieceKind.PARAMETER:
                twice = sum(each.name == piece.name for each in self.phrase.pieces) > 1
                return piece.name in scope.values or twice  # "μ: repair rate" only defines μ
            case PieceKind.SETTING:
                return self._is_in_force(piece)
            case PieceKind.VARIANT:
                return piece.name in scope.values.get(VARIANT, ()) or self._is_the_model(piece.name)
            case PieceKind.LONG_RUN:
                timed = {x for x in scope.measures if model.all_measures.depends_on_time(x)}
                return bool(timed & scope.long_run) or not timed
            case PieceKind.SCALE:
                return piece.text in scope.scales
            case PieceKind.UNIT:
                return self._suits(piece) and units_of_time(piece.text) <= {unit_of_time}
            case PieceKind.CASE:  # "Case 2" is only a name for the settings beside it
                return bool(self.phrase.values) or self.passage.names_settings
        return False

    def _is_the_model(self, variant: str) -> bool:
        """Whether the model is this variant already, as it is under ``--variant``."""
        model = self.vocabulary.model
        changed = model.variant(variant)
        parts = ("states", "transitions", "activities", "values", "initial", "measures")
        return all(getattr(changed, part) == getattr(model, part) for part in parts)

    def _is_averaged(self, measure: str) -> bool:
        formulas = (self.vocabulary.formula(each) for each in self.scope.measures)
        return f"average({measure})" in formulas and self.passage.about == measure

    def _is_in_force(self, setting: Piece) -> bool:
        scope, name = self.scope, setting.name
        taken = scope.values.get(name, set())
        if not self.passage.is_binding:
            own = set() if name in scope.everywhere else {self.vocabulary.model.values.get(name)}
            return (scope.varies(name) and setting.value in taken) or taken | own == {setting.value}
        if self._may_be_for_one_measure(setting):
            return False
        is_replaced = self.passage.is_list and name in scope.everywhere
        return setting.value in taken or is_replaced or (setting.value is None and bool(taken))

    def _may_be_for_one_measure(self, setting: Piece) -> bool:
        """Whether a setting is like those of "MTSF (μ = 2) and profit (ν = 3)"."""
        named = [x for x in self.phrase.pieces if x.name in self.scope.measures]
        if len(self.scope.measures) < 2 or not any(x.start > setting.start for x in named):
            return False
        return len(named) == 1 or named[0].start < setting.start

    def _suits(self, unit: Piece) -> bool:
        """Whether a quantity can have a unit: a probability has none, and a rate is no time."""
        name = unit.name or self.passage.about
        parameter = self.vocabulary.model.parameters.get(name)
        if parameter and "rate" in content_words(parameter.meaning) and "1/" not in self.text:
            return bool(_RATE.search(unit.text)) or not units_of_time(unit.text)
        return name not in CHANCES

    def _is_the_models_own(self, text: str) -> bool:
        """Whether words repeat the model's title, or describe a parameter that is set."""
        words, model = content_words(text), self.vocabulary.model
        if not words or re.search(r"[^\w\s'-]", text):
            return False
        names = {self.passage.about, *(piece.name for piece in self.phrase.pieces)}
        if self.passage.about not in model.parameters:
            names.update(filter(self.scope.varies, self.scope.values))
        if not _DENIALS.intersection(words) and any(
            set(words) <= self.vocabulary.words_for(name, f"1/{name}" in self.scope.values)
            for name in names
            if name in self.scope.values or name in self.phrase.sets
        ):
            return True
        variants = [model.variants[str(x)] for x in self.scope.values.get(VARIANT, ())]
        titles = [model.states[model.initial].label, *(x.title for x in (model, *variants))]
        return any(_repeats(words, title, f"{text} system" in self.text) for title in titles)

    def _only_joins(self, text: str) -> bool:
        return all(NEUTRAL.fullmatch(word) for word in re.findall(r"[^\s-]+", text))

    def _advice(self, words: str, unused: Sequence[Piece]) -> str:
        for piece in unused:
            if piece.kind is PieceKind.VARIANT and piece.text in words:
                return f"add --variant {piece.name} if the table is about that variant"
            if piece.kind is PieceKind.LONG_RUN and piece.text in words:
                return "add [t=inf] to the heading of a column that is for the long run"
            if piece.kind is PieceKind.UNIT and piece.text in words:
                return "units are not converted, so write a scale such as mtsf/24 if one is needed"
        return heading_advice(self.text, self.vocabulary, words)


def _repeats(words: list[str], title: str, names_the_system: bool) -> bool:
    """Whether some words are those of one clause of a title, in order and with its denials.

    One word of a longer clause is not enough, since "the unit" is not "two units in parallel".
    """
    divider = rf"[,;:.()]|\b(?=without\b)|\b(?:{NEUTRAL.pattern})"
    for clause in map(content_words, re.split(divider, title, flags=re.IGNORECASE)):
        rest = iter(clause)
        is_within = all(word in rest for word in words)
        is_enough = words == clause or len(words) > 1 or names_the_system
        if is_within and is_enough and _DENIALS.intersection(clause) <= set(words):
            return True
    return words == content_words(title)
