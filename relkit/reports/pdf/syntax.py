"""Typst's syntax, as far as we write it.

We write only Typst's *code mode*: calls of functions, with every text as a string literal. Typst
never reads markup in a string, so a user's ``#``, ``$`` or ``*`` is printed as it stands.
"""

import re
from collections.abc import Iterable

from relkit.reports.pdf.fonts import printable

#: An expression in Typst's code mode.
Code = str

NOTHING: Code = "[]"
#: A word with more characters than this may be broken at the end of a line.
LONGEST_WORD = 28

_LONG_WORD = re.compile(rf"(\S{{{LONGEST_WORD + 1},}})")
_PART_OF_A_WORD = re.compile(rf".{{1,{LONGEST_WORD}}}?(?:[,;/\[]|$)|.{{{LONGEST_WORD}}}")
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def string(text: str) -> Code:
    r"""Return the literal for a text.

    Examples
    --------
    >>> print(string('#read("x")'))
    "#read(\"x\")"
    """
    return f'"{printable(text).translate(_ESCAPES)}"'


def split_long_words(text: str) -> list[str]:
    """Split a text where a line may end within a long word: after punctuation, if there is any.

    Examples
    --------
    >>> split_long_words("See mtsf[lambda_a=0.5;lambda_b=0.25] here")
    ['See mtsf[', 'lambda_a=0.5;', 'lambda_b=0.25] here']
    """
    parts = [""]
    for piece in _LONG_WORD.split(text):
        first, *rest = _PART_OF_A_WORD.findall(piece) if _LONG_WORD.fullmatch(piece) else [piece]
        parts[-1] += first
        parts += rest
    return parts


def call(function: str, /, *arguments: Code, **named: Code | float) -> Code:
    """Return a call. Underscores in the arguments' names become hyphens.

    Examples
    --------
    >>> call("heading", '"Method"', level=2, outlined=False)
    'heading("Method", level: 2, outlined: false)'
    """
    pairs = (f"{name.replace('_', '-')}: {_value(value)}" for name, value in named.items())
    return f"{function}({', '.join([*arguments, *pairs])})"


def array(items: Iterable[Code]) -> Code:
    """Return an array of any length."""
    return f"({''.join(f'{item},' for item in items)})"


def joined(pieces: Iterable[Code]) -> Code:
    """Return the content that has these pieces one after another."""
    kept = [piece for piece in pieces if piece != NOTHING]
    if len(kept) > 1:
        return "{" + "\n".join(kept) + "}"
    return kept[0] if kept else NOTHING


def _value(value: Code | float) -> Code:
    return str(value).lower() if isinstance(value, bool) else str(value)
