"""Plots as inline SVG whose colours follow the page, light or dark.

Matplotlib draws in a few known colours, and each is then replaced by a CSS variable. Curves differ
in their dashes too, so that they can be told apart without colour. The legend is HTML, so that it
wraps on a narrow screen and can hold maths.

Drawing starts from Matplotlib's own defaults and uses no backend. So a user's ``matplotlibrc``,
style and ``MPLBACKEND`` neither change a picture nor are changed by it.
"""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from html import escape
from itertools import cycle
from typing import Any, TypeAlias

import matplotlib
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.figure import Figure

from relkit.errors import InputError
from relkit.show import markup
from relkit.show.alternatives import image_fallback
from relkit.show.plain import plain_text

# style.css gives each of these a partner for dark pages.
INK, GRID, PAPER = "#22272e", "#dde1e6", "#fffffe"
COLOURS = ("#0b67b2", "#c4500a", "#0a7f5a", "#a8438b", "#7a6500", "#5b50c7", "#5c6670", "#b3261e")
DASHES = (
    (),
    (5, 2),
    (1.2, 1.6),
    (6, 2, 1.2, 2),
    (9, 2),
    (3, 1.2),
    (5, 1.5, 1, 1.5, 1, 1.5),
    (2, 3),
)
#: Matplotlib's name of each marker, and the character that stands for it in a legend.
MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "<": "◀", ">": "▶", "*": "★"}
LINE_WIDTH, MARKER_SIZE = 1.7, 4.5
IMAGE_DPI = 90
FAINT, FAINT_WIDTH = 0.28, 4
#: A legend's line is this wide. Dashes are in units of a line's width.
_LEGEND_WIDTH = 2
_VARIABLES = {INK: "ink", GRID: "rule", PAPER: "paper"} | {
    colour: f"c{number}" for number, colour in enumerate(COLOURS)
}
#: Settings that belong to the user's session, and do not affect a picture.
_SESSION_SETTINGS = ("backend", "backend_fallback", "interactive")

#: Series against their index, by label.
Curves: TypeAlias = pd.DataFrame | Mapping[str, pd.Series]


def house_style() -> AbstractContextManager[None]:
    """Return the Matplotlib settings within which to draw and to save a figure.

    Examples
    --------
    >>> with house_style():
    ...     figure = Figure()
    ...     curves = figure.subplots().plot([0, 1], [1, 2])
    ...     picture = svg(figure, prefix="line", label="A rising line")
    """
    defaults = matplotlib.rcParamsDefault
    plain = {name: defaults[name] for name in defaults if name not in _SESSION_SETTINGS}
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    settings: Any = {
        **plain,
        **dict.fromkeys(inked, INK),
        "figure.figsize": (6, 3.7),
        "figure.constrained_layout.use": True,
        "font.size": 11.5,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": GRID,
        "legend.frameon": False,
        "svg.hashsalt": "relkit",
        "svg.fonttype": "path",
    }
    return matplotlib.rc_context(settings)


