"""A chapter's Markdown cells as HTML, without Sphinx.

The cells are MyST: CommonMark with maths, tables, *roles* such as ``{cite:t}`key```, and
*directives* such as ``{note}``. Outside the book a role has nowhere to link to, so it becomes its
words, and a directive becomes a box. The cells are the book's own, so HTML in them stays HTML.
"""

import re
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.deflist import deflist_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from relkit.audit.paper import load_paper, paper_keys
from relkit.show import markup
from relkit.show.maths import maths

_DIRECTIVE = re.compile(r"\{(?P<name>[\w-]+)\}\s*(?P<title>.*)")
_DIRECTIVE_OPTIONS = re.compile(r"\A(?::[\w-]+:.*\n)+")
_LABELLED_TARGET = re.compile(r"(?P<label>.+?) *<.*>")


def myst_html(markdown: str) -> str:
    """Return the HTML of a Markdown cell.

    Examples
    --------
    >>> myst_html("See {doc}`the method <../method>`.")
    '<p>See the method.</p>\\n'
    """
    return _parser().render(markdown)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark").enable("table")
    parser.use(dollarmath_plugin).use(amsmath_plugin).use(deflist_plugin)
    parser.use(colon_fence_plugin).use(myst_block_plugin).use(myst_role_plugin)
    drawings = {
        "math_inline": lambda token: maths(token.content),
        "math_block": _equation,
        "math_block_label": _equation,
        "amsmath": _equation,
        "myst_role": _role,
        "myst_target": lambda token: f'<span id="{escape(token.content)}"></span>',
        "fence": _fence,
        "colon_fence": _fence,
    }

    def draw(renderer: Any, tokens: Sequence[Token], at: int, *settings: Any) -> str:
        return drawings[tokens[at].type](tokens[at])

    for kind in drawings:
        parser.add_render_rule(kind, draw)
    return parser


def _equation(token: Token) -> str:
    return markup.prose(f"$$\n{token.content.strip()}\n$$")


def _fence(token: Token) -> str:
    directive = _DIRECTIVE.fullmatch(token.info.strip())
    if not directive:
        return f"<pre><code>{escape(token.content)}</code></pre>"
    content = _DIRECTIVE_OPTIONS.sub("", token.content)
    if directive["name"] == "math":
        return markup.prose(f"$$\n{content.strip()}\n$$")
    title = markup.phrase(directive["title"] or directive["name"].capitalize())
    return f'<div class="report-note"><p><strong>{title}</strong></p>{myst_html(content)}</div>'


def _role(token: Token) -> str:
    if token.meta["name"] == "math":
        return maths(token.content)
    if labelled := _LABELLED_TARGET.fullmatch(token.content):
        return escape(labelled["label"])
    keys = [key.strip().rpartition("/")[2] for key in token.content.split(",")]
    words = "; ".join(load_paper(key).short if key in paper_keys() else key for key in keys)
    html = escape(f"({words})" if token.meta["name"] in ("cite", "cite:p") else words)
    is_citation = token.meta["name"].startswith("cite")
    return f'<span class="report-citation">{html}</span>' if is_citation else html
