r"""BibTeX entries for a paper, and for a work of ours that rests on it.

An entry's address is in ``howpublished``, as escaped text. That is the one place where every style
prints it with no package loaded: ``plain`` ignores a ``url`` field and does not define ``\url``,
and ``plainnat`` fails on the ``#`` in one.
"""

import re
import unicodedata
from collections.abc import Iterable

from pylatexenc.latexencode import unicode_to_latex

from relkit.audit.paper import Paper
from relkit.text import GREEK

_TEX = {
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "~": r"\textasciitilde{}",
    "^": r"\^{}",
    "<": "$<$",
    ">": "$>$",
    "−": "$-$",
    "×": r"$\times$",
    "′": "$'$",
}
_LATIN_ENDS = 0x17F  # LaTeX reads the letters up to this one as they are


def misc_entry(
    key: str, *, authors: Iterable[str], title: str, year: str, address: str = "", note: str = ""
) -> str:
    """Return an entry for a book, an item of it or a rerun. Every argument is plain text."""
    fields = {
        "author": " and ".join(map(_name, authors)),
        "title": f"{{{_tex(title.rstrip('.'))}}}",
        # TeX would set two hyphens as a dash.
        "howpublished": re.sub("-(?=-)", "-{}", _tex(address)),
        "year": _tex(year),
        "note": _tex(note.rstrip(".")),
    }
    return _entry("misc", key, fields)


def paper_entry(paper: Paper, undated: str = "n.d.") -> str:
    """Return a paper's entry, whose key is the paper's own.

    `undated` stands for a year that is not known. Author-year styles fail on an entry without one.
    """
    is_article = paper.journal and paper.year  # an @article needs both
    fields = {
        "author": _tex(" and ".join(paper.authors)),
        "title": f"{{{_tex(paper.title)}}}",
        "journal" if is_article else "howpublished": _tex(paper.journal),
        "volume": str(paper.volume),
        "number": str(paper.number),
        "pages": paper.pages,
        "year": str(paper.year) or undated,
        "doi": paper.doi,
    }
    return _entry("article" if is_article else "misc", paper.key, fields)


def _entry(kind: str, key: str, fields: dict[str, str]) -> str:
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{kind}{{{key},\n{lines}}}\n"


def _name(name: str) -> str:
    """A person's name is left for the style to shorten and sort. A group's is kept whole."""
    is_a_group = re.search(r"^The | and |,.*,", name) or name.split()[-1].islower()
    return f"{{{_tex(name)}}}" if is_a_group else _tex(name)


def _tex(text: str) -> str:
    """Escape plain text for BibTeX. Greek letters, subscripts and signs become maths."""
    return re.sub(r"(?<!\\)\$\$", "", "".join(map(_tex_character, text)))


def _tex_character(character: str) -> str:
    if character in GREEK:
        return f"$\\{GREEK[character]}$"
    if "SUBSCRIPT" in unicodedata.name(character, ""):
        return f"${{}}_{unicodedata.normalize('NFKC', character)}$"
    if character in _TEX:
        return _TEX[character]
    if ord(character) > _LATIN_ENDS and character not in "‘’“”–—":
        return unicode_to_latex(character, unknown_char_warning=False)
    return f"\\{character}" if character in "&%$#_" else character
