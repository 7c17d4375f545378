r"""Markdown with ``$maths$`` as plain text, for a spreadsheet, a citation or a search result.

The text is read off the HTML that the pages show, so both have one reading of the TeX. A formula
is written on one line: ``\frac{a}{b + c}`` becomes ``a/(b + c)``, with every bracket that the
layout made needless and the line needs.
"""

import re
import unicodedata

from bs4 import BeautifulSoup, Tag

from relkit.show import markup

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
#: The mark that combines with a letter, for each accent that MathML sets over one.
_ACCENTS = {"¯": "\u0304", "\u0332": "\u0305", "ˆ": "\u0302", "˜": "\u0303", "˙": "\u0307"}
_SCRIPTS = {
    **{"msub": "_", "msup": "^", "msubsup": "_^"},
    **{"munder": "_", "mover": "^", "munderover": "_^"},
}
_SPACED = set("=+−×<>≤≥≈≠→±")
_OPENING = set("([{,/")
_ONE_TERM = re.compile(r"[\d.]+|[^\W\d][\u0300-\u036f]?[₀-₉]*|\S|\([^()]*\)")
#: Keeps the next letter out of a script or a function's name, and goes where a sign does that.
_GAP = "\ue000"
_NEEDLESS_GAP = re.compile(rf"{_GAP}(?!\w)|(?<=[(/\[]){_GAP}|^{_GAP}")
_INVISIBLE = re.compile("[\u2061-\u2064\ufe00-\ufe0f]")


def plain_text(markdown: str) -> str:
    r"""Return Markdown as one line of text, without its marks and its links' addresses.

    Examples
    --------
    >>> plain_text(r"The *mean* is $\frac{1}{\lambda_1 + \mu}$.")
    'The mean is 1/(λ₁ + μ).'
    """
    return text_of(markup.phrase(markdown))


def text_of(html: str) -> str:
    """Return what some HTML says, as one line."""
    page = BeautifulSoup(html, "html.parser")
    for formula in page.find_all("math"):
        formula.replace_with(_NEEDLESS_GAP.sub("", _row(formula)).replace(_GAP, " "))
    return " ".join(page.get_text().split())


def _children(element: Tag) -> list[Tag]:
    return [child for child in element.children if isinstance(child, Tag)]


def _row(element: Tag) -> str:
    line = ""
    children = _children(element)
    for at, child in enumerate(children):
        text = _written(child)
        neighbours = children[max(at - 1, 0) : at] + children[at + 1 : at + 2]
        if child.name == "mfrac" and any(map(_is_factor, neighbours)):
            text = f"({text})"
        elif text in _SPACED and line and line.rstrip()[-1:] not in _SPACED | _OPENING:
            text = f" {text} "
        line += text
    return line.strip()


def _is_factor(element: Tag) -> bool:
    return element.name != "mspace" and element.get_text() not in {*_SPACED, *",.;)]"}


def _written(element: Tag) -> str:
    parts = _children(element)
    match element.name:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(element)
        case "mspace":
            return " "
        case "mfrac" if element.get("linethickness") != "0":
            return "/".join(_grouped(_written(part)) for part in parts)
        case "msqrt":
            return f"√{_grouped(_row(element))}"
        case "mroot":
            return f"{_grouped(_written(parts[0]))}^(1/{_grouped(_written(parts[1]))})"
        case "mover" if parts[1].get_text() in _ACCENTS:
            return _grouped(_written(parts[0])) + _ACCENTS[parts[1].get_text()]
        case name if name in _SCRIPTS:
            base, *scripts = parts
            text = _grouped(_row(base)) if base.name == "mrow" else _written(base)
            text = f"({text})" if base.name == "mfrac" else text
            return text + "".join(map(_script, _SCRIPTS[name], map(_written, scripts)))
        case "mtable" | "mfrac":
            return "; ".join(map(_written, parts))
        case "mtr":
            return " ".join(map(_written, parts))
    return _row(element)


def _token(element: Tag) -> str:
    """A letter, number or sign. Italic and bold letters become ordinary ones."""
    text = _INVISIBLE.sub("", element.get_text())
    if element.name == "mi":
        text = unicodedata.normalize("NFKC", text)
    is_word = element.name != "mtext" and len(text) > 1 and text.isalpha()
    return f"{_GAP}{text}{_GAP}" if is_word else text


def _script(sign: str, text: str) -> str:
    if sign == "_" and text.isdecimal():
        return text.translate(_LOWERED)
    if set(text) <= set("′″"):
        return text
    return f"{sign}{text}{_GAP}" if len(text) == 1 else f"{sign}({text.strip()})"


def _grouped(text: str) -> str:
    text = text.strip()
    return text if _ONE_TERM.fullmatch(text) else f"({text})"
