"""The fonts of a PDF. None is the machine's own, so a PDF is the same wherever it is made.

Typst brings Libertinus Serif for text and DejaVu Sans Mono for code. Maths is in STIX Two Math, as
on the site. DejaVu Sans, from Matplotlib, supplies the marks and alphabets that the others lack.
"""

import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from fontTools.ttLib import TTFont

from relkit.show import maths_font

_DEJAVU = "matplotlib/mpl-data/fonts/ttf/DejaVuSans.ttf"
_NOT_PLAIN = re.compile(r"[^\n -~]")


def font_files() -> list[Path]:
    """Return the fonts that Typst needs beside its own."""
    return [maths_font.FILE, Path(str(distribution("matplotlib").locate_file(_DEJAVU)))]


def printable(text: str) -> str:
    """Put its code in place of each character that no font has, which would print as a blank box.

    Examples
    --------
    >>> printable("λ 泵")
    'λ [U+6CF5]'
    """
    return _NOT_PLAIN.sub(lambda found: _character(found[0]), text)


def _character(character: str) -> str:
    if ord(character) in _covered():
        return character
    return " " if character.isspace() else f"[U+{ord(character):04X}]"


@cache
def _covered() -> set[int]:
    covered: set[int] = set()
    for file in font_files():
        with TTFont(file, lazy=True) as font:
            covered |= set(font.getBestCmap())
    return covered
