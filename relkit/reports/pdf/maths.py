r"""MathML as Typst's maths.

The MathML is that of `relkit.show.maths`, so a PDF and the site show one reading of the TeX. Each
character is written as an escape such as ``\u{3b1}``, which Typst slants and spaces by its Unicode
class but never takes for syntax. Nothing stands between two atoms, since a space could be printed.
"""

import re
from collections.abc import Iterable

from bs4 import Tag

from relkit.errors import RunError
from relkit.reports.pdf.fonts import printable
from relkit.reports.pdf.syntax import Code, string

#: The accent that Typst combines with a letter, for each that MathML sets over one.
ACCENTS = {
    "ˆ": "\u0302",
    "^": "\u0302",
    "¯": "\u0304",
    "˜": "\u0303",
    "~": "\u0303",
    "˙": "\u0307",
    "¨": "\u0308",
    "ˇ": "\u030c",
    "→": "\u20d7",
}
#: The function that draws each sign along the whole of what it marks.
SPANNING = {
    "\u0332": "underline",
    "_": "underline",
    "\u0305": "overline",
    "‾": "overline",
    "⏟": "underbrace",
    "⏞": "overbrace",
}
#: Where each element attaches its scripts: at the bottom or the top.
SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt"}
LIMITS = {"munder": "b", "mover": "t", "munderover": "bt"}
OPENING, CLOSING = set("([{⟨⌊⌈|‖"), set(")]}⟩⌋⌉|‖")
EMPTY = '""'

_INVISIBLE = re.compile("[\u2061-\u2064\ufe00-\ufe0f]")
_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")
_TAG = re.compile(r"\(.*\)")
_LENGTH = re.compile(r"-?[\d.]+(em|pt)")


def formula(math: Tag) -> Code:
    """Return a ``<math>`` element as an equation within a line.

    Raises
    ------
    RunError
        If it holds an element that is not known here.
    """
    body = _row(math)
    return f"$display({body})$" if math.get("display") == "block" else f"${body}$"


def _children(element: Tag) -> list[Tag]:
    return [child for child in element.children if isinstance(child, Tag)]


def _atom(element: Tag) -> str:
    match element.name:
        case "mi" | "mn" | "mo" | "mtext":
            atom = _token(element)
        case "mrow" | "mstyle" | "mpadded":
            atom = _row(element)
        case "mphantom":
            atom = f"std.hide({_row(element)})"
        case "mspace":
            atom = _space(element.get("width"))
        case "mfrac":
            atom = _fraction(element)
        case "msqrt":
            atom = f"sqrt({_row(element)})"
        case "mroot":
            radicand, index = _arguments(element)
            atom = f"root({index},{radicand})"
        case "menclose" if "strike" in str(element.get("notation")):
            atom = f"cancel({_row(element)})"
        case "menclose":
            atom = f"#box(stroke:0.5pt,inset:0.3em,baseline:0.3em,${_row(element)}$)"
        case "mtable":
            atom = _matrix(element)
        case name if name in SCRIPTS:
            base, *scripts = _arguments(element)
            atom = _attached(f"scripts({base})", SCRIPTS[name], scripts)
        case name if name in LIMITS:
            atom = _marked(element)
        case name:
            whole = element.find_parent("math") or element
            raise RunError(f"{whole.get('alttext')} cannot be set in a PDF, because of <{name}>.")
    if element.get("displaystyle") == "true" and element.name != "mtable":
        return f"display({atom})"
    return atom


def _arguments(element: Tag) -> list[str]:
    return [_atom(child) or EMPTY for child in _children(element)]


def _row(element: Tag) -> str:
    children = _children(element)
    row = "".join(map(_atom, children)) or EMPTY
    if children and (_stretches(children[0], OPENING) or _stretches(children[-1], CLOSING)):
        return f"lr({row})"
    return row


def _stretches(element: Tag, brackets: set[str]) -> bool:
    is_bracket = element.name == "mo" and element.get_text() in brackets
    return is_bracket and element.get("stretchy") != "false" and not element.has_attr("minsize")


def _token(element: Tag) -> str:
    text = printable(_INVISIBLE.sub("", element.get_text()))
    if not text:
        return _space(element.get("lspace")) + _space(element.get("rspace"))
    if _NUMBER.fullmatch(text):
        return text
    if element.name == "mtext" or len(text) > 1:
        if set(text) == {"′"}:
            return _escaped(text)
        word = f"upright({string(text)})"
        return _space(element.get("lspace")) + word + _space(element.get("rspace"))
    if element.get("mathvariant") == "normal":
        return f"upright({_escaped(text)})"
    if _LENGTH.fullmatch(size := str(element.get("minsize"))):
        return f"stretch({_escaped(text)},size:#{size})"
    if text in "/|," and element.get("rspace") == "0":
        return f'class("normal",{_escaped(text)})'
    return _escaped(text)


def _escaped(text: str) -> str:
    return "".join(f"\\u{{{ord(character):x}}}" for character in text)


def _space(width: object) -> str:
    return f"#h({width})" if _LENGTH.fullmatch(str(width)) else ""


def _fraction(element: Tag) -> str:
    above, below = _arguments(element)
    if element.get("linethickness") in ("0", "0px"):
        return f"vec(delim:#none,{above},{below})"
    return f"frac({above},{below})"


def _attached(base: str, places: str, scripts: Iterable[str]) -> str:
    pairs = (f"{place}:{script}" for place, script in zip(places, scripts, strict=True))
    return f"attach({base},{','.join(pairs)})"


def _marked(element: Tag) -> str:
    """Something with an accent, a line or limits above or below it."""
    base, *scripts = _arguments(element)
    mark = _children(element)[-1].get_text()
    if mark in SPANNING:
        function = SPANNING[mark]
        if element.name == "mover":
            function = function.replace("under", "over")
        return f"{function}({base})"
    if element.get("accent") == "true":
        return f"accent({base},{_escaped(ACCENTS.get(mark, mark))})"
    return _attached(f"limits({base})", LIMITS[element.name], scripts)


def _matrix_cell(cell: Tag) -> str:
    is_equation_number = cell.find("mtext", recursive=False) and _TAG.fullmatch(cell.get_text())
    return f"#h(2em){_row(cell)}" if is_equation_number else _row(cell)


def _matrix(table: Tag) -> str:
    """A matrix, or the lines of an aligned equation, whose columns meet in pairs."""
    rows = [[_matrix_cell(cell) for cell in _children(row)] for row in _children(table)]
    if table.get("displaystyle") == "true":
        lines = (f"display({'&'.join(cells)})" for cells in rows)
        return f"vec(delim:#none,gap:#0.6em,{','.join(lines)})"
    return f"mat(delim:#none,column-gap:#0.9em,{';'.join(','.join(cells) for cells in rows)})"
