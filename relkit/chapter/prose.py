"""The check that each number in the prose is the run's.

Prose holds real numbers, so that a stored notebook reads as finished text. Like a doctest, each is
then held to the run. A number is *accounted for* if it is one of the *inputs*, such as a
parameter's value, or if one of the *results* that go with its text rounds to it. Its sign is not
compared, and a percentage may stand for a share.

Some numbers count nothing, and are passed over: 0 and 1, years, references such as "equation 3.4",
and whole numbers below 100 in maths. Write a number in words if no run gives it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

_NUMBER = re.compile(
    r"(?<![\w.])(?P<about>(?:[Aa]bout|[Nn]early|[Rr]oughly) \$?)?"
    r"(?P<digits>\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?P<decimals>\.\d+)?"
    r"(?:[eE](?P<e>[-+−]?\d+)| ?(?:\\times|\\cdot|×) ?10\^\{?(?P<power>[-−]?\d+)\}?)?"
    r"(?P<percent>\\?%)?(?![\d_A-Za-z]|\.\d)"
)
_LABEL = r"\d+(?:\.\d+)*[a-z]?"
_NO_QUANTITY = re.compile(
    r"(?ms)```.*?```|`[^`]*`|\]\([^)]*\)|</?[a-z][^>]*>|&#?\w+;|^[# ]*\d+\. "
    r"|\b(?:19|20)\d\d\b(?![.,]\d)"
    r"|\b(?i:table|figure|equation|section|case|row|column|state|step|exercise|version|assumption"
    rf"|type|unit|chapter|page)s?\s+{_LABEL}(?:(?:,\s+{_LABEL})*,?\s+(?:and|to|or)\s+{_LABEL})?"
)
_MATHS = re.compile(r"(?s)\$\$.*?\$\$|\$.*?\$|\\begin\{.*?\\end\{\w+\*?\}")
_INDEX = re.compile(r"(?:_|\\tag|(?<!10)\^)\{[^{}]*\}|\\\\\[[^\]]*\]")
SMALLEST_CHECKED_IN_MATHS = 100
#: A result may itself have been rounded for display, so it may lie this much past half a unit.
SLACK = 1.001


def unaccounted(markdown: str, results: Any, inputs: Iterable[float]) -> list[str]:
    """The numbers of some prose that are neither `inputs` nor roundings of `results`.

    Examples
    --------
    >>> unaccounted("In Table 2 the MTSF is 30.96 at 0.3, a gain of 46%.", [30.9626, 0.41], [0.3])
    ['46%']
    """
    known, given = abs(np.array(list(flattened(results)))), abs(np.array(list(inputs), dtype=float))
    strays = []
    for match in _quantities(markdown):
        value, unit = _value(match), _unit(match)
        for scale in (1, 100) if match["percent"] else (1,):
            if np.any(abs(scale * known - value) <= SLACK * unit / 2) or np.any(
                np.isclose(scale * given, value, rtol=1e-12, atol=0)
            ):
                break
        else:
            strays.append(match[0].removeprefix(match["about"] or ""))
    return strays


def complaint(strays: list[str], remedy: str) -> str:
    """What to tell an author whose prose states some numbers that are not accounted for."""
    return f"the run does not give {', '.join(strays)}. Correct the text, or {remedy}."


def numbers_in(text: str) -> list[float]:
    """Every number in some text. A percentage counts as its share too."""
    found = [(_value(match), match["percent"]) for match in _NUMBER.finditer(text)]
    return [value for value, _ in found] + [value / 100 for value, percent in found if percent]


def flattened(values: Any) -> Iterator[float]:
    """The numbers in any nesting of lists, mappings, arrays, tables and texts."""
    if isinstance(values, str):
        yield from numbers_in(values)
    elif isinstance(values, pd.DataFrame | pd.Series):
        yield from flattened([values.to_numpy().tolist(), *map(list, values.axes)])
    elif isinstance(values, Mapping):
        yield from flattened(list(values.values()))
    elif isinstance(values, np.ndarray):
        yield from flattened(values.tolist())
    elif isinstance(values, Real | Decimal) or getattr(values, "is_number", False):
        yield float(values)
    elif isinstance(values, Iterable):
        for each in values:
            yield from flattened(each)


def _quantities(markdown: str) -> Iterator[re.Match[str]]:
    formulas = [_INDEX.sub(" ", each) for each in _MATHS.findall(re.sub("`.*?`", "", markdown))]
    words = _NO_QUANTITY.sub(" ", _MATHS.sub(" ", re.sub(r"`[^`\n]+`", " ", markdown)))
    for text, least in (words, 2), (" ; ".join(formulas), SMALLEST_CHECKED_IN_MATHS):
        for match in _NUMBER.finditer(text.replace("{,}", ",")):
            is_whole = match[0].endswith(match["digits"]) and not match["decimals"]
            if not is_whole or _value(match) >= least:
                yield match


def _power(match: re.Match[str]) -> int:
    return int((match["e"] or match["power"] or "0").replace("−", "-"))


def _value(match: re.Match[str]) -> float:
    return float(f"{match['digits'].replace(',', '')}{match['decimals'] or ''}e{_power(match)}")


def _unit(match: re.Match[str]) -> float:
    """The size of the number's last place. After "about", closing zeros are not places."""
    digits = match["digits"].replace(",", "")
    zeros = len(digits) - len(digits.rstrip("0")) if match["about"] else 0
    places = len(match["decimals"]) - 1 if match["decimals"] else -zeros
    return float(f"1e{_power(match) - places}")
