"""The text that a cell shows, without the TeX, HTML or Markdown that formats it.

Subscripts become ``_1`` and superscripts ``^2``. A TeX macro that is not known stays as it was
written, so that it leads to a refusal and is never lost.
"""

import html
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

from relkit.text import GREEK

_SYMBOLS = {name: letter for letter, name in GREEK.items()} | {
    **{name.capitalize(): letter.upper() for letter, name in GREEK.items()},
    **{"varepsilon": "ε", "vartheta": "θ", "varphi": "φ", "varrho": "ρ"},
    **{"times": "×", "cdot": "·", "infty": "∞", "pm": "±", "approx": "≈", "sim": "≈"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "lt": "<", "gt": ">"},
    **{"textless": "<", "textgreater": ">", "textminus": "-", "textendash": "-"},
    **{"dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡", "ast": "*", "star": "*"},
    **{"backslash": "\\", "setminus": "\\", "textbackslash": "\\", "prime": "'"},
    **{"downarrow": "↓", "rightarrow": "→", "to": "→", "ldots": "...", "dots": "..."},
    **{"percent": "%", "textmu": "μ", "textemdash": "-", "cdots": "...", "vdots": "..."},
    **{"per": "per ", "second": "s ", "minute": "min ", "hour": "h ", "day": "d ", "year": "yr "},
    **{mark: mark for mark in "%&#$_{}"},
    **dict.fromkeys([",", ";", ":", " ", "\\", "quad", "qquad", "newline", "thinspace"], " "),
}
# Each macro's arguments: * is a star, [ is optional and { is required. It shows only its last.
_SHOW_LAST = dict.fromkeys(
    (
        *("text", "textbf", "textit", "textrm", "textsf", "texttt", "textsc", "textnormal"),
        *("emph", "underline", "uline", "mathbf", "mathit", "mathrm", "mathsf", "mathcal"),
        *("boldsymbol", "bm", "pmb", "mbox", "hbox", "fbox", "boxed", "ensuremath", "hl"),
        *("operatorname", "textsuperscript", "textsubscript"),
    ),
    "{",
) | {
    **dict.fromkeys(("num", "tablenum", "si", "unit", "makecell", "thead", "shortstack"), "[{"),
    **dict.fromkeys(("textcolor", "colorbox", "rotatebox", "parbox", "raisebox"), "[{{"),
    **{"multicolumn": "{{{", "multirow": "[{[{[{", "caption": "*[{", "scalebox": "{[{"},
    **{"resizebox": "*{{{", "captionof": "*{[{", "subcaption": "[{"},
}
_SHOW_NOTHING = {
    **dict.fromkeys(("label", "phantom", "hphantom", "vphantom", "cline", "hhline"), "{"),
    **dict.fromkeys(("color", "cellcolor", "rowcolor", "arrayrulecolor"), "[{"),
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace", "hdashline"), "["),
    **dict.fromkeys(("documentclass", "usepackage", "captionsetup", "sisetup"), "[{"),
    **dict.fromkeys(("hspace", "vspace"), "*{"),
    **dict.fromkeys(("newcommand", "renewcommand"), "*{[[{"),
    **{"rule": "[{{", "setlength": "{{", "specialrule": "{{{", "noalign": "{", "cmidrule": "{"},
    **dict.fromkeys(
        (
            *("hline", "centering", "raggedright", "raggedleft", "arraybackslash", "noindent"),
            *("bf", "it", "rm", "em", "bfseries", "itshape", "boldmath", "displaystyle", "!"),
            *("tiny", "scriptsize", "footnotesize", "small", "normalsize", "large", "strut"),
            *("left", "right", "endhead", "endfirsthead", "endfoot", "endlastfoot", "item"),
            *("hfill", "smallskip", "medskip", "bigskip", "par", "maketitle", "fi"),
        ),
        "",
    ),
}
# What stands between a macro's last two arguments.
_JOINED_BY = {
    **dict.fromkeys(("frac", "dfrac", "tfrac", "nicefrac", "sfrac"), "/"),
    **dict.fromkeys(("diagbox", "backslashbox"), "\\"),
    **dict.fromkeys(("SI", "qty"), " "),
}
_SHOWN_AFTER = {"textsuperscript": "^", "textsubscript": "_"}
#: The environments that hold a table, with their arguments.
TABULARS = {
    **dict.fromkeys(("tabular", "array", "longtable", "tblr", "supertabular"), "[{"),
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), "{[{"),
}
_OTHER_ENVIRONMENTS = {
    **dict.fromkeys(("table", "table*", "sidewaystable", "tablenotes"), "["),
    **dict.fromkeys(("minipage", "subtable", "adjustbox"), "[{"),
}

