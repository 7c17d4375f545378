"""Plots as inline SVG whose colours follow the page, light or dark."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from html import escape
from typing import Any, TypeAlias

import matplotlib
import pandas as pd
from cycler import cycler
from matplotlib.figure import Figure

from relkit.show import markup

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
MARKERS = (
    ("o", "●"),
    ("s", "■"),
    ("^", "▲"),
    ("D", "◆"),
    ("v", "▼"),
    ("<", "◀"),
    (">", "▶"),
    ("*", "★"),
)
_VARIABLES = {INK: "ink", GRID: "rule", PAPER: "paper"} | {
    c: f"c{n}" for n, c in enumerate(COLOURS)
}

Curves: TypeAlias = pd.DataFrame | Mapping[str, pd.Series]


def house_style() -> AbstractContextManager[None]:
    """The matplotlib settings within which to draw and to save a figure."""
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    settings: Any = dict.fromkeys(inked, INK) | {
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
    curves: Curves, points: Curves | None, x: str, y: str, log: str, prefix: str, label: str
) -> str:
    """Curves and their legend. Points with a curve's label are drawn in its colour."""
    lines, dots = dict(curves.items()), {} if points is None else dict(points.items())
    legend = []
    with house_style():
        figure = Figure()
        axes = figure.subplots()
        for at, name in enumerate(lines | dots):
            n = at % len(COLOURS)
            if name in lines:
                axes.plot(lines[name].dropna(), color=COLOURS[n], dashes=DASHES[n], linewidth=1.7)
            if name in dots:
                axes.plot(dots[name], MARKERS[n][0], color=COLOURS[n], markersize=4.5)
            legend.append(_legend_entry(str(name), n, name in lines, name in dots))
        axes.set(xlabel=x, ylabel=y, **{f"{axis}scale": "log" for axis in log})
        picture = svg(figure, prefix, label)
    entries = "".join(legend)
    return picture + (f'<div class="rk-legend">{entries}</div>' if len(legend) > 1 or dots else "")


def svg(figure: Figure, prefix: str, label: str) -> str:
    file = io.StringIO()
    figure.savefig(file, format="svg", transparent=True, metadata={"Date": None})
    drawing = re.sub(
        r"(?s)<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", "", file.getvalue()
    )
    for colour, variable in _VARIABLES.items():
        drawing = drawing.replace(f": {colour}", f": var(--rk-{variable}, {colour})")
    drawing = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", drawing)
    return f'<div class="rk-plot">{fitted(drawing, label)}</div>'


def fitted(drawing: str, label: str, size: str = "") -> str:
    """An SVG document as an element that scales with the page and is named for screen readers."""
    tag = re.search(r'(?s)<svg.*?viewBox="([^"]*)".*?>', drawing)
    assert tag
    opening = f'<svg viewBox="{tag[1]}" role="img" aria-label="{escape(label)}"{size}>'
    return opening + " ".join(drawing[tag.end() :].split())


def _legend_entry(name: str, n: int, line: bool, dot: bool) -> str:
    dashes = " ".join(str(2 * length) for length in DASHES[n]) or "none"
    stroke = (
        f'<path d="M0 7H36" stroke="currentColor" stroke-width="2" stroke-dasharray="{dashes}"/>'
    )
    mark = f'<text x="18" y="11" text-anchor="middle" font-size="12">{MARKERS[n][1]}</text>'
    swatch = (
        f'<svg width="36" height="14" aria-hidden="true" fill="currentColor" '
        f'style="color: var(--rk-c{n}, {COLOURS[n]})">{stroke * line}{mark * dot}</svg>'
    )
    return f"<span>{swatch} {markup.phrase(name)}</span>"
