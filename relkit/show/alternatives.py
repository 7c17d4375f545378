"""An output's other forms, for viewers that cannot show its HTML.

Beside its HTML, an output has plain text, and LaTeX or an image if it is equations or a figure.
``nbconvert`` takes those for a PDF or a script.

JupyterLab still prefers the HTML of a notebook that is not trusted, but strips it of styles, MathML
and SVG. So each formula and picture is hidden until a style shows it, and is followed by a
*fallback*: its TeX or its image in a ``<template>``. A browser shows nothing of a template, but
the stripping removes the tag and leaves its content.
"""

import base64
import io
import re
from html import escape, unescape
from typing import Any

from bs4 import BeautifulSoup, Tag

from relkit.show.plain import text_of

_SHOWN = "<style>.rk-rich{display:contents!important}</style>"
_HIDDEN, _END = '<span class="rk-rich" style="display:none">', "</span><!--rich-->"
_FORMULA = re.compile(r'(?s)<math class="math" alttext="([^"]*)".*?</math>')
_PICTURE = re.compile(r'(?s)<svg viewBox.*?</svg>|<div class="rk-legend">.*?</div>')
_FALLBACK = re.compile(r"(?s)<template>.*?</template>")
_IMAGE = re.compile(r'<template><img alt="[^"]*" src="data:image/png;base64,([^"]*)"')
_BLOCKS = "p", "li", "div", "summary", "dt", "dd", "pre"


def image_fallback(png: bytes, label: str) -> str:
    """What follows a picture in SVG, so that `bundle` has its image."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<template><img alt="{escape(label)}" src="{source}"></template>'


def bundle(html: str) -> dict[str, Any]:
    """An output in each of its forms, by media type."""
    page = BeautifulSoup(_PICTURE.sub("", _FALLBACK.sub("", html)), "html.parser")
    forms = {"text/html": f'<div class="rk">{_with_fallbacks(html)}</div>'}
    if images := _IMAGE.findall(html):
        forms["image/png"] = images[0] if len(images) == 1 else _stacked(images)
    elif latex := _latex(page):
        forms["text/latex"] = latex
    return forms | {"text/plain": _plain(page)}


def without_fallbacks(html: str) -> str:
    """The HTML of an output, for a page that nothing will strip."""
    for mark in _SHOWN, _HIDDEN, _END:
        html = html.replace(mark, "")
    return _FALLBACK.sub("", html)


def _with_fallbacks(html: str) -> str:
    def formula(match: re.Match[str]) -> str:
        return f"{_HIDDEN}{match[0]}{_END}<template>${escape(unescape(match[1]))}$</template>"

    rich = _PICTURE.sub(rf"{_HIDDEN}\g<0>{_END}", html) if _IMAGE.search(html) else html
    rich = _FORMULA.sub(formula, rich)
    return html if rich == html else _SHOWN + rich


_ONLY_EQUATIONS = ["rk-equation"], ["rk-equations"]


def _latex(page: BeautifulSoup) -> str:
    """The LaTeX of an output that holds nothing but equations."""
    parts = [each for each in page.children if getattr(each, "name", "") != "style"]
    if not all(isinstance(each, Tag) and each.get("class") in _ONLY_EQUATIONS for each in parts):
        return ""
    lines = (
        " ".join(str(formula["alttext"]) for formula in equation.find_all("math"))
        for equation in page.select(".rk-equation")
    )
    return "\n\n".join(rf"$\displaystyle {line}$" for line in lines)


def _plain(page: BeautifulSoup) -> str:
    for unseen in page.select("style, .rk-download"):
        unseen.decompose()
    for formula in page.find_all("math"):
        formula.replace_with(text_of(str(formula)))
    for line_break in page.find_all("br"):
        line_break.replace_with(" ")
    for table in page.find_all("table"):
        table.replace_with(f"\n{_aligned(table)}\n")
    for block in page.find_all(_BLOCKS):
        block.append("\n")
    return "\n".join(line.rstrip() for line in page.get_text().splitlines() if line.strip())


def _aligned(table: Tag) -> str:
    rows: list[list[str]] = []
    for row in table.find_all("tr"):
        rows.append([])
        for cell in row.find_all(["th", "td"]):
            rows[-1] += [" ".join(cell.get_text().split())] * int(str(cell.get("colspan", "1")))
    widths = [max(map(len, column)) for column in zip(*rows, strict=False)]
    return "\n".join("  ".join(map(str.ljust, row, widths)) for row in rows)


def _stacked(images: list[str]) -> str:
    """Several images as one, each below the one before."""
    from PIL import Image

    parts = [Image.open(io.BytesIO(base64.b64decode(each))) for each in images]
    size = max(each.width for each in parts), sum(each.height for each in parts)
    whole, top = Image.new("RGB", size, "white"), 0
    for part in parts:
        whole.paste(part, (0, top))
        top += part.height
    file = io.BytesIO()
    whole.save(file, format="png")
    return base64.b64encode(file.getvalue()).decode()
