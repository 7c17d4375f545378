"""The digits that a spreadsheet shows for a number under a format such as ``0.00%``.

A format has up to three sections for numbers, divided by semicolons. They serve positive numbers,
negative numbers and zero, unless they carry conditions such as ``[<0.001]``.
"""

import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal

#: The most significant digits that the format "General" shows, and that a cell stores.
GENERAL_DIGITS, STORED_DIGITS = 10, 15

_QUOTED = re.compile(r'"[^"]*"|[\\_*].')
_BRACKETED = re.compile(r"\[[^\]]*\]")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\]")
_FIGURES = re.compile(r"[0#?]|General")
# The text of a format that changes what its number says. A unit or a currency does not.
_SAYS_BEFORE = re.compile(r".*=|[<>≤≥]")
_SAYS_AFTER = re.compile(r"%|[×x·] ?10.+|[eE][-+]?[0-9]+")
_HOLDS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


def displayed(number: float, number_format: str, digits: int = GENERAL_DIGITS) -> str:
    """`number` with the digits that a spreadsheet shows for it, and without other ornament.

    Examples
    --------
    >>> displayed(0.94616, "[<0.001]0.00E+00;0.000")
    '0.946'
    """
    section = _BRACKETED.sub("", _section(number, _QUOTED.sub("", number_format).split(";")))
    if "/" in section or not re.search("[0#?]", section):
        return f"{number:.{digits}g}"
    percent = "%" if "%" in section else ""
    value = Decimal(f"{number:.{STORED_DIGITS}g}").scaleb(2 if percent else 0)
    places = re.search(r"\.(0*)([#?]*)", section)
    fixed, optional = (len(places[1]), len(places[2])) if places else (0, 0)
    if re.search("[eE][-+]", section):
        rounded = Context(prec=fixed + optional + 1, rounding=ROUND_HALF_UP).plus(value)
        return f"{float(rounded):.{fixed + optional}E}"
    # Each comma after the last digit shows the number in thousands.
    commas = re.search(r"[0#?](,+)[^0#?]*$", section)
    power = 3 * len(commas[1]) if commas else 0
    last_place = Decimal(1).scaleb(-fixed - optional)
    text = f"{value.scaleb(-power).quantize(last_place, context=_ROUNDING):f}"
    text = re.sub(f"0{{0,{optional}}}$", "", text, count=1).removesuffix(".")
    return f"{text}E+{power}{percent}" if power else text + percent


def text_around(number: float, number_format: str) -> tuple[str, str]:
    """What a format says before and after the digits: a name, a bound or a scale.

    Examples
    --------
    >>> text_around(99.5, '"A = "0.0"%"')
    ('A =', '%')
    """
    # With each literal masked, the places in a section are still those of its text.
    masked = _QUOTED.sub(lambda literal: "_" * len(literal[0]), number_format)
    section = _section(number, masked.split(";"))
    start = masked.find(section)
    figures = _FIGURES.search(_BRACKETED.sub(lambda each: "_" * len(each[0]), section))
    if start < 0 or not figures:
        return "", ""
    middle, end = start + figures.start(), start + len(section)
    before, after = _literal(number_format[start:middle]), _literal(number_format[middle:end])
    return (
        before if _SAYS_BEFORE.fullmatch(before) else "",
        after if _SAYS_AFTER.fullmatch(after) else "",
    )


def _literal(part: str) -> str:
    """The text that a part of a format shows as it stands."""
    return "".join(each.strip('"\\') for each in _QUOTED.findall(part) if each[0] in '"\\').strip()


def _section(number: float, sections: list[str]) -> str:
    """The section of a format that applies to `number`."""
    conditions = [_CONDITION.search(section) for section in sections[:3]]
    if not any(conditions):
        return sections[1] if number < 0 and len(sections) > 1 else sections[0]
    for index, (section, condition) in enumerate(zip(sections, conditions, strict=False)):
        if condition:
            if _HOLDS[condition[1]](number, float(condition[2])):
                return section
        elif index == len(conditions) - 1 or (number < 0) == (index == 1):
            return section
    return "General"