def plot(
    curves: Curves,
    points: Curves | None,
    x: str,
    y: str,
    log: str,
    prefix: str,
    label: str,
    published: Curves | None = None,
) -> str:
    """Return the HTML of some curves and their legend.

    Parameters
    ----------
    curves
        What to draw as lines. A label is Markdown.
    points
        What to draw as markers. Points with a curve's label are drawn in its colour.
    x, y
        The labels of the axes.
    log
        The logarithmic axes, as in ``"xy"``.
    prefix, label
        As for `svg`.
    published
        What to draw faintly, behind the curves with the same labels.
    """
    lines = dict(curves.items())
    dots = {} if points is None else dict(points.items())
    legend = []
    with house_style():
        figure = Figure()
        axes = figure.subplots()
        for name, (style, marker) in zip(lines | dots, cycle(enumerate(MARKERS))):
            colour = COLOURS[style]
            symbols, words = [], plain_text(str(name)).replace("$", r"\$")
            if published is not None and name in published:
                faint: Any = {"color": colour, "alpha": FAINT, "linewidth": FAINT_WIDTH}
                axes.plot(published[name].dropna(), **faint)
            if name in lines:
                stroke: Any = {"dashes": DASHES[style], "linewidth": LINE_WIDTH, "label": words}
                axes.plot(lines[name].dropna(), color=colour, **stroke)
                symbols.append(_legend_line(DASHES[style]))
            if name in dots:
                alone = None if name in lines else words
                axes.plot(dots[name], marker, color=colour, markersize=MARKER_SIZE, label=alone)
                symbols.append(_legend_marker(MARKERS[marker]))
            legend.append(_legend_entry(str(name), colour, symbols))
        axes.set(xlabel=x, ylabel=y, **{f"{axis}scale": "log" for axis in log})
        picture = svg(figure, prefix, label, needs_legend=len(legend) > 1)
    if len(legend) > 1 or dots:
        picture += f'<div class="rk-legend">{"".join(legend)}</div>'
    return picture


def drawable(curves: Curves) -> Curves:
    """The curves without their infinite values.

    Raises
    ------
    InputError
        If that leaves nothing.
    """
    finite = {name: each.where(np.isfinite(each.astype(float))) for name, each in curves.items()}
    if not any(each.notna().any() for each in finite.values()):
        raise InputError("every value is infinite or undefined")
    return finite


def svg(figure: Figure, prefix: str, label: str, *, needs_legend: bool = False) -> str:
    """Return the HTML of a figure. Call it within `house_style`.

    Parameters
    ----------
    figure
        The finished figure.
    prefix
        Goes before each id in the picture, to keep those of one page apart.
    label
        What a screen reader says of it.
    needs_legend
        Whether the page gives it a legend, so that its image must have one drawn in.
    """
    file = io.StringIO()
    figure.savefig(file, format="svg", transparent=True, metadata={"Date": None})
    drawing = re.sub(
        r"(?s)<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", "", file.getvalue()
    )
    for colour, variable in _VARIABLES.items():
        drawing = drawing.replace(f": {colour}", f": var(--rk-{variable}, {colour})")
    drawing = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", drawing)
    figure.set_layout_engine("none")  # the layout is done, and takes most of the time
    if needs_legend:
        figure.axes[0].legend(fontsize="small")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=IMAGE_DPI, metadata={"Software": None})
    fallback = image_fallback(image.getvalue(), label)
    return f'<div class="rk-plot">{fitted(drawing, label)}{fallback}</div>'


def fitted(drawing: str, label: str, size: str = "") -> str:
    """An SVG document as an element that scales with the page and is named for screen readers."""
    tag = re.search(r'(?s)<svg.*?viewBox="([^"]*)".*?>', drawing)
    if tag is None:
        raise ValueError("the drawing is not an SVG document with a viewBox")
    opening = f'<svg viewBox="{tag[1]}" role="img" aria-label="{escape(label)}"{size}>'
    return opening + " ".join(drawing[tag.end() :].split())


def _legend_line(dashes: Sequence[float]) -> str:
    pattern = " ".join(str(_LEGEND_WIDTH * length) for length in dashes) or "none"
    stroke = f'stroke="currentColor" stroke-width="{_LEGEND_WIDTH}" stroke-dasharray="{pattern}"'
    return f'<path d="M0 7H36" {stroke}/>'


def _legend_marker(character: str) -> str:
    return f'<text x="18" y="11" text-anchor="middle" font-size="12">{character}</text>'


def _legend_entry(name: str, colour: str, symbols: Sequence[str]) -> str:
    swatch = (
        '<svg width="36" height="14" aria-hidden="true" fill="currentColor" '
        f'style="color: var(--rk-{_VARIABLES[colour]}, {colour})">{"".join(symbols)}</svg>'
    )
    return f"<span>{swatch} {markup.phrase(name)}</span>"
