"""Numbers as tables print them, read without losing the printed precision.

A number is first *respelt*, with a decimal point, an ordinary minus sign and no grouping, and
then read exactly. A cell may also hold a bound, such as ``>0.1``, and a footnote mark.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from relkit.tables.markup import without_markup

Number = Fraction | float

MAX_LENGTH = 60
MAX_EXPONENT = 200
# Programs print floats to 17 digits, of which the last few are rounding noise.
COMPARED_DIGITS = 12

_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣", "-") | {"’": "'"})
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# A raised decimal point, as in 0·01. In 2·10^3, which pastes as 2·103, the dot multiplies.
_RAISED_POINT = re.compile(r"(?<![\w.,])(?![1-9]·10[1-9]\b)([0-9]+)·(?!10 ?[-^*])(?=[0-9])")
_MIXED_FRACTION = re.compile(r"(?<![\w.,])([0-9]{1,9})([¼-¾⅐-⅞])")
_INFINITY = re.compile(r"\+?(inf|infinity|infinite|∞)", re.IGNORECASE)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<whole>[0-9]*)(?:\.(?P<decimals>[0-9]*))?"
    r"(?P<power>[eEdD](?P<e>[-+]?[0-9]+)|"
    r"[×xX*·⋅]10(?:\^|\*\*|(?=-|[1-9]$))[({]?(?P<ten>[-+]?[0-9]+)[)}]?)?"
    r"(?P<percent>%?)"
)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?%?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?%?"),
}
_SPACED_GROUPS = re.compile(
    r"[-+]?[0-9]{1,3}([ '][0-9]{3})*([.,]([0-9]{3} )*[0-9]*)?",
)
_CURRENCY = re.compile(r"^([-+]?)[$€£¥₹] ?| ?[$€£¥₹]$")
_BOUND = re.compile(r"(<=|>=|[<>≤≥]) ?")
_FOOTNOTE_MARK = re.compile(
    r"(?<=[0-9%]) ?(\^?[*†‡§¶]{1,3}|\^[a-z](,[a-z])*|\^?\([a-z]\)|\[[a-z0-9]{1,2}\]|\[\^[^]]+\])$"
    r"|(?<=[0-9])(?<![^0-9.,]10)(?<!^10)\^[0-9]$"
    r"| \((?i:base|base case|baseline|nominal|default)\)$"
)
# Pasting lowers a raised letter. Without decimals it may be part of a label, as in "2a".
_LOWERED_MARK = re.compile(r"([-+]?[0-9]*[.,][0-9]+) ?([abc])")
_RAISED_LETTER = re.compile("[ᵃᵇᶜᵈᵉᶠ]")
_EMPTY = {"", "-", "--", "---", "...", "n/a", "na", "n.a.", "⋮"}


@dataclass(frozen=True)
class Printed:
    """A printed number, and how closely it is to be compared.

    Attributes
    ----------
    text : str
        As respelt.
    value : Fraction or float
        Exact, or ``math.inf``.
    decimals, exponent, percent
        How it is written: ``1.20e-3`` has 2 decimals and the exponent -3.
    compared : int
        The most significant digits that are compared.
    bound : str
        One of ``<``, ``>``, ``≤`` and ``≥`` if only a bound is printed.
    tolerance : Fraction
        The share of the true value by which it may be off and still match.
    """

    text: str
    value: Number
    decimals: int = 0
    exponent: int | None = None
    percent: bool = False
    compared: int = COMPARED_DIGITS
    bound: str = ""
    tolerance: Fraction = Fraction(0)

    @property
    def negative(self) -> bool:
        """Whether it has a minus sign, as ``-0.00`` does."""
        return self.text.startswith("-")

    @cached_property
    def place(self) -> Fraction:
        """The value of a 1 in the last printed place."""
        return _last_place(self.decimals, self.exponent, self.percent)

    @cached_property
    def digits(self) -> int:
        """The number of significant digits."""
        return 1 if self.value == math.inf else len(str(abs(Fraction(self.value)) // self.place))

    @cached_property
    def unit(self) -> Fraction:
        """The value of a 1 in the last place that is compared."""
        return self.place * 10 ** max(0, self.digits - self.compared)

    def like(self, number: Number) -> str:
        """`number`, rounded to the same decimals and written in the same style."""
        if not isinstance(number, Fraction):
            if not math.isfinite(number):
                return str(float(number))
            number = Fraction(float(number))
        if self.value == math.inf or self.bound:
            return _scientific(number, 5) if abs(number) >= 10**9 else f"{float(number):.6g}"
        number *= 100 if self.percent else 1
        if self.exponent is None:
            text = _fixed(number, self.decimals)
        else:
            text = _scientific(number, max(self.digits - 1, 0))
        return f"{text}%" if self.percent else text


def _last_place(decimals: int, exponent: int | None, percent: bool) -> Fraction:
    place = Fraction(10) ** ((exponent or 0) - decimals)
    return place / 100 if percent else place


def _fixed(number: Fraction, decimals: int) -> str:
    units = math.floor(abs(number) * 10**decimals + Fraction(1, 2))
    figures = str(units).rjust(decimals + 1, "0")
    sign = "-" if number < 0 and units else ""
    return sign + (f"{figures[:-decimals]}.{figures[-decimals:]}" if decimals else figures)


def _scientific(number: Fraction, decimals: int) -> str:
    power = 0
    if number:
        power = math.floor(math.log10(abs(number.numerator)) - math.log10(number.denominator))
    if _fixed(abs(number) / Fraction(10) ** power, decimals).startswith("10"):
        power += 1
    return f"{_fixed(number / Fraction(10) ** power, decimals)}e{power}"


def plain(text: str) -> str:
    """`text` with ordinary minus signs, digits and single spaces, and ``^`` for superscripts."""
    if text.isascii():
        return " ".join(text.split())
    text = _SUPERSCRIPT.sub(lambda raised: "^" + raised[0], text)
    text = _RAISED_LETTER.sub(lambda raised: "^" + raised[0], text)
    text = _MIXED_FRACTION.sub(_as_one_ratio, text)
    text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return " ".join(_RAISED_POINT.sub(r"\1.", text).split())


def _as_one_ratio(mixed: re.Match[str]) -> str:
    """1½ as 3/2. Unicode's own normal form would make it 11⁄2."""
    part = Fraction(unicodedata.normalize("NFKC", mixed[2]).replace("⁄", "/"))
    return str(int(mixed[1]) + part)


