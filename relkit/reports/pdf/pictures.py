"""The pictures of a page, as images for Typst. Plots and diagrams stay vector drawings.

An ``<svg>`` within a page leans on that page for its namespaces, colours and styles, and an HTML
parser lowers the case of its names. `drawing` makes it a document that stands alone again.
"""

import base64
import re

from bs4 import Tag

from relkit.reports.pdf.syntax import Code, array, call, string

NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
CAMEL_CASE = "viewBox", "clipPath", "preserveAspectRatio", "patternUnits", "linearGradient"
#: The rules of ``style.css`` for a diagram, in the inks of ``template.typ``.
STYLE = """<style>
text { font-family: "Libertinus Serif", "DejaVu Sans" }
.edge path, .edge polygon { stroke: #545d68 }
.edge polygon { fill: #545d68 }
.rk-up path { stroke: #14663f; fill: #fff }
.rk-down polygon { stroke: #a81f17; fill: #f9e3e0 }
.node text:first-child, .node path + text, .node polygon + text { font-weight: bold }
</style>"""

_VARIABLE = re.compile(r"var\(--[\w-]+, *(#\w+)\)")
_LOWERED = {name.lower(): name for name in CAMEL_CASE}
_LOWERED_NAME = re.compile(rf"(?<=[</ ])({'|'.join(_LOWERED)})(?=[=>]| id=)")
_TAG = re.compile(r"<[^>]*>")


def drawing(svg: Tag) -> Code:
    """Return the bytes of an ``<svg>`` element as an SVG file."""
    source = _TAG.sub(lambda tag: _standing_alone(tag[0]), str(svg))
    opening, _, rest = source.partition(">")
    return call("bytes", string(f"{opening} {NAMESPACES}>{STYLE}{rest}"))


def bitmap(image: Tag) -> Code:
    """Return the bytes of an ``<img>`` that holds its own data, as a notebook's own plot does."""
    data = base64.b64decode(str(image["src"]).partition("base64,")[2])
    return call("bytes", array(map(str, data)))


def _standing_alone(tag: str) -> str:
    return _LOWERED_NAME.sub(lambda name: _LOWERED[name[0]], _VARIABLE.sub(r"\1", tag))
