"""The small pieces of HTML that every display is made from.

Three kinds of string meet here. *Text* is a user's, and is escaped by `text`. *Markdown* is ours,
with ``$maths$``, and goes through `prose` or `phrase`. Every function returns *HTML*, and takes
HTML wherever its docstring names no other kind.
"""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Mapping
from functools import cache
from html import escape
from inspect import cleandoc
from numbers import Integral
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from relkit.show.maths import STYLE as MATHS_STYLE
from relkit.show.maths import maths
from relkit.show.tex import name_tex

STYLE = Path(__file__).with_name("style.css")


def style() -> str:
    """The stylesheet, for an output that has to stand alone."""
    sheets = "".join(path.read_text(encoding="utf-8") for path in (STYLE, MATHS_STYLE))
    return f'<style class="rk-style">{sheets}</style>'


def text(value: object) -> str:
    """A user's text, which neither the browser nor MathJax will interpret."""
    plain = escape(str(value))
    if "$" in plain or "\\" in plain:
        # MathJax pairs delimiters only within one run of text, and Jupyter looks for dollars.
        marked = plain.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
        return f'<span class="mathjax_ignore tex2jax_ignore">{marked}</span>'
    return plain


def literal(plain: str) -> str:
    """Markdown that shows some text just as it is."""
    return "".join(each if each.isalnum() or each in " ." else f"&#{ord(each)};" for each in plain)


def name(parameter: str, symbols: Mapping[str, str] | None = None) -> str:
    """A parameter's name as its symbol."""
    return maths(name_tex(parameter, symbols)) if parameter.isidentifier() else text(parameter)


def equation(left: str, pieces: Iterable[str]) -> str:
    """An equation that wraps between its pieces, and scrolls if one piece is too wide."""
    parts = [left + " = {}", *pieces] if left else pieces
    return f'<div class="rk-equation" tabindex="0">{" ".join(map(maths, parts))}</div>'


def prose(markdown: str) -> str:
    """Markdown with ``$maths$``, as blocks. HTML in it stays text."""
    return _parser().render(cleandoc(markdown))


def phrase(markdown: str) -> str:
    """Markdown with ``$maths$``, within a line."""
    return _parser().renderInline(" ".join(markdown.split()))


def number(value: Any, digits: int = 6) -> str:
    """A number to so many significant digits, with a true minus sign. NaN is a dash."""
    if isinstance(value, Integral):
        return f"{int(value):,}".replace("-", "−")
    value = float(value)
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:.{digits}g}".replace("-", "−")


def settings(values: Mapping[str, Any], symbols: Mapping[str, str] | None = None) -> str:
    """Such as ``λ = 0.5, μ = 2``."""
    return ", ".join(
        f"{name(key, symbols)} = {text(value) if isinstance(value, str) else number(value, 10)}"
        for key, value in values.items()
    )


def count(amount: int, noun: str) -> str:
    """Such as "1 formula" or "2 formulas"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def badge(label: str, tone: str) -> str:
    """A small label of text. Its `tone` is good, bad, doubt or plain."""
    return f'<span class="rk-badge rk-{tone}">{escape(label)}</span>'


def link(anchor: str, label: str) -> str:
    """A link to an anchor on the same page."""
    return f'<a href="#{escape(anchor)}">{label}</a>'


def note(html: str) -> str:
    """A line in small type."""
    return f'<p class="rk-note">{html}</p>'


def revision(markdown: str) -> str:
    """The line that says how an earlier version of the book differed, if it did."""
    return f'<p class="rk-note rk-revised">{phrase(markdown)}</p>' if markdown else ""


def fold(summary: str, body: str, *, opened: bool = False) -> str:
    """A line that opens to show `body`."""
    state = " open" if opened else ""
    return f"<details{state}><summary>{summary}</summary>{body}</details>"


def pairs(entries: Mapping[str, str]) -> str:
    """Terms, each with its HTML beside it."""
    items = (f'<dt>{term}</dt><dd tabindex="0">{html}</dd>' for term, html in entries.items())
    return f'<dl class="rk-pairs">{"".join(items)}</dl>'


def download(filename: str, content: str, label: str) -> str:
    """A link that holds a file of text, and so needs no server."""
    data = base64.b64encode(content.encode()).decode()
    target = f"data:text/{'csv' if filename.endswith('.csv') else 'plain'};base64,{data}"
    return f'<a class="rk-download" download="{escape(filename)}" href="{target}">{label}</a>'


def cite_slot(anchor: str) -> str:
    """The place where the site adds "cite this"."""
    return f'<div class="rk-cite" data-anchor="{escape(anchor)}"></div>'


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin)
    parser.add_render_rule("math_inline", lambda _, tokens, i, *__: maths(tokens[i].content))
    parser.add_render_rule(
        "math_block",
        lambda _, tokens, i, *__: equation("", ["\\displaystyle " + tokens[i].content.strip()]),
    )
    return parser