def is_too_long(text: str) -> bool:
    """Whether `text` would be a number but for its length."""
    return len(text) > MAX_LENGTH and bool(_NUMBER.fullmatch(text))


def too_long(text: str) -> str:
    """The message for a number that `is_too_long`."""
    return f"{text[:12]}… is past the limit of {MAX_LENGTH} characters for a number"


def is_empty(text: str) -> bool:
    """Whether a cell is blank or holds only a mark for "no value"."""
    return plain(text).lower() in _EMPTY


@lru_cache(maxsize=2**15)
def split_cell(text: str) -> tuple[str, str, str]:
    """A cell's bound sign, its bare text and its footnote mark. The first and last may be empty.

    Examples
    --------
    >>> split_cell(">= **0.97**†")
    ('≥', '0.97', '†')
    """
    text = plain(without_markup(text))
    bound = mark = ""
    if found := _BOUND.match(text):
        bound, text = {"<=": "≤", ">=": "≥"}.get(found[1], found[1]), text[found.end() :]
    if found := _FOOTNOTE_MARK.search(text):
        mark, text = found[0].strip(" ^"), text[: found.start()]
    elif found := _LOWERED_MARK.fullmatch(text):
        text, mark = found.groups()
    return bound, text, mark


@lru_cache(maxsize=2**15)
def is_number(text: str) -> bool:
    """Whether a cell holds a number or a ratio of two, with either decimal mark."""
    if not any(map(str.isdigit, text)) and not re.search("(?i)inf|∞", text):
        return False
    parts = split_cell(text)[1].replace("⁄", "/").split("/", 1)
    return is_too_long(text) or all(respell(part) or respell(part, ",") for part in parts)


@lru_cache(maxsize=2**15)
def respell(text: str, point: str = ".") -> str | None:
    """A number whose decimal mark is `point`, in the usual spelling; None if it is no number."""
    text = plain(text)
    if len(text) > MAX_LENGTH:
        return None
    if _INFINITY.fullmatch(text):
        return "inf"
    text = _CURRENCY.sub(lambda sign: sign[1] or "", text.removeprefix("'"))
    text = re.sub(r"^\(([0-9.,' ]+)\)$|^([0-9][0-9.,' ]*)-$", r"-\1\2", text)
    text = re.sub(r" ?([-+×xX*·⋅^%eE]) ?", r"\1", text)
    text = re.sub(r"^([-+]?)10\^\(?([-+]?[0-9]+)\)?$", r"\g<1>1e\2", text)
    text = re.sub(r"([.,][0-9]+) ?\(([-+][0-9]+)\)$", r"\1e\2", text)  # 2.689(-3)
    if _SPACED_GROUPS.fullmatch(re.split("[eE×xX*·⋅%]", text)[0]):
        text = re.sub("[ ']", "", text)
    grouping = "," if point == "." else "."
    if _GROUPED[point].fullmatch(text):
        text = text.replace(grouping, "")
    if grouping in text:
        return None
    text = text.replace(point, ".").removeprefix("+")
    parts = _NUMBER.fullmatch(text)
    return text if parts and (parts["whole"] or parts["decimals"]) else None


def read_number(text: str) -> Printed | None:
    """Read a number or bound written with a decimal point; None if `text` is no number.

    Raises
    ------
    ValueError
        If its length or its exponent is past the limit.
    """
    if is_too_long(text):
        raise ValueError(too_long(text))
    bound, bare, _ = split_cell(text)
    spelt = respell(bare)
    if spelt is None:
        return None
    parts = _NUMBER.fullmatch(spelt)
    if parts is None:
        return Printed(bound + spelt, math.inf, bound=bound)
    decimals = parts["decimals"] or ""
    exponent = int(parts["e"] or parts["ten"]) if parts["power"] else None
    if abs(exponent or 0) > MAX_EXPONENT:
        raise ValueError(f"the exponent of {spelt} is past the limit of ±{MAX_EXPONENT}")
    percent = bool(parts["percent"])
    place = _last_place(len(decimals), exponent, percent)
    value = int(parts["sign"] + parts["whole"] + decimals) * place
    return Printed(
        bound + spelt,
        value,
        decimals=len(decimals),
        exponent=exponent,
        percent=percent,
        bound=bound,
    )


def is_relative_change(text: str) -> bool:
    """Whether `text` is like ``+10%``, which says how far a parameter moves, and not to where."""
    return text.startswith(("+", "-")) and text.endswith("%")


def read_setting(text: str) -> Fraction | None:
    """Read a parameter's value, which may be a ratio such as ``1/3``; None if it is no number."""
    try:
        numbers = [read_number(part) for part in plain(text).replace("⁄", "/").split("/", 1)]
    except ValueError:
        return None
    values = [n.value for n in numbers if n and not n.bound and isinstance(n.value, Fraction)]
    if len(values) != len(numbers) or 0 in values[1:]:
        return None
    return values[0] / values[1] if values[1:] else values[0]
