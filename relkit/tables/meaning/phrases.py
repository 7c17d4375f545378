"""What a heading, a row's label or a title says, in the names of a model.

A phrase is read from left to right. Each `Piece` of it that is recognised is a name, a setting
such as ``μ = 0.8``, a scale, a unit or the like. Other words are *unknown*, unless they are
fillers such as "of the system". Whether a piece is put to use is decided later, in `unread`.
"""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction

from relkit.errors import InputError, quote, unknown
from relkit.tables.grid import CAPTION, SUBCAPTION
from relkit.tables.markup import without_markup
from relkit.tables.meaning.scales import NUMBER_WORD, Scale, read_value, scale_at, unit_at
from relkit.tables.names import TIME, VARIANT, Vocabulary, key_of
from relkit.tables.numbers import is_relative_change, plain, respell

#: A pattern for the words that add nothing to a column's heading.
FILLER = (
    r"of|the|system|system's|for|when|where|at|with|and|in|is|are|all|values?|results?"
    r"|expected|exact|analytic(?:al)?|computed|calculated|numerical|function|parameters?|fixed"
    r"|base(?:line)?|nominal|default|case|notes?|units of"
    r"|(?:other|remaining) parameters|keeping|kept|taking|assuming"
)
# A simulated value is checked like any other, but the word is not neutral.
_FILLER = re.compile(rf"(?:{FILLER}|simulat(?:ed|ion))(?![\w'])", re.IGNORECASE)
_LONG_RUN = re.compile(r"(?:steady[- ]?state|long[- ]?run|limiting|stationary)\b", re.IGNORECASE)
_CASE = re.compile(r"(?i:case|set|scenario)[- ]?\(?(?:[0-9]+(?![0-9.]|,[0-9])|[IVX]+\b|[A-Z]\b)")
# The paper's own symbol after a measure's name, as in "Profit (P)".
_SYMBOL = re.compile(r" ?\(([A-Z]_?[0-9∞]?)\)")
_TOKEN = re.compile(r"(?i)w\.r\.t\b|[^\W\d]\w*|[0-9]+(?:\.[0-9]+)?|\S")
_FOOTNOTE_MARK = r"\[\^[^]]{1,9}\]|[†‡]|\*+(?![\w (])|\^[a-z]\b"
_PUNCTUATION = re.compile(rf"(?:{_FOOTNOTE_MARK}|[\s,;:()\[\]'\"]|[-.](?![0-9]))+")
_EQUALS = re.compile(r"\)? ?[=≈] ?")
_EQUALS_IN_WORDS = re.compile(
    r"\)? ?(?::|is|of|at|equals?(?: to)?|(?:is )?(?:fixed at|set to))? (?=[0-9]*\.[0-9]|[0-9]+\.?$)"
)
_NUMBER = (
    r"[-+]?(?:[0-9]+,[0-9]+(?![0-9.])|[0-9]+\. [0-9]+(?= ?,|$)"
    r"|[0-9]*\.[0-9]+|[0-9]+(?:\.(?=[;\])e]))?)"
)
_POWER = r"10 ?(?:\^|\*\*) ?(?:\([-+]?[0-9]+\)|[-+]?[0-9]+)"
_ONE_VALUE = rf"(?:{_POWER}|{_NUMBER}(?:[eE][-+]?[0-9]+| ?[×x*·] ?(?:{_POWER}|10-[0-9]+))?%?)"
_VALUE = re.compile(rf"{_ONE_VALUE}(?: ?[/⁄] ?{_ONE_VALUE})?")
_PER_CENT_OF_A_VALUE = re.compile(r"([=≈] ?[0-9.,]+) ?(?:%|per ?cent\b)")
_SERIES = re.compile(r"[0-9.]+:[0-9.]+:[0-9.]+")
_INFINITY = re.compile(r"∞|inf(inity)?\b", re.IGNORECASE)
# What shows that a value is only the start of a list, a range or a formula.
_GOES_ON = re.compile(
    rf" (?:{NUMBER_WORD}|ppm|FIT)| ?‰"
    r"|\w| [0-9]{3}\b| per [0-9]|\([0-9.]|[-:.][0-9]| ?[*×/+^]"
    r"| ?[(\[][×x] ?10| ?(?:,|;|-|and|or|to|&|\.\.\.) ?[0-9.]*[0-9](?![\w.]* ?=)"
)
# What shows that a name is only the end of a formula, as in "1/μ = 2" and "log μ = 2".
_IN_A_FORMULA = re.compile(
    r"(?:[/*×+^0-9√]|(?<![\w.])1 / |\b(?:log|ln|exp|sqrt) ?"
    r"|\b(?:increase|decrease|change|reduction) in )\(?$",
    re.IGNORECASE,
)
# It stops before the next setting, as in "λ = failure rate and μ = 2".
_REST_OF_SETTING = re.compile(r"(?:(?! (?:and )?[^\s=]+ ?=)[^,;\[\]()])*")
# Names, and then as many values: "(λ, μ) = (1, 2)", or "λ and μ are 1 and 2, respectively".
_PAIRED_LISTS = (
    re.compile(r"\((\w+(?:[,;] ?\w+)+)\) ?= ?\(([^()]+)\)"),
    re.compile(
        r"\b(\w+(?:, \w+){0,9},? and \w+) (?:are|=) "
        r"([0-9.]+(?:, [0-9.]+){0,9},? and [0-9.]+),? respectively"
    ),
)
_BETWEEN_ITEMS = re.compile(r",? and |[,;] ?")
# A noun that adds nothing to the name before it, as in "warm standby" and "busy period".
_AFTER_A_VARIANT = re.compile(r"(?:[ -](?:stand-?by|spare|redundancy|model|variant)\b)+", re.I)
_AFTER_BUSY = re.compile(r"(?<=busy) period\b", re.IGNORECASE)
# "With PM" is no measure pm, and "reliability indices" are not the reliability.
_WITH = re.compile(r"\bwith(out)? (\w+ )?$", re.IGNORECASE)
_AS_A_FIELD = re.compile(r"(?<=reliability) (measures|indices|characteristics|analysis)", re.I)
# "Mission time 2" and "up to time 2" set the time. "Mean repair time 2" does not.
_BEFORE_THE_TIME = re.compile(
    r"mission|operating|elapsed|given|specified|to|until|by|after|over|versus|vs", re.IGNORECASE
)
_NEGATED = re.compile(r"-(?=[^\W\d])")
_IN_WORDS = re.compile(r"[A-Za-z]{3}[A-Za-z '.-]+")
_LONE_LETTER = re.compile(r"(?<=[0-9] )[^\W\d](?![\w(]| ?[=≈])")
_LONGEST_WORD, _LONGEST_NAME = 30, 200
_AT_A_TIME = re.compile(r" (?:at|after) ([0-9]*\.?[0-9]+) ?(?=h|day|week|month|year)")
# λ' is another parameter than λ.
_PRIME = re.compile(r"'(?!s\b)")
_MONEY = re.compile(r"(?:[$€£₹]|Rs\.?) ?(?=[0-9])")
# As in "λ = 0.3 < μ = 0.7".
_COMPARISON = re.compile(r" ?[<>≤≥]")
_ARGUMENT = re.compile(r" ?\((t|∞|inf)\)|(?<=\b[ARU])\(([0-9]*\.?[0-9]+)\)|(?<=∞)")


