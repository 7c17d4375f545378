"""Scales and units in a heading, such as ``(%)``, ``/1000``, ``×10^-3`` and ``(hours)``.

A *scale* is what a printed number is multiplied by to give the quantity itself.

Papers write ``×10^k`` both for "these numbers are in units of 10^k" and for "the quantity was
multiplied by 10^k". Either way it is there to bring the numbers to a handy size. So it is read
as making a small quantity larger in print, and a large one smaller. The model's own base value
says which the quantity is. The printed numbers play no part.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from relkit.errors import InputError, quote
from relkit.solve.model import Model
from relkit.tables.names import TIME, Vocabulary
from relkit.tables.numbers import MAX_EXPONENT, read_setting, respell

PERCENT = Fraction(1, 100)
#: A quantity is large from this size on.
LARGE = 10

_UNITS_OF_TIME = {
    "second": "s|secs?|seconds?",
    "minute": "min|minutes?",
    "hour": "h|hrs?|hours?",
    "day": "d|days?",
    "week": "weeks?",
    "month": "months?",
    "year": "y|yrs?|years?",
}
_TIMES = f"(?:{'|'.join(_UNITS_OF_TIME.values())})"
_UNIT = re.compile(
    rf"(?:(?:failures|repairs) ?)?(?:in |per |1?/ ?)?"
    rf"(?:{_TIMES}(?:\^?-1)?|unit (?:of )?time|time units?"
    r"|[$€£₹]|rs\.?|dollars|euros|rupees|usd|eur|inr)(?!\w)"
    rf"(?: ?(?:/|per) ?{_TIMES}\b)?",
    re.IGNORECASE,
)
_POWER = (
    r"(?:10 ?(?:\^|\*\*) ?\(?(?P<ten>[-+]?[0-9]+)\)?"
    # Pasting lowers an exponent, so that ×10³ becomes ×103.
    r"|10(?P<flat>-[0-9]+|(?:(?<=[×x]10)|(?<=[×x] 10))[1-9])"
    r"|1(?:\.0+)?e(?P<e>[-+]?[0-9]+))"
)
_PER_MANY = re.compile(rf"(?:failures ?)?(?:per |/ ?)(?P<n>10\^[0-9]+|10+) ?(?={_TIMES}\b)", re.I)
_TIMES_POWER = re.compile(rf"(?P<sign>[×x·] ?)?{_POWER}(?![0-9]|\.[0-9])(?: ?[×·])?", re.IGNORECASE)
_ARITHMETIC = re.compile(r"(?P<sign>[/*×x]) ?(?P<n>[0-9.][^ /*×()\[\];]*)")
_LARGE_NUMBERS = {
    "hundred": Fraction(10**2),
    "thousand": Fraction(10**3),
    "lakh": Fraction(10**5),
    "million": Fraction(10**6),
    "crore": Fraction(10**7),
    "billion": Fraction(10**9),
}
_WORD_FACTORS = _LARGE_NUMBERS | {"‰": Fraction(1, 10**3), "ppm": Fraction(1, 10**6)}
#: A pattern for a word such as "thousand".
NUMBER_WORD = f"(?:{'|'.join(_LARGE_NUMBERS)})"
_IN_WORDS = re.compile(rf"[%‰]|(per ?cent(age)?|ppm|{NUMBER_WORD}s?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    """A scale as a heading gives it.

    Attributes
    ----------
    text : str
        As printed.
    factor : Fraction
    is_reversible : bool
        Whether the heading could as well mean one over `factor`.
    """

    text: str
    factor: Fraction
    is_reversible: bool = False

    @property
    def is_percent(self) -> bool:
        """Whether it is written as per cent."""
        return self.text.lower().startswith(("%", "per c", "perc"))

    def factor_for(self, is_large: bool) -> Fraction:
        """The factor, the way round that suits a large or a small quantity."""
        if self.is_reversible and is_large != (self.factor > 1):
            return 1 / self.factor
        return self.factor


def scale_at(text: str, start: int) -> Scale | None:
    """The scale that is written at `start`, if one is."""
    if found := _IN_WORDS.match(text, start):
        return Scale(found[0], _WORD_FACTORS.get(found[0].lower().removesuffix("s"), PERCENT))
    if found := _PER_MANY.match(text, start):
        return Scale(found[0], 1 / _factor(found["n"]))
    if found := _TIMES_POWER.match(text, start):
        power = int(found["ten"] or found["flat"] or found["e"])
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {found[0]} is past the limit of ±{MAX_EXPONENT}")
        # "10^3 h" and "in 10^3" are units, and so is the common factor 1.0e+03 that MATLAB prints.
        says_so = text[:start].endswith(("in ", "units of "))
        is_unit = found["e"] or unit_at(text[found.end() :].lstrip(), 0) or says_so
        return Scale(
            found[0], Fraction(10) ** power, is_reversible=bool(found["sign"] or not is_unit)
        )
    if found := _ARITHMETIC.match(text, start):
        factor = _factor(found["n"])
        if found["sign"] == "/":
            return Scale(found[0], factor)
        stands_apart = not text[:start].strip() or text[:start].rstrip()[-1] in "(["
        return Scale(found[0], 1 / factor, is_reversible=stands_apart and found["sign"] != "*")
    return None


def unit_at(text: str, start: int) -> str:
    """The unit of time or money that is written at `start`, or ``""``."""
    found = _UNIT.match(text, start)
    return found[0] if found else ""


def units_of_time(text: str) -> set[str]:
    """The units of time in a text, such as ``hour`` for "per hr"."""
    return {
        unit for unit, spelt in _UNITS_OF_TIME.items() if re.search(rf"(?i)\b({spelt})\b", text)
    }


def read_value(text: str) -> Fraction | None:
    """A number inside a heading, with either decimal mark. None if it is no number."""
    if "," in text and (thousands := respell(text)):
        raise InputError(f"{text} could be {thousands} or {respell(text, ',')}; write one of those")
    return read_setting(text.replace(",", "."))


def _factor(text: str) -> Fraction:
    factor = read_value(text)
    if not factor or factor < 0:
        raise InputError(f"{quote(text)} is not a scale; write one as in mtsf/1000")
    return factor


def resolve_scales(scales: Sequence[Scale], name: str, vocabulary: Vocabulary) -> Fraction:
    """What the numbers printed for a parameter or measure are to be multiplied by."""
    is_large = any(scale.is_reversible for scale in scales) and _is_large(name, vocabulary.model)
    return math.prod((scale.factor_for(is_large) for scale in scales), start=Fraction(1))


def apply_scales(
    value: Fraction, text: str, scales: Sequence[Scale], name: str, vocabulary: Vocabulary
) -> Fraction:
    """A parameter's `value`, shown as `text`, under `scales`. A per cent sign counts once."""
    if text.endswith("%"):
        scales = [each for each in scales if resolve_scales([each], name, vocabulary) != PERCENT]
    return value * resolve_scales(scales, name, vocabulary)


def _is_large(name: str, model: Model) -> bool:
    if name in model.parameters:
        return abs(model.values[name]) >= LARGE
    if name not in model.all_measures.names:
        return name == TIME
    points = {TIME: [LARGE]} if model.all_measures.needs_time(name) else {}
    return bool(abs(model.evaluate(name, points)[name].item()) >= LARGE)