_TEX = re.compile(r"\$.+\$|\\\(|\\[A-Za-z]+\{|(?<!\w)\\[A-Za-z]{2}|\\[%,]|[_^]\{")
_TAG = re.compile(r"</?(b|i|u|em|strong|span|mark|sub|sup)( [^<>]*)?>", re.IGNORECASE)
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|_{1,2}|`)(?=[^\s*_])(.{1,200}?)(?<=[^\s*_])\1(?!\w)")
_LONGEST_MARKED_UP = 1_000


@lru_cache(maxsize=4096)
def without_markup(text: str) -> str:
    r"""`text` as a reader would see it.

    Examples
    --------
    >>> without_markup(r"**MTSF** at $\lambda_{1} = 10^{-3}$")
    'MTSF at λ_1 = 10^-3'
    """
    if len(text) > _LONGEST_MARKED_UP:
        return text
    text = re.sub("(?i)<br ?/?>", " ", text).replace("<sub>", "_").replace("<sup>", "^")
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), _TAG.sub("", text))
    text = _EMPHASIS.sub(r"\2", text).replace("\\*", "*")
    if not _TEX.search(text):
        return text
    try:
        return " ".join(tex_text(parse_tex(re.sub(r"(?<!\\)%", r"\\%", text))).split())
    except RecursionError:
        return text


def parse_tex(source: str) -> list[Any]:
    """The nodes of some LaTeX, as pylatexenc gives them. Nothing is expanded or run."""
    from pylatexenc.latexwalker import LatexWalker

    return list(LatexWalker(source, latex_context=_known_macros()).get_latex_nodes()[0])


def tex_text(nodes: Iterable[Any]) -> str:
    """The text that some LaTeX nodes show."""
    return "".join(_node_text(node) for node in nodes if node is not None)


def tex_arguments(macro: Any) -> list[Any]:
    """The arguments that a macro was given, in order."""
    return [each for each in getattr(macro.nodeargd, "argnlist", ()) if each is not None]


def _node_text(node: Any) -> str:
    if hasattr(node, "chars"):
        return str(node.chars).replace("~", " ")
    if hasattr(node, "specials_chars"):
        return str(node.specials_chars)
    if hasattr(node, "macroname"):
        return _macro_text(node)
    return tex_text(getattr(node, "nodelist", None) or ())


def _macro_text(macro: Any) -> str:
    name, arguments = macro.macroname, tex_arguments(macro)
    if name in _SHOW_NOTHING:
        return ""
    if name == "tnote":  # a footnote's mark, as Markdown writes one
        return f"[^{tex_text(arguments)}]"
    if name in _SHOW_LAST:
        return _SHOWN_AFTER.get(name, "") + tex_text(arguments[-1:])
    if name in _JOINED_BY:
        parts = [tex_text([each]).strip() for each in arguments[-2:]]
        if _JOINED_BY[name] == "/":
            parts = [f"({part})" if re.search("[-+/]", part) else part for part in parts]
        return _JOINED_BY[name].join(parts)
    return _SYMBOLS.get(name, f"\\{name} ") + (macro.macro_post_space or "")


@cache
def _known_macros() -> Any:
    from pylatexenc.macrospec import EnvironmentSpec, LatexContextDb, MacroSpec, SpecialsSpec

    macros = _SHOW_LAST | _SHOW_NOTHING | dict.fromkeys(_JOINED_BY, "[{{") | {"tnote": "{"}
    environments = TABULARS | _OTHER_ENVIRONMENTS
    known = LatexContextDb()
    known.add_context_category(
        "tables",
        macros=[MacroSpec(*each) for each in macros.items()],
        environments=[EnvironmentSpec(*each) for each in environments.items()],
        specials=[SpecialsSpec("&")],
    )
    known.set_unknown_macro_spec(MacroSpec(""))
    known.set_unknown_environment_spec(EnvironmentSpec(""))
    return known