class PieceKind(Enum):
    """What a piece of a phrase can be."""

    NUMBERING = auto()  # "Table 2", "(a)", or the paper's own symbol for a measure
    MEASURE = auto()
    PARAMETER = auto()
    SETTING = auto()
    VARIANT = auto()
    LONG_RUN = auto()
    SCALE = auto()
    UNIT = auto()
    CASE = auto()
    UNKNOWN = auto()  # a setting of something that the model does not have


@dataclass(frozen=True)
class Piece:
    """A stretch of a phrase that was recognised, with the name and the value that it concerns."""

    kind: PieceKind
    text: str
    start: int
    name: str = ""
    value: Fraction | str | None = None

    @property
    def end(self) -> int:
        """Where the phrase goes on after it."""
        return self.start + len(self.text)

    @property
    def is_name(self) -> bool:
        """Whether it is only a name, which could as well be ordinary words."""
        return self.kind in (PieceKind.MEASURE, PieceKind.PARAMETER)


@dataclass
class Phrase:
    """What a text says.

    Attributes
    ----------
    text : str
        Without its markup.
    pieces : list of Piece
    mentions : list of (str, str)
        Each name that stands by itself, with its spelling.
    values : dict of str to Fraction
        The parameters, and the time, that it sets to a number.
    with_comma : set of str
        Those of them whose number has a decimal comma.
    links : dict of str to str
        Those that it sets to another column's value, or to a series ``first:step:last``.
    choices : dict of str to str
        The variant and distributions that it sets.
    variants : list of str
        The variants whose bare names it holds.
    scales : list of Scale
    units : list of str
    is_long_run : bool
        Whether it says "steady state", or sets the time to infinity.
    is_case : bool
        Whether it holds a label such as "Case 2", which tells it from others but sets nothing.
    unknown : list of str
        The words and signs that are none of these.
    faults : dict of str to str
        Why a setting could not be read, by the name that it sets.
    """

    text: str
    pieces: list[Piece] = field(default_factory=list)
    mentions: list[tuple[str, str]] = field(default_factory=list)
    values: dict[str, Fraction] = field(default_factory=dict)
    with_comma: set[str] = field(default_factory=set)
    links: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    variants: list[str] = field(default_factory=list)
    scales: list[Scale] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    is_long_run: bool = False
    is_case: bool = False
    unknown: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The names that it mentions, each once."""
        return list(dict.fromkeys(name for name, _ in self.mentions))

    @property
    def sets(self) -> list[str]:
        """The names that it sets in any way."""
        return [*self.values, *self.links, *self.choices]

    @property
    def is_explicit(self) -> bool:
        """Whether it has settings in square brackets, as a heading written for relkit does."""
        return bool(re.search(r"\[[^\]]*=", self.text))


def read_phrase(text: str, vocabulary: Vocabulary, is_prose: bool = False) -> Phrase:
    """Read a heading, label or title. A setting that cannot be read is among its ``faults``.

    If it `is_prose`, "μ = repair rate" says what μ is, and does not refer to a column.
    """
    return _Reader(text, vocabulary, is_prose).read()


def _as_settings(lists: re.Match[str]) -> str:
    """A list of names and a list of values as ``λ=1; μ=2``, if they pair up."""
    names, values = (_BETWEEN_ITEMS.split(each) for each in lists.groups())
    if len(names) != len(values):
        return lists[0]
    return "; ".join(f"{name}={value}" for name, value in zip(names, values, strict=True))


class _Reader:
    """Each ``_take_`` method reads one kind of piece at the cursor, and says whether it could."""

    def __init__(self, text: str, vocabulary: Vocabulary, is_prose: bool) -> None:
        self.text = re.sub(r"(?<=\w)x(?=10\^)", "×", plain(without_markup(text)))
        self.text = _PER_CENT_OF_A_VALUE.sub(r"\1%", self.text)
        for lists in _PAIRED_LISTS:
            self.text = lists.sub(_as_settings, self.text)
        self.vocabulary, self.is_prose = vocabulary, is_prose
        self.phrase = Phrase(self.text)
        caption = CAPTION.match(self.text)
        self.at = caption.end() if caption else 0
        self.phrase.is_case = bool(self._skip(SUBCAPTION))
        self.start = 0  # of the piece that is being read
        self._record(PieceKind.NUMBERING)

    def read(self) -> Phrase:
        if _NEGATED.match(self.text) and self.at == 0:
            self._take_unknown()
        while self.at < len(self.text):
            self.start = self.at
            if not (self._skip(_PUNCTUATION) or self._take_known() or self._skip(_FILLER)):
                self._take_unknown()
        return self.phrase

    def _record(self, kind: PieceKind, *names: str, value: Fraction | str | None = None) -> None:
        """Keep the text that has just been passed as a piece, one for each name."""
        text = self.text[self.start : self.at]
        self.phrase.pieces += [Piece(kind, text, self.start, x, value) for x in names or [""]]
        self.start = self.at

    def _take_long_run(self) -> None:
        self.phrase.is_long_run = True
        self._record(PieceKind.LONG_RUN)

    def _skip(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.text, self.at)
        if not found:
            return ""
        self.at = found.end()
        return found[0]

    def _take_known(self) -> bool:
        spelling = self._longest_name()
        is_set = spelling and _EQUALS.match(self.text, self.at + len(spelling))
        if not is_set and self._take_unit(spelling):
            return True
        if self._skip(_LONG_RUN):
            self._take_long_run()
            return True
        if spelling:
            self._take_name(spelling)
            return True
        if self._skip(_CASE):
            self.phrase.is_case = True
            self._record(PieceKind.CASE)
            return True
        return self._take_scale()

    def _longest_name(self) -> str:
        longest = ""
        for token in _TOKEN.finditer(self.text, self.at):
            spelling = self.text[self.at : token.end()]
            if len(spelling) > _LONGEST_NAME or not self.vocabulary.starts_a_name(spelling):
                break
            # "α 0" is α_0, but "α 0.5" is not.
            is_whole = token[0] not in "-.^" and not re.fullmatch(r"[0-9]+\.[0-9]+", token[0])
            if is_whole and (self._find(spelling) or self.vocabulary.variant(spelling)):
                longest = spelling
        return longest

    def _find(self, spelling: str) -> str | None:
        try:
            return self.vocabulary.find(spelling)
        except InputError:  # it fits several names, and a symbol beside it may say which
            return None

    def _take_unit(self, spelling: str) -> bool:
        unit = unit_at(self.text, self.at)
        # After a name "(d)" is days. By itself it may be a parameter d.
        is_named = any(name != TIME or spelt == TIME for name, spelt in self.phrase.mentions)
        if not unit or len(spelling) > len(unit) or (len(spelling) == len(unit) and not is_named):
            return False
        self.phrase.units.append(unit)
        self.at += len(unit)
        self._record(PieceKind.UNIT, *[x.name for x in self.phrase.pieces if x.name][-1:])
        return True

    def _take_scale(self) -> bool:
        try:
            scale = scale_at(self.text, self.at)
        except InputError as error:
            self.phrase.faults[self.text[self.at :]] = str(error)
            return False
        if scale:
            self.phrase.scales.append(scale)
            self.at += len(scale.text)
            self._record(PieceKind.SCALE)
        return scale is not None

    def _take_name(self, spelling: str) -> None:
        before, name = self.text[: self.at], self._find(spelling)
        self.at += len(spelling)
        if self.text[self.at :].lstrip().startswith("="):  # "A = 0.6" sets the parameter a
            alike = [x for x in self.vocabulary.settable if key_of(x) == key_of(spelling)]
            name = alike[0] if len(alike) == 1 else name
        if _PRIME.match(self.text, self.at) and "'" not in before:
            self.phrase.unknown.append(spelling + self._skip(_PRIME))
        elif self._is_part_of_a_value(spelling):
            self.phrase.unknown.append(spelling)
        elif name is None:
            self.phrase.variants.append(str(self.vocabulary.variant(spelling)))
            self._skip(_AFTER_A_VARIANT)
            self._record(PieceKind.VARIANT, self.phrase.variants[-1])
        elif name in self.vocabulary.measures:
            if _AS_A_FIELD.match(self.text, self.at):
                self.phrase.unknown.append(spelling)
                self._record(PieceKind.NUMBERING)
            elif _WITH.search(before[-_LONGEST_WORD:]):
                self.phrase.unknown.append(spelling)
            else:
                self.phrase.mentions.append((name, spelling))
                self._skip(_AFTER_BUSY)
                self._record(PieceKind.MEASURE, name)
                self._take_argument(name, spelling)
        elif name == TIME and self._is_another_time(spelling, before):
            self.phrase.unknown.append(spelling)
            if self._skip(_EQUALS):
                self.phrase.unknown.append(self._skip(_VALUE))
            self._record(PieceKind.UNKNOWN)
        elif self._skip(_EQUALS) or (spelling != "a" and self._skip(_EQUALS_IN_WORDS)):
            if _IN_A_FORMULA.search(before[-_LONGEST_WORD:]):
                self.phrase.faults[name] = f"sets a formula in {name}, and not {name} itself"
            self._take_value([name])
        else:
            self.phrase.mentions.append((name, spelling))
            self._record(PieceKind.PARAMETER, name)

    def _is_part_of_a_value(self, spelling: str) -> bool:
        """Whether a letter is like the k of "μ = 1.2 k", which may be a factor or a prefix."""
        last = self.phrase.pieces[-1]
        follows = last.kind is PieceKind.SETTING and last.end == self.start - 1
        return follows and len(spelling) == 1 and bool(_LONE_LETTER.match(self.text, self.start))

    def _is_another_time(self, spelling: str, before: str) -> bool:
        """Whether "time" or t ends the name of a duration, as in "repair time t"."""
        last = self.phrase.unknown[-1] if self.phrase.unknown else ""
        if not (last.isalpha() and before.rstrip(" (").endswith(last)):
            return False
        return last.lower() == "time" if spelling == TIME else not _BEFORE_THE_TIME.fullmatch(last)

    def _take_argument(self, measure: str, spelling: str) -> None:
        """The time in ``A(∞)`` or ``R(10)``, or the symbol in ``Profit (P)``."""
        if argument := _ARGUMENT.match(self.text, self.at):
            self.at = argument.end()
            self.phrase.mentions[-1] = measure, spelling + argument[0]
            if argument[2]:
                self._set([TIME], Fraction(argument[2]))
            elif argument[1] != TIME:
                self._take_long_run()
            else:
                self._record(PieceKind.PARAMETER, TIME)
        if time := _AT_A_TIME.match(self.text, self.at):
            self.at = time.end()
            self._set([TIME], Fraction(time[1]))
        symbol = _SYMBOL.match(self.text, self.at)
        if symbol and symbol[1] not in self.vocabulary.settable:
            named = self._find(symbol[1])
            if named not in self.vocabulary.measures and not self.vocabulary.variant(symbol[1]):
                self.at, self.phrase.is_case = symbol.end(), True
                if symbol[1].rstrip("_0∞") in ("T", measure[0].upper()):
                    self._record(PieceKind.NUMBERING)

    def _take_value(self, names: list[str]) -> None:
        """What follows an equals sign. In ``λ = μ = 0.7`` it goes to several names."""
        if names[0] in self.vocabulary.choosable:
            self._choose(names[0], self._skip(_REST_OF_SETTING).strip(" '\""))
            self._record(PieceKind.SETTING, *names, value=self.phrase.choices.get(names[0], ""))
            return
        self._skip(_MONEY)
        spelling = self._longest_name()
        equals = _EQUALS.match(self.text, self.at + len(spelling))
        name = self._find(spelling)
        if equals and name in self.vocabulary.settable and name not in names:
            self.at = equals.end()
            self._take_value([*names, str(name)])
        elif names == [TIME] and self._skip(_INFINITY):
            self._take_long_run()
        elif series := self._skip(_SERIES):
            self.phrase.links |= dict.fromkeys(names, series)
            self._record(PieceKind.SETTING, *names)
        elif number := self._skip(_VALUE):
            self._take_number(names, number)
        elif self._is_a_definition(names[0]):
            self.phrase.mentions += [(name, name) for name in names]
            self._record(PieceKind.PARAMETER, *names)
        elif column := self._skip(_REST_OF_SETTING).strip():
            self.phrase.links |= dict.fromkeys(names, column)
            self._record(PieceKind.SETTING, *names, value=None if column.isidentifier() else column)
        else:
            self.phrase.faults |= {
                name: f"{name} = is not followed by one number" for name in names
            }

    def _is_a_definition(self, name: str) -> bool:
        rest = _REST_OF_SETTING.match(self.text, self.at)
        words = rest[0].strip() if rest and self.is_prose else ""
        return bool(_IN_WORDS.fullmatch(words)) and self._find(words) in (None, name)

    def _take_number(self, names: list[str], number: str) -> None:
        rest = self.text[self.at - len(number) :]
        goes_on = _GOES_ON.match(self.text, self.at) and not unit_at(
            rest[len(number) :].lstrip(), 0
        )
        if "," in number:
            self.phrase.with_comma.update(names)
        try:
            value = read_value(number.replace(". ", "."))
        except InputError as error:
            value, fault = None, str(error)
        else:
            fault = f"{names[0]} = {quote(rest, 24)} is not one number"
            if is_relative_change(number):
                value, fault = None, f"{number} could be a change in {names[0]}, or its value"
        if goes_on or value is None:
            self.phrase.faults |= dict.fromkeys(names, fault)
            self._record(PieceKind.SETTING, *names, value=number if value is None else value)
        else:
            self._skip(_COMPARISON)
            self._set(names, value)

    def _set(self, names: list[str], value: Fraction) -> None:
        for name in names:
            if self.phrase.values.setdefault(name, value) != value:
                self.phrase.faults[name] = f"sets {name} twice"
        self._record(PieceKind.SETTING, *names, value=value)

    def _choose(self, name: str, word: str) -> None:
        if name != VARIANT:
            self.phrase.choices[name] = word.lower()
        elif variant := self.vocabulary.variant(word):
            self.phrase.choices[name] = variant
        else:
            self.phrase.faults[name] = str(unknown(VARIANT, word, self.vocabulary.model.variants))

    def _take_unknown(self) -> None:
        word = self._skip(_TOKEN)
        if not word[0].isalpha() or not self._skip(_EQUALS):
            self.phrase.unknown.append(word)
            return
        # An unknown word before an equals sign may end a description, as in "repair rate = 2".
        words = [*self.phrase.unknown[-1:], word]
        described = self.vocabulary.described_by(" ".join(words)) if len(words) > 1 else []
        if len(described) == 1:
            self.phrase.unknown.pop()
            self._take_value(described)
        else:
            self.phrase.faults[word] = str(unknown("parameter", word, self.vocabulary.settable))
            self._skip(_VALUE)
            self._record(PieceKind.UNKNOWN)


def is_bare_number(text: str) -> bool:
    """Whether a heading is only a value, as over the columns of a grid."""
    return bool(respell(text) or re.fullmatch(r"[0-9.]+/[0-9.]+", text))
