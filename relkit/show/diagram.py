"""A model's state diagram, and the table of its parameters."""

from __future__ import annotations

import os
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import pygraphviz

from relkit.model.expression import plain_number
from relkit.model.parts import CERTAIN
from relkit.model.spec import Spec
from relkit.show import markup
from relkit.show.alternatives import image_fallback
from relkit.show.plots import fitted
from relkit.show.tables import beside, grid, row_heading, words
from relkit.show.tex import greek

MOST_STATES, MOST_TRANSITIONS = 40, 150
#: Up to this many transitions, Graphviz can try harder to avoid crossings and still be quick.
FEW_TRANSITIONS = 50
LONGEST_LABEL = 200
#: How far a diagram may grow to fill the page, and shrink before it scrolls: to labels of 10 px.
LARGEST_SCALE, SMALLEST_SCALE = 1.15, 0.92
PAGE_WIDTH = 680
# Widths of labels, in letters. The first with which the diagram fits the page is used.
_WRAPS = 17, 12
# Marks around a subscript, which take no room in the layout.
_LOWER, _RAISE = "\u200b", "\u200c"
KEY = (
    "Up states are rounded; down states are square, shaded and marked ✗. "
    "The system starts in the state with the heavy border."
)


def state_diagram(model: Spec, direction: str = "TB", *, with_image: bool = False) -> str:
    """The diagram as inline SVG, with a key. A notebook's output needs its image as well."""
    if len(model.states) > MOST_STATES or len(model.transitions) > MOST_TRANSITIONS:
        limits = f"{MOST_STATES} states and {MOST_TRANSITIONS} transitions"
        return markup.note(f"No diagram is drawn past {limits}.")
    with _without_font_warnings():
        graphs = (_graph(model, direction, wrap) for wrap in _WRAPS)
        drawings = [(graph, graph.draw(format="svg", prog="dot").decode()) for graph in graphs]
        graph, drawing = min(drawings, key=lambda each: max(_width(each[1]), PAGE_WIDTH))
        graph.graph_attr.update(bgcolor="white")
        image = graph.draw(format="png", prog="dot") if with_image else b""
    drawing = re.sub(r'(?s)<title>.*?</title>|<!--.*?-->| id="\w+"', "", drawing)
    drawing = drawing.replace(_LOWER, '<tspan baseline-shift="-22%" font-size="78%">')
    drawing = drawing.replace(_RAISE, "</tspan>")
    width = _width(drawing)
    widest, narrowest = LARGEST_SCALE * width, SMALLEST_SCALE * width
    size = f' style="max-width: {widest:.0f}px; min-width: {narrowest:.0f}px"'
    picture = fitted(drawing, f"State diagram: {model.title}", size)
    picture += image_fallback(image, "State diagram") if image else ""
    dashed = " Dashed arrows are the ends of activities, at their rate if exponential."
    return (
        '<div class="rk-diagram rk-scroll mathjax_ignore tex2jax_ignore" tabindex="0">'
        f'{picture}</div><p class="rk-note">{KEY}{dashed if model.activities else ""}</p>'
    )


def parameter_table(model: Spec, published: Spec | None = None) -> str:
    """Each parameter's symbol, name, meaning and value, and any other `published` value."""
    before = (published or model).values
    rows = [
        [
            row_heading(markup.name(name)),
            words(f"<code>{markup.text(name)}</code>"),
            words(markup.text(each.meaning)),
            plain_number(each.value)
            if before.get(name, each.value) == each.value
            else beside(float(each.value), float(before[name]), 10),
        ]
        for name, each in model.parameters.items()
    ]
    return grid(["Symbol", "Name", "Meaning", "Value"], rows, "Parameters")


@contextmanager
def _without_font_warnings() -> Iterator[None]:
    """Graphviz's own fontconfig complains of newer system files, straight to descriptor 2."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _width(drawing: str) -> float:
    return float(re.findall(r'viewBox="\S+ \S+ (\S+)', drawing)[0])


def _graph(model: Spec, direction: str, wrap: int) -> pygraphviz.AGraph:
    graph = pygraphviz.AGraph(directed=True, strict=False)
    graph.graph_attr.update(rankdir=direction, bgcolor="transparent", nodesep=0.2, ranksep=0.42)
    if len(model.transitions) <= FEW_TRANSITIONS:
        graph.graph_attr.update(mclimit=20, searchsize=1000)
    graph.node_attr.update(shape="box", fontname="Helvetica", fontsize=11, margin="0.07,0.05")
    graph.edge_attr.update(fontname="Helvetica", fontsize=13, arrowsize=0.7)
    index = {name: at for at, name in enumerate(dict.fromkeys([model.initial, *model.states]))}
    for name, at in index.items():
        state = model.states[name]
        lines = [name if state.up else f"{name} ✗", *textwrap.wrap(state.label, wrap, max_lines=7)]
        graph.add_node(
            at,
            label="\\n".join(map(_literal, lines)),
            style="rounded" if state.up else "solid",
            penwidth=2.6 if name == model.initial else 1,
            **{"class": "rk-up" if state.up else "rk-down"},
        )
    arrows = defaultdict(list)
    for move, rate in zip(model.transitions, model.rates, strict=True):
        label = _rate(rate.text)
        if move.activity and model.activities[move.activity].distribution != "exponential":
            chance = "" if move.probability == CERTAIN else f", {_rate(move.probability.text)}"
            label = _literal(move.activity) + chance
        if move.restart:
            label += f", restarts {_literal(', '.join(move.restart))}"
        arrows[move.source, move.target, bool(move.activity)].append(label)
    for (source, target, timed), rates in arrows.items():
        style = "dashed" if timed else "solid"
        graph.add_edge(index[source], index[target], label=f" {' + '.join(rates)}    ", style=style)
    return graph


def _literal(text: str) -> str:
    """Text that Graphviz will not read as an escape, an entity or a tag."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:LONGEST_LABEL])
    return escape(printable).replace("\\", "\\\\")


def _rate(text: str) -> str:
    def symbol(word: re.Match[str]) -> str:
        letter, subscript = greek(word[0])
        return letter + (subscript and f"{_LOWER}{subscript}{_RAISE}")

    return re.sub(r"\b[^\W\d]\w*", symbol, _literal(text).replace("**", "^").replace("*", "·"))
